"""Sizes at which labels, lookups and results take their quick paths, and what cannot fit."""

import numpy as np
import pytest

from eqspec.results.csv_tables import _many_texts
from eqspec.values import binder
from eqspec.values.memory import bytes_left
from eqspec.values.store import distinct


def test_long_ranges_and_their_products_hold_what_they_say(here):
    ran = here.solve("""
        Set i / i1*i3000 /, j / a, j1*j40 /, ij(i,j) / (i1*i100).(a, j3*j40), i7*i9.j1 /;
        Parameter p(i,j) / #ij 2, i3000.j2 5 /, q(i);
        Scalar pairs, total, lagged;
        pairs = card(ij); total = sum((i,j), p(i,j));
        q(i)$mod(ord(i), 3) = ord(i); lagged = sum(i, q(i+2));
    """)
    assert ran["pairs"] == 100 * 39 + 3
    assert ran["total"] == 2 * 3903 + 5
    assert ran["lagged"] == sum(n for n in range(3, 3001) if n % 3)


@pytest.mark.parametrize(
    "text, message",
    [
        ("Set i / i1*i3000, i2500*i2600 /;", "i(i2500) is given twice"),
        ("Set i / i1*i3000 /, j(i) / i2*i3002 /;", "'i3001' is not in the set i"),
    ],
)
def test_a_mistake_inside_a_long_range_is_named(here, text, message):
    assert message in here.refuse(text)


@pytest.mark.parametrize(
    "statement, needed",
    [
        ("p(i,j) = 1;", "2.8 GB"),
        ("p(i,j) = 1 + 2 + 3 + 4 + 5 + 6 + 7 + ord(i);", "5.5 GB"),
        ("e(i,j)$(ord(i) < 501).. x(i,j) =e= 1;", "2.2 GB"),
    ],
)
def test_what_cannot_fit_is_refused_at_its_line(here, monkeypatch, statement, needed):
    monkeypatch.setattr(binder, "bytes_left", lambda: 10**9)
    solve = "Model m / all /; Solve m using cns;" * statement.startswith("e")
    error = here.refuse(f"""
        Set i / i1*i7000 /; Alias (i, j); Parameter p(i,j); Variable x(i,j); Equation e(i,j);
        {statement}
        {solve}
    """)
    assert "model.eqs:2:1" in error
    assert f"about {needed} of memory, and only 1.0 GB" in error


def test_some_memory_is_left():
    assert 10**7 < bytes_left() < 10**15


def test_many_keys_are_made_distinct():
    keys = np.random.default_rng(0).integers(-1, 4_000, 5_000)
    keys[7] = -1
    assert distinct(keys).tolist() == sorted(set(keys.tolist()))


def test_a_large_table_has_the_digits_of_a_small_one():
    random = np.random.default_rng(0)
    values = random.normal(size=5_000) * 10.0 ** random.integers(-9, 20, 5_000)
    values[:1_000] = values[:1_000].round()
    values[:4] = np.inf, -np.inf, 1e-4, 1e15
    assert _many_texts(np.append(values, np.nan)) == [*map(repr, values.tolist()), "NA"]
