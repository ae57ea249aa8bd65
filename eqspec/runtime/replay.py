"""Assignments that one run has done, for another to repeat at no cost where the inputs are equal.

The draws of a sweep differ in a few values, so most of their assignments give the same entries.
"""

from collections.abc import Callable
from typing import NamedTuple
from weakref import WeakKeyDictionary

from eqspec_compiler import effects
from eqspec_compiler import statements as s
from eqspec_compiler.functions import EVERY_FUNCTION
from eqspec_compiler.program import Program
from eqspec_compiler.symbols import Kind, Symbol
from eqspec_compiler.tree import Call, walk

from ..values.frames import Frame
from ..values.store import Contents, Store
from ..values.workspace import Workspace
from .reach.readings import readings_of
from .reach.shocks import attributes_written, target_of

_MOST_STEPS = 5_000
_MOST_ENTRIES = 2_000_000
_Name = tuple[Symbol, str]


class _Step(NamedTuple):
    inputs: list[Contents]  # the entries that it overwrites are among them
    outputs: list[Contents]


class Replay:
    def __init__(self) -> None:
        self.is_recording = True
        self._steps: dict[tuple[object, ...], _Step] = {}
        self._entries = 0
        # For each run apart, since a cluster's worker does several at once on its threads.
        self._stores: WeakKeyDictionary[Workspace, dict[s.Statement, list[list[Store]]]]
        self._stores = WeakKeyDictionary()

    def run(
        self,
        workspace: Workspace,
        statement: s.Assign | s.Fill,
        frame: Frame,
        do: Callable[[], None],
    ) -> None:
        inputs, outputs = self._stores_of(workspace, statement)
        if not outputs:
            return do()
        before, running = [store.contents for store in inputs], frame.row(0)
        key: tuple[object, ...] = statement, *running.values()
        for symbol in workspace.once(_paths_read, statement):  # the other periods read as NA
            key += (frozenset(workspace.recorded_periods.get(symbol, ())),)
        step = self._steps.get(key)
        if step and all(map(_are_equal, step.inputs, before)):
            for contents, store in zip(step.outputs, outputs, strict=True):
                store.share(contents)
            return workspace.remember(target_of(statement)[0], statement, running)
        do()
        if self.is_recording and len(self._steps) < _MOST_STEPS and self._entries < _MOST_ENTRIES:
            self._steps[key] = _Step(before, [store.contents for store in outputs])
            self._entries += sum(len(held.keys) for part in self._steps[key] for held in part)
        return None

    def _stores_of(self, workspace: Workspace, statement: s.Assign | s.Fill) -> list[list[Store]]:
        known = self._stores.setdefault(workspace, {})
        if statement not in known:
            names = workspace.once(_names, statement) or ([], [])
            known[statement] = [[workspace.store(*name) for name in part] for part in names]
        return known[statement]


def _are_equal(these: Contents, those: Contents) -> bool:
    return these is those or these.equals(those)


def _paths_read(program: Program, statement: s.Assign | s.Fill) -> list[Symbol]:
    return [read.symbol for read in readings_of(program, statement) if read.attribute == "path"]


def _names(
    program: Program, statement: s.Assign | s.Fill
) -> tuple[list[_Name], list[_Name]] | None:
    """The stores that it reads or writes, and those that it writes. None if more goes into it."""
    parts = (part for node in effects.expressions_of(program, statement) for part in walk(node))
    if any(isinstance(part, Call) and part.function not in EVERY_FUNCTION for part in parts):
        return None  # a random number, a clock or a handle
    read: list[_Name] = []
    for symbol, _, attribute, *_ in readings_of(program, statement):
        if symbol.kind in (Kind.SET, Kind.PARAMETER) and not attribute:
            read.append((symbol, ""))
        elif attribute in ("l", "m", "lo", "up", "path", "solved"):
            read.append((symbol, attribute))
        else:
            return None
    written = [(target_of(statement)[0], name) for name in attributes_written(statement)]
    return list(dict.fromkeys([*read, *written])), written
