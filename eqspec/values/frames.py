"""A frame is a table of index tuples. Expressions are evaluated over all its rows at once."""

import functools
import math
from collections.abc import Mapping

import numpy as np

from eqspec_compiler.tree import Index, Position
from eqspec_compiler.tuples import packed

from .store import Domain, Ints, Mask, Members


class Frame:
    __slots__ = ("bare", "columns", "known_keys", "parents", "size")

    def __init__(
        self, columns: Mapping[Index, Ints], parents: Ints, bare: "Frame | None" = None
    ) -> None:
        self.bare = bare  # the same rows without the indices that stand still; it outlives a pass
        self.columns = columns
        self.parents = parents  # for each row, the row of the enclosing frame that it extends
        self.size = len(parents)
        self.known_keys: dict[tuple[Domain, tuple[Position, ...]], Ints] = {}

    @classmethod
    def of(cls, labels: Mapping[Index, int]) -> "Frame":
        """A frame of one row."""
        return cls(
            {index: np.array([label]) for index, label in labels.items()}, np.zeros(1, np.int64)
        )

    def as_parent(self) -> "Frame":
        frame = Frame(self.columns, np.arange(self.size), self.bare)
        frame.known_keys = self.known_keys
        return frame

    def take(self, rows: Ints, more: Mapping[Index, Ints] | None = None) -> "Frame":
        columns = {index: column[rows] for index, column in self.columns.items()}
        return Frame({**columns, **(more or {})}, self.parents[rows])

    def where(self, wanted: Mask) -> "Frame":
        return self if np.count_nonzero(wanted) == self.size else self.take(wanted.nonzero()[0])

    def crossed(self, index: Index, labels: Ints) -> "Frame":
        columns = {name: column.repeat(len(labels)) for name, column in self.columns.items()}
        columns[index] = labels[None].repeat(self.size, 0).ravel()
        return Frame(columns, self.parents.repeat(len(labels)))

    def crossed_with_all(self, indices: Mapping[Index, Members]) -> "Frame":
        rows, *places = _combinations((self.size, *(len(m.labels) for m in indices.values())))
        columns = {index: column[rows] for index, column in self.columns.items()}
        for (index, members), at in zip(indices.items(), places, strict=True):
            columns[index] = members.labels[at]
        for column in columns.values():
            column.flags.writeable = False
        return Frame(columns, rows)

    def row(self, number: int) -> dict[Index, int]:
        return {index: column.item(number) for index, column in self.columns.items()}

    def equals(self, other: "Frame") -> bool:
        return np.array_equal(self.parents, other.parents) and all(
            np.array_equal(column, other.columns[index]) for index, column in self.columns.items()
        )

    @staticmethod
    def stacked(frames: "list[Frame]") -> "Frame":
        columns = {
            i: np.concatenate([frame.columns[i] for frame in frames]) for i in frames[0].columns
        }
        return Frame(columns, np.concatenate([frame.parents for frame in frames]))

    def in_order(self, indices: tuple[Index, ...]) -> "Frame":
        """Sorted by parent and then by `indices`, without repeats."""
        keys = packed([self.parents, *(self.columns[index] for index in indices)], self.size)
        if (keys[1:] > keys[:-1]).all():
            return self
        order = np.argsort(keys, kind="stable")
        keys = keys[order]
        return self.take(order[np.concatenate([[True], keys[1:] != keys[:-1]])])


@functools.lru_cache(maxsize=128)
def _combinations(shape: tuple[int, ...]) -> list[Ints]:
    places = np.indices(shape).reshape(len(shape), math.prod(shape))
    places.flags.writeable = False
    return list(places)
