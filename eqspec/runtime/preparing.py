"""Carries out a model's routine: its checks, starting values and numeraire, and its reports."""

import contextlib
import copy
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from eqspec_compiler.errors import ModelError, ModelWarning, counted
from eqspec_compiler.routines import (
    Levels,
    Named,
    Numeraire,
    Objection,
    Preparation,
    Routine,
    Verify,
    Wording,
)
from eqspec_compiler.statements import Assign, Clear
from eqspec_compiler.symbols import Kind, Symbol

from ..values.evaluator import Evaluator
from ..values.faults import Fault, number_text
from ..values.frames import Frame
from ..values.store import Ints, Store, clock
from .assignment import assign

_TIE = 1e-12  # incomes that are equal on paper may differ in their last digits


class ChosenNumeraire(NamedTuple):
    name: str
    level: float

    def __str__(self) -> str:
        return (
            f"No price or income is fixed, so the numeraire is the highest income:"
            f" {self.name} = {number_text(self.level)}"
        )


Remark = ModelWarning | ChosenNumeraire


@contextlib.contextmanager
def prepared(evaluator: Evaluator, model: Symbol, tell: Callable[[Remark], None]) -> Iterator[None]:
    """Stands around each solve."""
    routine = evaluator.workspace.program.routines.get(model)
    if routine is None:
        yield
        return
    workspace = evaluator.workspace
    given = _given_incomes(evaluator, routine)
    for step in routine.before:
        _prepare(evaluator, step, tell)
    began = next(clock)
    with _numeraire_fixed(evaluator, routine.numeraire, given, tell):
        yield
    data = [symbol for symbol in workspace.program.symbols if symbol.kind is Kind.PARAMETER]
    if workspace.changed_at(data) > began:  # a target has moved its instrument
        for step in routine.checks:
            _prepare(evaluator, step, tell)
        if workspace.changed_at(routine.shape) > began:
            raise ModelError(
                f"a target's instrument has changed which entries {model.name} has",
                model.span,
                "Start the instrument at a value other than 0.",
            )
    for step in routine.after:
        _prepare(evaluator, step, tell)


def _prepare(evaluator: Evaluator, step: Preparation, tell: Callable[[Remark], None]) -> None:
    match step:
        case Assign():
            try:
                assign(evaluator, step, Frame.of({}))
            except Fault as fault:
                fault.during = "the data of"
                raise
        case Clear():
            evaluator.workspace.clear(step.symbol)
        case Verify():
            try:
                rows = evaluator.bind(step.binding, Frame.of({}))
                for objection in step.objections:
                    _object(evaluator, objection, rows, tell)
            except Fault as fault:
                subject = step.subject
                raise fault.within("the data of", subject.symbol.name, subject.positions) from None


def _object(
    evaluator: Evaluator, objection: Objection, rows: Frame, tell: Callable[[Remark], None]
) -> None:
    rows = evaluator.filter(objection.conditions, rows)
    if not rows.size:
        return
    message = worded(evaluator, objection.wording, Frame.of(rows.row(0)))
    others = [f"The same goes for {counted(rows.size - 1, 'other')} here."] * (rows.size > 1)
    notes = [*others, *filter(None, [objection.advice])]
    if objection.is_error:
        raise ModelError(message, objection.span, *notes)
    tell(ModelWarning(message, objection.span, tuple(notes)))


def worded(evaluator: Evaluator, wording: Wording, row: Frame) -> str:
    """The text for a frame of one row."""
    texts = []
    for part in wording:
        if isinstance(part, Named):
            key = tuple(int(evaluator.labels(position, row)[0]) for position in part.positions)
            labels = evaluator.workspace.labels
            texts.append(labels.element(part.symbol.name, key if min(key, default=0) >= 0 else ()))
        elif isinstance(part, str):
            texts.append(part)
        else:
            texts.append(number_text(evaluator.number(part, row)[0]))
    return "".join(texts)


def _keys(evaluator: Evaluator, levels: Levels) -> Ints:
    return evaluator.keys(levels.level, evaluator.bind(levels.binding, Frame.of({})))


@contextlib.contextmanager
def _numeraire_fixed(
    evaluator: Evaluator,
    numeraire: Numeraire,
    given: dict[Symbol, Store],
    tell: Callable[[Remark], None],
) -> Iterator[None]:
    workspace = evaluator.workspace
    if any(len(_keys(evaluator, anchor)) for anchor in numeraire.anchors):
        yield
        return
    found = [(c.level.symbol, _keys(evaluator, c)) for c in numeraire.candidates]
    incomes = [workspace.store(symbol, "l").get(keys) for symbol, keys in found]
    highest = max((levels.max(initial=0) for levels in incomes), default=0)
    if not highest > 0:
        raise ModelError(
            "no price is fixed, and no consumer has an income that could be the numeraire",
            numeraire.span,
            "Fix one price with .fx, or start the prices of the endowments above 0.",
        )
    symbol, key, level = next(
        (symbol, keys[at : at + 1], levels[at : at + 1])
        for (symbol, keys), levels in zip(found, incomes, strict=True)
        for at in np.flatnonzero(levels >= highest * (1 - _TIE))
    )
    name = workspace.element(symbol, key[0])
    tell(ChosenNumeraire(name, float(level[0])))
    if symbol in given and (own := given[symbol].get(key)[0]) and not np.isclose(own, level[0]):
        message = f"the numeraire {name} is what its endowments are worth, and not the level given"
        advice = f"GAMS may keep that level. To hold it, use {symbol.name}.fx."
        tell(ModelWarning(message, numeraire.span, (advice,)))
    bounds = [workspace.store(symbol, name) for name in ("lo", "up")]
    earlier = [store.get(key) for store in bounds]
    try:
        for store in bounds:
            store.set(key, level)
        yield
    finally:
        for store, value in zip(bounds, earlier, strict=True):
            store.set(key, value)
    for (other, keys), levels in zip(found, incomes, strict=True):
        tied = keys[levels >= highest * (1 - _TIE)]
        parted = tied[~np.isclose(workspace.store(other, "l").get(tied), highest)]
        if len(parted):
            message = f"{name} and {workspace.element(other, parted[0])} tie for the numeraire"
            advice = "GAMS may take the other, which would scale all prices. Fix one price."
            tell(ModelWarning(message, numeraire.span, (advice,)))
            break


def _given_incomes(evaluator: Evaluator, routine: Routine) -> dict[Symbol, Store]:
    """The levels of those that the user has assigned since the last solve."""
    workspace, given = evaluator.workspace, {}
    for symbol in (candidate.level.symbol for candidate in routine.numeraire.candidates):
        last = next(reversed(workspace.history.get(symbol, {})), None)
        if isinstance(last, Assign) and last.target.attribute == "l" and last not in routine.start:
            given[symbol] = copy.copy(workspace.store(symbol, "l"))
    return given
