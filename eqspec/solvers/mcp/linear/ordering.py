"""Sparse factors of diag(a) + diag(b) J in an order that is found once, and kept.

Finding the order and laying the matrix out in it take as long as the factors themselves, and both
follow from the pattern of J alone.
"""

import numpy as np
from scipy.sparse import csc_array, csr_array

from ..matrices import Pattern, with_entries
from ..problem import Mask, Vector
from .factors import SMALL, SYMMETRIC, Factors, factor_sparse

_MOST_PARTS = 50


class _Layout:
    """Some rows and the same columns of the matrix, by columns, in the order in which they come."""

    def __init__(self, jacobian: csr_array, order: np.ndarray) -> None:
        self.order, size = order, len(order)
        places = np.full(jacobian.shape[0], -1)
        places[order] = np.arange(size)
        rows = np.repeat(np.arange(len(places)), np.diff(jacobian.indptr))
        down, across = places[rows], places[jacobian.indices]
        self._entries = np.flatnonzero((down >= 0) & (across >= 0))
        self._rows = rows[self._entries]
        cells = (across * size + down)[self._entries]
        cells, self._slots = np.unique(
            np.concatenate([cells, np.arange(size) * (size + 1)]), return_inverse=True
        )
        starts = np.searchsorted(cells, np.arange(size + 1) * size)
        indices = (cells % size).astype(np.int32), starts.astype(np.int32)
        self._blank = csc_array((np.zeros(len(cells)), *indices), (size, size))
        self._blank.has_canonical_format = True

    def matrix(self, jacobian: csr_array, a: Vector, b: Vector) -> csc_array:
        entries = np.concatenate([jacobian.data[self._entries] * b[self._rows], a[self.order]])
        matrix = with_entries(self._blank, np.asarray(np.bincount(self._slots, entries), float))
        matrix.indices, matrix.indptr = matrix.indices.copy(), matrix.indptr.copy()
        return matrix


class Ordering:
    def __init__(self) -> None:
        self._known: tuple[Pattern, _Layout] | None = None
        self._parts: dict[bytes, _Layout] = {}

    def factor(self, jacobian: csr_array, a: Vector, b: Vector) -> Factors | None:
        options = SYMMETRIC | {"panel_size": 1 if len(a) < SMALL else 2}
        if not (self._known and self._known[0].fits(jacobian)):
            # The zeros stay in, so that the order suits every active set.
            matrix = _Layout(jacobian, np.arange(len(a))).matrix(jacobian, a, b)
            factors = factor_sparse(matrix, options)
            if factors and factors.places is not None:
                self._known = Pattern.of(jacobian), _Layout(jacobian, np.argsort(factors.places))
                self._parts = {}
            return factors
        layout = self._of_coupled(self._known[1], jacobian, (b != 0) | (a == 0))
        matrix = layout.matrix(jacobian, a, b)
        matrix.eliminate_zeros()
        factors = factor_sparse(matrix, options | {"permc_spec": "NATURAL"})
        if factors is None:
            return None
        order = layout.order
        inverses = np.divide(1, a, out=np.zeros(len(a)), where=a != 0)
        inverses[order] = 0

        def solve(r: Vector) -> Vector:
            d = r * inverses
            d[order] = factors.solve((r - b * (jacobian @ d) if np.count_nonzero(d) else r)[order])
            return d

        return Factors(solve, factors.entries)

    def _of_coupled(self, whole: _Layout, jacobian: csr_array, is_coupled: Mask) -> _Layout:
        """A row that holds its variable on a bound is solved by a division."""
        if len(is_coupled) >= SMALL or not 0 < np.count_nonzero(is_coupled) < 0.8 * len(is_coupled):
            return whole
        if (name := is_coupled.tobytes()) not in self._parts:
            self._parts = {} if len(self._parts) >= _MOST_PARTS else self._parts
            self._parts[name] = _Layout(jacobian, whole.order[is_coupled[whole.order]])
        return self._parts[name]
