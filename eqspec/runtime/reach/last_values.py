"""A table by period that is computed after `simulate`, from a parameter that changed along the way.

In `bill(t) = tax * x.path(t)`, every period gets the last period's tax.
"""

import copy
from collections.abc import Iterator

import numpy as np

from eqspec_compiler import effects
from eqspec_compiler import statements as s
from eqspec_compiler.errors import ModelWarning
from eqspec_compiler.program import Program
from eqspec_compiler.symbols import Kind, Symbol
from eqspec_compiler.tree import Index, Reference, walk

from ...values.evaluator import Evaluator
from ...values.store import Ints, Store, distinct
from .readings import Reading, Role, touched
from .shocks import is_by_period


class LastValues:
    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator, self._workspace = evaluator, evaluator.workspace
        self._suspects = self._workspace.once(_suspects)
        self._first: dict[Symbol, Store] = {}
        self._varied: dict[Symbol, Ints] = {}

    def recorded(self) -> None:
        """A period has been solved."""
        for symbol in {reference.symbol for reference, _ in self._suspects}:
            now = self._workspace.store(symbol)
            first = self._first.setdefault(symbol, copy.copy(now))
            keys = distinct(np.concatenate([first.keys, now.keys]))
            moved = keys[~np.isclose(first.get(keys), now.get(keys), 1e-9, 0, equal_nan=True)]
            earlier = self._varied.get(symbol, moved[:0])
            self._varied[symbol] = distinct(np.concatenate([earlier, moved]))

    def warnings(self) -> Iterator[ModelWarning]:
        named = set()
        for reference, period in self._suspects:
            symbol, keys = reference.symbol, self._varied.get(reference.symbol)
            if keys is None or symbol in named:
                continue
            reading = Reading(symbol, Role.DECIDES, "", reference.positions)
            if len(keys := keys[touched(self._evaluator, reading, keys, None)[0]]):
                named.add(symbol)
                indices = reference.span.text.partition("(")[2]
                yield ModelWarning(
                    f"{symbol.name} has its last value here, whatever {period.name} is",
                    reference.span,
                    (
                        f"{self._workspace.element(symbol, keys[0])} changed from period to period,"
                        " and this is computed when they have all been solved.",
                        f"For each period's own value, write {symbol.name}.path({period.name}"
                        + (f",{indices}." if indices else ")."),
                    ),
                )


def _suspects(program: Program) -> list[tuple[Reference, Index]]:
    """Plain readings of what the latest simulate may change, beside a path that runs over time."""
    found: list[tuple[Reference, Index]] = []
    standing: set[Symbol] = set()
    moving: set[Symbol] = set()
    for whole in program.statements:
        if isinstance(whole, s.During):
            standing |= effects.written_by(whole)
        elif isinstance(whole, s.Target):
            standing.add(whole.instrument.symbol)
        elif isinstance(whole, s.Simulate):
            periods = whole.period.over
            moving = {
                symbol
                for symbol in standing | effects.written_by(whole)
                if symbol.kind is Kind.PARAMETER and not is_by_period(symbol, periods)
            }
        elif moving:
            moving -= effects.written_by(whole)
            for statement in s.nested((whole,)):
                if isinstance(statement, s.Assign):
                    found += _beside_a_path(statement, moving)
    return found


def _beside_a_path(statement: s.Assign, moving: set[Symbol]) -> Iterator[tuple[Reference, Index]]:
    read = [part for part in walk(statement.value) if isinstance(part, Reference)]
    when = (part.positions[0] for part in read if part.attribute == "path")
    if period := next((position for position in when if isinstance(position, Index)), None):
        yield from ((part, period) for part in read if part.symbol in moving and not part.attribute)
