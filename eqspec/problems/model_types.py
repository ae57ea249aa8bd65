"""Which formulation each type of model takes, and the status codes that GAMS gives it."""

from collections.abc import Callable
from typing import NamedTuple

from ..solvers.status import Status
from .answer import Formulation
from .instance import Instance
from .optimisation.optimality import objective_column
from .outcome import Outcome
from .systems.complementarity import Complementarity, SquareSystem

_GAP_CLOSED = 1e-9


class Codes(NamedTuple):
    modelstat: int
    solvestat: int


class ModelType(NamedTuple):
    formulation: Callable[[Instance], Formulation]
    solved_code: int
    has_pairs: bool = False

    def codes(self, outcome: Outcome) -> Codes:
        judgement, search = outcome.judgement, outcome.answer.search
        if judgement.solved:
            return Codes(8 if has_open_gap(outcome) else self.solved_code, 1)
        codes = _FAILURES[judgement.status]
        if search and search.is_discrete:
            found = {4: 10, 6: 8 if search.has_point and not judgement.broken.any() else 9}
            return codes._replace(modelstat=found.get(codes.modelstat, codes.modelstat))
        if search and codes.modelstat == 6 and not judgement.broken.any():
            return codes._replace(modelstat=7)
        return codes


def objective_of(outcome: Outcome) -> float | None:
    instance = outcome.instance
    return float(outcome.answer.levels[objective_column(instance)]) if instance.objective else None


def has_open_gap(outcome: Outcome) -> bool:
    """Whether optcr or optca let the search end before it had proved its solution best."""
    search, value = outcome.answer.search, objective_of(outcome)
    if not search or value is None:
        return False
    return search.sense * (value - search.bound) > _GAP_CLOSED * max(1, abs(value))


# 6 is for a solve that stopped while infeasible. 7, 8 and 9 say what an optimiser had by then.
_FAILURES = {
    Status.UNBOUNDED: Codes(3, 1),
    Status.INFEASIBLE: Codes(4, 1),
    Status.NO_SOLUTION_FOUND: Codes(5, 1),
    Status.ITERATION_LIMIT: Codes(6, 2),
    Status.TIME_LIMIT: Codes(6, 3),
    Status.NOT_OPTIMAL: Codes(6, 4),
    Status.SOLVER_FAILED: Codes(6, 4),
    Status.INTERRUPTED: Codes(6, 8),
    Status.UNDEFINED: Codes(13, 5),
}


def _optimisation(instance: Instance) -> Formulation:
    from .optimisation.formulation import Optimisation  # an equilibrium is spared the import

    return Optimisation(instance)


MODEL_TYPES = {
    "mcp": ModelType(Complementarity, 1, has_pairs=True),
    "cns": ModelType(SquareSystem, 16),
    **dict.fromkeys(("lp", "rmip", "mip"), ModelType(_optimisation, 1)),
    **dict.fromkeys(("nlp", "dnlp", "qcp", "rminlp", "rmiqcp"), ModelType(_optimisation, 2)),
}
