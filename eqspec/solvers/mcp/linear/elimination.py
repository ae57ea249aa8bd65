"""Eliminates variables that touch no other of their kind, as a route touches no other route.

Their block of diag(a) + diag(b) J is diagonal, with pivots p. With E for them and K for the rest,

    Z = [ -diag(b / p) J_EK ]    on the rows E
        [         I         ]    on the rows K

gives every variable from those that are kept, and what is left has the same form, with J' = J_K Z.
A variable whose pivot is small in its row may be spared, since dividing by it swamps the rest.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ..matrices import row_maxima
from ..problem import Mask, Vector

_LARGEST_MULTIPLIER = 100.0
_FEW_NEIGHBOURS = 40
_LEAST_SHARE = 0.2
_ROUNDS = 4


class Reduction(NamedTuple):
    kept: np.ndarray
    kept_rows: csr_array  # J_K
    spread: csr_array  # Z
    inverse_pivots: Vector  # 0 for the kept


class Elimination:
    """What follows from the pattern of J alone, and so serves step after step."""

    def __init__(self, jacobian: csr_array, chosen: Mask, spares: bool) -> None:
        self._spares = spares
        self._chosen, self._others = chosen, np.flatnonzero(~chosen)
        size, integer = len(chosen), jacobian.indices.dtype
        lengths = np.diff(jacobian.indptr)
        places = np.where(chosen, -1, np.cumsum(~chosen) - 1).astype(integer)
        sources = np.flatnonzero(np.repeat(chosen, lengths) & ~chosen[jacobian.indices])
        rows = np.repeat(np.arange(size, dtype=integer), lengths)
        self._diagonal = np.flatnonzero(rows == jacobian.indices)
        del rows
        # Every row of Z has a slot, which takes the 1 when its variable is kept.
        counts = np.diff(np.searchsorted(sources, jacobian.indptr))
        self._signs = -(counts > 0).astype(np.int8)
        self._counts = np.maximum(counts, 1)
        self._owners = np.repeat(np.arange(size, dtype=integer), self._counts)
        self._starts = np.concatenate([[0], np.cumsum(self._counts)]).astype(integer)
        self._sources = np.zeros(self._starts[size], np.intp)
        self._sources[(counts > 0)[self._owners]] = sources
        self._columns = np.maximum(places[jacobian.indices[self._sources]], 0)
        self._columns[self._starts[self._others]] = np.arange(len(self._others))

    def reduce(self, jacobian: csr_array, a: Vector, b: Vector) -> Reduction | None:
        """None if too few of the pivots will do."""
        pivots, own = a.copy(), jacobian.indices[self._diagonal].astype(np.intp)
        pivots[own] += b[own] * jacobian.data[self._diagonal]
        gone = self._chosen & (pivots != 0)
        inverse = np.divide(1, pivots, out=np.zeros(len(a)), where=gone)
        multipliers = np.repeat(b * inverse * self._signs, self._counts)
        multipliers *= jacobian.data[self._sources]
        if self._spares:
            large = (multipliers > _LARGEST_MULTIPLIER) | (multipliers < -_LARGEST_MULTIPLIER)
            is_weak = np.zeros(len(a), bool)
            is_weak[self._owners[large]] = True
            weak = np.flatnonzero(is_weak)
            # More can only be ties, and sparing them would leave the system as large as it was.
            if 0 < len(weak) <= 2 * len(self._others):
                gone[weak] = False
                inverse[weak] = multipliers[_slots(self._starts[weak], self._counts[weak])] = 0
        if np.count_nonzero(gone) < _LEAST_SHARE * len(a):
            return None
        spared, columns = np.flatnonzero(self._chosen & ~gone), self._columns
        kept = np.concatenate([self._others, spared])
        multipliers[self._starts[kept]] = 1
        if len(spared):
            columns = columns.copy()
            columns[self._starts[spared]] = np.arange(len(self._others), len(kept))
        spread = csr_array((multipliers, columns, self._starts), (len(a), len(kept)))
        return Reduction(kept, jacobian[kept], spread, inverse)


def _slots(starts: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Those of each run, in turn."""
    return np.asarray(
        np.repeat(starts - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())
    )


def plan(jacobian: csr_array, *, spares: bool) -> Elimination | None:
    """None unless most variables have few neighbours, and many of those are independent."""
    size, lengths = jacobian.shape[0], np.diff(jacobian.indptr)
    most_neighbours = _FEW_NEIGHBOURS if spares else np.inf
    if (lengths <= most_neighbours).sum() < size / 2:
        return None
    degrees = lengths + np.bincount(jacobian.indices, minlength=size)
    is_small = degrees <= min(2 * np.median(degrees) + 2, most_neighbours)
    if is_small.sum() < size / 2:
        return None
    chosen = _independent(jacobian, is_small, degrees, spares)
    return (
        Elimination(jacobian, chosen, spares)
        if _LEAST_SHARE * size <= chosen.sum() < size
        else None
    )


def _independent(jacobian: csr_array, candidates: Mask, degrees: np.ndarray, spares: bool) -> Mask:
    """Of these, some of which no two share a row, those with the fewest neighbours first.

    Where weak pivots are spared, a flow goes before its quota's rent, whose pivot is 0 if it binds.
    """
    size = len(candidates)
    inner = np.repeat(candidates, np.diff(jacobian.indptr)) & candidates[jacobian.indices]
    at = np.flatnonzero(inner)
    rows = np.repeat(np.arange(size), np.diff(np.searchsorted(at, jacobian.indptr)))
    columns = jacobian.indices[at]
    ends = np.stack([rows, columns])[:, rows != columns]
    graph = csr_array((np.ones(ends.size, bool), (ends.ravel(), ends[::-1].ravel())), (size, size))
    merit = 1 / (degrees + 1 + np.random.default_rng(0).random(size) / 2)
    merit[rows[rows == columns]] += spares
    chosen, undecided = np.zeros(size, bool), candidates.copy()
    for _ in range(_ROUNDS):
        chosen |= undecided & (merit > row_maxima(graph, (merit * undecided)[graph.indices]))
        undecided &= ~chosen & ~(graph @ chosen)
        if not undecided.any():
            break
    return chosen
