"""`load complete` and `load ... covering`: the members for which a table has no rows.

The gaps of all tables are told in one message, so that one run lists all that a newcomer lacks.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...errors import ModelError, Span, listing
from ...program import Program
from ...sources import Codes, LabelColumn, Table
from ...symbols import UNIVERSE, Kind, Symbol, label_key
from ...syntax.cursor import Word
from ...tuples import codes
from ..context import Context

_MOST_NAMED = 8


class MissingRows(ModelError):
    """Every table could be read, but one that must be complete is not."""

    program: Program  # as far as it was read


class _Loaded(NamedTuple):
    symbol: Symbol
    table: Table
    span: Span


class _Gap(NamedTuple):
    loaded: _Loaded
    sets: tuple[Symbol, ...]
    absent: Sequence[tuple[str, ...]]  # of combinations, only the first few
    total: int
    is_fatal: bool = False


class Coverage:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._loaded: list[_Loaded] = []
        self._gaps: list[_Gap] = []

    def note(
        self,
        symbol: Symbol,
        table: Table | None,
        span: Span,
        *,
        complete: bool,
        optional: bool,
        covering: Sequence[Sequence[Word]],
    ) -> None:
        """Each item of `covering` is a set, or several sets whose every combination needs a row."""
        items = [tuple(self._covered_set(name, symbol) for name in item) for item in covering]
        if table is None or (optional and not table.size):
            return
        loaded = _Loaded(symbol, table, span)
        self._loaded.append(loaded)
        told: set[str] = set()
        for first in (symbol.domain or ())[:1] if complete else ():
            places = [
                at for at, index in enumerate(symbol.domain or ()) if index.base is first.base
            ]
            absent = self._absent(first, table, places)
            self._keep(loaded, first, absent, told, is_fatal=True)
        # In an optional table a blank is an answer: it leaves the model's own value.
        given = table if optional or not items else table.only(~table.blank)
        for covered in dict.fromkeys(itertools.chain(*items)):
            absent = self._absent(covered, given, _places(covered, symbol))
            self._keep(loaded, covered, absent, told)
        for sets in (item for item in items if len(item) > 1):
            self._combinations(loaded, sets, given, told)

    def _covered_set(self, name: Word, symbol: Symbol) -> Symbol:
        covered = self._context.symbols.require(name, name.span, Kind.SET)
        if not _places(covered, symbol):
            raise ModelError(f"{symbol.signature} has no index over {covered.name}", name.span)
        if covered.base.assigned_at:
            raise ModelError(
                f"{covered.name} is assigned, so its members are not known when tables are read",
                name.span,
                "Name a set whose members are declared or loaded.",
            )
        return covered

    def _members(self, covered: Symbol) -> dict[str, str]:
        texts = (self._context.labels.texts[label] for (label,) in covered.members)
        return {label_key(text): text for text in texts}

    def _absent(self, covered: Symbol, table: Table, places: list[int]) -> list[str]:
        named = _named(table, places)
        return [text for key, text in self._members(covered).items() if key not in named]

    def _keep(
        self,
        loaded: _Loaded,
        covered: Symbol,
        absent: list[str],
        told: set[str],
        *,
        is_fatal: bool = False,
    ) -> None:
        if new := [(text,) for text in absent if text not in told]:
            self._gaps.append(_Gap(loaded, (covered,), new, len(new), is_fatal))
            told.update(absent)

    def _combinations(
        self, loaded: _Loaded, sets: tuple[Symbol, ...], table: Table, told: set[str]
    ) -> None:
        members = [
            [t for t in self._members(covered).values() if t not in told] for covered in sets
        ]
        named = [np.zeros((0, len(sets)), np.int64)]
        for places in itertools.product(*(_places(covered, loaded.symbol) for covered in sets)):
            if table.size and len(set(places)) == len(places):
                columns = (table.labels[at] for at in places)
                named.append(np.column_stack(list(map(_numbers, columns, members))))
        present = np.concatenate(named)
        present = present[(present >= 0).all(axis=1)]
        present = present[np.unique(codes(present), return_index=True)[1]]
        if count := math.prod(map(len, members)) - len(present):
            # Both lists are in order, so the gaps show as they are walked side by side.
            rows, first = map(tuple, present), list[tuple[str, ...]]()
            row = next(rows, None)
            for numbers in itertools.product(*(range(len(texts)) for texts in members)):
                if numbers == row:
                    row = next(rows, None)
                    continue
                first.append(tuple(texts[n] for texts, n in zip(members, numbers, strict=True)))
                if len(first) == _MOST_NAMED:
                    break
            self._gaps.append(_Gap(loaded, sets, first, count))

    def report(self) -> None:
        """An error if a complete table has a gap, and otherwise a warning."""
        if not self._gaps:
            return
        by_table: dict[Symbol, list[_Gap]] = {}
        for gap in self._gaps:
            by_table.setdefault(gap.loaded.symbol, []).append(gap)
        fatal = next((gap for gap in self._gaps if gap.is_fatal), None)
        loaded = (fatal or self._gaps[0]).loaded
        if len(by_table) == 1:
            message = f"{loaded.symbol.signature} has no rows for {_lacking(self._gaps)}"
            notes = [f"Add them to {loaded.table.source}. Where the value is 0, write 0."]
        else:
            names = ", ".join(symbol.name for symbol in by_table)
            message = f"rows for {_lacking(self._gaps)} are missing from {names}"
            notes = [
                f"{gaps[0].loaded.table.source}: {symbol.signature} has no rows for"
                f" {_lacking(gaps)}"
                for symbol, gaps in by_table.items()
            ]
            notes.append(
                "Where the value is 0, write 0. eqspec add can copy another member's rows."
            )
        notes += self._other_tables(by_table)
        if fatal:
            error = MissingRows(message, loaded.span, *notes)
            error.program = self._context.program
            self._context.errors.insert(0, error)
        else:
            self._context.warn(message, loaded.span, *notes)

    def _other_tables(self, with_gaps: dict[Symbol, list[_Gap]]) -> Iterator[str]:
        """The tables that may do without a newcomer, or that need it once it joins a subset."""
        whole = (gap for gap in self._gaps if len(gap.sets) == 1)
        narrowest_last = sorted(whole, key=lambda gap: -len(gap.sets[0].members))
        lacking = {text: gap.sets[0] for gap in narrowest_last for (text,) in gap.absent}
        indices = {i.base: None for loaded in self._loaded for i in loaded.symbol.domain or ()}
        indices.pop(UNIVERSE, None)
        for text, covered in lacking.items() if len(lacking) <= 2 else ():
            key = label_key(text)
            holding = [index for index in indices if key in self._members(index)]
            subsets = [s for s in indices if s is not covered.base and s.is_within(covered)]
            if unnamed := [
                symbol.name
                for symbol, table, _ in self._loaded
                if (at := [n for n, i in enumerate(symbol.domain or ()) if i.base in holding])
                and symbol not in with_gaps
                and key not in (named := _named(table, at))
                and named & self._members(covered).keys()
            ]:
                yield f"{text} may need rows in these too, which have none: {', '.join(unnamed)}."
            for subset in subsets if not set(subsets) & set(holding) else ():
                names = [
                    symbol.name
                    for symbol, _, _ in self._loaded
                    if any(index.base is subset for index in symbol.domain or ())
                ]
                described = f" ({subset.text})" if subset.text else ""
                yield f"If it is one of {subset.name}{described}, see to {', '.join(names)}."


def _places(covered: Symbol, symbol: Symbol) -> list[int]:
    """The index that is declared with this very name, or else any that can hold its members."""
    domain = list(enumerate(symbol.domain or ()))
    return [at for at, index in domain if index is covered] or [
        at
        for at, index in domain
        if covered.dimension == 1
        and index.base is not UNIVERSE
        and (covered.is_within(index) or index.is_within(covered))
    ]


def _named(table: Table, places: list[int]) -> set[str]:
    return {label_key(text) for at in places if table.size for text in table.labels[at].used()}


def _numbers(column: LabelColumn, members: list[str]) -> Codes:
    """Which of the members each record names, or -1."""
    number_of = {label_key(text): number for number, text in enumerate(members)}
    return np.array([number_of.get(label_key(text), -1) for text in column.texts])[column.codes]


def _lacking(gaps: Sequence[_Gap]) -> str:
    """Whole members come before combinations, which the list may have no room for."""
    ordered = sorted(gaps, key=lambda gap: len(gap.sets))
    texts = list(dict.fromkeys(".".join(labels) for gap in ordered for labels in gap.absent))
    unlisted = sum(gap.total - len(gap.absent) for gap in gaps)
    return listing(texts, _MOST_NAMED, len(texts) + unlisted)
