"""A block's templates laid over their frames: values upward, slopes back down.

Each row of a group extends one row of the group above it, so it belongs to just one equation row.
The chain rule is then a product along that line of parents.
"""

import copy
from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np

from eqspec_compiler.kernels import kinks
from eqspec_compiler.kernels.blocks import Group
from eqspec_compiler.kernels.compiled import kernel_of
from eqspec_compiler.symbols import Symbol
from eqspec_compiler.tree import Expression, Number, Unknown, level_of, symbols_read

from ..values import reductions
from ..values.evaluator import Evaluator
from ..values.faults import Fault
from ..values.footprint import BYTES_A_ROW, BYTES_A_TERM
from ..values.frames import Frame
from ..values.store import Floats, Ints, Mask, clock

# Each group's arguments, values and result at one point, from which its slopes follow.
Trace: TypeAlias = dict["GroupRows", tuple[list[Any], Floats, Floats]]
_NOTHING = np.zeros(0)


class Column:
    """A variable in a template: which of its tuples stands in each row."""

    def __init__(self, node: Unknown) -> None:
        self.symbol = node.symbol
        self.level = level_of(node)
        self.keys: Ints = np.zeros(0, np.int64)
        self.places: Ints = self.keys  # in the model's vector of levels


class GroupRows:
    def __init__(self, group: Group, *, is_root: bool = False) -> None:
        self.group = group
        self.frame = Frame({}, np.zeros(0, np.int64))
        self.leaves = [
            Column(leaf) if isinstance(leaf, Unknown) else GroupRows(leaf) for leaf in group.varying
        ]
        self.constants: list[Any] = [np.zeros(0)] * len(group.constants)
        self.is_infinite = [False] * len(group.constants)  # whether each has an INF in any row
        self.kernel = kernel_of(group)
        self.radius: Any = 0.0  # by which the corners of smin and smax are rounded
        self._is_root = is_root
        self._outer: Frame | None = None
        # Whether its value is a sum, product or extreme of its rows, and not just each.
        self.combines = False
        self._reducer = reductions.Reducer(group.operation, self.frame.parents, 0)
        self.refreshed_at = 0
        self._inner = [leaf for leaf in self.leaves if isinstance(leaf, GroupRows)]
        self._lags_read = symbols_read(*(x for x in group.varying if isinstance(x, Unknown)))
        self._sets = {index.over for index in group.binding.indices}
        self._frame_reads = symbols_read(*group.binding.conditions) | self._sets
        self._candidates: Frame | None = None  # before the conditions, if they are few
        self._skips_zeros = group.operation == "sum" and bool(group.binding.indices) and not is_root
        if self._skips_zeros:
            self._frame_reads |= symbols_read(group.source)
        self._constants_read = [symbols_read(constant) for constant in group.constants]
        self._all_reads: set[Symbol] = self._frame_reads.union(
            self._lags_read, *self._constants_read, *(rows._all_reads for rows in self._inner)
        )
        self._values: Floats = np.zeros(0)
        self._result: Floats = self._values
        self._slopes: Sequence[Any] = ()

    def refresh(self, evaluator: Evaluator, outer: Frame) -> bool:
        """Bring frames and constants up to date. True if any row or variable is not what it was."""
        changed_at, since = evaluator.workspace.changed_at, self.refreshed_at
        reshaped = outer is not self._outer
        if not reshaped and changed_at(self._all_reads) <= since:
            return False
        if reshaped or changed_at(self._frame_reads) > since:
            frame = self._bound(evaluator, outer, reshaped or changed_at(self._sets) > since)
            if reshaped or not (frame is self.frame or frame.equals(self.frame)):
                self.frame, reshaped = frame, True
                passes_through = np.array_equal(frame.parents, np.arange(outer.size))
                self.combines = not (self._is_root or passes_through)
                self._reducer = reductions.Reducer(self.group.operation, frame.parents, outer.size)
        for number, constant in enumerate(self.group.constants):
            if reshaped or changed_at(self._constants_read[number]) > since:
                self.constants[number] = values = self._constant(evaluator, constant)
                self.is_infinite[number] = bool(np.count_nonzero(np.isinf(values)))
        changed = reshaped
        for leaf in self.leaves:
            if isinstance(leaf, GroupRows):
                changed |= leaf.refresh(evaluator, self.frame)
            elif reshaped or changed_at(self._lags_read) > since:
                keys = evaluator.keys(leaf.level, self.frame)
                changed |= not np.array_equal(keys, leaf.keys)
                leaf.keys = keys
        self._outer, self.refreshed_at = outer, next(clock)
        return changed

    def _bound(self, evaluator: Evaluator, outer: Frame, has_other_tuples: bool) -> Frame:
        binding, binder = self.group.binding, evaluator.binder
        if has_other_tuples:
            self._candidates = binder.small_product(binding.indices, outer)
        if self._candidates:
            return evaluator.filter(binding.conditions, self._candidates)
        source = self.group.source
        is_first = self._outer is None  # later, the memory is held already
        each = (BYTES_A_ROW if self._is_root else BYTES_A_TERM) * is_first
        return binder.bind(
            binding, outer, lambda: binder.support.of(source) if self._skips_zeros else [], each
        )

    def _constant(self, evaluator: Evaluator, node: Expression) -> Any:
        values = checked_constant(evaluator, node, self.frame)
        if node in self.group.divisors and not values.all():
            raise Fault(node, self.frame.row(int((values == 0).argmax())), "division by 0", [node])
        return values[0] if isinstance(node, Number) and len(values) else values

    def rounded(self, radius: Floats) -> "GroupRows":
        """A copy whose own corners are rounded by what `radius`, an array of no axes, holds."""
        rows = copy.copy(self)
        if kinks.has_kinks(self.group):
            rows.group, rows.radius = kinks.rounded(self.group), radius
            rows.kernel, rows.constants = kernel_of(rows.group), [*self.constants, radius, 0.5]
        return rows

    def with_all_inner(self) -> "list[GroupRows]":
        return [self, *(group for inner in self._inner for group in inner.with_all_inner())]

    def walk(self, rows: Ints) -> Iterator[tuple["GroupRows", Ints]]:
        """Each group from here down, with the equation row that each of its rows belongs to."""
        yield self, rows
        for leaf in self.leaves:
            if isinstance(leaf, GroupRows):
                yield from leaf.walk(rows[leaf.frame.parents])

    def columns(self, rows: Ints) -> Iterator[tuple[Column, Ints]]:
        """In the order in which `spread` gives their slopes."""
        for leaf in self.leaves:
            if isinstance(leaf, Column):
                yield leaf, rows
            else:
                yield from leaf.columns(rows[leaf.frame.parents])

    def infinite_rows(self) -> Mask:
        infinite = np.zeros(self.frame.size, bool)
        for group, rows in self.walk(np.arange(self.frame.size)):
            for constant in group.constants:
                infinite[rows[np.broadcast_to(np.isinf(constant), rows.shape)]] = True
        return infinite

    def arguments(self, levels: Floats, *, with_slopes: bool) -> list[Any]:
        """What the kernels take: the leaves' values, then the constants."""
        values = [
            levels[leaf.places]
            if isinstance(leaf, Column)
            else leaf.evaluate(levels, with_slopes=with_slopes)
            for leaf in self.leaves
        ]
        return values + self.constants

    def evaluate(self, levels: Floats, *, with_slopes: bool) -> Floats:
        """The group's value for each row of the frame above it; for the root, for its own rows."""
        if not (with_slopes and self.frame.size):
            return self.value(levels, None)
        values, *self._slopes = self.kernel.slopes(*self.arguments(levels, with_slopes=True))
        values = values if np.ndim(values) else np.full(self.frame.size, values, float)
        result: Floats = self._reducer.of(values, self.radius) if self.combines else values
        if self.group.operation != "sum":
            self._values, self._result = values, result
        return result

    def value(self, levels: Floats, trace: Trace | None) -> Floats:
        """Without slopes. In a small model this runs most often, so it makes few calls."""
        if not self.frame.size:
            return self._reducer.of(_NOTHING) if self.combines else _NOTHING
        arguments = []
        for leaf in self.leaves:
            if isinstance(leaf, Column):
                arguments.append(levels[leaf.places])
            else:
                arguments.append(leaf.value(levels, trace))
        arguments += self.constants
        values = self.kernel.value(*arguments)
        if type(values) is not np.ndarray or not values.ndim:
            values = np.full(self.frame.size, values, float)
        result: Floats = self._reducer.of(values, self.radius) if self.combines else values
        if trace is not None:
            trace[self] = arguments, values, result
        return result

    def spread(self, weight: Any, entries: Floats, at: int, trace: Trace | None = None) -> int:
        """Write the rows' slopes by each column into `entries` from `at` on; return where they end.

        `weight` is the slope of the equation row by this group's value. They are the slopes at the
        traced point, or else those of the last evaluation with slopes.
        """
        size = self.frame.size
        if not size:
            return at
        if trace is None:
            slopes, values, result, self._slopes = self._slopes, self._values, self._result, ()
        else:
            arguments, values, result = trace[self]
            slopes = self.kernel.only_slopes(*arguments)
        if self.combines:
            parents, operation = self.frame.parents, self.group.operation
            weight = weight[parents] if getattr(weight, "ndim", 0) else weight
            if operation != "sum":
                weight = weight * reductions.slopes(operation, values, parents, result, self.radius)
        for leaf, slope in zip(self.leaves, slopes, strict=True):
            if isinstance(leaf, Column):
                np.multiply(weight, slope, entries[at : at + size])
                at += size
            else:
                at = leaf.spread(weight * slope, entries, at, trace)
        return at


def checked_constant(evaluator: Evaluator, node: Expression, frame: Frame) -> Floats:
    values = evaluator.number(node, frame)
    if np.count_nonzero(np.isnan(values)):
        raise Fault(
            node,
            frame.row(int(np.isnan(values).argmax())),
            "NA",
            [node],
            "An equation needs a number here.",
        )
    return values
