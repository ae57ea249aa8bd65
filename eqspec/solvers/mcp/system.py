"""The problem as the methods see it: scaled, with a finite Jacobian, and perhaps perturbed."""

import copy
import math
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from .definitions import Definitions, chain
from .linear import SMALL, Factorizer, LastStep, LinearSolve
from .problem import Mask, Problem, Vector, dot
from .scaling import Scaling, natural_units, scaled

_STEEPEST = 1e12
_NUDGE = 1e-8
_ROUGHEST = 1e-2
_NOISE_FLOOR = 1e-7


class Point(NamedTuple):
    y: Vector
    g: Vector  # the system's function there


class System:
    """G(y) = F(units * y) / sizes + pull * (y - centre)"""

    def __init__(
        self, problem: Problem, x: Vector, factorizer: Factorizer, scaling: Scaling = natural_units
    ) -> None:
        self.problem, self.factorizer = problem, factorizer
        f, jacobian = problem.function(x), problem.jacobian(x)
        # Where large constants cancel, a row's rounding error must not look like its whole size.
        least = np.maximum(np.abs(f), _NOISE_FLOOR * problem.given_sizes(x))
        self.units, self._sizes = scaling(x, least, jacobian)
        # `floor` and `ceiling` confine the search; `lower` and `upper` also excuse a row.
        self.floor, self.ceiling = problem.lower / self.units, problem.upper / self.units
        self._hold(problem.is_equality)
        # An equality may be written either way round. A pull toward a centre needs it rising.
        self._sizes = np.where(
            ~self.is_bounded & (jacobian.diagonal() < 0), -self._sizes, self._sizes
        )
        self.chain: list[Definitions] = []
        self.pull, self.centre = 0.0, x / self.units
        self.start = Point(self.centre, f / self._sizes)
        self._known: tuple[Vector, csr_array] | None
        self._known = self.centre, self._finite(self.centre, jacobian)

    def _hold(self, is_equality: Mask) -> None:
        self.lower = np.where(is_equality, -np.inf, self.floor)
        self.upper = np.where(is_equality, np.inf, self.ceiling)
        self.has_lower, self.has_upper = np.isfinite(self.lower), np.isfinite(self.upper)
        self.has_any_upper = bool(self.has_upper.any())
        self.is_bounded = self.has_lower | self.has_upper
        self._measured: tuple[Point, float, float] | None = None

    def off_bounds(self) -> "System":
        """With the rows held as equalities whose variables start between their bounds."""
        other, y = copy.copy(self), self.start.y
        other._hold(self.problem.is_equality | ((self.floor < y) & (y < self.ceiling)))
        return other

    def pulled(self, pull: float, centre: Vector) -> "System":
        perturbed = copy.copy(self)
        perturbed.pull, perturbed.centre = pull, centre
        return perturbed

    def is_symmetric(self) -> bool:
        """Whether the problem's own Jacobian is, with a positive diagonal, at the start."""
        jacobian = self.jacobian(self.start.y)
        if not (jacobian.diagonal() * self._sizes > 0).all():
            return False
        probe = np.random.default_rng(0).uniform(1, 2, len(self.units))
        by_rows = self._sizes * (jacobian @ (probe / self.units))
        by_columns = (jacobian.T @ (probe * self._sizes)) / self.units
        return bool(np.abs(by_rows - by_columns).max() <= 1e-9 * np.abs(by_rows).max())

    def substituted(self) -> "System | None":
        """With every point moved so that the rows which only define a variable hold, if any do."""
        y = self.start.y
        shake = 1e-3 * np.random.default_rng(0).uniform(-1, 1, len(y))
        nearby = self.confined(y + shake * np.where(y == 0, 1, y))
        here, other = self.jacobian(y), copy.copy(self)
        other.chain = chain(here, other.jacobian(nearby), self.is_bounded)
        other._known, start = None, other.at(y)
        if start is None or not other.chain:
            return None
        other.start = start
        return other

    def at(self, y: Vector) -> Point | None:
        """None where F is not defined."""
        for rows, columns, slopes in self.chain:
            g, y = self.problem.function(y * self.units)[rows] / self._sizes[rows], y.copy()
            y[columns] -= np.where(np.isfinite(g), g / slopes, 0)
            y = self.confined(y)
        g = self.problem.function(y * self.units) / self._sizes
        g = g + self.pull * (y - self.centre) if self.pull else g
        return Point(y, g) if math.isfinite(dot(g, g)) else None

    def converted(self, other: "System", point: Point) -> Point:
        """A point of the same problem under another scaling, in this one."""
        if other is self:
            return point
        return Point(point.y * other.units / self.units, point.g * other._sizes / self._sizes)

    def distance(self, point: Point) -> float:
        return self._measure(point)[1]

    def confined(self, y: Vector) -> Vector:
        y = np.maximum(y, self.floor)
        return np.minimum(y, self.ceiling, out=y)

    def error(self, point: Point) -> Vector:
        """The natural residual: 0 exactly at a solution."""
        error = point.y - self.lower
        np.minimum(point.g, error, out=error)
        return np.maximum(error, point.y - self.upper, out=error) if self.has_any_upper else error

    def largest_error(self, point: Point) -> float:
        return self._measure(point)[2]

    def _measure(self, point: Point) -> tuple[Point, float, float]:
        """A method and the search that follows it ask about the same point."""
        if self._measured is None or self._measured[0] is not point:
            error = self.error(point)
            np.abs(error, out=error)
            self._measured = point, math.sqrt(dot(error, error)), float(error[error.argmax()])
        return self._measured

    def jacobian(self, y: Vector) -> csr_array:
        """Of the unperturbed G. For an infinite slope, as of sqrt at 0, a nearby one stands in."""
        if self._known is None or self._known[0] is not y:
            self._known = None  # so that two need not fit in memory
            self._known = y, self._finite(y, self.problem.jacobian(y * self.units))
        return self._known[1]

    def _finite(self, y: Vector, slopes: csr_array) -> csr_array:
        matrix = scaled(slopes, self.units, self._sizes)
        if not np.isfinite(matrix.data).all():
            nearby = self.confined(np.where(y + _NUDGE < self.ceiling, y + _NUDGE, y - _NUDGE))
            matrix = scaled(self.problem.jacobian(nearby * self.units), self.units, self._sizes)
            matrix.data = np.clip(np.nan_to_num(matrix.data), -_STEEPEST, _STEEPEST)
        return matrix

    def factor(
        self, y: Vector, diagonal: Vector, weights: Vector, *, insists: bool = True
    ) -> LinearSolve | None:
        """Factors diag(diagonal) + diag(weights) G'(y). None if that is singular."""
        diagonal = diagonal + self.pull * weights if self.pull else diagonal
        solve = self.factorizer.factor(self.jacobian(y), diagonal, weights, insists=insists)
        if solve and len(y) < SMALL:
            self.factorizer.last_step = LastStep(solve, self.units, self._sizes)
        return solve


def step_accuracy(error: float) -> float:
    """A Newton step leaves about the square of the error anyway, and at best its rounding."""
    return min(_ROUGHEST, max(error / 100, 1e-15 / max(error, 1e-15)))
