"""Values stored by their nonzeros, under keys that sort in the order of the labels."""

import functools
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[Any]  # labels, rows or keys; keys past 63 bits are Python integers
Mask: TypeAlias = NDArray[np.bool_]

NOWHERE = -1  # the label of a lag past the end, and the key of a tuple outside the domain
clock = itertools.count(1)

# Many keys are looked up faster in a table of every possible key, unless that is far larger.
_MANY = 2_000
_SPARSEST = 4
_MOST_TABULATED = 4_096
_MOST_WRITES_DUE, _MOST_ENTRIES_DUE = 100, 100_000
_MOST_KEPT = 1_500_000  # unpacked labels, which take several times the room of their keys


@dataclass(frozen=True, eq=False)
class Members:
    """A set's labels in order, and each label's place among them."""

    labels: Ints
    places: Ints  # one longer than there are labels, so that NOWHERE has the place NOWHERE

    @classmethod
    def of(cls, labels: Ints, label_count: int) -> "Members":
        places = np.full(label_count + 1, NOWHERE)
        places[labels] = np.arange(len(labels))
        return cls(labels, places)


class Domain:
    """Packs a tuple of labels into one integer."""

    def __init__(self, axes: Sequence[Members]) -> None:
        self.axes = tuple(axes)
        self.size = math.prod(len(axis.labels) for axis in axes)
        self.key_type = np.dtype(np.int64 if self.size < 2**62 else object)

    def pack(self, columns: Sequence[Ints], count: int) -> Ints:
        if not self.axes:
            return np.zeros(count, self.key_type)
        signs: Ints = self.axes[0].places[columns[0]]  # NOWHERE, all ones, once any place is
        if len(columns) == 1 == len(self.axes):
            return signs
        keys = signs.astype(self.key_type)
        for axis, column in zip(self.axes[1:], columns[1:], strict=True):
            places = axis.places[column]
            keys *= len(axis.labels)
            keys += places.astype(self.key_type, copy=False)
            signs |= places
        keys[signs < 0] = NOWHERE
        return keys

    def unpack(self, keys: Ints) -> list[Ints]:
        columns = []
        for axis in reversed(self.axes):
            size = max(len(axis.labels), 1)
            higher = keys // size  # numpy divides by a scalar far faster than it takes a remainder
            columns.append(axis.labels[(keys - higher * size).astype(np.int64, copy=False)])
            keys = higher
        return columns[::-1]

    def pack_tuples(self, tuples: Sequence[tuple[int, ...]]) -> Ints:
        table = np.array(tuples, dtype=np.int64).reshape(len(tuples), len(self.axes))
        return self.pack(list(table.T), len(tuples))

    def tuple_of(self, key: Any) -> tuple[int, ...]:
        return tuple(int(column[0]) for column in self.unpack(np.array([key], self.key_type)))


def distinct(keys: Ints) -> Ints:
    """Sorted and without repeats. On keys that are mostly in order, this beats np.unique."""
    if len(keys) > _MANY and keys.min() >= NOWHERE and (top := keys.max()) < _SPARSEST * len(keys):
        seen = np.zeros(top + 2, bool)
        seen[keys.astype(np.int64, copy=False)] = True
        return (np.flatnonzero(np.roll(seen, 1)) - 1).astype(keys.dtype, copy=False)
    keys = np.sort(keys, kind="stable")
    return keys[np.concatenate([[True], keys[1:] != keys[:-1]])] if len(keys) else keys


def locate(sorted_keys: Ints, keys: Ints) -> tuple[Ints, Mask]:
    """Where each key is among the sorted ones, and whether it is there."""
    if not len(sorted_keys):
        return np.zeros(len(keys), np.int64), np.zeros(len(keys), bool)
    places = np.minimum(np.searchsorted(sorted_keys, keys), len(sorted_keys) - 1)
    return places, sorted_keys[places] == keys


class _Listed:
    """Sorted keys beside their values."""

    def __init__(self, domain: Domain, default: float, keys: Ints, values: Floats) -> None:
        self._domain, self.default, self.keys, self.values = domain, default, keys, values

    def get(self, keys: Ints) -> Floats:
        size = self._domain.size
        if not len(self.keys):
            return np.where(keys < 0, 0.0, self.default)
        if len(keys) > _MANY and size < _SPARSEST * len(keys):
            table = np.full(size + 1, self.default, float)
            table[self.keys], table[NOWHERE] = self.values, 0.0
            return table[keys]
        if len(self.keys) == size:
            return np.where(keys < 0, 0.0, self.values[keys])
        places, found = locate(self.keys, keys)
        values = np.where(found, self.values[places], self.default)
        return np.where(keys < 0, 0.0, values) if self.default else values

    def overwritten(self, keys: Ints, values: Floats) -> "_Listed":
        if not len(keys):
            return self
        is_whole = len(keys) == len(self.keys) and (keys == self.keys).all()
        are_new = not len(self.keys) or (not is_whole and keys.min() > self.keys[-1])
        held = self.values if is_whole else self.default if are_new else self.get(keys)
        if (values == held).all():
            return self
        if len(self.keys) and not is_whole:
            keys, values = np.concatenate([self.keys, keys]), np.concatenate([self.values, values])
        kept = values != self.default
        if not (keys[1:] > keys[:-1]).all():
            order = np.argsort(keys, kind="stable")
            keys, values, kept = keys[order], values[order], kept[order]
            kept[:-1] &= keys[1:] != keys[:-1]
        return _Listed(self._domain, self.default, keys[kept], values[kept])

    def equals(self, other: "Contents") -> bool:
        return self is other or (
            self.default == other.default
            and np.array_equal(self.values, other.values)
            and np.array_equal(self.keys, other.keys)
        )


class _Tabulated:
    """A value for every key, and a last 0 for NOWHERE: for a small domain, the fewest steps."""

    def __init__(self, default: float, table: Floats) -> None:
        self.default, self._table = default, table

    @functools.cached_property
    def keys(self) -> Ints:
        keys: Ints = (self._table[:NOWHERE] != self.default).nonzero()[0]
        return keys

    @functools.cached_property
    def values(self) -> Floats:
        return self._table[self.keys]

    def get(self, keys: Ints) -> Floats:
        return self._table[keys]

    def overwritten(self, keys: Ints, values: Floats) -> "_Tabulated":
        table = self._table.copy()
        table[keys] = values + 0.0  # no -0
        return self if table.tobytes() == self._table.tobytes() else _Tabulated(self.default, table)

    def equals(self, other: "Contents") -> bool:
        return self is other or (
            isinstance(other, _Tabulated)
            and self.default == other.default
            and self._table.tobytes() == other._table.tobytes()
        )


Contents: TypeAlias = _Listed | _Tabulated  # never changed, so it may be kept or shared


def _nothing(domain: Domain, default: float) -> Contents:
    if domain.size > _MOST_TABULATED or math.isnan(default):
        return _Listed(domain, default, np.zeros(0, domain.key_type), np.zeros(0))
    return _blank_table(domain.size, default)


@functools.lru_cache(maxsize=256)
def _blank_table(size: int, default: float) -> _Tabulated:
    return _Tabulated(default, np.append(np.full(size, default + 0.0), 0.0))


class Store:
    """The entries that differ from a default."""

    _contents: Contents
    _due: tuple[tuple[Ints, Floats], ...]  # writes that wait for a reader

    def __init__(self, domain: Domain, default: float = 0.0, held: Contents | None = None) -> None:
        self.domain = domain
        self.hold(held or _nothing(domain, default))

    @property
    def contents(self) -> Contents:
        if self._due:
            keys, values = map(np.concatenate, zip(*self._due, strict=True))
            self._contents, self._due = self._contents.overwritten(keys, values), ()
        return self._contents

    @property
    def keys(self) -> Ints:
        return self.contents.keys

    @property
    def values(self) -> Floats:
        return self.contents.values

    def reset(self, default: float) -> None:
        self.hold(_nothing(self.domain, default))

    def hold(self, contents: Contents) -> None:
        """Those of any store over the same domain."""
        self._contents, self.default = contents, contents.default
        self._due = ()
        self.changed_at = next(clock)
        self._columns: list[Ints] | None = None

    def share(self, contents: Contents) -> None:
        """Hold them. If they equal its own, that is no change, and they compare quickly after."""
        if contents.equals(self.contents):
            self._contents = contents
        else:
            self.hold(contents)

    def columns(self) -> list[Ints]:
        columns = self._columns or self.domain.unpack(self.keys)
        self._columns = columns if len(self.keys) * len(columns) <= _MOST_KEPT else None
        return columns

    def get(self, keys: Ints) -> Floats:
        return (self.contents if self._due else self._contents).get(keys)

    def set(self, keys: Ints, values: Floats) -> None:
        """Write values. Where a key is repeated, the last one stands."""
        if (contents := self.contents.overwritten(keys, values)) is not self._contents:
            self.hold(contents)

    def set_when_read(self, keys: Ints, values: Floats) -> None:
        """For values that few runs read. It counts as a change, even if it is none."""
        due = self._due[:-1] if self._due and self._due[-1][0] is keys else self._due
        if due and (len(due) > _MOST_WRITES_DUE or len(due) * len(due[-1][0]) > _MOST_ENTRIES_DUE):
            self.hold(self.contents)
            due = ()
        self._due, self.changed_at, self._columns = (*due, (keys, values)), next(clock), None

    def drop(self, unwanted: Mask) -> None:
        if unwanted.any():
            nothing = _nothing(self.domain, self.default)
            self.hold(nothing.overwritten(self.keys[~unwanted], self.values[~unwanted]))
