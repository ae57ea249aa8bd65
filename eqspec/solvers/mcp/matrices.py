"""Sparse matrices that share a pattern, and the sizes of their entries."""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from .problem import Vector


class Pattern(NamedTuple):
    indptr: np.ndarray
    indices: np.ndarray

    @classmethod
    def of(cls, matrix: csr_array) -> "Pattern":
        return cls(matrix.indptr, matrix.indices)

    def fits(self, matrix: csr_array) -> bool:
        pairs = (self.indptr, matrix.indptr), (self.indices, matrix.indices)
        return all(own is other or np.array_equal(own, other) for own, other in pairs)


def with_entries(matrix: Any, entries: Vector) -> Any:
    """Other entries in the same places. SciPy's constructor would check those places again."""
    other = object.__new__(type(matrix))
    vars(other).update(vars(matrix), data=entries)
    return other


def row_maxima(matrix: csr_array, values: Vector) -> Vector:
    starts, lengths = matrix.indptr[:-1], matrix.indptr[1:] - matrix.indptr[:-1]
    maxima = np.zeros(len(starts))
    if len(filled := lengths.nonzero()[0]):
        maxima[filled] = np.maximum.reduceat(values, starts[filled])
    return maxima


def magnitudes(matrix: csr_array) -> csr_array:
    """The size of each entry, or 0 where it has none."""
    sizes = np.abs(matrix.data)
    if not sizes.max(initial=0) < np.inf:
        sizes[~np.isfinite(sizes)] = 0
    return with_entries(matrix, sizes)
