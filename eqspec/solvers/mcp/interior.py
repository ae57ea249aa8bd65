"""A primal-dual interior point method with Mehrotra's predictor and corrector.

With s = y - l and t = u - y, and multipliers w and v for those bounds, it follows

    G(y) - w + v = 0,    s w = t v = tau,    s, t, w, v > 0

as tau falls to 0. Eliminating dw and dv leaves (G' + w/s + v/t) dy = r, so one factorisation
serves the predictor (tau = 0), which shows how far tau can fall, and the corrector. The number of
steps hardly depends on how many bounds end up active, which makes it the method for a cold start.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .linear import LinearSolve
from .problem import Vector, dot
from .system import Point, System

_REGULARISER = 1e-11
_ACCURACY, _OF_PREDICTOR = 1e-3, 5e-2
_PATIENCE = 12
_CRAMPED = 1e-4
_STUCK = 1e-12
_WIDEST_CLEARANCE = 1e5
_HALVINGS = 12
_LARGE = 20_000
_SLIGHT_CHANGE = 0.05  # of a row's largest slope
_LONGEST_LIFE = 8


class _Side(NamedTuple):
    """The lower bounds (sign 1) or the upper ones (sign -1)."""

    at: np.ndarray | slice
    bounds: Vector
    sign: float

    def gaps(self, y: Vector) -> Vector:
        gaps = y[self.at] - self.bounds if self.sign > 0 else self.bounds - y[self.at]
        return np.maximum(gaps, 1e-300, out=gaps)

    def add(self, total: Vector, part: Vector, sign: float = 1.0) -> None:
        if sign * self.sign > 0:
            total[self.at] += part
        else:
            total[self.at] -= part


class _Step(NamedTuple):
    y: Vector
    multipliers: list[Vector]
    length: float  # the longest that keeps gaps and multipliers positive, up to 1


class _Slopes:
    """In a large problem, slopes that hardly change are kept for twice as many steps each time."""

    def __init__(self, system: System) -> None:
        self._system, self._at = system, system.start.y
        self._probe = np.random.default_rng(0).uniform(-1, 1, len(self._at) * self._is_large)
        self._seen: Vector | None = None
        self._life, self._age = 1, 1

    @property
    def _is_large(self) -> bool:
        return len(self._at) >= _LARGE

    def taken_at(self, y: Vector) -> Vector:
        """The point whose slopes serve for a step from y."""
        if not self._is_large:
            return y
        if self._age >= self._life:
            before, self._seen = self._seen, self._system.jacobian(y) @ self._probe
            change = np.inf if before is None else np.abs(self._seen - before).max()
            self._life = min(2 * self._life, _LONGEST_LIFE) if change < _SLIGHT_CHANGE else 1
            self._at, self._age = y, 0
        self._age += 1
        return self._at

    def doubt(self) -> None:
        self._life = 1


def _sides(system: System) -> list[_Side]:
    sides = []
    for has, bounds, sign in (
        (system.has_lower, system.lower, 1.0),
        (system.has_upper, system.upper, -1.0),
    ):
        at = slice(None) if has.all() else np.flatnonzero(has)
        sides += [_Side(at, bounds[at], sign)] if has.any() else []
    return sides


def _imbalance(point: Point, sides: list[_Side], multipliers: list[Vector]) -> float:
    imbalance = point.g.copy()
    for side, multiplier in zip(sides, multipliers, strict=True):
        side.add(imbalance, multiplier, -1)
    return float(max(imbalance.max(), -imbalance.min()))


def _mean_product(y: Vector, sides: list[_Side], multipliers: list[Vector]) -> float:
    products = sum(
        dot(side.gaps(y), multiplier) for side, multiplier in zip(sides, multipliers, strict=True)
    )
    return products / sum(map(len, multipliers))


def interior_point(system: System, start: Point, clearance: float) -> Iterator[Point]:
    """`clearance` is how far inside the bounds it begins."""
    sides = _sides(system)
    margin = np.minimum(clearance, (system.upper - system.lower) / 4)
    point = system.at(np.clip(start.y, system.lower + margin, system.upper - margin))
    if point is None or not sides:
        return
    multipliers = [np.maximum(side.sign * point.g[side.at], clearance) for side in sides]
    imbalance = _imbalance(point, sides, multipliers)
    best, waited, is_first = np.inf, 0, True
    slopes = _Slopes(system)
    while waited < _PATIENCE:
        mean = _mean_product(point.y, sides, multipliers)
        waited = 0 if imbalance + mean < 0.9 * best else waited + 1
        best = best if waited else imbalance + mean
        step = _step(system, point, slopes.taken_at(point.y), sides, multipliers, mean)
        if step and step.length < _CRAMPED and is_first and clearance < _WIDEST_CLEARANCE:
            # The solution lies many units away, so the start needs more room.
            yield from interior_point(system, start, 100 * clearance)
            return
        if step and step.length < _STUCK:  # a gap has been rounded away
            return
        is_first = False
        moved = (
            _advance(system, point, sides, multipliers, step, imbalance + mean) if step else None
        )
        if moved is None or mean < 1e-30:
            return
        point, multipliers, imbalance = moved
        if waited:
            slopes.doubt()
        yield point


def _step(
    system: System,
    point: Point,
    slopes_at: Vector,
    sides: list[_Side],
    multipliers: list[Vector],
    mean: float,
) -> _Step | None:
    gaps = [side.gaps(point.y) for side in sides]
    diagonal = np.full(len(point.y), _REGULARISER)
    for side, gap, multiplier in zip(sides, gaps, multipliers, strict=True):
        diagonal[side.at] += multiplier / gap
    # Rows with a large diagonal are scaled down, so that refinement weighs all rows alike.
    weights = 1 / np.maximum(diagonal, 1)
    factored = system.factor(slopes_at, np.minimum(diagonal, 1), weights)
    if factored is None:
        return None
    solve: LinearSolve = factored

    def toward(targets: Sequence[Vector | float], accuracy: float = _ACCURACY) -> _Step:
        right = -point.g
        changes = [target / gap for target, gap in zip(targets, gaps, strict=True)]
        for side, change in zip(sides, changes, strict=True):
            side.add(right, change)
        right *= weights
        dy, steepest = solve(right, accuracy), 1.0
        for side, gap, multiplier, change in zip(sides, gaps, multipliers, changes, strict=True):
            share = dy[side.at] / gap  # by which the gap widens, and then the multiplier
            if side.sign < 0:
                np.negative(share, out=share)
            narrowing = -share.min()
            share += 1
            change -= np.multiply(share, multiplier, out=share)
            falling = -np.divide(change, multiplier, out=share).min()
            steepest = max(steepest, narrowing / 0.995, falling / 0.995)
        return _Step(dy, changes, 1 / steepest)

    predictor = toward([0.0] * len(sides), _OF_PREDICTOR)
    second_order = [
        side.sign * predictor.y[side.at] * change
        for side, change in zip(sides, predictor.multipliers, strict=True)
    ]
    # The predictor's first-order terms take the products to 0.
    length, count = predictor.length, sum(map(len, gaps))
    predicted = (1 - length) * mean + length**2 * sum(term.sum() for term in second_order) / count
    tau = mean * min(1.0, max(predicted, 0) / mean) ** 3
    step = toward([tau - term for term in second_order])
    if not step.length > 0.5 * predictor.length or step.length < 0.02:  # the predictor misled it
        centring = toward([max(tau, 0.3 * mean)] * len(sides))
        step = centring if not step.length > centring.length else step
    return step if np.isfinite(step.y).all() else None


def _advance(
    system: System,
    point: Point,
    sides: list[_Side],
    multipliers: list[Vector],
    step: _Step,
    distance: float,
) -> tuple[Point, list[Vector], float] | None:
    length = step.length
    for _ in range(_HALVINGS):
        trial = system.at(system.confined(point.y + length * step.y))
        moved = [
            m + length * change for m, change in zip(multipliers, step.multipliers, strict=True)
        ]
        # Curvature may add to the imbalance for a step or two, but must not let it explode.
        if trial and (imbalance := _imbalance(trial, sides, moved)) <= max(2 * distance, 1e-3):
            return trial, moved, imbalance
        length /= 2
    return None
