"""A result's elasticity to every input that the equations read, from one transposed solve.

With F(x, p) = 0 for the rows that bind and g(x, p) for the result, solve F_x' w = g_x. Then
dg/dp = g_p - w' F_p for every p at once. Variables on a bound stay there, and their rows drop out.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from eqspec_compiler.errors import ModelError, ModelWarning, listing
from eqspec_compiler.kernels.promotion import promoted
from eqspec_compiler.statements import Equation, Member
from eqspec_compiler.symbols import Kind
from eqspec_compiler.tree import All, Call, Expression, Number, Reference

from ..diagnostics.origins import Tracer
from ..problems.instance import Instance
from ..problems.outcome import Outcome
from ..solvers import tolerances
from ..solvers.least_squares import balanced
from ..solvers.mcp.linear import Factorizer
from ..values.store import Floats, Ints, Mask, locate
from ..values.workspace import without_eps
from .watching import levels_before

_ACCURACY = 1e-9
_REGULARISER = 1e-11  # tied routes leave the matrix singular, though the result may be unique
_NOISE = 1e-12  # of the largest weight or elasticity
_NUDGE = 1e-9
_MOST_TRACED = 1_000


class Driver(NamedTuple):
    name: str
    value: float
    slope: float
    elasticity: float
    origin: str


class Ranking(NamedTuple):
    solve: str
    result: float
    drivers: list[Driver]  # the largest first
    warnings: list[ModelWarning]


def rank_inputs(outcome: Outcome, result: Equation, name: str) -> Ranking:
    """`result` is one row, whose left side is the result."""
    rows, columns = _binding(outcome)
    equations = [block.equation for block in outcome.instance.blocks] + [result]
    members = [(promoted(e, _where_given), Member(e.span, e.symbol)) for e in equations]
    wide = Instance(outcome.instance.evaluator, members, None)
    with levels_before(outcome):
        wide.refresh()
    wide.refresh(wide.blocks[-1:])  # the result reads the solved levels
    levels, places = _levels(wide), _places(outcome.instance, wide)
    rows, columns = rows[places[columns] >= 0], places[columns][places[columns] >= 0]
    slopes = wide.slopes(levels)
    weights = np.zeros(wide.row_count)
    weights[-1] = 1
    weights[rows] = -_transposed_solve(wide.matrix(slopes), rows, columns, name)
    effects = _effects(wide, slopes, weights)

    value = float(wide.rows(levels)[-1])
    names = _inputs(outcome, wide, places, columns)
    inputs = np.array(list(names), int)
    changes = effects[inputs] * levels[inputs]
    changes[np.abs(changes) < _NOISE * np.nanmax(np.abs(changes), initial=0)] = 0
    order = np.argsort(-np.abs(changes if value else effects[inputs]), kind="stable")
    tracer, drivers = Tracer(wide.evaluator), list[Driver]()
    for column, change in zip(inputs[order].tolist(), changes[order].tolist(), strict=True):
        symbol, attribute = wide.variable_of(column), names[column]
        keys, span = wide.columns[symbol]
        key = wide.workspace.domain(symbol).tuple_of(keys[column - span.start])
        shown = symbol.name + f".{attribute}" * (attribute in ("lo", "up"))
        is_traced = len(drivers) < _MOST_TRACED
        drivers.append(
            Driver(
                wide.workspace.labels.element(shown, key),
                float(levels[column]),
                float(effects[column]),
                change / value + 0.0 if value else math.nan,
                tracer.origin(symbol, attribute.replace("fx", "lo"), key) if is_traced else "",
            )
        )
    kinks = _bound_kinks(outcome, places, effects) + _function_kinks(wide, levels, weights)
    return Ranking(outcome.name, value, drivers, _cautions(name, value, kinks))


def _where_given(node: Reference) -> Expression | None:
    """An entry that is 0 or INF has no elasticity."""
    if node.symbol.kind is not Kind.PARAMETER or node.attribute:
        return None
    size = Call(node.span, "abs", (node,))
    is_finite = Call(node.span, "lt", (size, Number(node.span, math.inf)))
    return All(node.span, (Call(node.span, "gt", (size, Number(node.span, 0.0))), is_finite))


def _binding(outcome: Outcome) -> tuple[Ints, Ints]:
    """The rows that hold as equalities, and the columns that move to keep them so."""
    closure, levels, partners = outcome.closure, outcome.answer.levels, outcome.answer.partners
    inside = np.append((closure.lower < levels) & (levels < closure.upper), False)
    rows = np.flatnonzero((partners >= 0) & (inside[partners] | (outcome.instance.partners < 0)))
    undecided = inside[:-1].copy()
    undecided[partners[rows]] = False
    if outcome.statement.objective and (undecided.any() or len(set(partners[rows])) < len(rows)):
        raise ModelError(
            f"--drivers needs a system of equations, and {outcome.name} is an optimisation",
            outcome.statement.span,
            "Its marginals give the objective's slopes. For other results, use sweep.",
        )
    return rows, partners[rows]


def _levels(wide: Instance) -> Floats:
    stores = (
        (wide.workspace.store(symbol, "" if symbol.kind is Kind.PARAMETER else "l"), keys)
        for symbol, (keys, _) in wide.columns.items()
    )
    return without_eps(np.concatenate([store.get(keys) for store, keys in stores]))


def _places(instance: Instance, wide: Instance) -> Ints:
    """Where each of the solve's columns is in the wider instance; -1 if no row holds it."""
    places = np.full(instance.column_count, -1)
    for symbol, (keys, span) in instance.columns.items():
        if symbol in wide.columns:
            at, found = locate(wide.columns[symbol].keys, keys)
            places[span] = np.where(found, wide.columns[symbol].places.start + at, -1)
    return places


def _transposed_solve(matrix: csr_array, rows: Ints, columns: Ints, name: str) -> Floats:
    gradient = matrix[[matrix.shape[0] - 1]].toarray()[0][columns]
    if not gradient.any():
        return np.zeros(len(rows))
    scaled, row_scales, column_scales = balanced(matrix[rows][:, columns])
    transposed, wanted, size = csr_array(scaled.T), gradient * column_scales, len(rows)
    solve = Factorizer().factor(transposed, np.full(size, _REGULARISER), np.ones(size))
    weights = np.zeros(size)
    for _ in range(3):
        weights += solve(wanted - transposed @ weights, _ACCURACY) if solve else 0
    if not np.abs(wanted - transposed @ weights).max() < tolerances.RELATIVE * np.abs(wanted).max():
        raise ModelError(f"{name} is not unique at this solution, so it has no elasticities")
    weights[np.abs(weights) < _NOISE * np.abs(weights).max()] = 0
    return weights * row_scales


def _effects(wide: Instance, slopes: Floats, weights: Floats) -> Floats:
    own = weights[wide.entry_rows]
    terms = np.where(own == 0, 0.0, own * slopes)
    return np.bincount(wide.entry_columns, terms, wide.column_count + 1)[:-1].astype(float)


def _inputs(outcome: Outcome, wide: Instance, places: Ints, solved: Ints) -> dict[int, str]:
    """The columns that are given, each with the attribute that gives it."""
    closure, levels = outcome.closure, outcome.answer.levels
    attributes = np.full(wide.column_count + 1, None, object)
    for symbol, (_, span) in wide.columns.items():
        attributes[span] = "" if symbol.kind is Kind.PARAMETER else None
    attributes[places[(levels == closure.lower) & (levels != 0)]] = "lo"
    attributes[places[(levels == closure.upper) & (levels != 0)]] = "up"
    attributes[places[closure.fixed]] = "fx"
    attributes[solved] = None
    return {at: name for at, name in enumerate(attributes[:-1].tolist()) if name is not None}


def _bound_kinks(outcome: Outcome, places: Ints, effects: Floats) -> list[str]:
    """Pairs that are slack on neither side, and whose variable would move the result."""
    instance, closure, levels = outcome.instance, outcome.closure, outcome.answer.levels
    is_tight: Mask = np.abs(outcome.judgement.rows) <= _NUDGE * instance.row_sizes(levels)
    rows = np.flatnonzero((instance.partners >= 0) & (outcome.answer.partners >= 0) & is_tight)
    columns = instance.partners[rows]
    room = np.minimum(levels - closure.lower, closure.upper - levels)[columns]
    matters = np.append(effects, 0)[places[columns]] != 0
    on_bound = room <= _NUDGE * np.maximum(np.abs(levels[columns]), tolerances.SMALLEST_LEVEL)
    return [
        f"{instance.column_name(instance.partners[row])} is on its bound, and"
        f" {instance.row_name(row)} only just holds"
        for row in rows[on_bound & (matters | (room > 0))].tolist()
    ]


def _function_kinks(wide: Instance, levels: Floats, weights: Floats) -> list[str]:
    """Rows whose slopes jump within a hair of the solution, as at the corner of min or abs."""
    step = _NUDGE * levels * np.random.default_rng(0).uniform(-1, 1, len(levels))
    above, below = wide.slopes(levels + step), wide.slopes(levels - step)
    sizes = np.abs(np.append(levels, 0))[wide.entry_columns]
    jumps = np.bincount(wide.entry_rows, np.nan_to_num(np.abs(above - below) * sizes), len(weights))
    kinked = np.flatnonzero((weights != 0) & (jumps > 1e3 * _NUDGE * wide.row_sizes(levels)))
    return [f"a function in {wide.row_name(row)} is at its corner" for row in kinked.tolist()]


def _cautions(name: str, value: float, kinks: list[str]) -> list[ModelWarning]:
    cautions = []
    if kinks:
        notes = f"{listing(kinks, 3)}.", "A rise and a fall then differ: solve for each."
        message = f"{name} sits on a kink, so these figures hold in one direction at most"
        cautions.append(ModelWarning(message, None, notes))
    if not value:
        cautions.append(ModelWarning(f"{name} is 0, so it has slopes but no elasticities"))
    return cautions
