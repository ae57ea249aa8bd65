"""Random numbers are GAMS's as long as they are drawn in GAMS's order."""

from ... import effects
from ...functions import AS_GAMS_DRAWS, DEFAULT_SEED, RANDOM
from ...statements import RUN, Assign, SetOption, Statement, nested
from ...tree import Call, Expression, Multiply, Number, Reduce, Reference, found_once, walk
from ..context import Context


@found_once
def draws_in(node: Expression) -> tuple[Call, ...]:
    return tuple(part for part in walk(node) if isinstance(part, Call) and part.function in RANDOM)


def warn_of_other_orders(context: Context) -> None:
    for statement in nested(tuple(context.program.statements)):
        if _sets_another_seed(statement):
            context.warn(
                "with this seed, the random numbers may not be those of GAMS",
                statement.span,
                f"They are known to agree for its default seed, {DEFAULT_SEED}.",
            )
        for node in effects.expressions_of(context.program, statement):
            draws = draws_in(node)
            for draw in (draw for draw in draws if draw.function not in AS_GAMS_DRAWS):
                message = f"the numbers of {draw.function} may not be those of GAMS"
                context.warn(message, draw.span, "They follow the same distribution.")
            if draws and not _is_in_order(statement, node):
                context.warn(
                    f"{draws[0].function} may draw its numbers in another order than GAMS does",
                    draws[0].span,
                    "For GAMS's numbers, give each draw an assignment of its own, as in"
                    " u(i) = uniform(0, 1);",
                )


def _sets_another_seed(statement: Statement) -> bool:
    match statement:
        case SetOption(name="seed"):
            return statement.value != DEFAULT_SEED
        case Assign(target=target, value=seed) if target.symbol is RUN:
            is_default = isinstance(seed, Number) and seed.value == DEFAULT_SEED
            return target.attribute == "execseed" and not is_default
    return False


def _is_in_order(statement: Statement, node: Expression) -> bool:
    """We draw for all tuples at once. GAMS goes tuple by tuple, and may pass over a zero factor."""
    parts = list(walk(node))
    if not isinstance(statement, Assign) or draws_in(node) != draws_in(statement.value):
        return False
    if not any(isinstance(part, Reduce) and part.binding.indices for part in parts):
        return True
    factors = (f for p in parts if isinstance(p, Multiply) and draws_in(p) for f in walk(p))
    return len(draws_in(node)) == 1 and not any(
        isinstance(factor, Reference) and factor.positions for factor in factors
    )
