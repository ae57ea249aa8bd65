"""What the linear and nonlinear forms share: the rows that count, and the objective's own row."""

import functools
from typing import NamedTuple

import numpy as np

from eqspec_compiler.check.algebra.linearity import nonlinear_terms
from eqspec_compiler.tree import Unknown, walk

from ...solvers import tolerances
from ...solvers.programs import Interval
from ...values.store import Floats, Mask
from ..closure import Closure
from ..instance import Instance
from ..systems.infinite_rows import pin_infinite_rows
from .optimality import objective_column, reduced_costs


class Definition(NamedTuple):
    """The one row that holds the objective variable, and its coefficient there."""

    row: int
    coefficient: float


class ProgramForm:
    """A free objective variable that only its own row defines is replaced by that row.

    A solver then sees the function that it minimises, and no row that holds every column.
    """

    def __init__(self, instance: Instance, closure: Closure, sense: float) -> None:
        self.instance, self.closure, self.sense = instance, closure, sense
        self.goal = objective_column(instance)
        self.definition = self._definition()
        self.moving: Mask = ~closure.fixed
        relations, offsets = instance.relations, instance.offsets()
        self.limits = Interval(
            np.where(instance.may_fall_short, -np.inf, -offsets),
            np.where(instance.may_exceed, np.inf, -offsets),
        )
        settled = (
            ~instance.rows_holding(self.moving)
            | pin_infinite_rows(instance, closure, closure.start).rows
        )
        self.hopeless = np.zeros(instance.row_count, bool)  # no column can mend them
        if settled.any():
            rows = instance.rows(closure.start)
            gaps = np.maximum(
                np.where(relations == "g", 0, rows), np.where(relations == "l", 0, -rows)
            )
            noise = tolerances.INHERITED_ROUNDING * instance.row_sizes(closure.start)
            self.hopeless = (
                settled & (relations != "n") & ~(gaps <= np.maximum(tolerances.ABSOLUTE, noise))
            )
        self.counts: Mask = ~settled & (relations != "n")
        if self.definition:
            self.counts[self.definition.row] = self.moving[self.goal] = False

    def _definition(self) -> Definition | None:
        instance, closure = self.instance, self.closure
        own = np.flatnonzero(instance.entry_columns == self.goal)
        is_free = closure.lower[self.goal] == -np.inf and closure.upper[self.goal] == np.inf
        assert instance.objective
        if not is_free or len(own) != 1 or instance.objective.flavour == "integer":
            return None
        row = int(instance.entry_rows[own[0]])
        equation = instance.block_of(row).equation
        curved = (part for term in nonlinear_terms(equation) for part in walk(term))
        if equation.relation != "e" or any(
            isinstance(part, Unknown) and part.symbol is instance.objective for part in curved
        ):
            return None
        coefficient = float(self.start_slopes[own[0]])
        return Definition(row, coefficient) if 0 < abs(coefficient) < np.inf else None

    @functools.cached_property
    def start_slopes(self) -> Floats:
        return self.instance.slopes(self.closure.start)

    def restored(self, levels: Floats, multipliers: Floats) -> tuple[Floats, Floats, Floats]:
        """The levels, and GAMS's marginals of the columns and the rows, from a minimiser's."""
        instance, closure, marginals = self.instance, self.closure, self.sense * multipliers
        if self.definition:
            row, coefficient = self.definition
            levels = levels.copy()
            levels[self.goal] = 0
            level = -instance.rows(levels)[row] / coefficient
            levels[self.goal] = level if np.isfinite(level) else closure.start[self.goal]
            marginals[row] = 1 / coefficient
        at_bound = (levels == closure.lower) | (levels == closure.upper)
        return (
            levels + 0.0,
            np.where(at_bound, reduced_costs(instance, levels, marginals), 0.0) + 0.0,
            marginals + 0.0,
        )
