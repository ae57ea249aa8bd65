"""One table over all the draws: against the values of the grid, and as means, spreads and bands."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from eqspec_compiler.program import Program
from eqspec_compiler.statements import Layout, nested
from eqspec_compiler.tuples import packed

from ..reports.decimals import decimals_for
from ..results.long_tables import period_index, periods_of
from ..values.store import Floats
from .design import Lattice, Varied
from .draw import DrawResult

_QUANTILES = {"min": 0, "q05": 0.05, "q25": 0.25, "median": 0.5, "q75": 0.75, "q95": 0.95, "max": 1}
STATISTICS = ["mean", "sd", *_QUANTILES]


@dataclass(frozen=True)
class Swept:
    name: str
    text: str
    period: int | None  # which index is the period of simulate
    decimals: int
    draws: pd.DataFrame  # a column for each that solved
    by_point: Floats  # entry, point of the grid, statistic. NaN where no draw solved

    def statistic(self, name: str) -> Floats:
        return self.by_point[:, :, STATISTICS.index(name)]


def swept(program: Program, name: str, grid: Lattice, solved: Sequence[DrawResult]) -> Swept:
    symbol, draws = program.symbols.get(name), _by_draw(name, solved, program.labels.texts)
    assert symbol is not None
    places = np.array([grid.place_of(outcome["draw"]) for outcome in solved])
    by_point = np.full((len(draws), len(grid.points), len(STATISTICS)), np.nan)
    order = np.argsort(places, kind="stable")
    for own in np.split(order, np.flatnonzero(np.diff(places[order])) + 1):
        by_point[:, places[own[0]]] = _statistics(draws.to_numpy()[:, own])
    statements = list(nested(tuple(program.statements)))
    stated = [s.numbers[0] for s in statements if isinstance(s, Layout) and s.symbol is symbol]
    is_recorded = len(solved[0]["tables"][name]["indices"]) > symbol.dimension
    decimals = decimals_for(stated[-1] if stated else None, by_point[:, :, 0])
    period = 0 if is_recorded else period_index(symbol, periods_of(program))
    return Swept(name, symbol.text, period, decimals, draws, by_point)


def draws_table(
    varied: Sequence[Varied], draws: Sequence[Sequence[float]], outcomes: Sequence[DrawResult]
) -> pd.DataFrame:
    rows = [
        [o["draw"], *values, o["status"], o["message"]]
        for o, values in zip(outcomes, draws, strict=True)
    ]
    return pd.DataFrame(rows, columns=["draw", *(v.heading for v in varied), "status", "message"])


def over_all_draws(table: Swept) -> pd.DataFrame:
    return pd.DataFrame(_statistics(table.draws.to_numpy()), table.draws.index, STATISTICS)


def against_the_grid(table: Swept, grid: Lattice) -> pd.DataFrame:
    """A row for each entry and point: the point's values, then the value or its statistics."""
    entries, points = len(table.draws), len(grid.points)
    figures = table.by_point.reshape(entries * points, len(STATISTICS))
    values = np.tile(np.reshape(grid.points, (points, len(grid.axes))), (entries, 1))
    return pd.DataFrame(
        np.hstack([values, figures if grid.is_random else figures[:, :1]]),
        table.draws.index.repeat(points),
        [*(axis.heading for axis in grid.axes), *(STATISTICS if grid.is_random else ["value"])],
    )


def _by_draw(name: str, solved: Sequence[DrawResult], labels: Sequence[str]) -> pd.DataFrame:
    """An entry that a draw lacks is 0 in it."""
    tables = [outcome["tables"][name] for outcome in solved]
    indices = tables[0]["indices"]
    # Most draws have the same entries as the one before.
    runs = [list(run) for _, run in itertools.groupby(tables, lambda table: table["labels"])]
    sizes = [len(run[0]["values"]) for run in runs]
    keys = np.concatenate(
        [
            np.array(run[0]["labels"], int).reshape(len(indices), size)
            for run, size in zip(runs, sizes, strict=True)
        ],
        axis=1,
    )
    _, firsts, rows = np.unique(
        packed(list(keys), sum(sizes)), return_index=True, return_inverse=True
    )
    distinct = keys[:, firsts] if indices else np.zeros((0, 1), int)
    matrix, draw = np.zeros((distinct.shape[1], len(tables))), itertools.count()
    for run, own in zip(runs, np.split(rows, np.cumsum(sizes)[:-1]), strict=True):
        for table in run:
            matrix[own, next(draw)] = table["values"]
    texts = np.array(labels, object)
    index = pd.MultiIndex.from_arrays(list(texts[distinct]), names=indices) if indices else None
    return pd.DataFrame(matrix, index, [f"draw {outcome['draw']}" for outcome in solved])


def _statistics(values: Floats) -> Floats:
    """Of each row. Those of one draw are its value, even if that is INF."""
    if values.shape[1] == 1:
        return np.where(np.array(STATISTICS) == "sd", np.nan, values)
    with np.errstate(all="ignore"):
        bands = np.quantile(values, list(_QUANTILES.values()), axis=1)
        return np.column_stack([values.mean(axis=1), values.std(axis=1, ddof=1), *bands])
