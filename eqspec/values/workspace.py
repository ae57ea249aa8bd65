"""The values of every symbol while a program runs."""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar, cast

import numpy as np

from eqspec_compiler.check.attributes import LIKE_OPTIONS, NOT_MEASURED
from eqspec_compiler.program import Program
from eqspec_compiler.statements import CURRENT_FILE, Statement
from eqspec_compiler.symbols import EPS, UNIVERSE, Kind, Symbol

from .shapes import Shapes
from .store import Contents, Domain, Floats, Ints, Members, Store, clock, distinct

_Finding = TypeVar("_Finding")
_ONLY_KEY = np.zeros(1, np.int64)  # of a scalar
_FROM_BOUNDS = ("range", "slack", "slacklo", "slackup", "infeas")
_NA_AT_FIRST = {*LIKE_OPTIONS, *NOT_MEASURED, "objest"}
_FILE_DEFAULTS = {
    "nd": 2, "nw": 12, "lw": 12, "sw": 12, "nj": 1, "lj": 2, "tj": 2, "sj": 1, "pc": 2, "pw": 255,
    "ps": 58, "tf": 2, "cc": 1, "cr": 1,
}  # fmt: skip
_LOWER_BOUNDS = dict.fromkeys(("positive", "binary", "integer", "sos1", "sos2"), 0.0) | {
    "semicont": 1.0,
    "semiint": 1.0,
}


def default_of(symbol: Symbol, attribute: str) -> float:
    if attribute == "lo" and symbol.kind is Kind.VARIABLE:
        return _LOWER_BOUNDS.get(symbol.flavour, -math.inf)
    if attribute == "up" and symbol.kind is Kind.VARIABLE:
        return {"negative": 0.0, "binary": 1.0}.get(symbol.flavour, math.inf)
    if attribute == "l":
        return symbol.start
    if symbol.kind is Kind.FILE:
        return _FILE_DEFAULTS.get(attribute, 0)
    if attribute in _NA_AT_FIRST:
        return math.nan
    return float(attribute in ("scale", "prior", "stage"))


def without_eps(values: Floats) -> Floats:
    return np.where(np.abs(values) == EPS, 0.0, values)


class Workspace:
    def __init__(self, program: Program, shapes: Shapes | None = None) -> None:
        self.program = program
        self.labels = program.labels
        self.options: dict[str, float] = {"iterlim": math.inf, "reslim": math.inf, "decimals": 3}
        self.put_file: Symbol | None = None  # the one in use
        # The tuples of each variable and equation that have been in a solve.
        self.generated: dict[Symbol, Ints] = {}
        # The periods for which simulate has recorded each symbol.
        self.recorded_periods: dict[Symbol, set[int]] = {}
        # The statements that wrote to each symbol, latest last, with when they ran and for what.
        self.history: dict[Symbol, dict[Statement, tuple[int, dict[Any, int]]]] = {}
        self._stores: dict[Symbol, dict[str, Store]] = {}
        self._deferred: dict[tuple[Symbol, str], Callable[[], float]] = {}
        self.shapes = shapes or Shapes(len(self.labels.texts))

    def once(self, find: Callable[..., _Finding], *parts: object) -> _Finding:
        """`find(program, *parts)`, which reads no values. The draws of a sweep share it."""
        findings, name = self.shapes.findings, (find, *parts)
        if name not in findings:
            findings[name] = find(self.program, *parts)
        return cast(_Finding, findings[name])

    def domain(self, symbol: Symbol) -> Domain:
        domains = self.shapes.domains
        if symbol not in domains:
            sets = tuple(index.base for index in symbol.domain or ())
            if sets not in domains:
                domains[sets] = Domain([self.members(one) for one in sets])
            domains[symbol] = domains[sets]
        return domains[symbol]

    def store(self, symbol: Symbol, attribute: str = "") -> Store:
        if symbol is CURRENT_FILE:
            symbol = self.put_file or symbol
        try:
            store = self._stores[symbol][attribute]
        except KeyError:
            if (symbol, attribute) not in self.shapes.declared:
                self.shapes.declared[symbol, attribute] = self._as_declared(symbol, attribute)
            domain, contents = self.shapes.declared[symbol, attribute]
            store = Store(domain, held=contents)
            store.changed_at = 0  # as it has been from the start
            self._stores.setdefault(symbol, {})[attribute] = store
        if attribute and (find := self._deferred.pop((symbol, attribute), None)):
            self.set_scalar(symbol, attribute, find())
        return store

    def _as_declared(self, symbol: Symbol, attribute: str) -> tuple[Domain, Contents]:
        domain = self.domain(symbol)
        if attribute in ("path", "solved"):
            domain = Domain([self.shapes.all_labels, *domain.axes])
        store = Store(domain, default_of(symbol, attribute))
        if symbol is UNIVERSE:
            store.set(self.shapes.all_labels.labels, np.ones(domain.size))
        elif data := symbol.data.get(attribute):
            keys, values = data.arrays(len(domain.axes))
            store.set(domain.pack(list(keys.T), len(keys)), values)
        return domain, store.contents

    def stores_of(self, symbol: Symbol) -> dict[str, Store]:
        """Those that have been read or written, by attribute."""
        return self._stores.get(symbol, {})

    def defer(self, symbol: Symbol, attribute: str, find: Callable[[], float]) -> None:
        """Set a scalar that is costly to find, and seldom read."""
        self._deferred[symbol, attribute] = find

    def read(self, symbol: Symbol, attribute: str, keys: Ints) -> Floats:
        if attribute not in _FROM_BOUNDS:
            return self.store(symbol, attribute).get(keys)
        level, lower, upper = (self.store(symbol, name).get(keys) for name in ("l", "lo", "up"))
        above, below = level - lower, upper - level
        derived: Floats = {
            "range": upper - lower,
            "slacklo": np.maximum(above, 0),
            "slackup": np.maximum(below, 0),
            "slack": np.maximum(np.minimum(above, below), 0),
            "infeas": np.maximum(-np.minimum(above, below), 0),
        }[attribute]
        return derived

    def is_sparse(self, symbol: Symbol, attribute: str) -> bool:
        """Whether every value that is not stored reads as 0."""
        return (
            attribute not in (*_FROM_BOUNDS, "path") and self.store(symbol, attribute).default == 0
        )

    def scalar(self, symbol: Symbol, attribute: str = "") -> float:
        return float(self.read(symbol, attribute, _ONLY_KEY)[0])

    def set_scalar(self, symbol: Symbol, attribute: str, value: float) -> None:
        self.store(symbol, attribute).set(_ONLY_KEY, np.array([value], float))

    def report(self, model: Symbol, attributes: Mapping[str, float]) -> None:
        """Set the scalars that a solve leaves, of which a program reads few."""
        values = np.array(list(attributes.values()), float)
        for at, name in enumerate(attributes):
            self.store(model, name).set_when_read(_ONLY_KEY, values[at : at + 1])

    def members(self, symbol: Symbol) -> Members:
        if symbol is UNIVERSE:
            return self.shapes.all_labels
        return self.shapes.members(symbol, self.store(symbol))

    def keys_in_use(self, symbol: Symbol) -> Ints:
        """The tuples that were solved for or given a value."""
        none = np.zeros(0, self.domain(symbol).key_type)
        for attribute in symbol.data:
            self.store(symbol, attribute)
        stored = [s.keys for name, s in self._stores.get(symbol, {}).items() if name != "path"]
        return distinct(np.concatenate([self.generated.get(symbol, none), *stored]))

    def mark_generated(self, symbol: Symbol, keys: Ints) -> None:
        earlier = self.generated.get(symbol)
        if earlier is not keys:
            self.generated[symbol] = (
                keys if earlier is None else distinct(np.concatenate([earlier, keys]))
            )

    def changed_at(self, symbols: Iterable[Symbol]) -> int:
        latest = 0
        for symbol in symbols:
            if stores := self._stores.get(symbol):
                for store in stores.values():
                    if store.changed_at > latest:
                        latest = store.changed_at
        return latest

    def clear(self, symbol: Symbol) -> None:
        for attribute in {*self._stores.get(symbol, ()), *symbol.data} - {"path"}:
            self.store(symbol, attribute).reset(default_of(symbol, attribute))
        self.generated.pop(symbol, None)

    def keep_only(self, symbol: Symbol, keys: Ints) -> None:
        """Put every other tuple of a variable or equation back to its defaults."""
        others = np.setdiff1d(self.keys_in_use(symbol), keys)
        for attribute in self._stores.get(symbol, {}).keys() - {"path"}:
            self.store(symbol, attribute).set(
                others, np.full(len(others), default_of(symbol, attribute))
            )
        self.generated[symbol] = keys

    def setting(self, model: Symbol, name: str, default: float) -> float:
        """The model's own, or else the option's."""
        own = self.scalar(model, name)
        return self.options.get(name, default) if math.isnan(own) else own

    def remember(self, symbol: Symbol, statement: Statement, running: dict[Any, int]) -> None:
        writers = self.history.setdefault(symbol, {})
        writers.pop(statement, None)
        writers[statement] = next(clock), running

    def element(self, symbol: Symbol, key: Any) -> str:
        return self.labels.element(symbol.name, self.domain(symbol).tuple_of(key))
