"""Whether other solutions lie right beside the one that was found.

They can only if the Jacobian of the rows that hold as equalities is singular. One solve with a
random right side shows that, and gives a direction in which nothing changes to first order. But
sqr(x) = 0 is singular too, so a step is taken that way, and only a second solution counts.

Of several such directions, that solve may show just one. So once it has found the matrix singular,
steps are also taken along random mixtures of them all.
"""

import functools
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ..least_squares import dependences
from .active_set import settled
from .linear import SMALL, Factorizer, is_crowded
from .matrices import magnitudes
from .problem import Mask, Problem, Vector, dot
from .scaling import scaled
from .system import System
from .verdict import is_solution

_REGULARISER = 1e-9
_SINGULAR = 1e6
_ACCURACY = 1e-7  # far below the share of a random right side that lies in any one direction
_TIGHT = 1e-10
_MET, _REFINEMENTS = 1e-5, 4
_STEP = 1e-3
_SHARE = 1e-4  # of the largest change, below which a variable or row is not involved
_MIXTURES = 3
_LARGEST_CROWDED, _LARGEST_SPARSE = 3_000, 30_000


class Freedom(NamedTuple):
    moved: Mask
    dependent: Mask  # rows that follow from one another
    twins: tuple[int, int] | None  # two of them that are the same
    scales: bool  # doubling the variables that moved gives a solution too
    is_complete: bool


def freedom(problem: Problem, x: Vector, factorizer: Factorizer) -> Freedom | None:
    with np.errstate(all="ignore"):
        if _is_plainly_unique(problem, x, factorizer):
            return None
        system = System(problem, x, factorizer)
        jacobian = system.jacobian(system.start.y)
        is_free, idle = _free_and_idle(problem, x, system.start.g, jacobian)
        first = _null_direction(factorizer, jacobian, is_free)
        if first is None:
            return None
        free = np.flatnonzero(is_free)
        matrix, first = csr_array(jacobian[free][:, free]), first[free]
        is_complete, moved = _affords_mixtures(matrix), np.zeros(len(x), bool)
        for direction in [first, *(_mixtures(matrix) if is_complete else ())]:
            step = np.zeros(len(x))
            step[free] = _STEP * direction
            for sign in (1, -1):  # a bound may bar one way
                if (~moved & (np.abs(step) > _SHARE * _STEP)).any():
                    moved |= _moved_by(system, sign * step, idle)
        if not moved.any():
            return None
        doubled = np.where(moved, 2 * x, x)
        scales = moved.sum() > 1 and x[moved].all() and is_solution(problem, doubled)
        return Freedom(moved, *_dependent_rows(matrix, free, len(x)), bool(scales), is_complete)


def _free_and_idle(
    problem: Problem, x: Vector, g: Vector, jacobian: csr_array
) -> tuple[Mask, Mask]:
    """`g` is F in the units of its rows."""
    inside = ((problem.lower < x) & (x < problem.upper)) | problem.is_equality
    is_bounded = (np.isfinite(problem.lower) | np.isfinite(problem.upper)) & ~problem.is_equality
    # The price of a quota of 0, or of any idle market, moves nothing else. That is no news.
    idle = is_bounded & (inside.astype(float) @ magnitudes(jacobian) == 0)
    return (inside | (np.abs(g) < _TIGHT)) & ~idle, idle


def _is_plainly_unique(problem: Problem, x: Vector, factorizer: Factorizer) -> bool:
    """Whether the last step's factors meet a random right side. No singular matrix lets them."""
    if (last := factorizer.last_step) is None:
        return False
    jacobian = scaled(problem.jacobian(x), last.units, last.sizes)
    if not np.isfinite(jacobian.data).all():
        return False
    is_free = _free_and_idle(problem, x, problem.function(x) / last.sizes, jacobian)[0]
    d = np.zeros(len(x))
    right = left = _kept_draws(len(x))[1] * is_free
    for _ in range(_REFINEMENTS):
        d += last.solve(left, _ACCURACY) * is_free
        left = (right - jacobian @ d) * is_free
        if dot(left, left) < _MET**2:
            return bool(np.abs(d).max() < _SINGULAR / 10)
    return False


def _moved_by(system: System, step: Vector, idle: Mask) -> Mask:
    """The variables that differ in the solution which the step leads to."""
    y = system.start.y
    other = settled(system, system.confined(y + step))
    # A variable that is singular but unique, as in sqr(x) = 0, only creeps back. Put it there.
    returning = np.abs(other - y) < np.abs(step) / 8
    if returning.any() and not is_solution(system.problem, other * system.units):
        other = settled(system, np.where(returning, y, other))
    change = np.abs(other - y) * ~idle
    if change.max() < _STEP / 100 or not is_solution(system.problem, other * system.units):
        return np.zeros(len(y), bool)
    return np.asarray((change > _SHARE * change.max()) & (change > np.abs(step) / 100))


def _affords_mixtures(matrix: csr_array) -> bool:
    """They take exact factors of twice its size, which must not cost more than the solve did."""
    return bool(matrix.shape[0] <= (_LARGEST_CROWDED if is_crowded(matrix) else _LARGEST_SPARSE))


def _mixtures(matrix: csr_array) -> list[Vector]:
    found = dependences(matrix.T, _MIXTURES).T
    return [mixture / top for mixture in found if (top := np.abs(mixture).max()) > _SHARE]


def _draws(size: int) -> tuple[Vector, Vector]:
    random = np.random.default_rng(1)
    return random.uniform(1, 2, size), random.uniform(-1, 1, size)


_kept_draws = functools.lru_cache(maxsize=8)(_draws)  # seeding costs as much as a small solve


def _null_direction(factorizer: Factorizer, matrix: csr_array, is_free: Mask) -> Vector | None:
    if not is_free.any():
        return None
    size = len(is_free)
    spread, right = (_kept_draws if size < SMALL else _draws)(size)
    diagonal = np.where(is_free, _REGULARISER * spread, 1)
    solve = factorizer.factor(matrix, diagonal, is_free.astype(float))
    if solve is None:
        return None
    direction = solve(right * is_free, _ACCURACY)
    largest = np.abs(direction).max()
    return direction / largest if _SINGULAR < largest < np.inf else None


def _dependent_rows(
    matrix: csr_array, free: np.ndarray, size: int
) -> tuple[Mask, tuple[int, int] | None]:
    dependent = np.zeros(size, bool)
    transposed = csr_array(matrix.T)
    mixed = _mixtures(transposed) if _affords_mixtures(matrix) else []
    every = np.ones(len(free), bool)
    weights = (
        np.abs(mixed).max(axis=0) if mixed else _null_direction(Factorizer(), transposed, every)
    )
    if weights is None:
        return dependent, None
    rows = np.flatnonzero(np.abs(weights) > _SHARE)
    dependent[free[rows]] = True
    # Rows that are multiples of each other give the same ratio on any two vectors.
    probes = matrix[rows] @ np.random.default_rng(1).normal(size=(len(free), 2))
    ratios = probes[:, 0] / probes[:, 1]
    order = np.argsort(ratios, kind="stable")
    alike = np.flatnonzero(np.isclose(ratios[order][1:], ratios[order][:-1], rtol=1e-9, atol=0))
    pairs = (sorted(free[rows[order[at : at + 2]]].tolist()) for at in alike)
    return dependent, min(((first, second) for first, second in pairs), default=None)
