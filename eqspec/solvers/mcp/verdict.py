"""When the search may stop. It uses the problem's own units, and nothing that a method computed.

tolerances.py gives the reasons. Constants and fixed variables count towards a row's rounding error
alone: they must not let 1 + 1/x = 1 pass at a million.
"""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array

from ..tolerances import ABSOLUTE, RELATIVE, ROUNDING, SMALLEST_LEVEL
from .matrices import magnitudes
from .problem import Mask, Problem, Vector

_NEARLY = 100 * RELATIVE
_ALL_BUT = 1e-10  # what Newton's steps leave along a direction that is all but free


def _term_sizes(levels: Vector, jacobian: csr_array) -> Vector:
    return np.asarray(magnitudes(jacobian) @ np.abs(levels))


def _violations_and_terms(problem: Problem, x: Vector) -> tuple[Vector, Vector]:
    violations = problem.violations(x, problem.function(x))
    return violations, _term_sizes(np.maximum(np.abs(x), SMALLEST_LEVEL), problem.jacobian(x))


def _failing_rows(problem: Problem, x: Vector, violations: Vector, terms: Vector) -> Mask:
    failing = ~(violations <= np.where(terms == 0, 1e-12, np.minimum(ABSOLUTE, RELATIVE * terms)))
    given = problem.given_sizes(x) if failing.any() else np.zeros(len(x))
    if (failing & (violations <= ROUNDING * (terms + given))).any():
        # Beside a pole the slopes are vast without the terms being so; a step away, they are not.
        for step in (0.0, 1e-7, -1e-7):
            nearby = np.clip(x * (1 + step), problem.lower, problem.upper)
            terms = np.minimum(terms, _term_sizes(x, problem.jacobian(nearby)))
            given = np.minimum(given, problem.given_sizes(nearby))
        failing &= ~(violations <= ROUNDING * (terms + given))
    vanished = (violations == 0) & (terms < 1e-300) & (problem.lower < x) & (x < problem.upper)
    return failing | vanished if vanished.any() and _underflows(problem, x) else failing


def _is_inside(problem: Problem, x: Vector) -> bool:
    return bool((np.isfinite(x) & (problem.lower <= x) & (x <= problem.upper)).all())


def is_solution(problem: Problem, x: Vector) -> bool:
    return (
        _is_inside(problem, x)
        and not _failing_rows(problem, x, *_violations_and_terms(problem, x)).any()
    )


def has_run_off(
    problem: Problem, x: Vector, units: Vector, settle: Callable[[Vector], Vector]
) -> bool:
    """Whether x passes only because some variables are so large that the gaps fade or round away.

    Then doubling them passes too, while sizes of an ordinary kind do not. A true solution far from
    the start fails the first test, and a price that may be anything high enough passes the second.
    `settle` takes Newton's steps from a point.
    """
    tiers = [(units, 1e3, 1e2), (units, 1e8, 1e3), (units, 1e11, 1e3), (1.0, 1e11, 1e6)]
    for unit, threshold, ordinary in tiers:
        sizes = np.abs(x) / unit
        far = sizes > threshold
        if far.any() and _passes_doubled(problem, x, far, settle):
            nearer = (np.where(far, x * ordinary / size, x) for size in (sizes, sizes.max()))
            if not any(
                is_solution(problem, np.clip(y, problem.lower, problem.upper)) for y in nearer
            ):
                return True
    return False


def _passes_doubled(
    problem: Problem, x: Vector, far: Mask, settle: Callable[[Vector], Vector]
) -> bool:
    """Small terms, as a fixed price among vast ones, do not double. Newton's steps make up for it.

    From a true solution they lead back.
    """
    doubled = np.where(far, 2 * x, x)
    if (gap := _largest_gap(problem, doubled)) == 0 or not gap < _NEARLY:
        return gap == 0
    other = settle(doubled)
    return bool((other[far] / x[far] > 1.5).all()) and _largest_gap(problem, other) < _ALL_BUT


def _largest_gap(problem: Problem, x: Vector) -> float:
    """Among the rows that fail, as a share of their terms."""
    if not _is_inside(problem, x):
        return np.inf
    violations, terms = _violations_and_terms(problem, x)
    failing = _failing_rows(problem, x, violations, terms)
    return float((violations[failing] / terms[failing]).max(initial=0))


def _underflows(problem: Problem, x: Vector) -> bool:
    """exp(-x) is computed as 0 past x = 745, which does not make that a solution."""
    seen = []
    with np.errstate(under="call", call=lambda *_: seen.append(True)):
        problem.function(x)
    return bool(seen)
