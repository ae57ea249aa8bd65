"""Runs a method: counts its steps, keeps the best point, and finishes on the active set."""

import itertools
import time
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .. import heartbeat
from .active_set import FIRM, SLIGHT, active_set, settled
from .linear import Factorizer
from .problem import Problem, Status, Vector
from .scaling import Scaling, natural_units
from .system import Point, System
from .verdict import has_run_off, is_solution

_WORTH_FINISHING = 1e-4
_WORTH_CHECKING = 1e-5
_ALL_BUT_SOLVED = 1e-7
_EXACT = 1e-13


class Stop(Exception):
    def __init__(self, status: Status) -> None:
        self.status = status


@dataclass
class Budget:
    iteration_limit: float
    deadline: float
    effort: int  # the iterations after which we give up of our own accord
    used: int = 0

    def spend(self) -> None:
        self.used += 1

    def require(self) -> None:
        if self.used >= self.iteration_limit:
            raise Stop(Status.ITERATION_LIMIT)
        if time.monotonic() >= self.deadline:
            raise Stop(Status.TIME_LIMIT)
        if self.used >= self.effort:
            raise Stop(Status.NO_SOLUTION_FOUND)


class Search:
    def __init__(
        self, problem: Problem, start: Vector, budget: Budget, factorizer: Factorizer
    ) -> None:
        self.problem, self.budget, self.factorizer = problem, budget, factorizer
        self.first = self.system(start)
        self.best, self.last = start, start
        self.solution: Vector | None = None
        self._least_error = self._error(self.first, self.first.start)

    def system(self, x: Vector, scaling: Scaling = natural_units) -> System:
        return System(self.problem, x, self.factorizer, scaling)

    def _error(self, system: System, point: Point) -> float:
        """In the units of the start, so that points found under any scaling can be compared."""
        return self.first.distance(self.first.converted(system, point))

    def _steps(self, system: System, iterates: Iterator[Point]) -> Iterator[tuple[Point, float]]:
        while True:
            self.budget.require()
            point = next(iterates, None)
            if point is None:
                return
            self.budget.spend()
            if (error := self._error(system, point)) < self._least_error:
                self.best, self._least_error = point.y * system.units, error
            error = system.largest_error(point)
            heartbeat.report(self.budget.used, error)
            yield point, error

    def follow(
        self, system: System, iterates: Iterator[Point], most: int, near: float = _WORTH_FINISHING
    ) -> bool:
        """Take up to `most` steps of a method. True once there is a solution."""
        point, error, tried_at = system.start, np.inf, np.inf
        for point, error in itertools.islice(self._steps(system, iterates), most):
            self.last = point.y * system.units
            if error < min(near, tried_at / 30):
                tried_at = error
                if self.finish(system, point):
                    return True
        return error < min(100 * _WORTH_FINISHING, tried_at) and self.finish(system, point)

    def finish(self, system: System, start: Point) -> bool:
        if system.chain:  # it has come a long way, and the last steps need no definitions
            system = self.system(start.y * system.units)
            start = system.start
        if self._settles(system, start, SLIGHT):
            return True
        is_there = system.largest_error(start) < _ALL_BUT_SOLVED
        return is_there and self._settles(system, start, FIRM)

    def _settles(self, system: System, start: Point, regulariser: float) -> bool:
        candidates: list[tuple[float, Vector]] = []
        try:
            for point, error in self._steps(system, active_set(system, start, regulariser)):
                if error < _WORTH_CHECKING:
                    candidates = sorted([*candidates, (error, point.y)], key=lambda pair: pair[0])[
                        :2
                    ]
                if error < _EXACT and self.accept(system, candidates[:1]):
                    return True
        except Stop:
            if not self.accept(system, candidates):
                raise
            return True
        if system.largest_error(start) < _WORTH_CHECKING:
            candidates.append((0.0, start.y))
        return self.accept(system, candidates)

    def _settled(self, x: Vector) -> Vector:
        system = self.system(x)
        return settled(system, system.start.y) * system.units

    def accept(self, system: System, candidates: list[tuple[float, Vector]]) -> bool:
        points = (y * system.units for _, y in candidates)
        units = self.first.units
        passing = (
            x
            for x in points
            if is_solution(self.problem, x)
            and not has_run_off(self.problem, x, units, self._settled)
        )
        self.solution = next(passing, None)
        return self.solution is not None
