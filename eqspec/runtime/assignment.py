"""Assignments. The right side reads the values from before the statement."""

import numpy as np

from eqspec_compiler.check.algebra.draws import draws_in
from eqspec_compiler.errors import ModelError
from eqspec_compiler.statements import RUN, Assign, Fill
from eqspec_compiler.symbols import Kind
from eqspec_compiler.tree import Index, indices_read

from ..values.evaluator import Evaluator
from ..values.faults import Fault
from ..values.footprint import bytes_to_evaluate
from ..values.frames import Frame
from ..values.store import Store
from ..values.support import Alternative, Guard, Stored, any_of
from ..values.workspace import Workspace

_LARGEST_WRITTEN_OUT = 2_000_000
_BYTES_TO_STORE = 32


def assign(evaluator: Evaluator, statement: Assign, frame: Frame) -> None:
    workspace, target = evaluator.workspace, statement.target
    attributes = ("l", "lo", "up") if target.attribute == "fx" else (target.attribute,)
    stores = [workspace.store(target.symbol, attribute) for attribute in attributes]
    try:
        if _sets_whole_attribute(statement, stores[0]):
            value = float(evaluator.value(statement.value, frame)[0])
            for store in stores:
                store.reset(value)
        else:
            _write(evaluator, statement, frame, stores)
    except Fault as fault:
        name = ".".join(filter(None, (target.symbol.name, target.attribute)))
        raise fault.within("the assignment to", name, target.positions) from None
    workspace.remember(target.symbol, statement, frame.row(0))


def _sets_whole_attribute(statement: Assign, store: Store) -> bool:
    """`x.l(i,j) = 1` over a huge domain, of which a model uses little, just changes the default."""
    target, binding = statement.target, statement.binding
    return (
        bool(target.attribute)
        and store.domain.size > _LARGEST_WRITTEN_OUT
        and not (binding.conditions or statement.nonzero_only)
        and target.positions == binding.indices
        and [i.over for i in binding.indices] == [s.base for s in target.symbol.domain or ()]
        and not indices_read(statement.value) & set[Index](binding.indices)
        and not draws_in(statement.value)
    )


def _write(evaluator: Evaluator, statement: Assign, frame: Frame, stores: list[Store]) -> None:
    target = statement.target

    def may_change() -> list[Guard]:
        nonzero = evaluator.binder.support.of(statement.value)
        if statement.nonzero_only:
            return nonzero
        if any(store.default for store in stores):
            return []
        return any_of(
            [Alternative(nonzero), *(Alternative([Stored(s, target.positions)]) for s in stores)]
        )

    each = max(8 + bytes_to_evaluate(statement.value), _BYTES_TO_STORE)
    rows = evaluator.bind(statement.binding, frame, may_change, each)
    keys = evaluator.packed(stores[0].domain, target.positions, rows)
    if np.count_nonzero(keys < 0):
        rows, keys = rows.where(keys >= 0), keys[keys >= 0]
    values = evaluator.value(statement.value, rows)
    if target.symbol.kind is Kind.SET:
        values = (values != 0).astype(float)
    if statement.nonzero_only:
        keys, values = keys[values != 0], values[values != 0]
    if target.symbol.flavour == "singleton":
        if np.count_nonzero(values) > 1:
            if evaluator.workspace.options.get("strictsingleton", 1):
                name = target.symbol.name
                raise ModelError(
                    f"this gives the singleton set {name} several members", statement.span
                )
            keys, values = np.sort(keys[values != 0])[:1], np.ones(1)
        stores[0].reset(0.0)
    if target.symbol is RUN and target.attribute == "execseed" and len(values):
        if not 0 <= values[0] < 2**62:
            raise ModelError("execSeed takes a number that is not negative", statement.span)
        evaluator.seed(int(values[0]))
    for store in stores:
        store.set(keys, values)


def fill(workspace: Workspace, statement: Fill) -> None:
    store = workspace.store(statement.symbol)
    tuples, values = statement.values.arrays(len(store.domain.axes))
    keys = store.domain.pack(list(tuples.T), len(tuples))
    is_set = statement.symbol.kind is Kind.SET
    store.set(keys, (values != 0) * 1.0 if is_set else values)
    workspace.remember(statement.symbol, statement, {})
