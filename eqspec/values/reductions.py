"""Sums, products and extremes over the rows that share a parent, and their slopes.

`parents` is sorted, so the rows of one parent are adjacent.
"""

import functools

import numpy as np

from .store import Floats, Ints

_OPERATIONS: dict[str, tuple[np.ufunc, float]] = {
    "sum": (np.add, 0.0),
    "prod": (np.multiply, 1.0),
    "smin": (np.minimum, np.inf),
    "smax": (np.maximum, -np.inf),
}


def _firsts(parents: Ints) -> Ints:
    return np.flatnonzero(np.concatenate([[True], parents[1:] != parents[:-1]]))


class Reducer:
    """For values over the same rows, again and again."""

    def __init__(self, operation: str, parents: Ints, size: int) -> None:
        self._operation, self._parents, self._size = operation, parents, size
        # Or else reduceat is quicker.
        self._counts = operation == "sum" and 0 < len(parents) < max(8 * size, 100_000)

    @functools.cached_property
    def _runs(self) -> tuple[Ints, Ints]:
        firsts = _firsts(self._parents)
        return firsts, self._parents[firsts]

    def of(self, values: Floats, radius: float = 0) -> Floats:
        """With a radius r, smax is rounded to r * log(sum(exp(value / r))), and smin likewise."""
        parents, size = self._parents, self._size
        if self._counts:
            return np.bincount(parents, values, size)  # type: ignore[return-value]
        combine, empty = _OPERATIONS[self._operation]
        if not len(values):
            return np.full(size, empty)
        firsts, filled = self._runs
        result = combine.reduceat(values, firsts, dtype=float)
        if len(filled) < size:
            result, found = np.full(size, empty), result
            result[filled] = found
        if radius and self._operation in ("smin", "smax"):
            totals = np.bincount(parents, np.exp(-np.abs(values - result[parents]) / radius), size)
            result -= np.sign(empty) * radius * np.log(np.maximum(totals, 1))
        return result


def reduce(operation: str, values: Floats, parents: Ints, size: int, radius: float = 0) -> Floats:
    return Reducer(operation, parents, size).of(values, radius)


def slopes(
    operation: str, values: Floats, parents: Ints, result: Floats, radius: float = 0
) -> Floats | float:
    """The slope of each parent's result by each of its rows."""
    if operation == "sum" or not len(values):
        return 1.0
    if radius and operation != "prod":
        shares = np.exp(
            -np.abs(values - reduce(operation, values, parents, len(result))[parents]) / radius
        )
        return np.asarray(shares / np.bincount(parents, shares)[parents])
    if operation != "prod":
        attaining = np.flatnonzero(values == result[parents])
        chosen = np.zeros(len(values))
        if len(attaining):
            chosen[attaining[_firsts(parents[attaining])]] = 1
        return chosen
    if np.count_nonzero(values) == len(values):
        return result[parents] / values
    zero = values == 0
    nonzero = np.where(zero, 1.0, values)
    others = reduce("prod", nonzero, parents, len(result))[parents] / nonzero
    other_zeros = np.bincount(parents, zero, len(result))[parents] - zero
    return np.where(other_zeros > 0, 0.0, others)


def curvatures(
    operation: str, values: Floats, parents: Ints, first: Ints, second: Ints, radius: float
) -> Floats:
    """The second derivative of a product, or of a rounded extreme, by pairs of its rows."""
    size = int(parents[-1]) + 1
    if operation != "prod":
        shares = np.asarray(slopes(operation, values, parents, np.zeros(size), radius))
        bend = shares[first] * ((first == second) - shares[second]) / radius
        return np.asarray(bend if operation == "smax" else -bend)
    zero = values == 0
    nonzero = np.where(zero, 1.0, values)
    rest = reduce("prod", nonzero, parents, size)[parents[first]] / nonzero[first] / nonzero[second]
    other_zeros = np.bincount(parents, zero, size)[parents[first]] - zero[first] - zero[second]
    return np.where((other_zeros > 0) | (first == second), 0.0, rest)
