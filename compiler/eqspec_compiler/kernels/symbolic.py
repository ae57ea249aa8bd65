"""SymPy's part: a template's slopes by its leaves, as Python source over numpy arrays."""

import functools
from types import SimpleNamespace
from typing import Any

import sympy

from ..functions import EVERY_FUNCTION, Function
from .blocks import Template


def _symbolic_function(name: str, function: Function) -> Any:
    """A function that SymPy differentiates by our rule and never rewrites.

    Rewriting would move the edge of the domain: exp(log(x)) is not x where x < 0.
    """

    def fdiff(call: Any, argindex: int = 1) -> Any:
        slopes = function.slopes(_functions(), *call.args) if function.slopes else None
        return sympy.sympify(slopes[argindex - 1] if slopes else 0, strict=True)

    def slope_of_chosen_branch(call: Any, leaf: Any) -> Any:
        test, *branches = call.args
        return call.func(test, *(branch.diff(leaf) for branch in branches))

    methods = {"_eval_derivative": slope_of_chosen_branch} if name == "ifthen" else {"fdiff": fdiff}
    return type(sympy.Function)(f"f_{name}", (sympy.Function,), methods)


@functools.cache
def _functions() -> SimpleNamespace:
    return SimpleNamespace(
        **{name: _symbolic_function(name, f) for name, f in EVERY_FUNCTION.items()}
    )


def _expression(template: Template) -> Any:
    head, *rest = template
    if head in ("x", "c"):
        return sympy.Symbol(f"{head}{rest[0]:d}")
    parts = [_expression(part) for part in rest]
    match head:
        case "+":
            return sympy.Add(*parts)
        case "*":
            return sympy.Mul(*parts)
        case "-":
            return -parts[0]
        case "/":
            return 1 / parts[0]
    return getattr(_functions(), head)(*parts)


def kernel_source(template: Template, varying: int, constants: int) -> str:
    """`value(x0, .., c0, ..)`, `slopes(...)` for the value and each slope, and `only_slopes`."""
    value, head = _expression(template), _arguments(varying, constants)
    shared, parts = _shared([value, *(value.diff(_expression(("x", n))) for n in range(varying))])
    alone, (whole,) = _shared([value])
    return (
        _definition(f"value({head})", alone, whole)
        + _definition(f"slopes({head})", shared, _tuple(parts))
        + _definition(f"only_slopes({head})", shared, _tuple(parts[1:]))
    )


def curvature_source(template: Template, varying: int, constants: int) -> str:
    """`pairs` of leaves whose second derivative is not plainly 0, and their `curvatures(...)`."""
    value, leaves = _expression(template), [_expression(("x", leaf)) for leaf in range(varying)]
    slopes = [value.diff(leaf) for leaf in leaves]
    seconds = {(a, b): slopes[a].diff(leaves[b]) for a in range(varying) for b in range(a, varying)}
    seconds = {pair: second for pair, second in seconds.items() if second != 0}
    shared, parts = _shared(list(seconds.values()))
    head = f"curvatures({_arguments(varying, constants)})"
    return f"pairs = {tuple(seconds)}\n" + _definition(head, shared, _tuple(parts))


def _arguments(varying: int, constants: int) -> str:
    return ", ".join([*(f"x{n}" for n in range(varying)), *(f"c{n}" for n in range(constants))])


def _shared(results: list[Any]) -> tuple[list[str], list[str]]:
    """Assignments of the parts that they have in common, and what is then left of each."""
    shared, parts = sympy.cse(results, symbols=sympy.numbered_symbols("t"), order="none")
    return [f"{symbol} = {_printed(part)}" for symbol, part in shared], [*map(_printed, parts)]


def _tuple(parts: list[str]) -> str:
    return "".join(f"{part}," for part in parts)


def _definition(head: str, shared: list[str], result: str) -> str:
    return f"def {head}:\n" + "".join(f"    {line}\n" for line in [*shared, f"return ({result})"])


def _printed(expression: Any) -> str:
    # A leaf divided by one that cancels, as in x / (y - y), is undefined for every value.
    return str(sympy.sstr(expression.xreplace({sympy.zoo: sympy.nan})))
