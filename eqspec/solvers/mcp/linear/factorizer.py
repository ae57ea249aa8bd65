"""Solves (diag(a) + diag(b) J) d = r, the form that every method's step takes.

A small system is factorised whole. From a large one, the variables with few neighbours are
eliminated first, in rounds (elimination.py). If J has many long rows, what is left is solved by
iteration (crowded.py). If not, or if that stalls, it is factorised. Every answer is checked against
J itself, and refined, which wins back the digits that small pivots lose.
"""

import functools
import math
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.sparse import csr_array

from ..matrices import Pattern, largest_entries
from ..problem import Vector
from .crowded import Crowded, Tuning
from .elimination import Elimination, Reduction, plan
from .factors import SMALL, Factors, factor_whole, is_dense
from .gmres import ROUNDING, norm
from .ordering import Ordering

_USABLE = 1e-3  # of the right side, left over
_LONG_ROW = 12
_CHEAP_FILL = 150  # entries in a row of exact factors, below which GMRES is not tried again
_REFINEMENTS = 4
_AFFORDS_RETRY = 20_000


class _Matrix(NamedTuple):
    jacobian: csr_array
    a: Vector
    b: Vector

    def reduced(self, reduction: Reduction) -> "_Matrix":
        kept = reduction.kept
        return _Matrix(reduction.kept_rows @ reduction.spread, self.a[kept], self.b[kept])


# From a right side, and the share of it that may be left over.
LinearSolve: TypeAlias = Callable[[Vector, float], Vector]
# From a right side, and the norm of a residual that is small enough.
_RoughSolve: TypeAlias = Callable[[Vector, float], Vector]


class LastStep(NamedTuple):
    """Its factors, and the units of the variables and rows in which they hold."""

    solve: LinearSolve
    units: Vector
    sizes: Vector


class Patterns:
    """What to eliminate, and in what order. That depends on no value, so later solves share it."""

    def __init__(self) -> None:
        self.ordering = Ordering()
        self._known: dict[tuple[int, bool], tuple[Pattern, Elimination | None]] = {}

    def elimination(self, jacobian: csr_array, depth: int, *, spares: bool) -> Elimination | None:
        known = self._known.get((depth, spares))
        if known and known[0].fits(jacobian):
            return known[1]
        found = plan(jacobian, spares=spares)
        if found or not depth:
            self._known[depth, spares] = Pattern.of(jacobian), found
        return found


class Factorizer:
    """For the steps of one solve."""

    def __init__(self, patterns: Patterns | None = None) -> None:
        self._patterns, self._tuning = patterns or Patterns(), Tuning()
        self._has_cheap_factors = False
        self.last_step: LastStep | None = None  # kept of a small system only

    def factor(
        self,
        jacobian: csr_array,
        a: Vector,
        b: Vector,
        *,
        insists: bool = True,
    ) -> LinearSolve | None:
        """None if the matrix is found singular.

        A caller with other methods to turn to need not insist, and is then spared costly factors.
        """
        if len(a) < SMALL:
            whole = (
                factor_whole(jacobian, a, b, prefer_diagonal=False)
                if is_dense(jacobian)
                else self._patterns.ordering.factor(jacobian, a, b)
            )
            return _rough(whole)
        matrix = _Matrix(jacobian, a, b)
        iterates = is_crowded(jacobian) and not self._has_cheap_factors
        is_costly = iterates and len(a) >= _AFFORDS_RETRY
        ways = [
            functools.cache(functools.partial(way, matrix))
            for way, applies in (
                (functools.partial(self._iterative, tries=1 + insists), iterates),
                (self._exact, insists or not is_costly),
                (_plain, len(a) < _AFFORDS_RETRY),
            )
            if applies
        ]

        def solve(r: Vector, accuracy: float) -> Vector:
            best, least = None, math.inf
            while True:
                try:
                    d, error = _refined(ways[0](), matrix, r, accuracy)
                except MemoryError:
                    if not least < 1:
                        raise
                    break  # the best of the iteration is still a step forward
                best, least = (d, error) if error < least else (best, least)
                if least < max(_USABLE, 2 * accuracy) or len(ways) == 1 or not np.isfinite(r).all():
                    break
                # Costly factors could do no better with a matrix that is singular but for rounding.
                if is_costly and error * norm(r) < 100 * ROUNDING * norm(d):
                    break
                del ways[0]
            return r * np.nan if best is None else best

        return solve

    def _iterative(
        self, matrix: _Matrix, tries: int, sizes: Vector | None = None, depth: int = 0
    ) -> _RoughSolve | None:
        if len(matrix.a) < SMALL:
            return _plain(matrix)
        elimination = self._patterns.elimination(matrix.jacobian, depth, spares=True)
        reduction = elimination.reduce(*matrix) if elimination else None
        if reduction is None:
            return Crowded(*matrix, math.inf if sizes is None else sizes, self._tuning, tries).solve
        rows = reduction.kept_rows
        sizes = largest_entries(rows) if sizes is None else sizes[reduction.kept]
        inner = self._iterative(matrix.reduced(reduction), tries, sizes, depth + 1)
        return _around(inner, reduction, matrix.b)

    def _exact(self, matrix: _Matrix, depth: int = 0) -> _RoughSolve | None:
        jacobian, size = matrix.jacobian, len(matrix.a)
        if not depth and _is_like_a_grid(jacobian):
            return _rough(self._patterns.ordering.factor(*matrix))
        # In a sparse matrix, further rounds would only do the work of sparse LU slowly.
        goes_on = not depth or (size >= SMALL and jacobian.nnz > 20 * size)
        elimination = self._patterns.elimination(jacobian, depth, spares=False) if goes_on else None
        reduction = elimination.reduce(*matrix) if elimination else None
        if reduction is None:
            factors = factor_whole(*matrix, prefer_diagonal=depth > 0)
            self._has_cheap_factors = bool(factors and factors.entries < _CHEAP_FILL * size)
            return _rough(factors)
        return _around(self._exact(matrix.reduced(reduction), depth + 1), reduction, matrix.b)


def is_crowded(jacobian: csr_array) -> bool:
    lengths = np.diff(jacobian.indptr)
    return bool(lengths[lengths > _LONG_ROW].sum() > jacobian.nnz / 5)


def _is_like_a_grid(jacobian: csr_array) -> bool:
    """With short rows that each weigh their own variable most, sparse LU needs no help."""
    diagonal = np.abs(jacobian.diagonal())
    if not diagonal.all() or is_crowded(jacobian):
        return False
    return bool(np.mean(diagonal >= largest_entries(jacobian) / 10) > 0.99)


def _plain(matrix: _Matrix) -> _RoughSolve | None:
    return _rough(factor_whole(*matrix, prefer_diagonal=False))


def _rough(factors: Factors | None) -> _RoughSolve | None:
    return None if factors is None else lambda r, _: factors.solve(r)


def _around(inner: _RoughSolve | None, reduction: Reduction, b: Vector) -> _RoughSolve | None:
    """From a solver for the kept variables, one for all."""
    if inner is None:
        return None
    kept, kept_rows, spread, inverse_pivots = reduction
    weights = b[kept]

    def solve(r: Vector, enough: float) -> Vector:
        d = r * inverse_pivots
        d += spread @ inner(r[kept] - weights * (kept_rows @ d), enough)
        return d

    return solve


def _refined(
    rough: _RoughSolve | None, matrix: _Matrix, r: Vector, accuracy: float
) -> tuple[Vector, float]:
    """Also gives the share of r that is left."""
    jacobian, a, b = matrix
    best, error, left, scale = r, math.inf, r, max(norm(r), 1e-300)
    for turn in range(_REFINEMENTS if rough else 0):
        assert rough
        d = rough(left, accuracy * scale / 2)
        if turn:
            d += best
        left = jacobian @ d
        left *= b
        left += a * d
        np.subtract(r, left, out=left)
        reached = norm(left) / scale
        if not reached < error:
            break
        best, error = d, reached
        if error <= accuracy:
            break
    return best, error
