"""The order in which the methods are tried: the quickest first, the most stubborn last."""

import math
import time

import numpy as np

from . import starts
from .continuation import continuation, from_start
from .interior import interior_point
from .linear import SMALL, Factorizer
from .newton import newton
from .problem import Path, Problem, Solution, Status, Vector
from .proximal import proximal
from .ratios import newton_in_ratios
from .scaling import own_units, symmetric_units
from .search import Budget, Search, Stop
from .system import System
from .verdict import is_solution

_MANY_BOUNDS = 300
_CALIBRATED = 0.55  # of the variables, at the most, start at a bound
_FAR = 0.9  # where a row is out by about its whole size, a full Newton step is no use
_RESTARTS = 30


def solve_problem(
    problem: Problem,
    start: Vector,
    *,
    iteration_limit: int | None = None,
    time_limit: float = math.inf,
    is_warm: bool = False,
    path: Path | None = None,
    factorizer: Factorizer | None = None,
) -> Solution:
    """`is_warm` says that the start solves a problem much like this one."""
    limit = math.inf if iteration_limit is None else iteration_limit
    budget = Budget(limit, time.monotonic() + time_limit, _effort(len(start)))
    x = np.clip(start, problem.lower, problem.upper)
    with np.errstate(all="ignore"):
        status = Status.SOLVED
        if len(x):
            x, status = _outcome(problem, x, budget, factorizer or Factorizer(), is_warm, path)
        residual = float(problem.violations(x, problem.function(x)).max(initial=0))
    return Solution(x + 0.0, status, residual, budget.used)


def _effort(size: int) -> int:
    """Enough steps for every method to have its turn, yet a failure within seconds."""
    return min(max(1_000_000 // (size + 200), 250), 4_000)


def _outcome(
    problem: Problem,
    x: Vector,
    budget: Budget,
    factorizer: Factorizer,
    is_warm: bool,
    path: Path | None,
) -> tuple[Vector, Status]:
    if budget.iteration_limit == 0:
        return x, Status.SOLVED if is_solution(problem, x) else Status.ITERATION_LIMIT
    search = None
    try:
        defined = next(
            (trial for trial in starts.near(problem, x) if starts.is_defined(problem, trial)), None
        )
        if defined is None:
            return x, Status.UNDEFINED
        search = Search(problem, defined, budget, factorizer)
        status = Status.SOLVED if _climb(search, is_warm, path) else Status.NO_SOLUTION_FOUND
    except Stop as stop:
        status = stop.status
    except KeyboardInterrupt:
        status = Status.INTERRUPTED
    if search is None:
        return x, status
    return (search.best if search.solution is None else search.solution), status


def _climb(search: Search, is_warm: bool, path: Path | None) -> bool:
    first = search.first
    if _direct(search, is_warm):
        return True
    if (_is_slight(first, is_warm) or not _is_calibrated(first)) and _in_ratios(search):
        return True
    if _newton(search, first, substitutes=True) or _proximal(search, first, 150):
        return True
    path = path or from_start(search.problem, first.start.y * first.units)
    x = continuation(path, lambda problem, x: _step_of_path(search, problem, x))
    if _restart(search, np.clip(x, search.problem.lower, search.problem.upper)):
        return True
    plain = search.system(first.start.y * first.units, own_units)
    if _newton(search, plain) or _interior(search, plain, 1.0) or _proximal(search, plain, 150):
        return True
    scattered = starts.scattered(search.problem, first.start.y * first.units, _RESTARTS)
    return any(_restart(search, x) for x in scattered)


def _direct(search: Search, is_warm: bool) -> bool:
    first, size = search.first, len(search.first.units)
    error = first.largest_error(first.start)
    if error < 1e-13 and search.accept(first, [(0.0, first.start.y)]):
        return True
    is_near = is_warm or error < 1e-4
    if is_near and search.finish(first, first.start):
        return True
    has_many_bounds = first.is_bounded.sum() > _MANY_BOUNDS
    if is_calibrated := _is_calibrated(first):
        if not is_near and error < _FAR and search.finish(first, first.start):
            return True
        if not _is_slight(first, is_warm) and _in_ratios(search):
            return True
        system = first if _is_slight(first, is_warm) else first.substituted() or first
        if search.follow(system, newton(system, system.start), 15 if system is first else 40):
            return True
    if has_many_bounds:
        # Newton's method changes few bounds a step, so with many of them it only gets a short turn.
        return _among_bounds(search, 15 if is_warm and size < 5_000 and not is_calibrated else 0)
    return _newton(search, first) or _interior(search, first, 0.03) or _interior(search, first, 1.0)


def _is_calibrated(system: System) -> bool:
    """A large model that starts off its bounds, but for its quota rents, mostly stays off them."""
    y = system.start.y
    is_large = system.is_bounded.sum() > _MANY_BOUNDS or len(y) >= SMALL
    return bool(is_large and ((y == system.lower) | (y == system.upper)).mean() < _CALIBRATED)


def _is_slight(system: System, is_warm: bool) -> bool:
    """After a small change to a small model, the search for definitions would seldom pay."""
    return is_warm and len(system.units) < SMALL


def _in_ratios(search: Search) -> bool:
    system = search.first.off_bounds().substituted()
    return system is not None and search.follow(system, newton_in_ratios(system), 100)


def _among_bounds(search: Search, turn: int) -> bool:
    first = search.first
    if search.follow(first, newton(first, first.start), turn):
        return True
    x = first.start.y * first.units
    if _interior(
        search, search.system(x, symmetric_units) if first.is_symmetric() else first, 0.03
    ):
        return True
    return _newton(search, search.system(search.best)) or _interior(search, first, 1.0)


def _newton(search: Search, system: System, *, substitutes: bool = False) -> bool:
    """Far from the start the units no longer fit, so they are taken afresh between rounds."""
    for _ in range(4):
        if substitutes:
            if (substituted := system.substituted()) is None:
                break
            system = substituted
        start = system.start.y
        search.last = start * system.units
        if search.follow(system, newton(system, system.start), 25):
            return True
        if np.abs(search.last / system.units - start).max() < 1e-6:
            break
        system = search.system(search.last)
    return False


def _interior(search: Search, system: System, clearance: float) -> bool:
    near = 1e-7 if len(system.units) > 5_000 else 1e-5  # a failed finish costs several steps
    return search.follow(system, interior_point(system, system.start, clearance), 120, near)


def _proximal(search: Search, system: System, most: int) -> bool:
    return search.follow(system, proximal(system, system.start), most) or _newton(
        search, search.system(search.last)
    )


def _restart(search: Search, x: Vector) -> bool:
    if not starts.is_defined(search.problem, x):
        return False
    system = search.system(x)
    return _newton(search, system) or _interior(search, system, 0.1)


def _step_of_path(outer: Search, problem: Problem, x: Vector) -> Vector | None:
    if not starts.is_defined(problem, x):
        return None
    search = Search(problem, x, outer.budget, outer.factorizer)
    search.follow(search.first, newton(search.first, search.first.start), 20)
    return search.solution
