"""Semismooth Newton steps on the Fischer-Burmeister equations.

phi(a, b) = a + b - sqrt(a^2 + b^2) is 0 exactly when a >= 0, b >= 0 and ab = 0. So the problem is

    Phi_i = phi(y_i - l_i, -phi(u_i - y_i, -G_i)) = 0

where an infinite bound drops its phi. Each step solves (Da + Db (G' + mu I)) d = -Phi, with Da and
Db the slopes of Phi by y and by G. The proximal term mu shrinks with Phi; it keeps the step finite
where routes tie or a price is not unique. The search is projected on the bounds and non-monotone:
it accepts any point better than the worst of the last few.
"""

import collections
import math
from collections.abc import Iterator

import numpy as np

from .problem import Mask, Vector, dot
from .system import Point, System, step_accuracy

_MEMORY = 5
_PATIENCE = 12  # steps without a tenth off the best merit
_HALVINGS = 14
_PROXIMAL = 1e-2


def _phi(a: Vector, b: Vector, applies: Mask) -> tuple[Vector, Vector, Vector]:
    """The value and both slopes; where there is no bound, b passes through."""
    a = np.where(applies, a, 0.0)
    radius = np.hypot(a, b)
    total = a + b
    value = np.where(
        total > 0, 2 * a * b / (total + radius), total - radius
    )  # free of cancellation
    corner = 1 - np.sqrt(0.5)
    by_a, by_b = (np.where(radius > 0, 1 - side / radius, corner) for side in (a, b))
    return np.where(applies, value, b), np.where(applies, by_a, 0.0), np.where(applies, by_b, 1.0)


def equations(system: System, point: Point) -> tuple[Vector, Vector, Vector]:
    if not system.has_any_upper:
        return _phi(point.y - system.lower, point.g, system.has_lower)
    inner, by_room, by_g = _phi(system.upper - point.y, -point.g, system.has_upper)
    value, by_gap, by_inner = _phi(point.y - system.lower, -inner, system.has_lower)
    return value, by_gap + by_inner * by_room, by_inner * by_g


def merit(system: System, point: Point, weight_of_bounded: float = 1.0) -> float:
    value = equations(system, point)[0]
    np.multiply(value, weight_of_bounded, out=value, where=system.is_bounded)
    return math.sqrt(dot(value, value))


def newton(system: System, point: Point) -> Iterator[Point]:
    """Yields each iterate, and ends when it makes no more progress."""
    recent = collections.deque([merit(system, point)], _MEMORY)
    best, waited, caution = recent[0], 0, 1.0
    while waited < _PATIENCE and best > 0:
        value, by_y, by_g = equations(system, point)
        error = float(np.abs(value).max())
        proximal = max(caution * _PROXIMAL * min(1.0, error), 1e-11)
        solve = system.factor(point.y, by_y + proximal * by_g, by_g)
        step = solve(-value, step_accuracy(error)) if solve else None
        found = None if step is None else _search(system, point, step, max(recent))
        if found is None:
            gradient = (
                by_y * value
                + system.jacobian(point.y).T @ (by_g * value)
                + system.pull * by_g * value
            )
            found = _search(
                system,
                point,
                -gradient * dot(value, value) / max(dot(gradient, gradient), 1e-300),
                recent[-1],
            )
            caution *= 30
        if found is not None:
            point, length, reached = found
            recent.append(reached)
            caution = max(caution / 4, 1e-4) if length == 1 else min(caution * 2, 1e3)
        waited = 0 if recent[-1] < 0.9 * best else waited + (1 if found else 4)
        best = best if waited else recent[-1]
        yield point


def _search(
    system: System, point: Point, step: Vector, ceiling: float
) -> tuple[Point, float, float] | None:
    if not np.isfinite(step).all():
        return None
    length = 1.0
    for _ in range(_HALVINGS):
        trial = projected_trial(system, point.y, length * step)
        if trial is not None and (reached := merit(system, trial)) <= (1 - 1e-4 * length) * ceiling:
            return trial, length, reached
        length /= 2 if length > 0.1 else 4
    return None


def projected_trial(system: System, y: Vector, step: Vector) -> Point | None:
    """The step, cut off at the bounds; or short of them, if F is not defined there."""
    target = system.confined(y + step)
    trial = system.at(target)
    landed = (target != y) & ((target == system.floor) | (target == system.ceiling))
    if trial is None and landed.any():
        return system.at(np.where(landed, y + 0.9 * (target - y), target))
    return trial
