"""A model with an objective goes to HiGHS, to our own solver or to Ipopt, whichever fits it."""

import math
from dataclasses import replace

import numpy as np

from eqspec_compiler.check.algebra.linearity import nonlinear_terms
from eqspec_compiler.errors import ModelError
from eqspec_compiler.statements import Assign, Solve

from ...solvers import ipopt
from ...solvers.lp.linear_solver import LinearSolver
from ...solvers.programs import Allowance
from ...solvers.status import Status
from ...values.store import clock
from ..answer import Answer, Limits, OptimumSearch
from ..closure import Closure
from ..instance import Instance
from .optimality import objective_column
from .posed_system import PosedSystem
from .reduction import ProgramForm
from .solver_call import SolverCall

_INSTALL = 'pip install "eqspec[nlp]"'
_LINEAR_METHODS = ("lp", "rmip", "mip")
_NO_FEASIBLE_POINT = (Status.NO_SOLUTION_FOUND, Status.SOLVER_FAILED, Status.UNDEFINED)


class Optimisation:
    def __init__(self, instance: Instance) -> None:
        self._instance, self._posed, self._linear = instance, PosedSystem(instance), LinearSolver()
        self._is_curved = [any(nonlinear_terms(block.equation)) for block in instance.blocks]
        self._solved_at: int | None = None

    def answer(self, statement: Solve, closure: Closure, limits: Limits) -> Answer:
        instance = self._instance
        search = OptimumSearch(
            -1.0 if statement.maximizes else 1.0, statement.method not in _LINEAR_METHODS
        )
        budget, posed = self._budget(statement, limits), None
        if statement.method != "mip" and (search.is_local or not limits.iterations):
            posed = self._posed.attempt(statement, closure, limits, search)
            if posed and (posed.status not in _NO_FEASIBLE_POINT or not limits.iterations):
                return posed.answer
        if closure.instruments.size:
            if posed:
                return posed.answer
            raise ModelError(
                f"a target cannot be set for {statement.model.name}, which optimises",
                statement.span,
                "Write the target as a constraint. Its marginal is the tax or price that meets it.",
            )
        goal = objective_column(instance)
        if not (closure.fixed[goal] or goal in instance.entry_columns):
            raise ModelError(
                f"the objective {instance.column_name(goal)} is in no row of"
                f" {statement.model.name}",
                statement.span,
                "Put the equation that defines it in the model.",
            )
        closure = self._with_cutoff(statement, closure)
        call = SolverCall(ProgramForm(instance, closure, search.sense), search, budget)
        if not limits.iterations:
            return call.checked(statement.method == "mip")
        if not any(self._is_curved):
            answer = call.on_highs(self._linear, statement)
            overrun = limits.warnings_after(
                answer.iterations * (statement.method == "mip"), statement
            )
            return replace(answer, warnings=answer.warnings + overrun)
        linear_rows = ~np.repeat(self._is_curved, [len(block.keys) for block in instance.blocks])
        if ipopt.is_installed() or call.is_settled:
            answer = call.on_ipopt(linear_rows, is_warm=self._starts_from_a_solution())
            self._solved_at = next(clock) if answer.status is Status.SOLVED else None
            # Our own solver's best point shows better which rows are at fault in a system.
            return posed.answer if posed and answer.status in _NO_FEASIBLE_POINT else answer
        if posed:
            advice = f"Ipopt may yet find a solution. To install it: {_INSTALL}"
            return replace(posed.answer, search=search._replace(advice=(advice,)))
        raise ModelError(
            f"{statement.model.name} is a nonlinear optimisation, which needs the solver Ipopt",
            statement.span,
            f"Install it with: {_INSTALL}",
        )

    def _starts_from_a_solution(self) -> bool:
        """Levels that the user has given since then are a request to search from there."""
        history = self._instance.workspace.history
        return self._solved_at is not None and not any(
            ran_at > self._solved_at
            and not (isinstance(writer, Assign) and writer.target.attribute != "l")
            for symbol in self._instance.columns
            for writer, (ran_at, _) in history.get(symbol, {}).items()
        )

    def _budget(self, statement: Solve, limits: Limits) -> Allowance:
        nodes, relative, absolute = (
            max(0.0, self._instance.workspace.setting(statement.model, name, default))
            for name, default in (("nodlim", 0.0), ("optcr", 1e-4), ("optca", 0.0))
        )
        return Allowance(*limits, nodes or math.inf, relative, absolute)

    def _with_cutoff(self, statement: Solve, closure: Closure) -> Closure:
        """A MIP's solutions that are worse than its cutoff do not count."""
        cutoff = self._instance.workspace.setting(statement.model, "cutoff", math.nan)
        if statement.method != "mip" or math.isnan(cutoff):
            return closure
        goal = objective_column(self._instance)
        lower, upper = closure.lower.copy(), closure.upper.copy()
        (lower if statement.maximizes else upper)[goal] = np.clip(cutoff, lower[goal], upper[goal])
        return replace(
            closure, start=np.clip(closure.start, lower, upper), lower=lower, upper=upper
        )
