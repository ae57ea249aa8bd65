"""Writes an outcome into the attributes of the variables, the equations and the model."""

import functools

import numpy as np

from eqspec_compiler.tree import Unknown, walk

from ..solvers import tolerances
from ..solvers.least_squares import dependence_count
from ..values.faults import Fault
from ..values.store import Floats
from .instance import BlockRows, Instance
from .model_types import ModelType, objective_of
from .optimisation.discrete import discrete_count
from .outcome import Outcome

_MERGE, _CLEAR = 1, 2  # values of solveopt


def store_outcome(outcome: Outcome, model_type: ModelType) -> None:
    workspace, model = outcome.instance.workspace, outcome.statement.model
    workspace.report(model, _model_attributes(outcome, model_type))
    workspace.defer(model, "numdepnd", functools.partial(_dependent_rows, outcome))
    workspace.defer(model, "numnlnz", functools.partial(_nonlinear_slopes, outcome.instance))
    _store_levels(outcome)
    if (manner := workspace.setting(model, "solveopt", _MERGE)) != _MERGE:
        _forget_other_tuples(outcome.instance, of_absent_variables=manner == _CLEAR)


def _forget_other_tuples(instance: Instance, *, of_absent_variables: bool) -> None:
    """solveopt = replace keeps this solve's tuples. clear also empties a variable with none."""
    workspace = instance.workspace
    solved = {symbol: keys for symbol, (keys, _) in instance.columns.items() if len(keys)}
    for symbol, keys in (*solved.items(), *((b.symbol, b.keys) for b in instance.blocks)):
        workspace.keep_only(symbol, keys)
    sides = (side for b in instance.blocks for side in (b.equation.left, b.equation.right))
    written = {part.symbol for side in sides for part in walk(side) if isinstance(part, Unknown)}
    for symbol in written - solved.keys() if of_absent_variables else ():
        workspace.clear(symbol)


def _store_levels(outcome: Outcome) -> None:
    instance, workspace, answer = outcome.instance, outcome.instance.workspace, outcome.answer
    # All constants first: an equation may read the very levels that are about to change.
    inner = np.concatenate([_inner_constant(instance, block) for block in instance.blocks])
    right = -(instance.offsets() + inner)
    attributes = {
        "l": instance.variable_terms(answer.levels) - inner,
        "m": answer.row_marginals,
        "lo": np.where(instance.may_fall_short, -np.inf, right),
        "up": np.where(instance.may_exceed, np.inf, right),
    }
    for symbol, (keys, places) in instance.columns.items():
        workspace.store(symbol, "l").set(keys, answer.levels[places])
        workspace.store(symbol, "m").set_when_read(keys, answer.column_marginals[places])
        workspace.mark_generated(symbol, keys)
    for block in instance.blocks:
        held = {*workspace.stores_of(block.symbol), *block.symbol.data}
        leaves_some = (
            held - attributes.keys() or len(block.keys) < workspace.domain(block.symbol).size
        )
        # A plain solve keeps the rows of earlier ones, as in GAMS.
        if outcome.statement.is_period and leaves_some:
            workspace.clear(block.symbol)
        for name, values in attributes.items():
            workspace.store(block.symbol, name).set_when_read(block.keys, values[block.rows])
        workspace.mark_generated(block.symbol, block.keys)


def _inner_constant(instance: Instance, block: BlockRows) -> Floats:
    node = block.block.inner_constant
    try:
        return block.constant(instance.evaluator, node) if node else np.zeros(len(block.keys))
    except Fault:  # in a term that a zero factor has switched off
        return np.zeros(len(block.keys))


def _model_attributes(outcome: Outcome, model_type: ModelType) -> dict[str, float]:
    instance, answer, judgement = outcome.instance, outcome.answer, outcome.judgement
    goal, infeasible = objective_of(outcome), judgement.gaps[judgement.broken]
    return {
        **model_type.codes(outcome)._asdict(),
        "numinfes": len(infeasible),
        "suminfes": infeasible.sum(),
        "maxinfes": infeasible.max(initial=0),
        "numredef": _redefined(outcome),
        "numnopt": np.count_nonzero(judgement.unsettled),
        "objest": answer.search.bound if answer.search else np.nan,
        "nodusd": answer.search.nodes if answer.search else 0,
        "numdvar": discrete_count(instance),
        "objval": judgement.residual if goal is None else goal,
        "iterusd": answer.iterations,
        "domusd": answer.undefined_points,
        "resgen": outcome.generating_seconds,
        "etsolver": answer.solver_seconds,
        "resusd": outcome.seconds,
        "etsolve": outcome.seconds,
        "numequ": np.count_nonzero(instance.visible_rows),
        "numvar": np.count_nonzero(instance.visible_columns),
        "numnz": len(instance.entry_rows),
    }


def _redefined(outcome: Outcome) -> int:
    """How many paired rows break the relation that they are written with."""
    instance, rows = outcome.instance, outcome.judgement.rows
    broken = (rows > tolerances.ABSOLUTE) & ~instance.may_exceed
    broken |= (rows < -tolerances.ABSOLUTE) & ~instance.may_fall_short
    partners = instance.partners[broken & (instance.partners >= 0)]
    if instance.workspace.scalar(outcome.statement.model, "holdfixed"):
        partners = partners[~outcome.closure.fixed[partners]]
    return len(partners)


def _dependent_rows(outcome: Outcome) -> float:
    """Among the rows that hold as equalities, over the columns that are free to move."""
    instance, closure, levels = outcome.instance, outcome.closure, outcome.answer.levels
    inside = np.append((closure.lower < levels) & (levels < closure.upper), False)
    paired = instance.partners >= 0
    is_equality = (instance.relations == "e") & instance.rows_holding(~closure.fixed)
    rows = np.flatnonzero(np.where(paired, inside[instance.partners], is_equality))
    free = ~closure.fixed
    free[instance.partners[paired]] = inside[instance.partners[paired]]
    with np.errstate(all="ignore"):
        return dependence_count(instance.jacobian(levels)[rows][:, np.flatnonzero(free)])


def _nonlinear_slopes(instance: Instance) -> float:
    """How many cells of the Jacobian differ between two points."""
    points = np.random.default_rng(0).uniform(0.1, 0.9, (2, instance.column_count))
    with np.errstate(all="ignore"):
        return int((instance.jacobian(points[0]) != instance.jacobian(points[1])).nnz)
