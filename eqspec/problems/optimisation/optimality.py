"""Whether a feasible answer is an optimum, from its levels and row marginals alone.

A marginal counts only on a row that binds, and with the sign that the row's relation allows. The
reduced cost of a column is then the objective's slope less what the marginals account for. It must
be 0, or press the column against a bound. It passes for 0 if it is a millionth of its own terms; if
moving the column by its own size, or to its bound, would gain next to nothing; or if it is less
than the slopes change within the rounding of the levels, or across a kink.

A discrete model has no such conditions. Its whole numbers and its sets are checked, and the proof
that nothing is better is the solver's bound.
"""

import functools
from collections.abc import Callable

import numpy as np

from eqspec_compiler.kernels.kinks import has_kinks

from ...solvers import tolerances
from ...values.store import Floats, Mask
from ...values.workspace import without_eps
from ..answer import Answer
from ..closure import Closure
from ..instance import Instance
from .discrete import special_sets, whole_columns

_STEEPEST = 1e10  # stands in for the slope of sqrt(x) at 0, as it does in GAMS
_JUST_ABOVE_0 = 1e-100
_VAST = 1e30
_LEVEL_NOISE = 1e-10
_MOST_CREDIBLE = 100.0
_BESIDE_A_KINK = 1e-6
_NOISE = 1e-11  # of a sum, as a share of its terms


def limiting(slopes_at: Callable[[Floats], Floats], levels: Floats) -> Floats:
    """Slopes, or their limits where a level of 0 makes them 0/0, as by x in sqrt(x * y)."""
    slopes = slopes_at(levels)
    if np.isfinite(slopes).all():
        return slopes
    is_lost = np.isnan(slopes)
    if is_lost.any():
        slopes[is_lost] = slopes_at(np.where(levels == 0, _JUST_ABOVE_0, levels))[is_lost]
    return np.where(np.abs(slopes) > _VAST, np.sign(slopes) * _STEEPEST, slopes)


def objective_column(instance: Instance) -> int:
    assert instance.objective
    return int(instance.columns[instance.objective].places.start)


def is_kinked(instance: Instance) -> bool:
    return any(has_kinks(rows.group) for rows in instance.groups)


def reduced_costs(instance: Instance, levels: Floats, marginals: Floats) -> Floats:
    """The change in the objective for a unit rise in each column, the rows being kept."""
    terms = _terms(instance, levels, marginals)
    costs = -_by_column(instance, terms)
    costs[objective_column(instance)] += 1
    return np.where(np.abs(costs) <= _NOISE * _by_column(instance, np.abs(terms)), 0.0, costs)


def _terms(instance: Instance, levels: Floats, marginals: Floats) -> Floats:
    weights = marginals[instance.entry_rows]
    return np.where(weights == 0, 0.0, weights * limiting(instance.slopes, levels))


def _by_column(instance: Instance, entries: Floats) -> Floats:
    return np.bincount(instance.entry_columns, entries, instance.column_count + 1)[:-1].astype(
        float
    )


def unsettled_columns(instance: Instance, closure: Closure, answer: Answer, rows: Floats) -> Mask:
    assert answer.search
    levels, sense = answer.levels, answer.search.sense
    if answer.search.is_discrete:
        unsettled: Mask = whole_columns(instance) & (levels != np.rint(levels))
        unsettled[special_sets(instance).broken_columns(levels)] = True
        return unsettled
    relations, pull = instance.relations, sense * answer.row_marginals
    has_its_sign = (relations == "e") | (relations == np.where(pull > 0, "g", "l"))
    marginals = np.where(has_its_sign, without_eps(answer.row_marginals), 0.0)
    check = _Stationarity(instance, closure, levels, marginals, sense)
    slack = np.flatnonzero((relations != "e") & (marginals != 0) & (rows != 0))
    gains = np.abs(marginals[slack] * rows[slack])
    if len(slack) and not (gains <= check.negligible_gain).all():
        binds = np.abs(rows[slack]) <= tolerances.RELATIVE * instance.row_sizes(levels)[slack]
        marginals[slack[~binds & ~(gains <= check.negligible_gain)]] = 0
        check = _Stationarity(instance, closure, levels, marginals, sense)
    return check.unsettled()


def weightless_columns(instance: Instance, closure: Closure, answer: Answer) -> Mask:
    """Those that are far from their best, and pass only because they weigh so little."""
    assert answer.search
    marginals, sense = without_eps(answer.row_marginals), answer.search.sense
    return _Stationarity(instance, closure, answer.levels, marginals, sense).weightless()


class _Stationarity:
    def __init__(
        self, instance: Instance, closure: Closure, levels: Floats, marginals: Floats, sense: float
    ) -> None:
        self._instance, self._closure, self._levels = instance, closure, levels
        self._marginals, self._goal = marginals, objective_column(instance)
        self._terms = _terms(instance, levels, marginals)
        self._reach = np.maximum(np.abs(levels), 1)
        self._is_kinked = is_kinked(instance)
        self._credit = self._credible_shares()
        self._sizes = _by_column(instance, np.abs(self._terms) * self._credit)
        costs = -_by_column(instance, self._terms)
        costs[self._goal] += 1
        self._costs = np.abs(costs)
        self._room = np.where(sense * costs > 0, levels - closure.lower, closure.upper - levels)
        self._room[np.isnan(costs)] = (closure.upper - closure.lower)[np.isnan(costs)]

    def _credible_shares(self) -> Floats:
        """How much of each term counts towards a tolerance: none may dwarf the objective's own.

        Where two rows repeat each other, their marginals can be 1e15 and cancel, and a millionth
        of that would excuse any point.
        """
        instance, is_goal = self._instance, self._instance.entry_columns == self._goal
        weights = np.abs(self._terms) * np.append(self._reach, 0)[instance.entry_columns]
        holds_goal = np.bincount(instance.entry_rows[is_goal], minlength=instance.row_count) > 0
        own = np.nansum(weights[holds_goal[instance.entry_rows]])
        most = _MOST_CREDIBLE * max(1, own / max(1, np.abs(self._terms[is_goal]).sum()))
        return np.asarray(most / np.maximum(weights, most))

    @functools.cached_property
    def negligible_gain(self) -> float:
        """A millionth, or that share of the objective's terms where they are in tinier units."""
        here = self._largest_term(self._sizes, self._levels)
        scale = here
        if here < 1:  # they may only have vanished at the optimum, as squared errors do
            for away in self._around(self._reach / 2):
                terms = _terms(self._instance, away, self._marginals) * self._credit
                scale = max(
                    scale, self._largest_term(_by_column(self._instance, np.abs(terms)), away)
                )
        return max(tolerances.RELATIVE * min(1.0, scale), _NOISE * here)

    def _largest_term(self, sizes: Floats, levels: Floats) -> float:
        terms = np.where(self._closure.fixed, 0.0, sizes * np.abs(levels))
        terms[self._goal] = 0
        return float(terms.max())

    def _around(self, steps: Floats) -> list[Floats]:
        steps = steps * np.random.default_rng(0).uniform(-1, 1, len(steps))
        # Half way to a bound at most, since a slope may be infinite there.
        inside = [
            (bound + self._levels) / 2 for bound in (self._closure.lower, self._closure.upper)
        ]
        return [np.clip(self._levels + side * steps, *inside) for side in (1, -1)]

    def _noise(self) -> Floats:
        """How far from the levels a slope of 0 may lie."""
        levels, closure = self._levels, self._closure
        if not self._is_kinked:
            return _LEVEL_NOISE * np.abs(levels)
        to_bound = np.minimum(levels - closure.lower, closure.upper - levels)
        return np.minimum(_BESIDE_A_KINK * self._reach, 1e-3 * to_bound)

    def weightless(self) -> Mask:
        if self._is_kinked:  # there a slope need not be 0
            return np.zeros(len(self._levels), bool)
        weights = np.abs(self._marginals)  # a term under a tiny marginal may be only noise
        is_real = (weights >= tolerances.RELATIVE * weights.max())[self._instance.entry_rows]
        found: Mask = _by_column(self._instance, np.abs(self._terms) * is_real) > 0
        found &= (self._costs > 1e-3 * self._sizes) & (self._room > 1e-6 * self._reach)
        if found.any():
            found &= self._costs * self._reach <= 1e3 * self.negligible_gain
        if found.any():  # where the terms have only vanished at the optimum, they grow away from it
            for away in self._around(self._reach / 2):
                terms = np.abs(_terms(self._instance, away, self._marginals))
                found &= _by_column(self._instance, terms) < 1e3 * self._sizes
        return found

    def unsettled(self) -> Mask:
        costs = self._costs
        unsettled: Mask = ~((costs <= tolerances.RELATIVE * self._sizes) | (self._room <= 0))
        if unsettled.any():
            unsettled &= ~(costs * np.minimum(self._room, self._reach) <= self.negligible_gain)
        if unsettled.any():
            instance = self._instance
            nearby = self._around(self._noise())
            changes = [np.abs(_terms(instance, x, self._marginals) - self._terms) for x in nearby]
            unsettled &= ~(costs <= _by_column(instance, np.maximum(*changes) * self._credit))
        return unsettled
