"""Every symbol as one long table: a column per index, then its values."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from eqspec_compiler.program import Program
from eqspec_compiler.special_values import acronyms_of, is_acronym
from eqspec_compiler.statements import Layout, Shown, Simulate, nested
from eqspec_compiler.symbols import UNIVERSE, Kind, Symbol

from ..runtime.paths import Paths, Snapshot
from ..values.entries import entries_of, index_names
from ..values.store import Floats, Ints
from ..values.workspace import Workspace, without_eps

ATTRIBUTE_HEADINGS = ["level", "marginal", "lower", "upper"]


@dataclass(frozen=True)
class LongTable:
    name: str
    kind: str
    text: str
    indices: list[str]
    period: int | None  # which index is the period of simulate
    decimals: int | None  # if the model says
    labels: list[Ints]
    values: list[Floats]

    @property
    def value_headings(self) -> list[str]:
        return ["value"] if self.kind in (Kind.SET, Kind.PARAMETER) else ATTRIBUTE_HEADINGS

    @property
    def size(self) -> int:
        return len(self.values[0])


def title_and_unit(text: str) -> tuple[str, str]:
    """A description gives its unit last, in brackets."""
    found = re.fullmatch(r"(.*\S)\s+\(([^()]+)\)", text)
    return (found[1], found[2]) if found else (text, "")


def tabled_symbols(program: Program) -> list[Symbol]:
    stored = (s for s in program.symbols if s.kind not in (Kind.MODEL, Kind.FILE))
    return [s for s in stored if not s.alias_of and s.flavour != "acronym"]


def periods_of(program: Program) -> list[Symbol]:
    statements = nested(tuple(program.statements))
    return [s.period.over for s in statements if isinstance(s, Simulate)]


def period_index(symbol: Symbol, periods: list[Symbol]) -> int | None:
    by_period = (
        at
        for at, index in enumerate(symbol.domain or ())
        if index.base is not UNIVERSE
        and any(index.is_within(t) or t.is_within(index) for t in periods)
    )
    return next(by_period, None)


def _stated_decimals(program: Program) -> dict[Symbol, int]:
    statements = nested(tuple(program.statements))
    return {s.symbol: s.numbers[0] for s in statements if isinstance(s, Layout)}


def long_tables(workspace: Workspace, paths: Paths) -> Iterator[LongTable]:
    decimals, periods = workspace.once(_stated_decimals), workspace.once(periods_of)
    has_acronyms = bool(acronyms_of(workspace.program.symbols))

    def table(
        symbol: Symbol, labels: list[Ints], values: list[Floats], name: str = ""
    ) -> LongTable:
        numbers = (without_eps(column) + 0.0 for column in values)
        is_recorded = len(labels) > symbol.dimension
        return LongTable(
            name or symbol.name,
            str(symbol.kind),
            symbol.text,
            index_names(symbol, paths.period_name * is_recorded),
            0 if is_recorded else period_index(symbol, periods),
            decimals.get(symbol),
            labels,
            [np.where(is_acronym(v), np.nan, v) if has_acronyms else v for v in numbers],
        )

    for symbol in tabled_symbols(workspace.program):
        if paths.wanted is not None and symbol not in paths.wanted:
            continue
        if symbol.kind in (Kind.SET, Kind.PARAMETER):
            is_path = symbol in workspace.program.instruments and paths.period_name
            attribute = "path" if is_path and period_index(symbol, periods) is None else ""
            labels, values = entries_of(workspace, Shown(symbol, attribute))
            yield table(symbol, labels, [values])
            continue
        if paths.period_name:
            yield table(symbol, *_recorded(workspace, paths, symbol))
        if not paths.period_name or symbol in paths.solved_afterwards:
            keys, attributes = Snapshot.of(workspace, symbol)
            name = f"{symbol.name}.final" if paths.period_name else ""
            yield table(symbol, workspace.domain(symbol).unpack(keys), list(attributes), name)


def _recorded(
    workspace: Workspace, paths: Paths, symbol: Symbol
) -> tuple[list[Ints], list[Floats]]:
    periods = sorted(paths.periods)
    snapshots = [paths.periods[period][symbol] for period in periods]
    domain = workspace.domain(symbol)
    keys = np.concatenate([np.zeros(0, domain.key_type), *(s.keys for s in snapshots)])
    period_column = np.repeat(np.array(periods, np.int64), [len(s.keys) for s in snapshots])
    values = [
        np.concatenate([np.zeros(0), *(s.attributes[at] for s in snapshots)])
        for at in range(len(ATTRIBUTE_HEADINGS))
    ]
    return [period_column, *domain.unpack(keys)], values
