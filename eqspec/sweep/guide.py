"""Starts each period of a draw near its solution, from the path of the sweep's central draw."""

from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np

from eqspec_compiler.symbols import Symbol

from ..problems.closure import Closure
from ..problems.instance import Instance
from ..problems.outcome import Outcome
from ..values.store import Floats, Mask

_Layout: TypeAlias = list[tuple[Symbol, object]]  # each variable with its keys


class Step(NamedTuple):
    """One period's solve."""

    period: str | None
    layout: _Layout
    start: Floats
    levels: Floats

    @classmethod
    def of(cls, outcome: Outcome) -> "Step":
        layout = _layout(outcome.instance)
        return cls(outcome.period, layout, outcome.closure.start, outcome.answer.levels)


class Guide:
    """For one draw. Where the model sets starting levels that are the draw's own, those stand."""

    def __init__(self, path: list[Step]) -> None:
        self._path = path
        self.steps: list[Step] = []
        self.has_guided = False

    def closure(self, instance: Instance, closure: Closure) -> Closure:
        at, layout, free = len(self.steps), _layout(instance), ~closure.fixed
        if at >= len(self._path) or layout != self._path[at].layout:
            return closure
        central = self._path[at]
        gaps: list[Floats] = []  # from the central draw in the periods before, latest first
        for own, other in zip(self.steps[:-3:-1], self._path[:at][:-3:-1], strict=True):
            if not layout == own.layout == other.layout:
                break
            gaps.append(own.levels - other.levels)

        def starts_from(levels: Floats) -> bool:
            inside = np.clip(levels, closure.lower, closure.upper)
            return np.array_equal(closure.start[free], inside[free])

        if gaps and starts_from(self.steps[-1].levels):
            last, rests = closure.start, _on_bounds(closure.start, closure)
            if (
                len(gaps) > 1
                and (rests != _on_bounds(self._path[at - 1].levels, closure))[free].any()
            ):
                # Other routes are open there, so the draw's own trend is the better guide.
                guess = np.where(rests, last, 2 * last - self.steps[-2].levels)
            else:
                guess = central.levels + (2 * gaps[0] - gaps[1] if len(gaps) > 1 else gaps[0])
                # What rests on a bound stays there, unless it has just left it in the central draw.
                guess = np.where(rests & (gaps[0] != 0), last, guess)
        elif starts_from(central.start):
            guess = central.levels
        else:
            return closure
        self.has_guided = True
        return replace(closure, start=np.clip(guess, closure.lower, closure.upper), is_warm=True)


def _on_bounds(levels: Floats, closure: Closure) -> Mask:
    return np.asarray((levels <= closure.lower) | (levels >= closure.upper))


def _layout(instance: Instance) -> _Layout:
    return [
        (symbol, keys.tolist() if keys.dtype == object else keys.tobytes())
        for symbol, (keys, _) in instance.columns.items()
    ]
