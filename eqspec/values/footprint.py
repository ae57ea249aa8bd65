"""How much memory each tuple of a frame takes, beside its labels, while it is worked on."""

from eqspec_compiler.functions import RANDOM
from eqspec_compiler.tree import Add, Call, Expression, Multiply, Number, children, found_once

# Arrays of 8 bytes a row, as measured. An operation holds all its operands beside its own.
_OF_A_LEAF, _OF_AN_OPERATION, _OF_A_DRAW = 3, 2, 5
# In a model, as measured on the simplest equations.
BYTES_A_TERM, BYTES_A_ROW = 50, 600


def bytes_to_evaluate(node: Expression) -> int:
    return 8 * _arrays(node)


@found_once
def _arrays(node: Expression) -> int:
    if not isinstance(node, Add | Multiply | Call):
        return 1 if isinstance(node, Number) else _OF_A_LEAF
    operands = children(node)
    own = _OF_A_DRAW if isinstance(node, Call) and node.function in RANDOM else _OF_AN_OPERATION
    in_turn = (held + _arrays(operand) for held, operand in enumerate(operands))
    return max([*in_turn, len(operands) + own])
