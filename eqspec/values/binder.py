"""Builds the frame for a sum, assignment or equation, at the cost of the tuples that matter.

Small frames are the plain product of their sets. Large ones grow by joining on guards (support.py),
the most selective first, so `x(i,j)$arc(i,j)` costs what `arc` holds.
"""

import math
from collections.abc import Callable, Collection, Sequence

import numpy as np

from eqspec_compiler import limits
from eqspec_compiler.tree import Binding, Expression, Index, Position, SameAs, Shift, indices_read

from .frames import Frame
from .memory import bytes_left
from .store import Domain, Ints
from .support import AnyOf, Evaluating, Guard, Stored, Support, is_safe

SMALL_FRAME = 5_000
_CHUNK = 2_000_000
_MOST_TRIED = 40 * limits.GENERATED_TUPLES


class TooManyTuples(Exception):
    def __init__(self, indices: Collection[Index], count: int, why: str) -> None:
        names = ", ".join(index.name for index in indices)
        super().__init__(f"this runs over {count:,} or more tuples of ({names}), {why}")


def _require_room(
    indices: Collection[Index], count: int, bytes_each: int = 0, *, is_built: bool = False
) -> None:
    """Refuse at once what would end, after a long wait, for want of memory."""
    if count < _CHUNK:
        return
    if count > limits.GENERATED_TUPLES:
        raise TooManyTuples(indices, count, f"and the limit is {limits.GENERATED_TUPLES:,}")
    of_frame = count * 8 * (len(indices) + 1)
    needed, left = of_frame + count * bytes_each, bytes_left() + of_frame * is_built
    if needed > left:
        more, less = math.ceil(needed / 1e8) / 10, math.floor(left / 1e8) / 10
        why = f"which would need about {more:,} GB of memory, and only {less:,} GB can be had"
        raise TooManyTuples(indices, count, why)


class Binder:
    def __init__(self, evaluator: Evaluating) -> None:
        self._evaluator, self._workspace = evaluator, evaluator.workspace
        self.support = Support(evaluator)

    def bind(
        self, binding: Binding, frame: Frame, needed: Callable[[], list[Guard]], bytes_each: int
    ) -> Frame:
        """Extend each row by the tuples that meet the conditions, in the order of the labels.

        `needed` gives guards that every tuple of interest passes. The others may be left out.
        `bytes_each` is what the caller will take for each tuple.
        """
        if product := self.small_product(binding.indices, frame):
            return self._evaluator.filter(binding.conditions, product)
        frame, indices = frame.as_parent(), binding.indices
        safe = [condition for condition in binding.conditions if is_safe(condition)]
        unsafe = [condition for condition in binding.conditions if not is_safe(condition)]
        guards = self.support.of_all(binding.conditions) + ([] if unsafe else needed())
        if not (guards or binding.conditions):
            _require_room([*frame.columns, *indices], frame.size * self._count(indices), bytes_each)
        frame, in_order = self._grow(frame, list(indices), guards, safe)
        frame = self._evaluator.filter(unsafe, frame if in_order else frame.in_order(indices))
        _require_room(frame.columns, frame.size, bytes_each, is_built=True)
        return frame

    def small_product(self, indices: Sequence[Index], frame: Frame) -> Frame | None:
        """Each row with every tuple of the indices, unless that makes many."""
        if not indices:
            return frame.as_parent()
        members = {index: self._workspace.members(index.over) for index in indices}
        if frame.size * math.prod([len(own.labels) for own in members.values()]) > SMALL_FRAME:
            return None
        return self._workspace.shapes.product(frame, members)

    def _count(self, indices: Collection[Index]) -> int:
        return math.prod(len(self._workspace.members(index.over).labels) for index in indices)

    def _grow(
        self, frame: Frame, free: list[Index], guards: list[Guard], tests: list[Expression]
    ) -> tuple[Frame, bool]:
        """Also says whether the rows came out sorted and distinct."""
        in_order = True
        while free:
            frame, tests = self._apply_ready(frame, tests)
            fan_outs = [
                (self._fan_out(guard, frame.columns.keys(), free), n)
                for n, guard in enumerate(guards)
            ]
            fan_out, number = min(fan_outs, default=(math.inf, 0))
            if fan_out == math.inf:
                frame = self._cross(frame, free, tests)
            else:
                guard, guards, in_order = (
                    guards[number],
                    guards[:number] + guards[number + 1 :],
                    False,
                )
                if isinstance(guard, AnyOf):
                    return self._union(frame, free, guard, guards, tests), False
                frame = (
                    self._join(frame, guard)
                    if isinstance(guard, Stored)
                    else self._equate(frame, guard)
                )
            free = [index for index in free if index not in frame.columns]
        return self._evaluator.filter(tests, frame), in_order

    def _apply_ready(self, frame: Frame, tests: list[Expression]) -> tuple[Frame, list[Expression]]:
        ready = [test for test in tests if indices_read(test) <= frame.columns.keys()]
        return self._evaluator.filter(ready, frame), [test for test in tests if test not in ready]

    def _fan_out(self, guard: Guard, bound: Collection[Index], free: Collection[Index]) -> float:
        """How many rows one row would become, or infinity if the guard is of no use now."""
        if isinstance(guard, AnyOf):
            share = self._share(guard)
            return share * self._count(_mentioned(guard) & set(free)) if share < 1 else math.inf
        positions = guard.positions if isinstance(guard, Stored) else (guard.left, guard.right)
        unknown = [position for position in positions if not _is_known(position, bound)]
        origins = [_solvable_for(position) for position in unknown]
        if not unknown or not all(origin in free for origin in origins):
            return math.inf
        if isinstance(guard, SameAs):
            return 1.0 if len(unknown) == 1 else math.inf
        share = self._share(guard)
        return (
            share * self._count({origin for origin in origins if origin}) if share < 1 else math.inf
        )

    def _share(self, guard: Guard) -> float:
        """Roughly the share of all tuples that pass."""
        if isinstance(guard, Stored):
            axes = zip(guard.store.domain.axes, guard.positions, strict=True)
            room = math.prod(
                len(axis.labels) for axis, position in axes if not isinstance(position, int)
            )
            return min(1.0, len(guard.store.keys) / max(room, 1))
        if isinstance(guard, SameAs):
            return 1 / max(1, *(self._count([index]) for index in _mentioned(guard)), 1)
        return sum(
            math.prod(map(self._share, alternative.guards)) * self._count(alternative.hidden)
            for alternative in guard.alternatives
        )

    def _cross(self, frame: Frame, free: list[Index], tests: list[Expression]) -> Frame:
        index = free[0]
        labels = self._workspace.members(index.over).labels
        every = [*frame.columns, *free]
        if frame.size * len(labels) > _MOST_TRIED or not tests:
            _require_room(every, frame.size * self._count(free))
        if frame.size * len(labels) <= _CHUNK or not tests:
            return frame.crossed(index, labels)
        pieces: list[Frame] = []
        rows_at_once = max(1, _CHUNK // len(labels))
        for start in range(0, frame.size, rows_at_once):
            rows = np.arange(start, min(start + rows_at_once, frame.size))
            pieces.append(self._apply_ready(frame.take(rows).crossed(index, labels), tests)[0])
            _require_room(every, sum(piece.size for piece in pieces))
        return Frame.stacked(pieces)

    def _union(
        self,
        frame: Frame,
        free: list[Index],
        choice: AnyOf,
        guards: list[Guard],
        tests: list[Expression],
    ) -> Frame:
        wanted = [*frame.columns, *free]
        pieces = [Frame(dict.fromkeys(wanted, frame.parents[:0]), frame.parents[:0])]
        for alternative in choice.alternatives:
            piece, _ = self._grow(
                frame, [*free, *alternative.hidden], alternative.guards + guards, tests
            )
            pieces.append(Frame({index: piece.columns[index] for index in wanted}, piece.parents))
        return Frame.stacked(pieces)

    def _solve_for(self, position: Position, labels: Ints) -> tuple[Index, Ints]:
        """The index in a position, and its labels when the position has `labels`."""
        index = _solvable_for(position)
        assert index is not None
        if isinstance(position, Shift):
            labels = self._evaluator.shifted(position, labels, Frame({}, labels), direction=-1)
        return index, labels

    def _equate(self, frame: Frame, guard: SameAs) -> Frame:
        known, unknown = (
            (guard.left, guard.right)
            if _is_known(guard.left, frame.columns)
            else (guard.right, guard.left)
        )
        index, labels = self._solve_for(unknown, self._evaluator.labels(known, frame))
        rows = np.flatnonzero(self._workspace.members(index.over).places[labels] >= 0)
        return frame.take(rows, {index: labels[rows]})

    def _join(self, frame: Frame, guard: Stored) -> Frame:
        entries = guard.store.columns()
        usable = np.ones(len(guard.store.keys), bool)
        found: dict[Index, Ints] = {}
        shared: list[int] = []
        for at, position in enumerate(guard.positions):
            if _is_known(position, frame.columns):
                shared.append(at)
                continue
            index, labels = self._solve_for(position, entries[at])
            usable &= self._workspace.members(index.over).places[labels] >= 0
            usable &= found.setdefault(index, labels) == labels
        candidates = np.flatnonzero(usable)
        domain = Domain([guard.store.domain.axes[at] for at in shared])
        entry_keys = domain.pack([entries[at][candidates] for at in shared], len(candidates))
        row_keys = domain.pack(
            [self._evaluator.labels(guard.positions[at], frame) for at in shared], frame.size
        )
        order = np.argsort(entry_keys, kind="stable")
        first, last = (
            np.searchsorted(entry_keys[order], row_keys, side) for side in ("left", "right")
        )
        counts = last - first
        total = int(counts.sum())
        _require_room([*frame.columns, *found], total)
        matches = candidates[
            order[np.repeat(first - (np.cumsum(counts) - counts), counts) + np.arange(total)]
        ]
        return frame.take(
            np.repeat(np.arange(frame.size), counts),
            {i: labels[matches] for i, labels in found.items()},
        )


def _is_known(position: Position, bound: Collection[Index]) -> bool:
    if isinstance(position, Shift):
        return _is_known(position.origin, bound) and all(
            i in bound for i in indices_read(position.offset)
        )
    return not isinstance(position, Index) or position in bound


def _solvable_for(position: Position) -> Index | None:
    if isinstance(position, Shift) and not indices_read(position.offset):
        position = position.origin
    return position if isinstance(position, Index) else None


def _mentioned(guard: Guard) -> set[Index]:
    if isinstance(guard, AnyOf):
        return {
            index
            for choice in guard.alternatives
            for inner in choice.guards
            for index in _mentioned(inner)
        }
    positions: Sequence[Position] = (
        guard.positions if isinstance(guard, Stored) else (guard.left, guard.right)
    )
    return {index for index in map(_solvable_for, positions) if index}
