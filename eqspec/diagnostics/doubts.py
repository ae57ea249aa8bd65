"""What to tell the user about a solve that succeeded, but may not mean what they think."""

import functools

import numpy as np

from eqspec_compiler.errors import ModelWarning, listing

from ..problems.answer import Alternatives
from ..problems.instance import Instance
from ..problems.outcome import Outcome
from ..solvers import tolerances
from ..values.faults import number_text
from ..values.store import Floats
from .rows import column_names, pair_text, term_lines


def not_unique(outcome: Outcome) -> ModelWarning | None:
    found = outcome.answer.alternatives()
    if found is None:
        return None
    message = f"the solution of {outcome.name} is not unique"
    return ModelWarning(message, outcome.statement.span, tuple(_causes(outcome.instance, found)))


def _causes(instance: Instance, found: Alternatives) -> list[str]:
    moved = column_names(instance, found.moved)
    names = [instance.row_name(row) for row in found.twins if instance.visible_rows[row]]
    twins = [f"{' and '.join(names)} say the same thing."] if len(names) > 1 else []
    if found.lacks_numeraire:
        return [
            f"There is no numeraire: these can all be multiplied by the same number: {moved}.",
            (
                "Only their ratios mean anything. Fix one price with .fx, and pair it with its"
                " market so that its row is dropped."
            ),
            *twins,
        ]
    notes = [f"These can take other values, and every equation still holds: {moved}."]
    notes += ["So may others: the model is too large to find them all."] * (not found.is_complete)
    rows = found.dependent[instance.visible_rows[found.dependent]]
    if twins:
        return [*notes, *twins]
    listed = listing([instance.row_name(row) for row in rows[:6]], 6, len(rows))
    if len(rows) > 1:
        notes.append(f"Each of these rows follows from others among them: {listed}.")
    elif len(rows):
        notes.append(f"{listed} holds whatever its variables are.")
    return notes


def broken_dropped_rows(outcome: Outcome) -> ModelWarning | None:
    """A closed route may well be profitable, so an inequality whose partner is 0 is let be."""
    instance, levels = outcome.instance, outcome.answer.levels
    rows = outcome.judgement.rows
    dropped = (instance.partners >= 0) & np.isfinite(rows) & (np.abs(rows) > tolerances.ABSOLUTE)
    dropped &= outcome.answer.partners < 0
    if not dropped.any():
        return None
    relation = instance.relations
    dropped &= (relation == "e") | ((relation != "n") & (levels[instance.partners] != 0))
    if not dropped.any():
        return None
    with np.errstate(all="ignore"):
        sizes = instance.row_sizes(levels)
    broken = np.flatnonzero(dropped & (np.abs(rows) > tolerances.RELATIVE * sizes))
    if not len(broken):
        return None
    worst, *others = broken[np.argsort(-np.abs(rows[broken]), kind="stable")].tolist()
    notes = [
        f"{pair_text(instance, worst)}: left - right = {number_text(rows[worst])}",
        *(f"   {line}" for line in term_lines(instance, worst)),
        (
            "A fixed variable drops its row. If it is the numeraire, Walras' law fails: some income"
            " is not spent, or some spending has no source."
        ),
    ]
    if others:
        names = listing([instance.row_name(row) for row in others[:5]], 5, len(others))
        notes.append(f"The same goes for {names}.")
    message = f"{instance.row_name(worst)} does not balance at the solution of {outcome.name}"
    return ModelWarning(message, outcome.statement.span, tuple(notes))


def idle_by_wrong_sign(outcome: Outcome) -> ModelWarning | None:
    """With its sides swapped, a pair is often met by doing nothing at all."""
    instance, levels, partners = outcome.instance, outcome.answer.levels, outcome.answer.partners
    at_lower = np.append(levels == outcome.closure.lower, False)
    is_paired = partners >= 0
    clears = is_paired & ~(at_lower[partners] & (outcome.judgement.rows != 0))

    @functools.cache
    def own_slopes() -> Floats:
        own = instance.entry_columns == partners[instance.entry_rows]
        slopes = np.bincount(instance.entry_rows[own], instance.slopes(levels)[own], len(partners))
        return slopes * instance.signs

    for block in instance.blocks:
        partner, rows = block.member.variable, block.rows
        if not partner or np.count_nonzero(clears[rows]):
            continue
        if is_paired[rows].any() and (own_slopes()[rows][is_paired[rows]] < 0).all():
            message = (
                f"{partner.name} is at its lower bound throughout the solution of {outcome.name}"
            )
            hint = (
                f"{block.symbol.name} falls as {partner.name} rises. Are its two sides the wrong"
                " way round?"
            )
            return ModelWarning(message, block.equation.span, (hint,))
    return None
