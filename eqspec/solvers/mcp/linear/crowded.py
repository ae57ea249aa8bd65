"""Solves a system whose exact factors would fill in, by GMRES on the factors of its large entries.

In a trade model every market touches the same good in each region, and each good in its own
region. Exact factors of that are nearly dense. But each of those links is weak, so the entries
above a threshold make a matrix that factorises at once, and GMRES puts the others back.

A lower threshold saves steps, and can multiply the factors' size by ten. So it moves by small
notches towards where the two costs balance. Work is counted and never timed, so that the same input
gives the same output. Where GMRES stalls, the threshold is halved for another try.
"""

import numpy as np
from scipy.sparse import csr_array

from ..matrices import row_maxima
from ..problem import Vector
from .factors import Factors, assembled, factor_sparse
from .gmres import ROUNDING, gmres, norm

_FIRST_THRESHOLD = 0.2
_THRESHOLDS = 0.01, 0.4
_NOTCH = 0.7
_HELD = 1e-2
_FEW_STEPS = 12
_MOST_STEPS = 600


class Tuning:
    """What the steps of one solve learn from one another."""

    def __init__(self) -> None:
        self.threshold = _FIRST_THRESHOLD

    def learn(self, threshold: float, steps: int, factoring: float) -> None:
        """`factoring` is what the factors cost, in steps of GMRES."""
        if steps > max(_FEW_STEPS, 6 * factoring):
            threshold *= _NOTCH
        elif steps < factoring:
            threshold /= _NOTCH
        self.threshold = float(np.clip(threshold, *_THRESHOLDS))


class Crowded:
    def __init__(
        self,
        jacobian: csr_array,
        a: Vector,
        b: Vector,
        sizes: Vector | float,
        tuning: Tuning,
        tries: int,
    ) -> None:
        """`sizes` has the largest entry that each row of J had before any elimination."""
        self._jacobian, self._a, self._b, self._tuning = jacobian, a, b, tuning
        self._sizes, self._threshold = sizes, tuning.threshold
        self._rough: Factors | None = None
        self._tries = tries

    def _times(self, d: Vector) -> Vector:
        return np.asarray(self._a * d + self._b * (self._jacobian @ d))

    def solve(self, r: Vector, enough: float) -> Vector:
        """The best that it finds, which may leave more than `enough`."""
        d, left, size = np.zeros(len(r)), r, self._jacobian.nnz
        # Further steps would cost more to orthogonalise than to take.
        most = min(30 + 8 * size // len(r), _MOST_STEPS)
        while self._tries:
            self._rough = self._rough or factor_sparse(self._large_entries())
            entries = self._rough.entries if self._rough else 0
            if self._rough:
                change, steps = gmres(self._times, self._rough.solve, left, enough, most)
                before, after = norm(left), r - self._times(d + change)
                if norm(after) < before:
                    d, left = d + change, after
                if norm(left) <= 2 * enough + 10 * ROUNDING * norm(d):
                    # The factors end in a dense block, whose work grows so with its entries.
                    factoring = entries**1.5 / (15 * (size + 20 * len(r)))
                    self._tuning.learn(self._threshold, steps, factoring)
                    return d
                if steps < most and norm(left) < before / 10:
                    continue  # rounding in the factors stopped it short
            self._rough, self._threshold = None, self._threshold / 2
            self._tries = self._tries - 1 if entries < size / 2 else 0
        return d

    def _large_entries(self) -> csr_array:
        """The diagonal, the entries that are large in their row, and the largest of each column."""
        jacobian, a, b = self._jacobian, self._a, self._b
        lengths, diagonal = np.diff(jacobian.indptr), a + b * jacobian.diagonal()
        shares = np.abs(jacobian.data, dtype=np.float32)  # in half the memory
        largest = row_maxima(jacobian, shares)
        # A variable that is held at its bound moves nothing, so its entries must not hide others.
        if (is_held := np.abs(b) * largest < _HELD * np.abs(a)).any():
            shares *= ~is_held[jacobian.indices]
            largest = row_maxima(jacobian, shares)
        sizes = np.abs(b) * np.minimum(largest, self._sizes)
        scales = np.maximum(np.maximum(sizes, np.abs(a)), 1e-300)
        shares *= np.repeat((np.abs(b) / scales).astype(np.float32), lengths)
        at = np.flatnonzero(shares >= self._threshold)
        tops = np.abs(a) / scales
        tops[jacobian.indices[at]] = self._threshold
        if (is_bare := tops < self._threshold).any():
            small = np.flatnonzero(is_bare[jacobian.indices])
            np.maximum.at(tops, jacobian.indices[small], shares[small])
            small = small[shares[small] >= np.maximum(tops, 1e-300)[jacobian.indices[small]]]
            at = np.sort(np.concatenate([at, small]), kind="stable")
        starts = np.searchsorted(at, jacobian.indptr).astype(jacobian.indptr.dtype)
        large = csr_array((jacobian.data[at], jacobian.indices[at], starts), jacobian.shape)
        return assembled(large, diagonal - b * large.diagonal(), b)
