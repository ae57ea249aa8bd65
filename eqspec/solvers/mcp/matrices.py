"""Sparse matrices that share a pattern, and the sizes of their entries."""

import itertools
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from .problem import Vector

_BAND = 65_536  # entries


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


class RowBand(NamedTuple):
    """Some rows of a matrix."""

    rows: slice
    entries: slice
    indptr: np.ndarray
    indices: np.ndarray

    def by_entry(self, by_row: Vector) -> Vector:
        return by_row[self.rows].repeat(self.indptr[1:] - self.indptr[:-1])


def bands(matrix: csr_array) -> list[RowBand]:
    """So narrow that their temporaries stay in the processor's cache."""
    starts, indices = matrix.indptr, matrix.indices
    if len(indices) <= _BAND:
        return [RowBand(slice(None), slice(None), starts, indices)]
    cuts = starts.searchsorted(np.arange(_BAND, len(indices), _BAND, dtype=starts.dtype)).tolist()
    found = []
    for top, bottom in itertools.pairwise(dict.fromkeys([0, *cuts, len(starts) - 1])):
        entries, own = slice(starts[top], starts[bottom]), starts[top : bottom + 1] - starts[top]
        found.append(RowBand(slice(top, bottom), entries, own, indices[entries]))
    return found


def row_maxima(matrix: csr_array | RowBand, values: Vector) -> Vector:
    starts, lengths = matrix.indptr[:-1], matrix.indptr[1:] - matrix.indptr[:-1]
    maxima = np.zeros(len(starts))
    if len(filled := lengths.nonzero()[0]):
        maxima[filled] = np.maximum.reduceat(values, starts[filled])
    return maxima


def largest_entries(matrix: csr_array) -> Vector:
    return np.concatenate(
        [row_maxima(band, np.abs(matrix.data[band.entries])) for band in bands(matrix)]
    )


def magnitudes(matrix: csr_array) -> csr_array:
    """The size of each entry, or 0 where it has none."""
    sizes = np.abs(matrix.data)
    if not sizes.max(initial=0) < np.inf:
        sizes[~np.isfinite(sizes)] = 0
    return with_entries(matrix, sizes)
