"""A store against a plain dictionary, over a domain that is tabulated and one that is listed."""

import copy

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from eqspec.values.store import NOWHERE, Domain, Members, Store

ENTRIES = st.lists(st.tuples(st.integers(0, 7), st.sampled_from([0.0, -0.0, 1.0, 2.5, np.inf])))


def domain_of(*sizes):
    return Domain([Members.of(np.arange(size), max(sizes)) for size in sizes])


@pytest.mark.parametrize("size", [8, 5_000])
@given(default=st.sampled_from([0.0, 1.0, np.inf]), writes=st.lists(ENTRIES, max_size=4))
def test_a_store_holds_what_was_last_written(size, default, writes):
    store, expected = Store(domain_of(size), default), {}
    for entries in writes:
        before, earlier, stamp = expected, store.contents, store.changed_at
        store.set(np.array([k for k, _ in entries], int), np.array([v for _, v in entries], float))
        expected = {k: v for k, v in (before | dict(entries)).items() if v != default}
        assert list(zip(store.keys, store.values, strict=True)) == sorted(expected.items())
        assert dict(zip(earlier.keys, earlier.values, strict=True)) == before
        assert earlier.equals(store.contents) == (expected == before)
        assert expected == before or store.changed_at > stamp
    read = store.get(np.array([NOWHERE, *range(8)]))
    assert list(read) == [0, *(expected.get(key, default) for key in range(8))]


def test_a_tuple_with_any_label_outside_the_domain_has_no_key():
    rows, columns = np.array([1, 2, 0, NOWHERE, 1]), np.array([2, 0, NOWHERE, 1, 0])
    assert list(domain_of(2, 3).pack([rows, columns], 5)) == [5, NOWHERE, NOWHERE, NOWHERE, 3]


@pytest.mark.parametrize("size", [8, 5_000])
@given(writes=st.lists(st.tuples(ENTRIES, st.sampled_from(["now", "later", "again"])), max_size=6))
def test_writes_that_wait_for_a_reader_keep_their_order(size, writes):
    store, expected, keys = Store(domain_of(size), 1.0), {}, np.array([3])
    for entries, when in writes:
        copied, before, stamp = copy.copy(store), dict(expected), store.changed_at
        keys = keys if when == "again" else np.array([k for k, _ in entries], int)
        values = np.resize([*(v for _, v in entries), 7.0], len(keys))
        (store.set if when == "now" else store.set_when_read)(keys, values)
        expected |= zip(keys.tolist(), values, strict=True)
        assert when == "now" or store.changed_at > stamp
        assert list(copied.get(np.arange(8))) == [before.get(key, 1) for key in range(8)]
    assert list(store.columns()[0]) == sorted(k for k, v in expected.items() if v != 1)
    assert list(store.get(np.arange(8))) == [expected.get(key, 1) for key in range(8)]


def test_a_long_run_of_waiting_writes_loses_none():
    store = Store(domain_of(5_000))
    for key in range(300):
        store.set_when_read(np.array([key]), np.array([key + 1.0]))
    assert list(store.values) == list(range(1, 301))
