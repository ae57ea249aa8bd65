"""An equation block as a tree of scalar templates.

A template is the arithmetic between sums: its leaves are variables, parts that hold no variable,
and groups. A group is a sum, product or condition around another template. Templates hold only
operators and leaf numbers, so nothing of the user's text reaches SymPy or the generated code, and
their number does not depend on the sizes of the sets.
"""

import functools
from dataclasses import dataclass
from typing import Any, TypeAlias

from ..statements import Equation
from ..tree import (
    Add,
    All,
    Binding,
    Call,
    Expression,
    Multiply,
    Number,
    Reduce,
    Shift,
    Unknown,
    children,
    conditional,
    found_once,
)

# ("x", 0) and ("c", 0) are leaves that vary and that do not; ("-", t) and ("/", t) negate and
# invert; ("+", ...), ("*", ...) and (function, ...) hold further templates.
Template: TypeAlias = tuple[Any, ...]

# SymPy's work grows faster than a template does, so large ones are cut into groups.
_WIDEST = 12
_DEEPEST = 6


@dataclass(frozen=True, eq=False)
class Group:
    operation: str
    binding: Binding
    source: Expression
    template: Template
    varying: tuple["Unknown | Group", ...]
    constants: tuple[Expression, ...]
    divisors: tuple[Expression, ...]  # the constants that must not be 0

    @functools.cached_property
    def is_linear(self) -> bool:
        inner = (leaf.is_linear for leaf in self.varying if isinstance(leaf, Group))
        return self.operation == "sum" and _degree(self.template) <= 1 and all(inner)


def _degree(template: Template) -> int:
    """0 for a constant, 1 if it is linear in its leaves, and more if not."""
    head, *parts = template
    if head in ("x", "c"):
        return int(head == "x")
    degrees = [_degree(part) for part in parts]
    return max(degrees) if head in ("+", "-") else sum(degrees) * (1 if head == "*" else 2)


@dataclass(frozen=True, eq=False)
class Block:
    """Rows read `left - right = root + offset`."""

    equation: Equation
    root: Group
    offset: Expression  # the terms without variables, kept apart because they may be infinite
    inner_constant: Expression | None  # what multiplying out the root would add to them


@found_once
def compile_block(equation: Equation) -> Block:
    splitter, span = _Splitter(), equation.span
    terms = splitter.flat_terms(Add(span, (equation.left, equation.right), (False, True)))
    varying, constant = (
        [t for t in terms if splitter.varies(t[0]) == wanted] for wanted in (True, False)
    )
    body = _sum(varying, equation.left)
    root = splitter.group("sum", equation.binding, body)
    return Block(equation, root, _sum(constant, equation.left), splitter.constant_term(body))


def _sum(terms: list[tuple[Expression, bool]], whole: Expression) -> Expression:
    if not terms:
        return Number(whole.span, 0.0)
    return Add(whole.span, tuple(term for term, _ in terms), tuple(minus for _, minus in terms))


def _product(factors: list[tuple[Expression, bool]], whole: Expression) -> Expression:
    return Multiply(whole.span, tuple(f for f, _ in factors), tuple(under for _, under in factors))


def _is_conditional(node: Expression) -> bool:
    return isinstance(node, Reduce) and node.operation == "sum" and not node.binding.indices


class _Leaves:
    def __init__(self) -> None:
        self.varying: list[Unknown | Group] = []
        self.constants: list[Expression] = []
        self.divisors: list[Expression] = []
        self._unknowns: dict[object, int] = {}

    def constant(self, node: Expression) -> Template:
        self.constants.append(node)
        return "c", len(self.constants) - 1

    def unknown(self, node: Unknown) -> Template:
        lagged = any(isinstance(position, Shift) for position in node.positions)
        number = self._unknowns.setdefault(
            node if lagged else (node.symbol, node.positions), len(self.varying)
        )
        if number == len(self.varying):
            self.varying.append(node)
        return "x", number

    def group(self, group: Group) -> Template:
        self.varying.append(group)
        return "x", len(self.varying) - 1

    def close(
        self, operation: str, binding: Binding, source: Expression, template: Template
    ) -> Group:
        return Group(
            operation,
            binding,
            source,
            template,
            tuple(self.varying),
            tuple(self.constants),
            tuple(self.divisors),
        )


class _Splitter:
    def __init__(self) -> None:
        self._varies: dict[Expression, bool] = {}

    def varies(self, node: Expression) -> bool:
        if node not in self._varies:
            self._varies[node] = isinstance(node, Unknown) or any(map(self.varies, children(node)))
        return self._varies[node]

    def flat_terms(self, node: Expression, negated: bool = False) -> list[tuple[Expression, bool]]:
        if not isinstance(node, Add) or not self.varies(node):
            return [(node, negated)]
        signed = zip(node.terms, node.negated, strict=True)
        return [flat for term, minus in signed for flat in self.flat_terms(term, minus != negated)]

    def _flat_factors(self, node: Expression) -> list[tuple[Expression, bool]]:
        if not isinstance(node, Multiply) or not self.varies(node):
            return [(node, False)]
        pairs = zip(node.factors, node.inverted, strict=True)
        return [
            flat for f, under in pairs for flat in ([(f, True)] if under else self._flat_factors(f))
        ]

    def _gates(self, node: Expression) -> tuple[Expression, ...]:
        """What must be nonzero for a term to exist. Elsewhere its variables are not in the row."""
        if not isinstance(node, Multiply) or not self.varies(node):
            return ()
        gates: list[Expression] = []
        for factor in (f for f, under in self._flat_factors(node) if not under):
            if not self.varies(factor):
                gates += [] if isinstance(factor, Number) and factor.value else [factor]
            elif isinstance(factor, Reduce) and _is_conditional(factor):
                gates += factor.binding.conditions
            elif isinstance(factor, Add):
                gates += self._gate_of_bracket(factor)
        return tuple(gates)

    def _gate_of_bracket(self, node: Add) -> list[Expression]:
        """x*(a*y + b*z) does not hold x where both a and b are 0."""
        each = [self._gates(term) for term, _ in self.flat_terms(node)]
        if not all(each):
            return []
        return [Call(node.span, "or", tuple(All(node.span, gates) for gates in each))]

    def group(self, operation: str, binding: Binding, body: Expression) -> Group:
        leaves = _Leaves()
        return leaves.close(operation, binding, body, self._template(body, leaves, 0))

    def _summed(self, binding: Binding, body: Expression) -> Group:
        """In a sum, a tuple that contributes nothing is not generated at all."""
        conditions = binding.conditions
        while isinstance(body, Reduce) and _is_conditional(body):
            conditions, body = conditions + body.binding.conditions, body.body
        leaves = _Leaves()
        template = self._operator(body, leaves, 0)
        return leaves.close(
            "sum", Binding(binding.indices, conditions + self._gates(body)), body, template
        )

    def _template(self, node: Expression, leaves: _Leaves, depth: int) -> Template:
        is_compound = self.varies(node) and not isinstance(node, Unknown | Reduce)
        if is_compound and (
            depth > _DEEPEST or len(leaves.varying) > 2 * _WIDEST or self._gates(node)
        ):
            return leaves.group(self._summed(Binding((), ()), node))
        return self._operator(node, leaves, depth)

    def _operator(self, node: Expression, leaves: _Leaves, depth: int) -> Template:
        if not self.varies(node):
            return leaves.constant(node)
        match node:
            case Unknown():
                return leaves.unknown(node)
            case Reduce(operation="sum"):
                return leaves.group(self._summed(node.binding, node.body))
            case Reduce():
                return leaves.group(self.group(node.operation, node.binding, node.body))
            case Add():
                return self._chain("+", "-", self.flat_terms(node), node, leaves, depth)
            case Multiply():
                return self._chain("*", "/", self._flat_factors(node), node, leaves, depth)
            case All():
                return "and", *(
                    self._template(operand, leaves, depth + 1) for operand in node.operands
                )
            case Call():
                return node.function, *(
                    self._template(a, leaves, depth + 1) for a in self._arguments(node)
                )
        raise AssertionError(node)

    def _arguments(self, node: Call) -> tuple[Expression, ...]:
        """x**0 is 1 whatever x is, so x is left out where its exponent is 0."""
        if node.function not in ("rpower", "power"):
            return node.arguments
        base, exponent = node.arguments
        if self.varies(exponent) or (isinstance(exponent, Number) and exponent.value):
            return node.arguments
        return conditional(base, (exponent,), base.span), exponent

    def _chain(
        self,
        operator: str,
        inverse: str,
        parts: list[tuple[Expression, bool]],
        whole: Expression,
        leaves: _Leaves,
        depth: int,
    ) -> Template:
        templates = []
        if len(parts) > _WIDEST:
            size = -(-len(parts) // _WIDEST) if len(parts) > _WIDEST**2 else _WIDEST
            join = _sum if operator == "+" else _product
            pieces = [join(parts[at : at + size], whole) for at in range(0, len(parts), size)]
            return operator, *(
                leaves.group(self._summed(Binding((), ()), piece)) for piece in pieces
            )
        for part, is_inverse in parts:
            template = self._template(part, leaves, depth + 1)
            if is_inverse and inverse == "/" and not self.varies(part):
                leaves.divisors.append(part)
            templates.append((inverse, template) if is_inverse else template)
        return operator, *templates

    def constant_term(self, node: Expression) -> Expression | None:
        """What is left of the linear parts of an expression when every variable is 0."""
        if not self.varies(node):
            return node
        if isinstance(node, Add):
            signed = zip(map(self.constant_term, node.terms), node.negated, strict=True)
            terms = [(term, minus) for term, minus in signed if term is not None]
            return _sum(terms, node) if terms else None
        if (
            isinstance(node, Reduce)
            and node.operation == "sum"
            and (body := self.constant_term(node.body))
        ):
            return Reduce(node.span, "sum", node.binding, body)
        if isinstance(node, Multiply):
            varying = [(f, under) for f, under in self._flat_factors(node) if self.varies(f)]
            fixed = [(f, under) for f, under in self._flat_factors(node) if not self.varies(f)]
            if (
                len(varying) == 1
                and not varying[0][1]
                and (inner := self.constant_term(varying[0][0]))
            ):
                return _product([(inner, False), *fixed], node)
        return None
