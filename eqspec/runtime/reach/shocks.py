"""A statement of a scenario that writes to one of the model's symbols, and what became of it."""

from dataclasses import dataclass, field
from typing import TypeAlias

from eqspec_compiler import effects
from eqspec_compiler import statements as s
from eqspec_compiler.program import Program
from eqspec_compiler.symbols import Kind, Symbol
from eqspec_compiler.tree import symbols_read

from ...values.store import Ints
from .fixings import Fixing
from .windows import Window

Writing: TypeAlias = s.Assign | s.Fill | s.Clear

# The others, such as x.scale and m.iterlim, are advice to a solver.
_FOLLOWED = {
    Kind.SET: ("",),
    Kind.PARAMETER: ("",),
    Kind.VARIABLE: ("l", "lo", "up", "fx"),
    Kind.EQUATION: ("lo", "up"),
}


@dataclass(eq=False)
class Shock:
    statement: Writing
    whole: s.Statement  # the scenario's top-level statement that is it, or holds it
    has_run: bool = False
    has_written: bool = False
    has_reached: bool = False
    is_shown: bool = False
    example: Ints | None = None  # the key of one entry that it wrote
    overwritten_by: s.Statement | None = None  # the first to do so before any reading
    undone_by: s.Statement | None = None  # the first of the model's to give it another value so
    undone: list[Ints] = field(default_factory=list)  # those entries
    passed_to: s.Assign | None = None  # the first assignment that read it
    read_late_by: s.Statement | None = None  # in the body of simulate, a period after `during`
    is_start: bool = False  # a solve began from a level that was made of it
    is_level_of_fixed: bool = False
    fixing: Fixing | None = None
    window: Window | None = None
    freed_by: s.Target | None = None  # it solved for entries that nothing had read

    @property
    def symbol(self) -> Symbol:
        return target_of(self.statement)[0]

    @property
    def is_during(self) -> bool:
        return isinstance(self.whole, s.During)


def target_of(statement: Writing) -> tuple[Symbol, str]:
    if isinstance(statement, s.Assign):
        return statement.target.symbol, statement.target.attribute
    return statement.symbol, ""


def attributes_written(statement: Writing) -> tuple[str, ...]:
    symbol, attribute = target_of(statement)
    is_whole = attribute == "fx" or (
        not attribute and symbol.kind not in (Kind.SET, Kind.PARAMETER)
    )
    return ("l", "lo", "up") if is_whole else (attribute,)


def is_followed(statement: Writing) -> bool:
    symbol, attribute = target_of(statement)
    return attribute in _FOLLOWED.get(symbol.kind, ())


def is_by_period(symbol: Symbol, periods: Symbol) -> bool:
    return any(periods.is_within(i) or i.is_within(periods) for i in symbol.domain or ())


def shock_statements(program: Program) -> list[tuple[Writing, s.Statement]]:
    """Each with the top-level statement that holds it."""
    found: list[tuple[Writing, s.Statement]] = []
    if not program.given:
        return found
    everything = list(s.nested(tuple(program.statements)))
    # A loop tests these again after each pass, so they are always about to be read.
    tested = symbols_read(
        *(loop.condition for loop in everything if isinstance(loop, s.While)),
        *(c for loop in everything if isinstance(loop, s.Loop) for c in loop.binding.conditions),
    )
    solves = (x for x in everything if isinstance(x, s.Solve | s.Simulate))
    has_after = any(isinstance(whole, s.After) for whole in program.given)
    inputs = effects.read_by(program, solves) if has_after else set()
    for whole in program.given:
        for statement in s.nested((whole,)):
            if not isinstance(statement, Writing) or not is_followed(statement):
                continue
            symbol, attribute = target_of(statement)
            # Most of what `after` writes is itself the result.
            is_result = isinstance(whole, s.After) and (
                attribute == "l" or not (attribute or symbol in inputs)
            )
            if symbol in program.model_symbols and symbol not in tested and not is_result:
                found.append((statement, whole))
    return found
