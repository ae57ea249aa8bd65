"""What every formulation is asked, and what it gives back, in the instance's rows and columns."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from eqspec_compiler.errors import ModelWarning, counted
from eqspec_compiler.statements import Solve

from ..solvers.lp.certificates import Conflict
from ..solvers.status import Status
from ..values.store import Floats, Ints, Mask
from .closure import Closure

_NOT_STOPPED = (
    "eqspec's steps are not those of GAMS's solvers, so only iterlim = 0 and reslim stop it."
)


class Limits(NamedTuple):
    iterations: float  # 0 asks only whether the start is a solution
    seconds: float

    def warnings_after(self, iterations: int, statement: Solve) -> tuple[ModelWarning, ...]:
        """For a solver that the limit on iterations does not stop."""
        if iterations <= self.iterations:
            return ()
        allowed = counted(int(self.iterations), "iteration")
        message = f"{statement.model.name} went on past the {allowed} of iterlim"
        return (ModelWarning(message, statement.span, (_NOT_STOPPED,)),)


class Alternatives(NamedTuple):
    """Other solutions right beside the one that was found."""

    moved: Mask  # the columns that differ in them
    dependent: Ints  # rows that follow from one another
    twins: tuple[int, ...]  # two of them that are the same, if any are
    lacks_numeraire: bool  # the columns that moved can all be multiplied by one number
    is_complete: bool  # in a very large model, only one direction is followed


class OptimumSearch(NamedTuple):
    """What the search for an optimum adds to an answer."""

    sense: float  # 1 to minimise, -1 to maximise
    is_local: bool  # a better point may lie elsewhere
    is_discrete: bool = False
    has_point: bool = True  # or else the levels are the start
    bound: float = math.nan  # no discrete solution is better than this
    nodes: int = 0
    advice: tuple[str, ...] = ()  # if it failed
    conflict: Callable[[], Conflict | None] = lambda: None
    ray: Callable[[], Floats | None] = lambda: None  # it improves the objective by 1


@dataclass(frozen=True)
class Answer:
    levels: Floats
    column_marginals: Floats
    row_marginals: Floats
    status: Status  # the solver's word. Only the judgement may pass SOLVED on
    iterations: int
    partners: Ints  # for each row, the column that it was solved for; NOWHERE if it was set aside
    solver_seconds: float = 0.0
    undefined_points: int = 0  # how often the solver tried a point where some row has no value
    warnings: tuple[ModelWarning, ...] = ()
    alternatives: Callable[[], Alternatives | None] = lambda: None
    search: OptimumSearch | None = None


class Formulation(Protocol):
    """Reduces an instance for one solver, and maps the result back. Kept from solve to solve."""

    def answer(self, statement: Solve, closure: Closure, limits: Limits) -> Answer: ...
