"""Whether an answer solves the model as it was generated. Nothing else may say "solved".

Every row is evaluated again, whatever the formulation did with it. A row with a partner must be 0,
or lean on the bound at which its partner stands; a fixed partner excuses it. Any other row must
meet its relation. Only the instance and the closure are read, and no reduction of them.
An optimum must also meet the conditions of optimisation/optimality.py.
"""

from dataclasses import dataclass

import numpy as np

from ..solvers import tolerances
from ..solvers.status import Status
from ..values.store import Floats, Mask
from .answer import Answer
from .closure import Closure
from .instance import Instance
from .optimisation.optimality import unsettled_columns


@dataclass(frozen=True)
class Judgement:
    status: Status
    rows: Floats  # left - right
    gaps: Floats  # by how much each row fails
    broken: Mask  # the rows whose gap is more than their size allows
    unsettled: Mask  # the columns that could improve the objective, or are not whole and must be

    @property
    def solved(self) -> bool:
        return self.status is Status.SOLVED

    @property
    def residual(self) -> float:
        return float(self.gaps.max(initial=0))


def judge(instance: Instance, closure: Closure, answer: Answer, *, is_check: bool) -> Judgement:
    levels = answer.levels
    rows = instance.rows(levels)
    gaps = _gaps(instance, closure, levels, rows)
    broken = ~(gaps <= _allowances(instance, closure, levels)) if gaps.any() else gaps > 0
    inside = np.isfinite(levels) & (closure.lower <= levels) & (levels <= closure.upper)
    status = answer.status
    if status is Status.SOLVED and (broken.any() or not inside.all()):
        status = Status.ITERATION_LIMIT if is_check else Status.NO_SOLUTION_FOUND
    unsettled = np.zeros(len(levels), bool)
    if answer.search and not broken.any() and status in (Status.SOLVED, Status.NOT_OPTIMAL):
        unsettled = unsettled_columns(instance, closure, answer, rows)
        if unsettled.any():
            status = Status.ITERATION_LIMIT if is_check else Status.NOT_OPTIMAL
    return Judgement(status, rows, gaps, broken, unsettled)


def _gaps(instance: Instance, closure: Closure, levels: Floats, rows: Floats) -> Floats:
    partners = instance.partners
    paired = partners >= 0
    may_exceed, may_fall_short = instance.may_exceed.copy(), instance.may_fall_short.copy()
    excused = ~paired & may_exceed & may_fall_short
    columns = partners[paired]
    may_exceed[paired] = (levels <= closure.lower)[columns]
    may_fall_short[paired] = (levels >= closure.upper)[columns]
    excused[paired] = closure.drops_its_row[columns]

    signed = rows * instance.signs
    gaps = np.maximum(np.where(may_exceed, 0.0, signed), np.where(may_fall_short, 0.0, -signed))
    undefined = ~np.isfinite(rows)
    if (undefined & ~excused).any():  # INF =g= x holds, but 1/0 =g= x has no value
        undefined &= np.isnan(rows) | ~np.isfinite(instance.rows_with_finite_constants(levels))
    return np.where(excused, 0.0, np.where(undefined, np.inf, gaps)) + 0.0


def _allowances(instance: Instance, closure: Closure, levels: Floats) -> Floats:
    sizes = instance.row_sizes(levels)
    within = np.minimum(tolerances.ABSOLUTE, tolerances.RELATIVE * sizes)
    # No solver can improve on a row of given numbers, which may be the noise of a calibration.
    is_given = (sizes == 0) | ~instance.rows_holding(~closure.fixed)
    within[is_given] = tolerances.ABSOLUTE
    return np.maximum(within, tolerances.INHERITED_ROUNDING * sizes)
