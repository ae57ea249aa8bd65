"""Sparse factors of diag(a) + diag(b) J in an order that is found once, and kept.

Finding the order and laying the matrix out in it take as long as the factors themselves, and both
follow from the pattern of J alone.
"""

import functools

import numpy as np
from scipy.sparse import csc_array, csr_array

from ..matrices import Pattern, with_entries
from ..problem import Mask, Vector
from .factors import SMALL, SYMMETRIC, Factors, factor_sparse


class _Layout:
    """The matrix by columns, with each row and column moved to its place."""

    def __init__(self, jacobian: csr_array, places: np.ndarray) -> None:
        size, places = len(places), places.astype(np.int64)
        self.order = np.argsort(places)
        self._rows = np.repeat(np.arange(size), np.diff(jacobian.indptr))
        cells = places[jacobian.indices] * size + places[self._rows]
        cells, self._slots = np.unique(
            np.concatenate([cells, places * (size + 1)]), return_inverse=True
        )
        self._starts = np.searchsorted(cells, np.arange(size + 1) * size)
        self._across, self._down = np.divmod(cells, size)

    def entries(self, jacobian: csr_array, a: Vector, b: Vector) -> Vector:
        entries = np.concatenate([jacobian.data * b[self._rows], a])
        return np.asarray(np.bincount(self._slots, entries), float)

    def whole(self, entries: Vector) -> csc_array:
        """The zeros stay in, so that an order found for it suits every active set."""
        return _by_columns(entries, self._down, self._starts)

    def part(self, entries: Vector, wanted: Mask) -> csc_array:
        """The nonzeros in some places' rows and columns."""
        kept = ((entries != 0) & wanted[self._down] & wanted[self._across]).nonzero()[0]
        starts = kept.searchsorted(self._starts[np.concatenate([wanted, [True]])])
        return _by_columns(entries[kept], (wanted.cumsum() - 1)[self._down[kept]], starts)


def _by_columns(entries: Vector, rows: np.ndarray, starts: np.ndarray) -> csc_array:
    matrix: csc_array = with_entries(_blank(len(starts) - 1), entries)
    matrix.indices, matrix.indptr = rows.astype(np.int32), starts.astype(np.int32)
    return matrix


@functools.lru_cache(maxsize=64)
def _blank(size: int) -> csc_array:
    matrix = csc_array((size, size))
    matrix.indptr = matrix.indices  # only its shape is wanted
    matrix.has_canonical_format = True
    return matrix


def _ordered(jacobian: csr_array, a: Vector, b: Vector) -> tuple[Factors, _Layout] | None:
    plain = _Layout(jacobian, np.arange(len(a)))
    factors = factor_sparse(plain.whole(plain.entries(jacobian, a, b)), _options(len(a)))
    if factors is None or factors.places is None:
        return None
    return factors, _Layout(jacobian, factors.places)


def _options(size: int) -> dict[str, object]:
    return SYMMETRIC | {"panel_size": 1 if size < SMALL else 2}


@functools.lru_cache(maxsize=4)
def _small_layout(indptr: bytes, indices: bytes) -> _Layout:
    """Found from the pattern alone, so that no result depends on what was solved before."""
    starts, columns = np.frombuffer(indptr, np.int64), np.frombuffer(indices, np.int64)
    size = len(starts) - 1
    ones = csr_array((np.ones(len(columns)), columns, starts), (size, size))
    found = _ordered(ones, np.full(size, 2.0 * size), np.ones(size))
    assert found  # the diagonal outweighs all else
    return found[1]


class Ordering:
    def __init__(self) -> None:
        self._known: tuple[Pattern, _Layout] | None = None

    def factor(self, jacobian: csr_array, a: Vector, b: Vector) -> Factors | None:
        if not (self._known and self._known[0].fits(jacobian)):
            pattern = Pattern.of(jacobian)
            if len(a) >= SMALL:
                found = _ordered(jacobian, a, b)
                self._known = found and (pattern, found[1])
                return found and found[0]
            self._known = pattern, _small_layout(*(x.astype(np.int64).tobytes() for x in pattern))
        return _factors(self._known[1], jacobian, a, b)


def _factors(layout: _Layout, jacobian: csr_array, a: Vector, b: Vector) -> Factors | None:
    """A row that only holds its variable on a bound is solved by a division."""
    is_held = (b == 0) & (a != 0)
    inverses, wanted = is_held / np.where(is_held, a, 1), ~is_held[layout.order]
    order = layout.order[wanted]
    if not len(order):
        return Factors(lambda r: r * inverses, len(a))
    matrix = layout.part(layout.entries(jacobian, a, b), wanted)
    factors = factor_sparse(matrix, _options(len(a)) | {"permc_spec": "NATURAL"})
    if factors is None:
        return None

    def solve(r: Vector) -> Vector:
        d: Vector = r * inverses
        d[order] = factors.solve((r - b * (jacobian @ d) if np.count_nonzero(d) else r)[order])
        return d

    return Factors(solve, factors.entries)
