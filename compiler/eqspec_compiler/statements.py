"""Checked statements."""

from collections.abc import Iterator, Mapping
from typing import TypeAlias

from .errors import Span
from .gdx.arrivals import Wanted
from .symbols import Key, Kind, Symbol
from .tree import Binding, Expression, Index, Node, Position, Reference
from .tuples import Values

# Two symbols that no model declares. The attributes of RUN are written alone, as `execSeed` is.
RUN = Symbol("", Kind.MODEL, None, domain=())
CURRENT_FILE = Symbol("file", Kind.FILE, None, domain=())


class Equation(Node):
    span: Span
    symbol: Symbol
    binding: Binding
    positions: tuple[Position, ...]
    relation: str  # e, g, l or n
    left: Expression
    right: Expression


class Member(Node):
    """An equation in a model, with the variable it is paired with."""

    span: Span
    equation: Symbol
    variable: Symbol | None = None
    flipped: bool = False


class Assign(Node):
    span: Span
    target: Reference
    binding: Binding
    value: Expression
    nonzero_only: bool = False  # $=


class Fill(Node):
    """What `load` read. A blank cell has an origin but no value."""

    span: Span
    symbol: Symbol
    values: Values
    origins: Mapping[Key, object]
    source: str


class Clear(Node):
    span: Span
    symbol: Symbol


class SetOption(Node):
    span: Span
    name: str
    value: float


class Layout(Node):
    """`option p:3:1:1`: decimals, then indices down and across."""

    span: Span
    symbol: Symbol
    numbers: tuple[int, ...]


class Shown(Node):
    symbol: Symbol
    attribute: str


class Display(Node):
    span: Span
    items: tuple[str | Shown, ...]


class Abort(Node):
    span: Span
    items: tuple[str | Shown, ...]
    is_error: bool


class Warn(Node):
    span: Span
    items: tuple[str | Shown, ...]


class Invert(Node):
    """The last two indices are the matrix, and there is one for each tuple of the others."""

    span: Span
    target: Symbol
    source: Symbol
    generalised: bool


class Solve(Node):
    span: Span
    model: Symbol
    method: str
    objective: Symbol | None = None
    maximizes: bool = False
    is_period: bool = False  # of a simulate


class Simulate(Node):
    span: Span
    solve: Solve
    period: Index
    body: "Body"


class Loop(Node):
    span: Span
    binding: Binding
    body: "Body"


class Cases(Loop):
    """`solve ... scenario DICT`. The body sets a case's data, solves and keeps the results."""

    options: Symbol | None


class If(Node):
    span: Span
    branches: tuple[tuple[Expression, "Body"], ...]
    otherwise: "Body" = ()


class While(Node):
    """Also `repeat`, which tests after each pass for its condition to become true."""

    span: Span
    condition: Expression
    body: "Body"
    is_repeat: bool


class For(Node):
    span: Span
    counter: Symbol
    first: Expression
    last: Expression
    step: Expression
    downward: bool
    body: "Body"


class Jump(Node):
    span: Span
    leaves_loop: bool
    levels: int = 1  # `break 2` leaves two loops


class Timing(Node):
    """The later solves to which a statement applies, and the conditions on which it does."""

    conditions: tuple[Expression, ...]
    solves: dict[Solve, dict[Index, Index]]  # each index of its own -> the one that runs there


class During(Node):
    span: Span
    timing: Timing
    body: "Body"


class Target(Node):
    """The equation has a row for each entry of the instrument that is freed."""

    span: Span
    timing: Timing
    equation: Equation
    instrument: Reference
    now: Reference  # among the rows' conditions: a set that is given the period at each solve


class After(Node):
    """These stand last in a program."""

    span: Span
    conditions: tuple[Expression, ...]
    body: "Body"


class PutText(Node):
    """A text, or a label (`i.tl`), or its explanation (`i.te(i)`)."""

    text: str = ""
    positions: tuple[Position, ...] = ()
    explained_in: Symbol | None = None
    entry_of: Symbol | None = None  # `p.tn(i)`: the entry's name, as in p('a')
    status: Shown | None = None  # `m.tmodstat`: that code in words


class PutCell(Node):
    content: PutText | Expression
    align: str
    width: Expression | None
    decimals: Expression | None


class PutColumn(Node):
    column: Expression
    is_row: bool = False  # `#3` where `@3` is a column


class Put(Node):
    span: Span
    items: tuple[
        Symbol | PutCell | PutColumn | None, ...
    ]  # a file to switch to; None is a new line
    closes: bool


class Unload(Node):
    """`execute_unload`"""

    span: Span
    gdx: str  # empty for the one that put_utility has named
    symbols: dict[str, Shown]  # by their names in the file; none for all


class Reload(Node):
    """`execute_load` and its relatives."""

    span: Span
    gdx: str
    items: tuple[Wanted, ...]
    manner: str  # the keyword, in lower case


class Utility(Node):
    """`put_utility`: the lines of the text are commands and their arguments, in turn."""

    span: Span
    text: Put


class Execute(Node):
    span: Span
    command: str


class Dump(Node):
    """`$libInclude xldump` and its relatives."""

    span: Span
    item: Shown
    workbook: str
    range: str
    options: str


Statement: TypeAlias = (
    Assign | Fill | Clear | SetOption | Layout | Display | Abort | Solve | Simulate | Loop | If
    | While | For | Jump | Put | Unload | Execute | Dump | Warn | Invert | During | After
    | Target | Reload | Utility
)  # fmt: skip
Body: TypeAlias = tuple[Statement, ...]
_WithBody: TypeAlias = Simulate | Loop | While | For | During | After


def nested(body: Body) -> Iterator[Statement]:
    """Every statement of a body, at any depth."""
    for statement in body:
        yield statement
        for inner in bodies_of(statement):
            yield from nested(inner)


def bodies_of(statement: Statement) -> tuple[Body, ...]:
    if isinstance(statement, If):
        return (*(branch for _, branch in statement.branches), statement.otherwise)
    if isinstance(statement, _WithBody):
        return (statement.body,)
    return ()
