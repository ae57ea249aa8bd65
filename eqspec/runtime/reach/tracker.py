"""Marks the entries that a scenario writes, and follows the marks as the program runs.

A mark ends when its entry is overwritten. An assignment that reads a marked entry marks all that it
writes. A shock has reached a result when a marked entry is read by a solve, a condition or an
output, or when one made from it is left in a table at the end. Doubt always counts as reaching.
"""

import contextlib
import copy
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from eqspec_compiler import statements as s
from eqspec_compiler.check.algebra.draws import draws_in
from eqspec_compiler.program import Program
from eqspec_compiler.symbols import Kind, Symbol
from eqspec_compiler.tree import Binding, Position, Reference, symbols_read

from ...problems.outcome import Outcome
from ...values.evaluator import Evaluator
from ...values.frames import Frame
from ...values.store import Floats, Ints, Mask, Store, distinct
from .fixings import Fixing
from .last_values import LastValues
from .readings import NOT_EVALUATED, Reading, Role, readings_of, touched
from .shocks import Shock, Writing, attributes_written, is_followed, shock_statements, target_of
from .windows import Window

_MOST_LISTED = 2_000_000  # beyond that, only the entries whose values change are marked
_MOST_COMPARED = 10_000  # keys whose labels are kept as sets
_MOST_PASSINGS = 1_000  # of marks from one assignment to the next, or a long loop would crawl
_NOT_FROM_BOUNDS = ("", "l", "lo", "up", "m", "scale", "prior", "path")


@dataclass(eq=False)
class _Marks:
    """The entries that one statement wrote, for one shock. `x.fx` writes three attributes."""

    shock: Shock
    is_direct: bool  # the shock wrote them itself
    keys: Ints
    unread: Mask
    alive: dict[str, Mask]
    changed: dict[str, Mask]
    labels: set[tuple[int, int]] | None = None  # each index's, of the keys that it began with

    def any_alive(self, attribute: str | None = None) -> Mask:
        """Of the attribute, or of those from which it is made, as .range is."""
        is_stored = attribute in _NOT_FROM_BOUNDS
        masks = [mask for name, mask in self.alive.items() if name == attribute or not is_stored]
        return np.asarray(np.any([np.zeros(len(self.keys), bool), *masks], axis=0))

    def keep(self, wanted: Mask) -> None:
        self.keys, self.unread = self.keys[wanted], self.unread[wanted]
        for masks in (self.alive, self.changed):
            masks.update({name: mask[wanted] for name, mask in masks.items()})

    def extend(self, more: "_Marks") -> None:
        self.keys, self.labels = np.concatenate([self.keys, more.keys]), None
        self.unread = np.concatenate([self.unread, more.unread])
        for masks, others in ((self.alive, more.alive), (self.changed, more.changed)):
            masks.update({name: np.concatenate([masks[name], others[name]]) for name in masks})


class Tracker:
    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator, self._workspace = evaluator, evaluator.workspace
        self._program = program = evaluator.workspace.program
        # By the identity of the span, which a sweep's copies of a statement share.
        written = self._workspace.once(shock_statements)
        self.shocks = {id(own.span): Shock(own, whole) for own, whole in written}
        self.applied: set[s.During | s.Target] = set()
        self.was_cut_short = False
        self.last_values = LastValues(evaluator)
        self._given = set(s.nested(tuple(program.given)))
        self._marks: dict[Symbol, dict[tuple[Shock, s.Statement], _Marks]] = {}
        self._windows: dict[Symbol, list[tuple[Shock, Window]]] = {}
        self._passings = 0
        self._is_following = bool(self.shocks)

    def follow(self, statement: s.Statement, frame: Frame, run: Callable[[], None]) -> None:
        """Run the statement, and note what it reads and writes."""
        is_watched = self._marks or self._windows or id(statement.span) in self.shocks
        if not (self._is_following and is_watched):
            return run()
        is_read_later = isinstance(statement, s.Solve | s.Target)
        sources = set() if is_read_later else self.read(statement, frame)
        if not isinstance(statement, Writing):
            return run()
        own = self.shocks.get(id(statement.span))
        symbol = target_of(statement)[0]
        for shock, window in self._windows.get(symbol, ()):
            if shock is not own and _held_in(shock.statement) in attributes_written(statement):
                window.forget(self._covered(statement, window.keys, frame))
        if not (own or sources or symbol in self._marks):
            return run()
        with (
            self._marking(statement, frame, own, sources),
            self._overwriting(statement, frame, own),
        ):
            return run()

    def read(self, statement: s.Statement, frame: Frame | None) -> set[Shock]:
        """Returns the shocks that it passes on to what it writes."""
        sources: set[Shock] = set()
        readings = list(self._readings_of_marks(statement))
        for reading, marks in readings:
            alive = marks.any_alive(reading.attribute)
            if not alive.any():
                continue
            shock = marks.shock
            hit = alive & touched(self._evaluator, reading, marks.keys, frame)[0]
            if not hit.any():
                continue
            if reading.role is Role.IS_SHOWN:
                shock.is_shown = True
                shock.has_reached |= not marks.is_direct
                continue
            is_first = marks.is_direct and not shock.has_reached and marks.unread[hit].all()
            if is_first and frame and statement not in self._given:
                shock.read_late_by = shock.read_late_by or statement
            marks.unread &= ~hit
            if reading.role is Role.PASSES_ON and isinstance(statement, s.Assign) and frame:
                shock.passed_to = shock.passed_to or statement
                sources.add(shock)
            else:
                shock.has_reached = True
        if readings:
            self._tidy()
        return {shock for shock in sources if not shock.has_reached}

    def _readings_of_marks(self, statement: s.Statement) -> Iterator[tuple[Reading, _Marks]]:
        for symbol in self._marks:
            for reading in self._workspace.once(_readings_by_symbol, statement).get(symbol, ()):
                yield from ((reading, marks) for marks in self._near(symbol, reading.positions))

    def _near(self, symbol: Symbol, positions: Sequence[Position] | None) -> Iterator[_Marks]:
        """Those that have the labels in quotes, since a scenario may have a line for each entry."""
        quoted = {(at, label) for at, label in enumerate(positions or ()) if isinstance(label, int)}
        for marks in self._marks.get(symbol, {}).values():
            if marks.labels is None and quoted and len(marks.keys) <= _MOST_COMPARED:
                columns = enumerate(self._workspace.domain(symbol).unpack(marks.keys))
                marks.labels = {(at, label) for at, own in columns for label in own.tolist()}
            if marks.labels is None or quoted <= marks.labels:
                yield marks

    @contextlib.contextmanager
    def _overwriting(self, statement: Writing, frame: Frame, own: Shock | None) -> Iterator[None]:
        symbol = target_of(statement)[0]
        stores = self._stores(statement)
        positions = statement.target.positions if isinstance(statement, s.Assign) else None
        if symbol.flavour == "singleton":  # a new member puts the old one out
            positions = None
        earlier = [
            (marks, self._covered(statement, marks.keys, frame), _values(stores, marks.keys))
            for marks in self._near(symbol, positions)
            if stores.keys() & marks.alive.keys()
        ]
        yield
        for marks, covered, before in earlier:
            lost, undone = np.zeros((2, len(covered)), bool)
            for name, now in _values(stores, marks.keys).items():
                if name in marks.alive:
                    alive, differs = marks.alive[name], _differ(before[name], now)
                    # Of x.fx, the level is a mere start.
                    counts = alive & (name != "l" or len(marks.alive) == 1)
                    lost |= counts & (covered | differs)
                    undone |= counts & differs
                    alive &= ~(covered | differs)
            self._lose(marks, lost, undone, statement if marks.shock is not own else None)
        if earlier:
            self._tidy()

    def _lose(self, marks: _Marks, lost: Mask, undone: Mask, by: s.Statement | None) -> None:
        shock, unread = marks.shock, marks.unread
        for name, alive in marks.alive.items():  # what is left of x.fx counts if it is any news
            alive &= ~lost | marks.changed[name]
        if by and marks.is_direct and (lost & unread).any():
            shock.overwritten_by = shock.overwritten_by or by
            if (undone & unread).any() and by not in self._given and not shock.is_during:
                shock.undone_by = shock.undone_by or by
                shock.undone.append(marks.keys[undone & unread])

    def _covered(self, statement: Writing, keys: Ints, frame: Frame) -> Mask:
        """Those of the keys that the statement is sure to write."""
        if isinstance(statement, s.Clear):
            return np.ones(len(keys), bool)
        if isinstance(statement, s.Fill):
            return np.isin(keys, self._filled(statement))
        target = statement.target
        as_read = Reading(
            target.symbol, Role.DECIDES, None, target.positions, statement.binding.conditions
        )
        hit, is_exact = touched(self._evaluator, as_read, keys, frame)
        return hit & (is_exact and not statement.nonzero_only)

    @contextlib.contextmanager
    def _marking(
        self, statement: Writing, frame: Frame, own: Shock | None, sources: set[Shock]
    ) -> Iterator[None]:
        if not (own or sources):
            yield
            return
        keys = self._written(statement, frame) if is_followed(statement) else None
        stores = self._stores(statement)
        before = {name: copy.copy(store) for name, store in stores.items()}
        yield
        self._passings += bool(sources)
        for shock in sources:
            shock.has_reached |= keys is None or self._passings > _MOST_PASSINGS
        if own:
            own.has_run = True
            own.has_written |= keys is None or len(keys) > 0
            own.has_reached |= any(stores[name].default != before[name].default for name in stores)
        if keys is None:
            keys = distinct(np.concatenate([x.keys for x in (*before.values(), *stores.values())]))
            changes = [_differ(before[name].get(keys), stores[name].get(keys)) for name in stores]
            keys = keys[np.any(changes, axis=0)]
            if own and not len(keys):
                own.has_reached = True  # there is nothing to follow
        if own and own.undone:  # a sweep may give them again
            own.undone = [left for lost in own.undone if len(left := np.setdiff1d(lost, keys))]
            own.undone_by = own.undone_by if own.undone else None
        if own and own.example is None and len(keys):
            own.example = keys[:1]
        if own and own.is_during and len(stores) > 1:
            own.fixing = own.fixing or Fixing(own.symbol, before)
            own.fixing.add(keys, stores["lo"].get(keys))
        if own and own.is_during and _sets_outright(statement):
            name = _held_in(statement)
            if not own.window:
                own.window = Window(before[name])
                self._windows.setdefault(own.symbol, []).append((own, own.window))
            own.window.add(keys, stores[name].get(keys))
        for shock in sources | ({own} if own else set()):
            every = np.ones(len(keys), bool)
            changed = {
                name: _differ(before[name].get(keys), stores[name].get(keys)) | (shock is not own)
                for name in stores
            }
            marks = _Marks(
                shock, shock is own, keys, every, {n: every.copy() for n in stores}, changed
            )
            marked = self._marks.setdefault(target_of(statement)[0], {})
            if marked.setdefault((shock, statement), marks) is not marks:
                marked[shock, statement].extend(marks)

    def _written(self, statement: Writing, frame: Frame) -> Ints | None:
        """The entries that it is about to write, changed or not. None if they cannot be listed."""
        if isinstance(statement, s.Fill):
            return self._filled(statement)
        if isinstance(statement, s.Clear) or statement.nonzero_only:
            return None
        binding, target = statement.binding, statement.target
        size = math.prod(len(self._workspace.members(i.over).labels) for i in binding.indices)
        if size > _MOST_LISTED or any(map(draws_in, (target, *binding.conditions))):
            return None
        try:
            rows = self._evaluator.bind(binding, frame)
            keys = self._evaluator.keys(_as_stored(target), rows)
        except NOT_EVALUATED:
            return None
        return keys[keys >= 0]

    def _filled(self, statement: s.Fill) -> Ints:
        tuples, _ = statement.values.arrays(statement.symbol.dimension)
        return self._workspace.domain(statement.symbol).pack(list(tuples.T), len(tuples))

    def _stores(self, statement: Writing) -> dict[str, Store]:
        symbol = target_of(statement)[0]
        return {name: self._workspace.store(symbol, name) for name in attributes_written(statement)}

    def aiming(self, target: s.Target, frame: Frame) -> None:
        """The target is due. What its instrument has been given is now a mere start."""
        if not self._program.given:
            return
        binding, running = target.equation.binding, frame.row(0)
        own = Binding(
            tuple(index for index in binding.indices if index not in running),
            tuple(condition for condition in binding.conditions if condition is not target.now),
        )
        try:
            keys = self._evaluator.keys(target.instrument, self._evaluator.bind(own, frame))
        except NOT_EVALUATED:
            return
        if len(keys):
            self.applied.add(target)
        for marks in self._marks.get(target.instrument.symbol, {}).values():
            # Beside the target, a value is there to help the solver.
            is_help = marks.shock.statement.span.line.file == target.span.line.file != "--set"
            freed = np.isin(marks.keys, keys) & marks.any_alive()
            if marks.is_direct and freed.any() and not is_help:
                marks.shock.freed_by = target
                marks.keep(~freed)

    def solved(self, outcome: Outcome) -> None:
        """A solve reads its variables' bounds, and replaces their levels."""
        for shock in self.shocks.values():
            if shock.fixing:
                shock.fixing.inspect(self._workspace)
            if shock.window:
                store = self._workspace.store(shock.symbol, _held_in(shock.statement))
                shock.window.inspect(store, outcome.period or "")
        is_solution = not (outcome.failed or outcome.is_check)
        for symbol, columns in outcome.instance.columns.items():
            for marks in self._marks.get(symbol, {}).values():
                shock, used = marks.shock, np.isin(marks.keys, columns.keys)
                bounds = used & (marks.any_alive("lo") | marks.any_alive("up"))
                levels = used & marks.any_alive("l") & (len(marks.alive) == 1)
                lower, upper = (
                    self._workspace.store(symbol, name).get(marks.keys) for name in ("lo", "up")
                )
                starts = levels & (lower != upper)
                shock.is_start |= bool(starts.any())
                shock.is_level_of_fixed |= marks.is_direct and bool((levels & ~starts).any())
                shock.has_reached |= bool(bounds.any()) or (
                    bool(starts.any()) and (marks.is_direct or not is_solution)
                )
                marks.unread &= ~used
                if "l" in marks.alive:
                    marks.alive["l"] &= ~used
        self._tidy()

    def recorded(self) -> None:
        """A period has been added to the paths."""
        for symbol in self._program.paths_read & self._marks.keys():
            for marks in self._marks[symbol].values():
                alive = marks.any_alive("l" if symbol.kind is Kind.VARIABLE else "")
                marks.shock.has_reached |= bool(alive.any())
                marks.unread &= ~alive

    def cut_short(self, skipped: Sequence[s.Statement]) -> None:
        """Some of these have not run as they would have. Whatever they might read is not idle."""
        self.was_cut_short = True
        for statement in s.nested(tuple(skipped)) if self._marks else ():
            self.read(statement.solve if isinstance(statement, s.Simulate) else statement, None)
            self.read(statement, None)
        self.recorded()
        for symbol, marked in self._marks.items():
            for marks in marked.values():
                marks.shock.has_reached |= symbol.kind is Kind.VARIABLE

    def stop(self) -> None:
        """What the run does from here on says nothing of a whole one."""
        self.cut_short(self._program.statements[self._program.scenarios.start :])
        self.finish()
        self._marks.clear()
        self._is_following = False

    def finish(self) -> None:
        """What has been made of a shock, and still stands, is in the results."""
        for symbol, marked in self._marks.items():
            for marks in marked.values():
                is_table = symbol.kind in (Kind.SET, Kind.PARAMETER) or marks.any_alive("l").any()
                if is_table and symbol is not marks.shock.symbol and marks.any_alive().any():
                    marks.shock.has_reached = True

    def _tidy(self) -> None:
        """Once a shock has reached a result, all that matters is whether a part of it is undone."""
        for symbol, marked in list(self._marks.items()):
            for name, marks in list(marked.items()):
                wanted = marks.any_alive()
                if marks.shock.has_reached:
                    wanted &= marks.unread & marks.is_direct
                if not wanted.all():
                    marks.keep(wanted)
                if not len(marks.keys):
                    del marked[name]
            if not marked:
                del self._marks[symbol]


def _readings_by_symbol(program: Program, statement: s.Statement) -> dict[Symbol, list[Reading]]:
    by_symbol: dict[Symbol, list[Reading]] = {}
    for reading in readings_of(program, statement):
        if reading.attribute != "path":  # see `recorded`
            by_symbol.setdefault(reading.symbol, []).append(reading)
    return by_symbol


def _held_in(statement: Writing) -> str:
    """The attribute by which to tell that what it wrote still stands."""
    return attributes_written(statement)[-1]


def _sets_outright(statement: Writing) -> bool:
    """Not a level, which a solve replaces, nor a value that builds on the one before."""
    if not isinstance(statement, s.Assign) or statement.target.attribute == "l":
        return False
    read = symbols_read(statement.value, *statement.binding.conditions)
    return statement.target.symbol not in read


def _as_stored(target: Reference) -> Reference:
    attribute = "l" if target.attribute == "fx" else target.attribute
    return Reference(target.span, target.symbol, attribute, target.positions)


def _values(stores: dict[str, Store], keys: Ints) -> dict[str, Floats]:
    return {name: store.get(keys) for name, store in stores.items()}


def _differ(before: Floats, after: Floats) -> Mask:
    return np.asarray((before != after) & ~(np.isnan(before) & np.isnan(after)))
