"""Values of variable-free expressions over a frame, by GAMS's rules for 0, EPS, INF and NA.

NaN only stands for NA or a written UNDF: an operation that has no value raises a Fault at once.
"""

import functools
import math
import time
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from eqspec_compiler.check.algebra.draws import draws_in
from eqspec_compiler.dates import UNIX_EPOCH
from eqspec_compiler.errors import ModelError
from eqspec_compiler.functions import CLOCKS, EVERY_FUNCTION, LOGIC, RANDOM
from eqspec_compiler.special_values import acronyms_of, is_acronym, is_undf
from eqspec_compiler.symbols import EPS, Kind
from eqspec_compiler.tree import (
    Add,
    All,
    Binding,
    Call,
    Card,
    Expression,
    Index,
    LabelProperty,
    Multiply,
    Number,
    OnlyMember,
    Position,
    Reduce,
    Reference,
    SameAs,
    Shift,
    Unknown,
    level_of,
)

from . import reductions
from .binder import SMALL_FRAME, Binder
from .faults import Fault, number_text
from .footprint import bytes_to_evaluate
from .frames import Frame
from .random_numbers import RandomNumbers
from .store import NOWHERE, Domain, Floats, Ints, Mask
from .support import Guard, safe_first
from .workspace import Workspace, without_eps

_PLAIN = Number, Reference  # as cheap over all rows as over some


class Evaluator:
    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self.binder = Binder(self)
        self.paths_past_start: dict[Reference, None] = {}  # lags that have read as 0, in order
        self._uses_eps = workspace.program.uses_eps
        self._acronyms = acronyms_of(workspace.program.symbols)
        self.random = RandomNumbers()
        self.provided: dict[str, Callable[..., Floats]] = {}  # functions that the runtime gives
        self._began = time.time()
        self._methods: dict[type, Callable[[Any, Frame], Floats]] = {
            Number: lambda node, frame: np.array([node.value]).repeat(frame.size),
            Reference: self._reference,
            Unknown: lambda node, frame: self._reference(level_of(node), frame),  # for diagnostics
            LabelProperty: self._label_property,
            Card: self._card,
            SameAs: self._same_as,
            Call: self._call,
            Add: self._add,
            Multiply: self._multiply,
            All: self._all,
            Reduce: self._reduce,
        }

    def value(self, node: Expression, frame: Frame) -> Floats:
        return self._methods[type(node)](node, frame) if frame.size else np.zeros(0)

    def number(self, node: Expression, frame: Frame) -> Floats:
        """The value with EPS as the 0 that it is in arithmetic."""
        values = self.value(node, frame)
        self._refuse_acronyms(node, frame, [values])
        return without_eps(values) if self._uses_eps else values

    def _refuse_acronyms(self, node: Expression, frame: Frame, operands: list[Floats]) -> None:
        for values in operands if self._acronyms else ():
            for row in np.flatnonzero(is_acronym(values))[:1].tolist():
                cause = f"arithmetic on the acronym {self._acronyms.get(values[row], '')}"
                rule = "An acronym can only be assigned, or compared with = and <>."
                raise Fault(node, frame.row(row), cause, [], rule)

    def bind(
        self,
        binding: Binding,
        frame: Frame,
        needed: Callable[[], list[Guard]] = list,
        bytes_each: int = 0,
    ) -> Frame:
        return self.binder.bind(binding, frame, needed, bytes_each)

    def filter(self, conditions: Sequence[Expression], frame: Frame) -> Frame:
        for condition in safe_first(conditions):
            frame = frame.where(self.value(condition, frame) != 0)
        return frame

    def labels(self, position: Position, frame: Frame) -> Ints:
        if isinstance(position, Index):
            return frame.columns[position]
        if isinstance(position, int):
            return np.full(frame.size, position)
        if isinstance(position, OnlyMember):
            members = self.workspace.store(position.of).columns()[position.part]
            if not len(members) and frame.size:
                raise ModelError(
                    f"the singleton set {position.of.name} is empty here", position.span
                )
            return np.repeat(members[:1], frame.size)
        return self.shifted(position, self.labels(position.origin, frame), frame)

    def shifted(self, shift: Shift, labels: Ints, frame: Frame, direction: int = 1) -> Ints:
        offsets = self.number(shift.offset, frame)
        whole = np.rint(offsets)
        fractional = ~(np.abs(offsets - whole) < 1e-9)
        if fractional.any():
            row = int(fractional.argmax())
            cause = f"a lag or lead of {number_text(offsets[row])}"
            raise Fault(
                shift.offset, frame.row(row), cause, [shift.offset], "It must be a whole number."
            )
        members = self.workspace.members(shift.within)
        count, start = len(members.labels), members.places[labels]
        places = start + direction * whole
        places = places % max(count, 1) if shift.wraps else places
        inside = (start >= 0) & (places >= 0) & (places < count)
        return np.append(members.labels, NOWHERE)[np.where(inside, places, count).astype(np.int64)]

    def keys(self, node: Reference, frame: Frame) -> Ints:
        domain = self.workspace.store(node.symbol, node.attribute).domain
        return self.packed(domain, node.positions, frame)

    def packed(self, domain: Domain, positions: tuple[Position, ...], frame: Frame) -> Ints:
        name, bare = (domain, positions), frame.bare or frame
        if (keys := bare.known_keys.get(name)) is not None:
            return keys
        if (keys := frame.known_keys.get(name)) is None:
            keys = domain.pack([self.labels(position, frame) for position in positions], frame.size)
            if frame.size <= SMALL_FRAME and all(isinstance(p, Index | int) for p in positions):
                keys.flags.writeable = False
                lasts = all(isinstance(p, int) or p in bare.columns for p in positions)
                (bare if lasts else frame).known_keys[name] = keys
        return keys

    def _reference(self, node: Reference, frame: Frame) -> Floats:
        if not node.attribute:
            store = self.workspace.store(node.symbol)
            return store.get(self.packed(store.domain, node.positions, frame))
        values = self.workspace.read(node.symbol, node.attribute, self.keys(node, frame))
        if node.attribute != "path":
            return values
        known = np.zeros(len(self.workspace.labels.texts) + 1, bool)
        known[[NOWHERE, *self.workspace.recorded_periods.get(node.symbol, ())]] = True
        periods = self.labels(node.positions[0], frame)
        if (periods == NOWHERE).any():
            self.paths_past_start[node] = None
        return np.where(known[periods], values, np.nan)

    def _card(self, node: Card, frame: Frame) -> Floats:
        if node.symbol.kind in (Kind.VARIABLE, Kind.EQUATION):
            return np.full(frame.size, float(len(self.workspace.keys_in_use(node.symbol))))
        return np.full(frame.size, float(len(self.workspace.store(node.symbol).keys)))

    def _same_as(self, node: SameAs, frame: Frame) -> Floats:
        left = self.labels(node.left, frame)
        return np.asarray((left == self.labels(node.right, frame)) & (left != NOWHERE), float)

    def _label_property(self, node: LabelProperty, frame: Frame) -> Floats:
        labels = self.labels(node.position, frame)
        if node.name == "uel":
            return labels + 1.0
        if node.name in ("val", "len"):
            values = (self._label_numbers if node.name == "val" else self._label_lengths)[labels]
            if np.isnan(values).any():
                row = int(np.isnan(values).argmax())
                text = self.workspace.labels.texts[labels[row]]
                raise Fault(
                    node,
                    frame.row(row),
                    f".val of the label '{text}'",
                    [],
                    "The label must be a number.",
                )
            return values
        members = self.workspace.members(node.within)
        before = members.places[labels]
        others = len(members.labels) - 1 - before if node.name in ("rev", "last") else before
        if node.name in ("first", "last"):
            return np.asarray(others == 0, float)
        return np.asarray(others + (0.0 if node.name in ("off", "rev") else 1.0))

    @functools.cached_property
    def _label_numbers(self) -> Floats:
        return np.array([*map(_as_number, self.workspace.labels.texts), 0.0])

    @functools.cached_property
    def _label_lengths(self) -> Floats:
        return np.array([*map(len, self.workspace.labels.texts), 0], float)

    def _all(self, node: All, frame: Frame) -> Floats:
        result = np.zeros(frame.size)
        result[self.filter(node.operands, frame.as_parent()).parents] = 1
        return result

    def _reduce(self, node: Reduce, frame: Frame) -> Floats:
        needed = (
            functools.partial(self.binder.support.of, node.body)
            if node.operation == "sum"
            else list
        )
        inner = self.bind(node.binding, frame, needed, bytes_to_evaluate(node.body))
        values = self.value(node.body, inner)
        self._refuse_acronyms(node, inner, [values] if node.binding.indices else [])
        numbers = without_eps(values) if self._uses_eps else values
        result = reductions.reduce(node.operation, numbers, inner.parents, frame.size)
        if not np.isfinite(result).all():

            def count(found: Mask) -> Mask:
                return np.bincount(inner.parents, found, frame.size) > 0

            overflowed = (
                np.isinf(result) & ~count(np.isinf(values)) & (node.operation in ("sum", "prod"))
            )
            undefined = (np.isnan(result) & ~count(np.isnan(values))) | overflowed
            if undefined.any():
                raise Fault(
                    node,
                    frame.row(int(undefined.argmax())),
                    f"this {node.operation} has no finite value",
                    [],
                )
        if self._uses_eps:
            result[(result == 0) & (np.bincount(inner.parents, values == EPS, frame.size) > 0)] = (
                EPS
            )
        return result

    def _add(self, node: Add, frame: Frame) -> Floats:
        terms = [self.value(term, frame) for term in node.terms]
        if self._acronyms:  # ifThen is a sum of which one term is 0
            alone = (np.count_nonzero(terms, axis=0) == 1) & (not any(node.negated))
            self._refuse_acronyms(node, frame, [np.where(alone, 0.0, term) for term in terms])
        total = np.zeros(frame.size)
        for term, minus in zip(self._numbers(terms), node.negated, strict=True):
            total = total - term if minus else total + term
        if (row := _undefined_row(total, terms)) is not None:
            cause = "INF - INF" if np.isnan(total[row]) else "a sum too large to hold"
            raise Fault(node, frame.row(row), cause, node.terms)
        return self._keeping_eps(total, terms)

    def _multiply(self, node: Multiply, frame: Frame) -> Floats:
        """A factor of 0 makes the product 0, and the other factors are then not evaluated."""
        values: dict[Expression, Floats] = {}
        pairs = list(zip(node.factors, node.inverted, strict=True))
        above = safe_first([factor for factor, under in pairs if not under])

        def alive() -> Mask:
            found = np.ones(frame.size, bool)
            for factor in (factor for factor in above if factor in values):
                found &= values[factor] != 0
            return found

        for factor in above:
            if (
                isinstance(factor, _PLAIN)
                or all(np.count_nonzero(own) == frame.size for own in values.values())
                or draws_in(factor)
            ):
                values[factor] = self.value(factor, frame)
            else:
                wanted, values[factor] = alive(), np.ones(frame.size)
                values[factor][wanted] = self.value(factor, frame.where(wanted))
        for divisor in (factor for factor, under in pairs if under):
            values[divisor] = self.number(divisor, frame)
            if np.count_nonzero(values[divisor]) < frame.size:
                raise Fault(
                    node,
                    frame.row(int((values[divisor] == 0).argmax())),
                    "division by 0",
                    [divisor],
                )
        factors = [values[factor] for factor in node.factors]
        self._refuse_acronyms(node, frame, factors)
        product: Any = None
        for numbers, under in zip(self._numbers(factors), node.inverted, strict=True):
            if product is None:
                product = 1 / numbers if under else numbers
            else:
                product = product / numbers if under else product * numbers
        if not self._uses_eps and np.count_nonzero(np.isfinite(product)) == frame.size:
            return np.asarray(product + 0.0)  # no -0
        product = np.where(alive(), product, 0.0)
        if (row := _undefined_row(product, factors)) is not None:
            cause = "INF / INF" if np.isnan(product[row]) else "a product too large to hold"
            raise Fault(node, frame.row(row), cause, node.factors)
        if self._uses_eps:
            return np.where(alive(), self._keeping_eps(product, factors), 0.0)
        return np.asarray(product)

    def _call(self, node: Call, frame: Frame) -> Floats:
        arguments = [self.value(argument, frame) for argument in node.arguments]
        name = node.function
        if name in self.provided:
            return self.provided[name](*arguments)
        if name in CLOCKS:
            return np.full(frame.size, self._clock(name))
        if name == "mapval":
            x = arguments[0]
            kinds = [is_undf(x), np.isnan(x), x == np.inf, x == -np.inf, x == EPS, is_acronym(x)]
            return np.select(kinds, [4.0, 5.0, 6.0, 7.0, 8.0, 9.0], 0.0)
        if name in LOGIC:
            return np.asarray(LOGIC[name].value(*arguments), float)
        numbers = self._numbers(arguments)
        if name in RANDOM:
            result = self.random.draw(name, frame.size, *numbers)
        else:
            result = np.asarray(EVERY_FUNCTION[name].value(*numbers), float)
        if name in ("eq", "ne"):
            return result
        self._refuse_acronyms(node, frame, numbers)
        if (row := _undefined_row(result, numbers)) is not None:
            raise call_fault(node, frame.row(row), [float(values[row]) for values in numbers])
        for values in numbers:
            result = np.where(np.isnan(values), values, result)
        return self._keeping_eps(result, arguments) if name in ("min", "max", "abs") else result

    def _clock(self, name: str) -> float:
        """Seconds since the run began, or for jnow and jstart, days from 1 on 1 January 1900."""
        if name.startswith("time"):
            return time.time() - self._began
        moment = time.time() if name == "jnow" else self._began
        return (moment + time.localtime(moment).tm_gmtoff) / 86_400 + UNIX_EPOCH

    def seed(self, seed: int) -> None:
        self.random.seed(seed)

    def _numbers(self, operands: list[Floats]) -> list[Floats]:
        return list(map(without_eps, operands)) if self._uses_eps else operands

    def _keeping_eps(self, result: Floats, operands: list[Floats]) -> Floats:
        if not self._uses_eps:
            return result
        had_eps = functools.reduce(np.logical_or, (values == EPS for values in operands))
        return np.where(had_eps & (result == 0), EPS, result)


def call_fault(node: Call, row: dict[Index, int], values: Sequence[float]) -> Fault:
    texts = [number_text(value) for value in values]
    if node.function == "rpower":
        cause = f"{texts[0]} to the power {texts[1]}"
    else:
        cause = f"{node.function} of {' and '.join(texts)}"
    culprits = node.arguments[:1] if node.function == "rpower" and values[0] < 0 else node.arguments
    if node.function in RANDOM:
        return Fault(node, row, cause, [], "No distribution has these arguments.")
    return Fault(node, row, cause, culprits, EVERY_FUNCTION[node.function].rule)


def _undefined_row(result: Floats, operands: Sequence[Floats]) -> int | None:
    """The first row where NaN or INF appears that no operand accounts for."""
    if np.count_nonzero(np.isfinite(result)) == result.size:
        return None
    missing = functools.reduce(np.logical_or, map(np.isnan, operands))
    infinite = functools.reduce(np.logical_or, map(np.isinf, operands))
    undefined = ~missing & (np.isnan(result) | (np.isinf(result) & ~infinite))
    return int(undefined.argmax()) if undefined.any() else None


def _as_number(label: str) -> float:
    try:
        value = float(label)
    except ValueError:
        return math.nan
    return value if math.isfinite(value) and "_" not in label else math.nan
