"""Sparse factors of diag(a) + diag(b) J in an order that is found once, and kept.

Finding the order and laying the matrix out in it take as long as the factors themselves, and both
follow from the pattern of J alone.
"""

import numpy as np
from scipy.sparse import csc_array, csr_array

from ..matrices import Pattern, with_entries
from ..problem import Vector
from .factors import SMALL, SYMMETRIC, Factors, factor_sparse


class _Layout:
    """The matrix by columns, with each row and column moved to its place."""

    def __init__(self, jacobian: csr_array, places: np.ndarray) -> None:
        size, self.places = len(places), places.astype(np.int64)
        self.order = np.argsort(places)
        self._rows = np.repeat(np.arange(size), np.diff(jacobian.indptr))
        cells = self.places[jacobian.indices] * size + self.places[self._rows]
        cells, self._slots = np.unique(
            np.concatenate([cells, self.places * (size + 1)]), return_inverse=True
        )
        starts = np.searchsorted(cells, np.arange(size + 1) * size)
        indices = (cells % size).astype(np.int32), starts.astype(np.int32)
        self._blank = csc_array((np.zeros(len(cells)), *indices), jacobian.shape)
        self._blank.has_canonical_format = True

    def matrix(self, jacobian: csr_array, a: Vector, b: Vector) -> csc_array:
        entries = np.concatenate([jacobian.data * b[self._rows], a])
        matrix = with_entries(self._blank, np.asarray(np.bincount(self._slots, entries), float))
        matrix.indices, matrix.indptr = matrix.indices.copy(), matrix.indptr.copy()
        return matrix


class Ordering:
    def __init__(self) -> None:
        self._known: tuple[Pattern, _Layout] | None = None

    def factor(self, jacobian: csr_array, a: Vector, b: Vector) -> Factors | None:
        options = SYMMETRIC | {"panel_size": 1 if len(a) < SMALL else 2}
        if not (self._known and self._known[0].fits(jacobian)):
            # The zeros stay in, so that the order suits every active set.
            matrix = _Layout(jacobian, np.arange(len(a))).matrix(jacobian, a, b)
            factors = factor_sparse(matrix, options)
            if factors and factors.places is not None:
                self._known = Pattern.of(jacobian), _Layout(jacobian, factors.places)
            return factors
        layout = self._known[1]
        matrix = layout.matrix(jacobian, a, b)
        matrix.eliminate_zeros()
        factors = factor_sparse(matrix, options | {"permc_spec": "NATURAL"})
        if factors is None:
            return None
        return Factors(lambda r: factors.solve(r[layout.order])[layout.places], factors.entries)
