"""Newton's method in ratios, for a calibrated model after a large shock.

Prices and quantities there stay positive, and the rows are close to linear in their logarithms. So
the rows of the variables that start off their bounds are held as equalities, and those variables
move by ratios, at most e-fold in a step. Price indices and flows are recomputed from their own rows
(definitions.py). A flow can then never outgrow its buyer's budget, however elastic it is.

When trade dries up, little ties one region's prices to another's, and the matrix is nearly
singular. A proximal term, which grows whenever a step is cut short, keeps those prices near.
"""

import collections
import functools
from collections.abc import Iterator

import numpy as np

from .newton import equations, merit
from .problem import Mask, Vector
from .scaling import natural_units, scaled
from .system import Point, System, step_accuracy

_MEMORY = 5
_STEEPEST_RISE = 3  # of the merit in a step. With more, quotas take turns to be broken
_PATIENCE = 25  # steps without a tenth off the best merit
_SHORT = 0.01
_VANISHED = 0.15
_HALVINGS = 12
_FIRST_PULL, _SLACK_PULL, _PULLS = 0.1, 1e-3, (1e-5, 100.0)
_OF_A_CIRCLE = 0.7
# Any long step breaks some quota, which its own rent soon mends. So such rows count little.
_merit = functools.partial(merit, weight_of_bounded=0.003)


def newton_in_ratios(system: System) -> Iterator[Point]:
    """For a system that is `off_bounds` and `substituted`. Ends when it makes no more progress."""
    point = system.start
    is_pulled = ~system.problem.is_equality  # a row without a partner has nothing to pull on
    by_ratio = ~system.is_bounded & (point.y > 0)
    for rows, columns, _ in system.chain:
        is_pulled[rows] = by_ratio[columns] = False
    recent = collections.deque([_merit(system, point)], _MEMORY)
    best, waited, pull = recent[0], 0, _FIRST_PULL
    while waited < _PATIENCE and best > 0:
        value, by_y, by_g = equations(system, point)
        proximal = pull * min(1.0, float(np.abs(value).max())) * is_pulled
        # A free variable that has all but vanished may be a balance, about to change its sign.
        by_ratio &= (system.floor >= 0) | (point.y > _VANISHED * system.start.y)
        step = _step(system, point, by_y + proximal * by_g, by_g, value)
        # With the pull all but gone, full steps could go round a circle and never pass the highest.
        highest = max(recent) * (_OF_A_CIRCLE if pull < _SLACK_PULL else 1)
        ceiling = float(np.clip(highest, recent[-1], _STEEPEST_RISE * recent[-1]))
        found = None if step is None else _search(system, point, step, by_ratio, ceiling)
        if found is None:
            pull *= 30
        else:
            point, length, reached = found
            pull = float(np.clip(pull / 4 if length == 1 else 2 * pull, *_PULLS))
            recent.append(reached)
        # Steps stay short where a variable makes for its bound, which no ratio reaches.
        is_stuck = found is None or found[1] < _SHORT
        waited = 0 if recent[-1] < 0.9 * best else waited + (6 if is_stuck else 1)
        best = best if waited else recent[-1]
        yield point


def _step(system: System, point: Point, a: Vector, b: Vector, value: Vector) -> Vector | None:
    """Solved in the units of this point: a flow may have grown a million times since the start."""
    jacobian = system.jacobian(point.y)
    units, sizes = natural_units(point.y, point.g, jacobian)
    a, b = a * units, b * sizes
    rows = np.maximum(np.maximum(a, b), 1e-300)
    solve = system.factorizer.factor(
        scaled(jacobian, units, sizes), np.maximum(a / rows, 1e-11), b / rows
    )
    if solve is None:
        return None
    step = solve(-value / rows, step_accuracy(float(np.abs(value).max())) / 10)
    return step * units


def _search(
    system: System, point: Point, step: Vector, by_ratio: Mask, ceiling: float
) -> tuple[Point, float, float] | None:
    if not np.isfinite(step).all():
        return None
    levels = point.y[by_ratio]
    growth = step[by_ratio] / levels
    length = 1 / float(np.abs(growth).max(initial=1))
    for _ in range(_HALVINGS):
        y = point.y + length * step
        y[by_ratio] = levels * np.exp(length * growth)
        trial = system.at(system.confined(y))
        if trial and (reached := _merit(system, trial)) <= (1 - 1e-4 * length) * ceiling:
            return trial, length, reached
        length /= 2
    return None
