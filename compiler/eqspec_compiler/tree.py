"""Checked expressions: every name resolved and every index accounted for."""

import functools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias, TypeVar, dataclass_transform

from .errors import Span
from .symbols import Symbol


@dataclass_transform(frozen_default=True, eq_default=False)
class Node:
    """Nodes are immutable and compare by identity, so they can key caches."""

    __slots__ = ("findings",)  # see `found_once`

    def __init_subclass__(cls) -> None:
        # Frozen for mypy only, and with a docstring ready: both save import time.
        cls.__doc__ = cls.__doc__ or cls.__name__
        dataclass(eq=False, repr=False)(cls)


_Node = TypeVar("_Node", bound=Node)
_Finding = TypeVar("_Finding")


def found_once(find: Callable[[_Node], _Finding]) -> Callable[[_Node], _Finding]:
    """The node keeps the result, so that no cache holds on to a program and all its data."""
    name = f"{find.__module__}.{find.__name__}"

    @functools.wraps(find)
    def finding(node: Any) -> Any:
        try:
            return node.findings[name]
        except (AttributeError, KeyError):
            pass
        found = find(node)
        node.findings = getattr(node, "findings", {}) | {name: found}
        return found

    return finding


class Index(Node):
    """One running index of a sum, loop, assignment or equation."""

    name: str
    over: Symbol


class Shift(Node):
    """A lag or lead: `t-1`, `t++1`."""

    origin: "Position"
    within: Symbol
    offset: "Expression"
    wraps: bool


class OnlyMember(Node):
    """A singleton set used as an index."""

    of: Symbol
    part: int
    span: Span


Position: TypeAlias = int | Index | Shift | OnlyMember  # an int is a label's number


class Number(Node):
    span: Span
    value: float


class Reference(Node):
    """A stored value: of a set or parameter, or an attribute such as `x.l`."""

    span: Span
    symbol: Symbol
    attribute: str
    positions: tuple[Position, ...]


class Unknown(Node):
    """A variable in an equation."""

    span: Span
    symbol: Symbol
    positions: tuple[Position, ...]


class LabelProperty(Node):
    """`ord(t)`, `t.val`, `t.first` and the like."""

    span: Span
    name: str
    within: Symbol
    position: Position


class Card(Node):
    span: Span
    symbol: Symbol


class SameAs(Node):
    span: Span
    left: Position
    right: Position


class Call(Node):
    """A function, a power or a comparison: see functions.py."""

    span: Span
    function: str
    arguments: tuple["Expression", ...]


class Add(Node):
    span: Span
    terms: tuple["Expression", ...]
    negated: tuple[bool, ...]


class Multiply(Node):
    span: Span
    factors: tuple["Expression", ...]
    inverted: tuple[bool, ...]


class All(Node):
    """`a and b`. As with `$`, an operand is not evaluated where another is already false."""

    span: Span
    operands: tuple["Expression", ...]


class Binding(Node):
    """The tuples of `indices` for which every condition holds."""

    indices: tuple[Index, ...]
    conditions: tuple["Expression", ...]


class Reduce(Node):
    """sum, prod, smin or smax. `body$condition` is a sum over no index."""

    span: Span
    operation: str
    binding: Binding
    body: "Expression"


Expression: TypeAlias = (
    Number
    | Reference
    | Unknown
    | LabelProperty
    | Card
    | SameAs
    | Call
    | Add
    | Multiply
    | All
    | Reduce
)


def conditional(body: Expression, conditions: tuple[Expression, ...], span: Span) -> Reduce:
    return Reduce(span, "sum", Binding((), conditions), body)


def level_of(node: Unknown) -> Reference:
    return Reference(node.span, node.symbol, "l", node.positions)


def positions_of(node: Expression) -> tuple[Position, ...]:
    match node:
        case Reference() | Unknown():
            return node.positions
        case LabelProperty():
            return (node.position,)
        case SameAs():
            return node.left, node.right
    return ()


def children(node: Expression) -> tuple[Expression, ...]:
    match node:
        case Call():
            return node.arguments
        case Add():
            return node.terms
        case Multiply():
            return node.factors
        case All():
            return node.operands
        case Reduce():
            return (*node.binding.conditions, node.body)
    return tuple(p.offset for p in positions_of(node) if isinstance(p, Shift))


def walk(node: Expression) -> Iterator[Expression]:
    waiting = [node]
    while waiting:
        node = waiting.pop()
        yield node
        waiting.extend(reversed(children(node)))


def has_unknown(node: Expression) -> bool:
    return any(isinstance(part, Unknown) for part in walk(node))


def indices_read(node: Expression) -> set[Index]:
    """The indices that must be running for the expression to have a value."""
    used: set[Index] = set()
    own: set[Index] = set()
    for part in walk(node):
        for position in positions_of(part):
            origin = position.origin if isinstance(position, Shift) else position
            if isinstance(origin, Index):
                used.add(origin)
        if isinstance(part, Reduce):
            own.update(part.binding.indices)
    return used - own


def symbols_read(*nodes: Expression) -> set[Symbol]:
    """The symbols whose stored values decide the expressions."""
    return set().union(*map(_symbols_in, nodes))


@found_once
def _symbols_in(node: Expression) -> set[Symbol]:
    found: set[Symbol] = set()
    for part in walk(node):
        if isinstance(part, Reference | Card):
            found.add(part.symbol)
        elif isinstance(part, LabelProperty):
            found.add(part.within)
        elif isinstance(part, Reduce):
            found.update(index.over for index in part.binding.indices)
        for position in positions_of(part):
            if isinstance(position, Shift):
                found.add(position.within)
            origin = position.origin if isinstance(position, Shift) else position
            if isinstance(origin, OnlyMember):
                found.add(origin.of)
    return found
