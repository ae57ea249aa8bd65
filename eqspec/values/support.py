"""Where an expression can be other than 0, as guards that a frame can be joined on.

The promise: at any tuple that fails one of an expression's guards, the expression is 0 and raises
no fault. So leaving such tuples out changes the cost and never the outcome.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple, Protocol, TypeAlias

import numpy as np

from eqspec_compiler.functions import EVERY_FUNCTION
from eqspec_compiler.symbols import EPS
from eqspec_compiler.tree import (
    Add,
    All,
    Call,
    Expression,
    Index,
    LabelProperty,
    Multiply,
    Number,
    Position,
    Reduce,
    Reference,
    SameAs,
    Shift,
    children,
    found_once,
    has_unknown,
    indices_read,
)

from .faults import Fault
from .frames import Frame
from .store import Domain, Floats, Ints, Store
from .workspace import Workspace

_LARGEST_DIVISOR_TABLE = 2_000_000


class Stored(NamedTuple):
    """The positions must be an entry of the store."""

    store: Store
    positions: tuple[Position, ...]


class Alternative(NamedTuple):
    guards: "list[Guard]"
    hidden: tuple[Index, ...] = ()  # of an inner sum: the guards must hold for some tuple of these


class AnyOf(NamedTuple):
    alternatives: list[Alternative]


Guard: TypeAlias = Stored | SameAs | AnyOf


class Evaluating(Protocol):
    workspace: Workspace

    def number(self, node: Expression, frame: Frame) -> Floats: ...
    def labels(self, position: Position, frame: Frame) -> Ints: ...
    def shifted(self, shift: Shift, labels: Ints, frame: Frame, direction: int = 1) -> Ints: ...
    def filter(self, conditions: Sequence[Expression], frame: Frame) -> Frame: ...


@found_once
def is_safe(node: Expression) -> bool:
    """Whether the expression has a value at every tuple, overflow aside."""
    match node:
        case Multiply() if any(node.inverted):
            divisors = (f for f, under in zip(node.factors, node.inverted, strict=True) if under)
            if not all(
                isinstance(divisor, Number) and divisor.value not in (0, EPS)
                for divisor in divisors
            ):
                return False
        case Call() if node.function not in EVERY_FUNCTION or EVERY_FUNCTION[node.function].rule:
            return False
        case LabelProperty(name="val"):
            return False
    return all(map(is_safe, children(node)))


def safe_first(operands: Sequence[Expression]) -> Sequence[Expression]:
    """The order in which conditions and factors are tried. Each sees only what the earlier left."""
    return operands if len(operands) < 2 else sorted(operands, key=lambda node: not is_safe(node))


def any_of(alternatives: list[Alternative]) -> list[Guard]:
    if not all(alternative.guards for alternative in alternatives):
        return []
    if len(alternatives) == 1 and not alternatives[0].hidden:
        return alternatives[0].guards
    return [AnyOf(alternatives)]


class Support:
    def __init__(self, evaluator: Evaluating) -> None:
        self._evaluator, self._workspace = evaluator, evaluator.workspace

    def of(self, node: Expression) -> list[Guard]:
        match node:
            case Reference() if self._workspace.is_sparse(node.symbol, node.attribute):
                return [Stored(self._workspace.store(node.symbol, node.attribute), node.positions)]
            case SameAs():
                return [node]
            case All():
                return self.of_all(node.operands)
            case Add():
                return any_of([Alternative(self.of(term)) for term in node.terms])
            case Multiply():
                return self._of_product(node)
            case Reduce(operation="sum"):
                conditions = node.binding.conditions
                guards = self.of_all(conditions) + (
                    self.of(node.body) if all(map(is_safe, conditions)) else []
                )
                return any_of([Alternative(guards, node.binding.indices)])
            case Call() if node.function in EVERY_FUNCTION and not has_unknown(node):
                return self._of_call(node)
        return [AnyOf([])] if self._fixed_value(node) == 0 else []

    def of_all(self, operands: Sequence[Expression]) -> list[Guard]:
        # An operand that may fault is tried on all that earlier ones leave: later ones can't guard.
        unsafe = [node for node in operands if not is_safe(node)]
        return [
            guard for node in (*filter(is_safe, operands), *unsafe[:1]) for guard in self.of(node)
        ]

    def _of_product(self, node: Multiply) -> list[Guard]:
        pairs = list(zip(node.factors, node.inverted, strict=True))
        alternatives = [Alternative(self.of_all([factor for factor, under in pairs if not under]))]
        if alternatives[0].guards and not has_unknown(node):
            # 0/0 is a fault too, so the tuples where a divisor is 0 must stay in.
            alternatives += [
                Alternative(self._zeros_of(factor)) for factor, under in pairs if under
            ]
        return any_of(alternatives)

    def _zeros_of(self, divisor: Expression) -> list[Guard]:
        indices = tuple(indices_read(divisor))
        axes = [self._workspace.members(index.over) for index in indices]
        if math.prod(len(axis.labels) for axis in axes) > _LARGEST_DIVISOR_TABLE:
            return []
        frame = Frame.of({})
        for index, axis in zip(indices, axes, strict=True):
            frame = frame.crossed(index, axis.labels)
        try:
            zero = self._evaluator.number(divisor, frame) == 0
        except Fault:
            return []
        zeros = Store(Domain(axes))
        zeros.set(np.flatnonzero(zero), np.ones(zero.sum()))
        return [Stored(zeros, indices)] if zero.any() else [AnyOf([])]

    def _of_call(self, node: Call) -> list[Guard]:
        fixed = [self._fixed_value(argument) for argument in node.arguments]
        at_zero = np.array([value or 0.0 for value in fixed])
        special = np.isnan(at_zero).any() or (at_zero == EPS).any()
        if special or EVERY_FUNCTION[node.function].value(*at_zero) != 0:
            return []
        varying = (a for a, value in zip(node.arguments, fixed, strict=True) if value is None)
        return any_of([Alternative(self.of(argument)) for argument in varying])

    def _fixed_value(self, node: Expression) -> float | None:
        """The value, if it is a plain number or scalar."""
        if isinstance(node, Number):
            return node.value
        if isinstance(node, Reference) and not node.positions:
            return self._workspace.scalar(node.symbol, node.attribute)
        return None
