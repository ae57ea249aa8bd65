"""Rows that an INF constant settles: `INF =g= x` never binds, so its partner rests on its bound."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from eqspec_compiler.errors import ModelError

from ...values.store import Floats, Mask
from ..closure import Closure
from ..instance import Instance


class Pinned(NamedTuple):
    closure: Closure  # with the partners of those rows fixed
    rows: Mask
    may_turn: bool = False  # an INF stands among the variables, so their levels decide its sign


def pin_infinite_rows(instance: Instance, closure: Closure, near: Floats) -> Pinned:
    """Each row is read at the first point, from `near` on, where it has a value that can hold."""
    may_turn = any(any(group.is_infinite) for group in instance.groups)
    if not (may_turn or np.isinf(instance.offsets()).any()):
        return Pinned(closure, np.zeros(instance.row_count, bool))
    partners = instance.partners
    above, below = (
        np.append(bounds, np.inf)[partners] for bounds in (closure.lower, closure.upper)
    )
    needs_value = np.where(
        partners >= 0, ~np.append(closure.drops_its_row, False)[partners], instance.relations == "e"
    )
    undecided, never = np.ones(instance.row_count, bool), np.zeros(instance.row_count, bool)
    infinite, rests = np.zeros(instance.row_count, bool), np.zeros(instance.row_count)
    for levels in _points(closure, near):
        rows = instance.rows(levels) * instance.signs
        # 10/p at p = 0 is infinite too, but not for good.
        defined = ~np.isnan(rows) & np.isfinite(instance.rows_with_finite_constants(levels))
        bounds = np.where(rows > 0, above, below)
        cannot = defined & np.isinf(rows) & np.isinf(bounds) & needs_value
        decided = undecided & defined & ~cannot
        infinite[decided], rests[decided] = np.isinf(rows[decided]), bounds[decided]
        never |= cannot
        undecided &= ~decided
        if not undecided.any():
            break
    if (never & undecided).any():
        row = int((never & undecided).argmax())
        raise ModelError(
            f"{instance.row_name(row)} can never hold: a constant in it is infinite",
            instance.block_of(row).equation.span,
        )
    slack = infinite & needs_value
    start, lower, upper = closure.start.copy(), closure.lower.copy(), closure.upper.copy()
    start[partners[slack]] = lower[partners[slack]] = upper[partners[slack]] = rests[slack]
    return Pinned(replace(closure, start=start, lower=lower, upper=upper), infinite, may_turn)


def _points(closure: Closure, near: Floats) -> Iterator[Floats]:
    yield near
    random, width = np.random.default_rng(0), closure.upper - closure.lower
    for size in (1.0, 1e3, -1e3, 1e-3):
        steps = size * random.uniform(0.5, 1.5, len(near)) * np.maximum(np.abs(near), 1)
        margin = np.minimum(abs(size), width * random.uniform(0.1, 0.5, len(near)))
        yield np.clip(near + steps, closure.lower + margin, closure.upper - margin)
