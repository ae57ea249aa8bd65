"""The formulation for our own solver: rows paired with columns, and the fixed ones removed."""

import contextlib
import functools
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from eqspec_compiler.statements import Solve

from ...solvers.mcp import Path, Problem, Solution, solve_problem
from ...solvers.mcp.uniqueness import freedom
from ...values.store import NOWHERE, Floats
from ..answer import Alternatives, Answer, Limits
from ..closure import Closure
from ..instance import Instance
from .infinite_rows import Pinned, pin_infinite_rows
from .pairing import Pairing, pair
from .square import Square

_MOST_PINNINGS = 3


class _Solved(NamedTuple):
    shaped_at: int
    constants: list[Any]
    levels: Floats
    closure: Closure


class Complementarity:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self._square: Square | None = None
        self._square_basis: list[Any] = []
        self._last: _Solved | None = None

    def reduce(self, statement: Solve, pinned: Pinned) -> tuple[Square, Problem]:
        closure = pinned.closure
        basis = [
            self.instance.shaped_at,
            closure.fixed,
            np.isinf(closure.lower),
            np.isinf(closure.upper),
            closure.instruments,
            pinned.rows,
        ]
        square = self._square
        if square is None or not _same(basis, self._square_basis):
            square = Square(self.instance, self._pair(statement, pinned))
        elif square.pairing.reads_values:
            pairing = self._pair(statement, pinned)
            if not _same(pairing, square.pairing):
                square = Square(self.instance, pairing)
        self._square, self._square_basis = square, basis
        return square, square.problem(closure)

    def _pair(self, statement: Solve, pinned: Pinned) -> Pairing:
        return pair(self.instance, statement, pinned.closure, pinned.rows)

    def answer(self, statement: Solve, closure: Closure, limits: Limits) -> Answer:
        instance, iterations, seconds = self.instance, 0, 0.0
        pinned = pin_infinite_rows(instance, closure, closure.start)
        for _ in range(_MOST_PINNINGS):
            square, problem = self.reduce(statement, pinned)
            began = time.perf_counter()
            solution = self._solve(
                square, problem, limits._replace(seconds=limits.seconds - seconds), closure.is_warm
            )
            iterations += solution.iterations
            seconds += time.perf_counter() - began
            levels = square.all_levels(solution.x)
            if not (pinned.rows.any() and pinned.may_turn and solution.solved):
                break
            # In INF * (y - 1), the side on which the row is slack depends on the solution.
            before, pinned = pinned, pin_infinite_rows(instance, closure, levels)
            if np.array_equal(before.closure.start, pinned.closure.start):
                break
        if solution.solved:
            self._last = _Solved(instance.shaped_at, instance.constants(), levels, closure)
        partners = np.full(instance.row_count, NOWHERE)
        partners[square.pairing.rows] = square.pairing.columns
        return Answer(
            levels,
            *self._marginals(statement, closure, square, solution),
            solution.status,
            iterations,
            partners,
            seconds,
            square.undefined_points,
            limits.warnings_after(iterations, statement),
            functools.partial(_alternatives, square, problem, solution.x),
        )

    def _solve(self, square: Square, problem: Problem, limits: Limits, is_warm: bool) -> Solution:
        return solve_problem(
            problem,
            square.levels[square.pairing.columns],
            iteration_limit=None if limits.iterations else 0,
            time_limit=limits.seconds,
            is_warm=is_warm or self._last is not None,
            path=self._path_from_last(square, problem),
            factorizer=square.factorizer,
        )

    def _marginals(
        self, statement: Solve, closure: Closure, square: Square, solution: Solution
    ) -> tuple[Floats, Floats]:
        """Of the columns and the rows: in a pair, each has the other's value."""
        instance, levels = self.instance, square.all_levels(solution.x)
        partners = instance.partners.copy()
        partners[square.pairing.rows] = square.pairing.columns
        paired = np.flatnonzero(partners >= 0)
        signs = instance.signs[paired]
        of_columns, of_rows = np.zeros(len(levels)), np.zeros(len(partners))
        of_columns[partners[paired]] = signs * instance.rows(levels)[paired]
        of_rows[paired] = signs * levels[partners[paired]]
        return of_columns, of_rows

    def _path_from_last(self, square: Square, target: Problem) -> Path | None:
        """The problems between the last one solved (0) and this one (1)."""
        instance, last = self.instance, self._last
        if last is None or last.shaped_at != instance.shaped_at:
            return None
        constants, levels, columns = instance.constants(), square.levels, square.pairing.columns

        @contextlib.contextmanager
        def problem_at(share: float) -> Iterator[Problem]:
            between = zip(last.constants, constants, strict=True)
            square.levels = _between(last.levels, levels, share)
            lower = _between(last.closure.lower[columns], target.lower, share)
            upper = _between(last.closure.upper[columns], target.upper, share)
            try:
                with instance.using([_between(old, new, share) for old, new in between]):
                    yield replace(target, lower=lower, upper=np.maximum(lower, upper))
            finally:
                square.levels = levels

        return Path(last.levels[columns], problem_at)


class SquareSystem(Complementarity):
    """A CNS has no pairs, and no marginals."""

    def _marginals(
        self, statement: Solve, closure: Closure, square: Square, solution: Solution
    ) -> tuple[Floats, Floats]:
        return np.zeros(self.instance.column_count), np.zeros(self.instance.row_count)


def _same(these: Sequence[Any], those: Sequence[Any]) -> bool:
    return all(np.array_equal(a, b) for a, b in zip(these, those, strict=True))


def _between(old: Any, new: Any, share: float) -> Any:
    return np.where(np.isfinite(old) & np.isfinite(new), old + share * (new - old), new)


def _alternatives(square: Square, problem: Problem, x: Floats) -> Alternatives | None:
    found = freedom(problem, x, square.factorizer) if len(x) else None
    if found is None:
        return None
    rows, moved = square.pairing.rows, np.zeros(square.instance.column_count, bool)
    moved[square.pairing.columns[found.moved]] = True
    twins = tuple(int(rows[at]) for at in found.twins or ())
    return Alternatives(moved, rows[found.dependent], twins, found.scales, found.is_complete)
