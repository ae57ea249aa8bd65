"""Newton's method on the active set: how every solve ends, and how most warm ones begin.

A variable whose distance from a bound is less than its row's pull toward it is put on that bound,
exactly. Newton's method then solves the other rows for the other variables. So a closed route
reads 0 and not 3e-9, and the open ones are right to rounding error.

A route that opens may complete a circle of open routes, round which the step then sends a vast
flow. As in the simplex method, the first route that this would empty is closed in exchange.
"""

from collections.abc import Iterator

import numpy as np

from .linear import SMALL
from .problem import Vector
from .system import Point, System, step_accuracy

# Ties and prices that are not unique leave the matrix singular. In a very degenerate one, as of
# a large linear programme, the slight regulariser is lost in rounding.
SLIGHT, FIRM = 1e-10, 1e-5
_NOISE = 1e-13
_MOST_STEPS = 40
_MOST_EXCHANGES = 4
_RUNAWAY = 1e3


def active_set(system: System, point: Point, regulariser: float = SLIGHT) -> Iterator[Point]:
    """Yields each iterate while they keep improving."""
    best, setbacks = system.largest_error(point), 0
    solve, was_active, gain = None, np.zeros(0, bool), 1.0
    exchanges = _MOST_EXCHANGES if len(point.y) < SMALL else 0  # each takes new factors
    for _ in range(_MOST_STEPS):
        at_lower = point.y - system.lower <= point.g + _NOISE
        active = at_lower | (system.upper - point.y <= _NOISE - point.g)
        bounds = np.where(at_lower, system.lower, system.upper)
        # Close to the solution, the last factorisation is as good as a new one.
        if best > 1e-6 or gain > 1e-2 or not np.array_equal(active, was_active):
            solve = None  # so that two need not fit in memory
        for exchanges_left in reversed(range(exchanges + 1)):
            if solve is None:
                diagonal, weights = np.where(active, 1.0, regulariser), (~active).astype(float)
                solve = system.factor(point.y, diagonal, weights, insists=best < 1e-4)
            if solve is None:
                return
            step = solve(np.where(active, bounds - point.y, -point.g), step_accuracy(best))
            if not exchanges_left or (first := _first_emptied(system, point, step)) is None:
                break
            active[first], solve = True, None
            bounds[first] = (system.lower if step[first] < 0 else system.upper)[first]
        y = np.where(active, bounds, system.confined(point.y + step))
        y = np.where(y - system.lower < _NOISE, system.lower, y)
        trial = system.at(np.where(system.upper - y < _NOISE, system.upper, y))
        if trial is None:
            return
        point, was_active = trial, active
        error = system.largest_error(point)
        solve = None if error < _NOISE else solve  # the check that follows needs the memory
        yield point
        gain = error / best if best else 1.0
        setbacks += gain > 0.6
        if setbacks > 1 or gain > 100:
            return
        best = min(best, error)


def _first_emptied(system: System, point: Point, step: Vector) -> int | None:
    """Of the variables that the step sends far past a bound, the one that gets there first."""
    if not np.abs(step).max() > _RUNAWAY:
        return None
    room = np.where(step < 0, point.y - system.lower, system.upper - point.y)
    lengths = np.where(np.abs(step) > _RUNAWAY, room / np.abs(step), np.inf)
    first = int(lengths.argmin())
    return first if lengths[first] < 1 / _RUNAWAY else None


def settled(system: System, y: Vector) -> Vector:
    """Where Newton's method comes to rest. Where F is not defined at y, the system's start."""
    start = system.at(y)
    if start is None:
        return system.start.y
    if system.largest_error(start) < _NOISE:
        return y
    for point in active_set(system, start):
        y = point.y
        if system.largest_error(point) < _NOISE:
            break
    return y
