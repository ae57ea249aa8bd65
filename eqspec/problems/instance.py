"""A model generated for the data as they stand: all its rows and columns, fixed ones too."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from eqspec_compiler.errors import ModelError
from eqspec_compiler.kernels.blocks import compile_block
from eqspec_compiler.statements import Equation, Member
from eqspec_compiler.symbols import Symbol
from eqspec_compiler.tree import Expression, Reference, symbols_read

from ..solvers import tolerances
from ..values.binder import TooManyTuples
from ..values.evaluator import Evaluator
from ..values.faults import Fault
from ..values.frames import Frame
from ..values.store import NOWHERE, Floats, Ints, Mask, clock, distinct
from ..values.workspace import without_eps
from .groups import Column, GroupRows, Trace, checked_constant
from .sizes import ConstantSizes, finite_sizes

_MOST_REMEMBERED = 200_000  # slopes
_ZERO = np.zeros(1)
_VAST = 1e30  # stands in for INF


def _padded(levels: Floats) -> Floats:
    """With the 0 that a lag past the end reads."""
    return np.concatenate([levels, _ZERO])


class BlockRows:
    """The rows of one equation."""

    def __init__(self, equation: Equation, member: Member) -> None:
        self.equation, self.member, self.symbol = equation, member, equation.symbol
        self.block = compile_block(equation)
        self.root = GroupRows(self.block.root, is_root=True)
        self.keys: Ints = np.zeros(0, np.int64)
        self.offset: Floats = np.zeros(0)
        self.rows = slice(0, 0)
        self._top = Frame.of({})
        self.first_entry = 0  # among the slopes
        self.own = Reference(equation.span, equation.symbol, "l", equation.positions)
        self.constant_sizes = ConstantSizes(self.block.offset, self.block.inner_constant)
        self._offset_reads = symbols_read(self.block.offset)
        self._lags_read = symbols_read(self.own) - {self.symbol}
        self._refreshed_at = 0

    def refresh(self, evaluator: Evaluator) -> bool:
        changed_at = evaluator.workspace.changed_at
        try:
            changed = self.root.refresh(evaluator, self._top)
            if changed or changed_at(self._offset_reads) > self._refreshed_at:
                self.offset = self.constant(evaluator, self.block.offset)
            may_move = changed or changed_at(self._lags_read) > self._refreshed_at
            keys = evaluator.keys(self.own, self.root.frame) if may_move else self.keys
        except Fault as fault:
            raise fault.within("the equation", self.symbol.name, self.equation.positions) from None
        except TooManyTuples as error:
            raise ModelError(str(error), self.equation.span) from None
        changed |= may_move and not np.array_equal(keys, self.keys)
        if changed and len(distinct(keys)) < len(keys):
            raise ModelError(
                f"this defines some rows of {self.symbol.name} twice", self.equation.span
            )
        self.keys, self._refreshed_at = keys if changed else self.keys, next(clock)
        return changed

    def constant(self, evaluator: Evaluator, node: Expression) -> Floats:
        return checked_constant(evaluator, node, self.root.frame)


class Columns(NamedTuple):
    """The tuples of one variable, and their place in the vector of levels."""

    keys: Ints
    places: slice


class Instance:
    """Kept from solve to solve, so that only what the new data touch is made again."""

    def __init__(
        self,
        evaluator: Evaluator,
        rows: Sequence[tuple[Equation, Member]],
        objective: Symbol | None,
    ) -> None:
        self.evaluator, self.workspace = evaluator, evaluator.workspace
        self.blocks = [BlockRows(equation, member) for equation, member in rows]
        self.objective = objective
        self.groups = [group for block in self.blocks for group in block.root.with_all_inner()]
        self.columns: dict[Symbol, Columns] = {}
        self.row_count = self.column_count = 0
        # The row and column of each slope; a lag past the end has the column `column_count`.
        self.entry_rows = self.entry_columns = self.partners = np.zeros(0, np.int64)
        self.relations: NDArray[np.str_] = np.zeros(0, str)
        # By their relations, the rows whose left side may be above the right, or below it.
        self.may_exceed = self.may_fall_short = np.zeros(0, bool)
        # The others define the variables that the compiler added.
        self.visible_rows = self.visible_columns = np.zeros(0, bool)
        self.signs: Floats = np.zeros(0)  # -1 for a row that the model's list has flipped
        self.shaped_at = 0
        self._latest: dict[str, tuple[bytes, Floats]] = {}  # for the data as they stand
        self._trace: Trace | None = None  # of the latest terms
        self._old_slopes: tuple[int, Floats] | None = None

    def refresh(self, only: Sequence[BlockRows] = ()) -> None:
        changes = [block.refresh(self.evaluator) for block in only or self.blocks]
        self._latest = {}
        if any(changes):
            self._lay_out()
            self.shaped_at = next(clock)

    def _lay_out(self) -> None:
        self.row_count, self._old_slopes = 0, None
        for block in self.blocks:
            block.rows = slice(self.row_count, self.row_count + len(block.keys))
            self.row_count = block.rows.stop
        counts = [len(block.keys) for block in self.blocks]
        self.relations = np.repeat([block.equation.relation for block in self.blocks], counts)
        self.may_exceed = (self.relations == "g") | (self.relations == "n")
        self.may_fall_short = (self.relations == "l") | (self.relations == "n")
        self.visible_rows = np.repeat([not b.symbol.is_hidden for b in self.blocks], counts)
        self.signs = np.repeat([-1.0 if b.member.flipped else 1.0 for b in self.blocks], counts)
        found: list[tuple[Column, Ints]] = []
        entry_count = 0
        for block in self.blocks:
            own = list(block.root.columns(np.arange(block.rows.start, block.rows.stop)))
            found += own
            block.first_entry = entry_count
            entry_count += sum(len(rows) for _, rows in own)
        paired = [
            (b, b.member.variable, self._partner_keys(b, b.member.variable))
            for b in self.blocks
            if b.member.variable
        ]
        used: dict[Symbol, list[Ints]] = (
            {self.objective: [np.zeros(1, np.int64)]} if self.objective else {}
        )
        for symbol, keys in [
            *((c.symbol, c.keys) for c, _ in found),
            *((v, keys) for _, v, keys in paired),
        ]:
            used.setdefault(symbol, []).append(keys)
        self.columns, self.column_count = {}, 0
        for symbol, key_lists in used.items():
            keys = distinct(np.concatenate(key_lists))
            keys = keys[keys >= 0]
            self.columns[symbol] = Columns(
                keys, slice(self.column_count, self.column_count + len(keys))
            )
            self.column_count += len(keys)
        self.visible_columns = np.ones(self.column_count, bool)
        for symbol, (_, places) in self.columns.items():
            self.visible_columns[places] = not symbol.is_hidden
        for column, _ in found:
            column.places = self._places(column.symbol, column.keys)
        none = np.zeros(0, np.int64)
        narrow = np.int32 if self.row_count < 2**31 else np.int64
        self.entry_rows = np.concatenate([none, *(rows for _, rows in found)], dtype=narrow)
        self.entry_columns = np.concatenate([none, *(column.places for column, _ in found)])
        ends = np.cumsum([len(rows) for _, rows in found])
        for (column, rows), end in zip(found, ends, strict=True):  # views, to hold them but once
            column.places = self.entry_columns[end - len(rows) : end]
        self.partners = np.full(self.row_count, NOWHERE)
        for block, variable, keys in paired:
            self.partners[block.rows] = self._places(variable, keys)

    def _places(self, symbol: Symbol, keys: Ints) -> Ints:
        known, places = self.columns[symbol]
        size = self.workspace.domain(symbol).size
        if size > 4 * len(keys):
            return np.where(keys < 0, self.column_count, places.start + known.searchsorted(keys))
        table = np.full(size + 1, self.column_count)  # the last is for NOWHERE
        table[known] = np.arange(places.start, places.stop)
        return table[keys]

    def _partner_keys(self, block: BlockRows, variable: Symbol) -> Ints:
        labels = self.workspace.domain(block.symbol).unpack(block.keys)
        keys = self.workspace.domain(variable).pack(labels, len(block.keys))
        if (keys < 0).any():
            row = self.workspace.element(block.symbol, block.keys[(keys < 0).argmax()])
            raise ModelError(
                f"{row} has no partner: {variable.signature} does not have those labels",
                block.member.span,
                "An equation and its variable are matched label by label, in the order of their"
                " indices.",
            )
        return keys

    def attribute(self, name: str) -> Floats:
        """That attribute of every column."""
        parts = [
            self.workspace.store(symbol, name).get(c.keys) for symbol, c in self.columns.items()
        ]
        return without_eps(np.concatenate([np.zeros(0), *parts]))

    def offsets(self) -> Floats:
        return self._kept("offsets", lambda block: block.offset)

    def _kept(self, name: str, of_block: Callable[[BlockRows], Floats]) -> Floats:
        if name not in self._latest:
            self._latest[name] = b"", np.concatenate([of_block(block) for block in self.blocks])
            self._latest[name][1].flags.writeable = False
        return self._latest[name][1]

    def _remembered(self, name: str, levels: Floats, find: Callable[[Floats], Floats]) -> Floats:
        """The solver, the judgement and the diagnostics all ask about the same few points."""
        if name != "terms" and len(self.entry_rows) > _MOST_REMEMBERED:
            return find(levels)
        point, known = levels.tobytes(), self._latest.get(name)
        # Whoever watches for underflow needs the arithmetic done again.
        if not known or known[0] != point or np.geterrcall():
            known = self._latest[name] = point, find(levels)
        return known[1].copy()

    def variable_terms(self, levels: Floats) -> Floats:
        """Each row's left - right, less its offset."""
        return self._remembered("terms", levels, self._terms)

    def _terms(self, levels: Floats) -> Floats:
        padded = _padded(levels)
        trace: Trace | None = {} if len(self.entry_rows) <= _MOST_REMEMBERED else None
        terms = [b.root.value(padded, trace) for b in self.blocks]
        self._trace = trace
        return np.concatenate(terms)

    def rows(self, levels: Floats) -> Floats:
        """Each row's left - right."""
        return self._remembered("rows", levels, self._rows)

    def _rows(self, levels: Floats) -> Floats:
        rows = self.variable_terms(levels)
        rows += self.offsets()
        return rows

    def rows_with_finite_constants(self, levels: Floats) -> Floats:
        """A row that is still not finite here does not owe that to an INF in the data."""
        terms, padded = self.variable_terms(levels), _padded(levels)
        for block in () if np.isfinite(terms).all() else self.blocks:
            if np.isfinite(terms[block.rows]).all():
                continue
            groups = block.root.with_all_inner()
            own = [group.constants for group in groups]
            try:
                for group in groups:
                    group.constants = [np.clip(c, -_VAST, _VAST) for c in group.constants]
                terms[block.rows] = block.root.evaluate(padded, with_slopes=False)
            finally:
                for group, constants in zip(groups, own, strict=True):
                    group.constants = constants
        return np.asarray(terms + np.clip(self.offsets(), -_VAST, _VAST))

    def rows_holding(self, columns: Mask) -> Mask:
        holding = np.zeros(self.row_count, bool)
        holding[self.entry_rows[np.append(columns, False)[self.entry_columns]]] = True
        return holding

    def slopes(self, levels: Floats) -> Floats:
        return self._remembered("slopes", levels, self._slopes)

    def _slopes(self, levels: Floats) -> Floats:
        found_at, known = self._old_slopes or (0, None)
        entries = np.empty(len(self.entry_rows)) if known is None else known.copy()
        terms, padded = self._latest.get("terms"), _padded(levels)
        trace = self._trace if self._trace and terms and terms[0] == levels.tobytes() else None
        for block in self.blocks:
            # Those of a linear block are the same at any point, until its data change.
            if not block.block.root.is_linear or block.root.refreshed_at >= found_at:
                if trace is None:
                    block.root.evaluate(padded, with_slopes=True)
                block.root.spread(1.0, entries, block.first_entry, trace)
        if len(entries) <= _MOST_REMEMBERED:
            self._old_slopes = next(clock), entries
        return entries

    def constant_sizes(self) -> Floats:
        return self._kept("sizes", lambda b: b.constant_sizes.over(self.evaluator, b.root.frame))

    def row_sizes(self, levels: Floats) -> Floats:
        """The constants, and |slope * level| of every variable, fixed ones too."""
        terms = self.slopes(levels)
        terms *= _padded(np.maximum(np.abs(levels), tolerances.SMALLEST_LEVEL))[self.entry_columns]
        sizes = np.bincount(self.entry_rows, finite_sizes(terms), self.row_count)
        return np.asarray(sizes + self.constant_sizes())

    def jacobian(self, levels: Floats) -> csr_array:
        return self.matrix(self.slopes(levels))[:, :-1]

    def matrix(self, entries: Floats | Mask) -> csr_array:
        """Entries in the same place are summed. There is one column more than the model has."""
        shape = self.row_count, self.column_count + 1
        return csr_array((entries, (self.entry_rows, self.entry_columns)), shape)

    def cancelled_columns(self) -> Mask:
        """Those with no slope in any row, wherever it is taken: x(r,s) - x(s,r) where r is s."""
        has_slope = np.zeros(self.column_count + 1, bool)
        for levels in np.random.default_rng(0).uniform(0.5, 1.5, (2, self.column_count)):
            slopes = self.slopes(levels)
            net, gross = self.matrix(slopes), self.matrix(np.abs(slopes))
            has_slope[net.indices[net.data != 0]] = True
            # A term that is flat here, as max(x, 9) is, has not cancelled.
            has_slope |= np.bincount(gross.indices, gross.data, len(has_slope)) == 0
        return ~has_slope[:-1]

    def constants(self) -> list[Any]:
        """Everything that the data decide, given the shape."""
        return [
            *(b.offset for b in self.blocks),
            *(c for group in self.groups for c in group.constants),
        ]

    @contextlib.contextmanager
    def using(self, constants: Sequence[Any]) -> Iterator[None]:
        own = self.constants()
        self._use(constants)
        try:
            yield
        finally:
            self._use(own)

    def _use(self, constants: Sequence[Any]) -> None:
        remaining, self._latest, self._old_slopes = iter(constants), {}, None
        for block in self.blocks:
            block.offset = next(remaining)
        for group in self.groups:
            group.constants = [next(remaining) for _ in group.constants]

    def block_of(self, row: int) -> BlockRows:
        return next(block for block in self.blocks if row < block.rows.stop)

    def block_for(self, equation: Symbol) -> BlockRows:
        return next(block for block in self.blocks if block.symbol is equation)

    def row_name(self, row: int) -> str:
        block = self.block_of(row)
        return self.workspace.element(block.symbol, block.keys[row - block.rows.start])

    def variable_of(self, column: int) -> Symbol:
        return next(
            symbol for symbol, columns in self.columns.items() if column < columns.places.stop
        )

    def column_name(self, column: int) -> str:
        symbol = self.variable_of(column)
        keys, places = self.columns[symbol]
        return self.workspace.element(symbol, keys[column - places.start])
