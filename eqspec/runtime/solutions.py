"""Values set aside and put back, for solves whose results the model takes later or never."""

from collections.abc import Iterable

from eqspec_compiler.check.attributes import MODEL_RESULTS
from eqspec_compiler.symbols import Kind, Symbol

from ..values.workspace import Workspace


class SetAside:
    """Costs next to nothing, since a store replaces its contents and never changes them."""

    def __init__(self, workspace: Workspace, wanted: Iterable[tuple[Symbol, str]]) -> None:
        stores = (workspace.store(symbol, attribute) for symbol, attribute in wanted)
        self._held = [(store, store.contents) for store in stores]

    def restore(self) -> None:
        for store, contents in self._held:
            if store.contents is not contents:
                store.hold(contents)


def solved_attributes(symbol: Symbol) -> tuple[str, ...]:
    """What a solve writes."""
    if symbol.kind is Kind.MODEL:
        return tuple(name for name in MODEL_RESULTS if name not in ("handle", "numdepnd"))
    return {Kind.VARIABLE: ("l", "m"), Kind.EQUATION: ("l", "m", "lo", "up")}.get(symbol.kind, ())


def point_of(workspace: Workspace) -> SetAside:
    symbols = (s for s in workspace.program.symbols if s.kind is not Kind.MODEL)
    return SetAside(workspace, ((s, name) for s in symbols for name in solved_attributes(s)))
