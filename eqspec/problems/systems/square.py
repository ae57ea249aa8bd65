"""The square system that the solver sees: an instance without its fixed columns and their rows."""

import itertools
from typing import NamedTuple

import numpy as np
import scipy.sparse as sparse

from ...solvers.mcp import Factorizer, Patterns, Problem
from ...solvers.mcp.matrices import with_entries
from ...values.store import Floats, Ints
from ..closure import Closure
from ..instance import Instance
from ..sizes import finite_sizes
from .pairing import Pairing

_LONG_RUN = 2_000


class _Cells:
    """Where each of the instance's slopes goes in the square matrix."""

    def __init__(self, instance: Instance, pairing: Pairing) -> None:
        size = len(pairing.rows)
        spare = size * size  # the cell of dropped rows and removed columns
        row_starts = np.full(instance.row_count, spare)
        column_places = np.full(instance.column_count + 1, spare)
        row_starts[pairing.rows] = np.arange(size) * size
        column_places[pairing.columns] = np.arange(size)
        cells = row_starts[instance.entry_rows]
        cells += column_places[instance.entry_columns]
        outside = np.flatnonzero(cells >= spare)
        starts = row_starts[instance.entry_rows[outside]]
        is_removed = (starts < spare) & (instance.entry_columns[outside] < instance.column_count)
        self.removed, self.removed_rows = outside[is_removed], starts[is_removed] // max(size, 1)

        integer: type[np.integer] = np.int32 if len(cells) < 2**31 else np.int64
        order = np.argsort(cells, kind="stable")[: len(cells) - len(outside)].astype(integer)
        cells = cells[order]
        is_first = np.ones(len(cells), bool)
        is_first[1:] = cells[1:] != cells[:-1]
        # Slopes in the same cell add up.
        again = np.flatnonzero(~is_first)
        self._first, self._again = order[is_first], order[again]
        self._again_slots = again - np.arange(1, len(again) + 1)
        cells = cells[is_first]
        indptr = np.searchsorted(cells, np.arange(size + 1) * size).astype(integer)
        cells -= np.repeat(np.arange(size) * size, np.diff(indptr))
        indices = cells.astype(integer)
        self._blank = sparse.csr_array((np.zeros(len(cells)), indices, indptr), (size, size))
        self._blank.data = np.zeros(0)  # only its pattern is wanted
        self._flipped = np.flatnonzero(np.repeat(instance.signs[pairing.rows] < 0, np.diff(indptr)))

    def matrix(self, entries: Floats) -> sparse.csr_array:
        slopes = entries[self._first]
        if len(self._again):
            np.add.at(slopes, self._again_slots, entries[self._again])
        if len(self._flipped):
            slopes[self._flipped] *= -1
        return with_entries(self._blank, slopes)


def _runs(places: Ints) -> list[tuple[Ints | slice, slice]]:
    """Each part of the places, with where it stands among them. Slices copy six times as fast."""
    cuts = np.flatnonzero(np.diff(places) != 1) + 1
    if len(places) < _LONG_RUN * (len(cuts) + 1):
        return [(places, slice(None))]
    ends = itertools.pairwise([0, *cuts.tolist(), len(places)])
    return [(slice(places[a], places[b - 1] + 1), slice(a, b)) for a, b in ends]


class _Slopes(NamedTuple):
    x: Floats
    by_removed: Floats


class Square:
    def __init__(self, instance: Instance, pairing: Pairing) -> None:
        self.instance, self.pairing = instance, pairing
        self.levels: Floats = np.zeros(instance.column_count)  # the fixed columns count too
        self._patterns = Patterns()
        self.factorizer = Factorizer(self._patterns)
        self._signs = instance.signs[pairing.rows]
        self._row_runs, self._column_runs = _runs(pairing.rows), _runs(pairing.columns)
        self._cells = _Cells(instance, pairing)
        self._latest: _Slopes | None = None
        self._constant_sizes: Floats = np.zeros(len(pairing.rows))
        self.undefined_points = 0

    def problem(self, closure: Closure) -> Problem:
        """For one solve."""
        self.levels, self.undefined_points = closure.start, 0
        self._constant_sizes = self.instance.constant_sizes()[self.pairing.rows]
        self._latest, self.factorizer = None, Factorizer(self._patterns)
        columns = self.pairing.columns
        return Problem(
            self.function,
            self.jacobian,
            closure.lower[columns],
            closure.upper[columns],
            self.pairing.is_equality,
            self.given_sizes,
        )

    def all_levels(self, x: Floats) -> Floats:
        levels = self.levels.copy()
        for there, here in self._column_runs:
            levels[there] = x[here]
        return levels

    def function(self, x: Floats) -> Floats:
        every, rows = self.instance.rows(self.all_levels(x)), np.empty(len(x))
        for there, here in self._row_runs:
            np.multiply(every[there], self._signs[here], rows[here])
        self.undefined_points += int(np.count_nonzero(np.isfinite(rows)) < len(rows))
        return rows

    def given_sizes(self, x: Floats) -> Floats:
        """Of each row's constants, and of its terms in the columns that were removed."""
        removed, rows = self._cells.removed, self._cells.removed_rows
        if not len(removed):
            return self._constant_sizes
        if self._latest is None or not np.array_equal(self._latest.x, x):
            self.jacobian(x)
        assert self._latest is not None
        levels = self.levels[self.instance.entry_columns[removed]]
        terms = finite_sizes(self._latest.by_removed * levels)
        return np.asarray(self._constant_sizes + np.bincount(rows, terms, len(x)))

    def jacobian(self, x: Floats) -> sparse.csr_array:
        entries = self.instance.slopes(self.all_levels(x))
        self._latest = _Slopes(x.copy(), entries[self._cells.removed])
        return self._cells.matrix(entries)
