"""What simulate records: every variable and equation, period by period."""

from collections.abc import Container
from typing import NamedTuple

import numpy as np

from eqspec_compiler.statements import Simulate
from eqspec_compiler.symbols import Kind, Symbol

from ..values.store import Floats, Ints
from ..values.workspace import Workspace

ATTRIBUTES = ("l", "m", "lo", "up")


class Snapshot(NamedTuple):
    keys: Ints
    attributes: tuple[Floats, ...]

    @classmethod
    def of(cls, workspace: Workspace, symbol: Symbol) -> "Snapshot":
        keys = workspace.keys_in_use(symbol)
        if not symbol.dimension:
            keys = np.zeros(1, np.int64)
        return cls(keys, tuple(workspace.store(symbol, name).get(keys) for name in ATTRIBUTES))


class Paths:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self.period_name = ""  # empty until a simulate has begun
        self.is_running = False
        self.periods: dict[int, dict[Symbol, Snapshot]] = {}
        self.solved_afterwards: set[Symbol] = set()  # by a plain solve, so no path has those values
        kinds = Kind.VARIABLE, Kind.EQUATION
        self._solved_for = [s for s in workspace.program.symbols if s.kind in kinds]
        self.wanted: Container[Symbol] | None = None  # if only some tables are to be made

    def begin(self, statement: Simulate, periods: Ints) -> None:
        """Forget what an earlier simulate recorded for these periods."""
        workspace = self._workspace
        self.period_name, self.is_running = statement.period.name, True
        self.solved_afterwards.clear()
        for period in periods.tolist():
            self.periods.pop(period, None)
        for symbol in workspace.program.paths_read:
            store = workspace.store(symbol, "solved" if symbol.kind is Kind.MODEL else "path")
            if len(store.keys):
                store.drop(np.isin(store.columns()[0], periods))
            workspace.recorded_periods.get(symbol, set()).difference_update(periods.tolist())

    def record(self, model: Symbol, period: int) -> None:
        workspace = self._workspace
        solved_for = (s for s in self._solved_for if self.wanted is None or s in self.wanted)
        self.periods[period] = {symbol: Snapshot.of(workspace, symbol) for symbol in solved_for}
        for symbol in workspace.program.paths_read:
            if symbol is model:
                workspace.store(model, "solved").set(np.array([period]), np.ones(1))
            elif symbol.kind is not Kind.MODEL:
                self._extend_path(symbol, period)

    def _extend_path(self, symbol: Symbol, period: int) -> None:
        workspace = self._workspace
        store = workspace.store(symbol, "l" if symbol.kind is Kind.VARIABLE else "")
        keys = workspace.keys_in_use(symbol) if store.default else store.keys
        values = store.get(keys) if store.default else store.values
        path = workspace.store(symbol, "path")
        # The period is the first index, and runs over all labels.
        keys = period * store.domain.size + keys.astype(path.domain.key_type, copy=False)
        path.set_when_read(keys, values)  # a change, as even a path of zeros no longer reads NA
        workspace.recorded_periods.setdefault(symbol, set()).add(period)
