"""What a worker does: one draw."""

import functools
from collections.abc import Sequence
from typing import Any, NamedTuple

from eqspec_compiler.errors import ModelWarning
from eqspec_compiler.statements import Simulate, Solve, nested

from ..problems.outcome import Outcome
from ..results.long_tables import long_tables
from ..runtime.reach.verdicts import INSTEAD
from ..runtime.replay import Replay
from ..session.run import Run
from ..session.terminal import Silent
from ..values.shapes import Shapes
from .guide import Guide, Step
from .plan import Plan

DrawResult = dict[str, Any]  # as a line of the journal


class _Central(NamedTuple):
    path: list[Step]
    replay: Replay
    shapes: Shapes


class _Draw(Run):
    def __init__(self, plan: Plan, values: Sequence[float], central: _Central | None) -> None:
        shapes = central.shapes if central else None
        super().__init__(plan.compiled, Silent(), with_output=False, shapes=shapes)
        self.guide = Guide(central.path if central else [])
        self.executor.replay = central.replay if central else None
        self.executor.paths.wanted = {
            s for s in plan.compiled.program.symbols if s.name in plan.shown
        }
        for holder, value in zip(plan.holders, values, strict=True):
            self.workspace.set_scalar(holder, "", value)
        self.execute(plan.statements)

    def solving(self, statement: Solve, period: str | None, done: int, total: int) -> None:
        self.executor.guide = self.guide.closure if statement.is_period else None

    def solved(self, outcome: Outcome) -> None:
        super().solved(outcome)
        if outcome.statement.is_period and not outcome.failed:
            self.guide.steps.append(Step.of(outcome))


@functools.lru_cache(maxsize=2)
def _central(plan: Plan) -> _Central | None:
    """Every worker finds the same one, so a draw does not depend on who runs it, or when."""
    if not any(isinstance(statement, Simulate) for statement in nested(tuple(plan.statements))):
        return None
    central = _Central([], Replay(), Shapes(len(plan.compiled.program.labels.texts)))
    run = _Draw(plan, [varied.centre for varied in plan.varied], central)
    central.replay.is_recording = False
    # Among many solutions, a draw must find the one that a plain solve would.
    return central if run.has_many_solutions else central._replace(path=run.guide.steps)


def run_draw(plan: Plan, values: Sequence[float]) -> DrawResult:
    run = _Draw(plan, values, _central(plan))
    if run.guide.has_guided and (run.status != "solved" or run.has_many_solutions):
        run = _Draw(plan, values, None)
    outcome: DrawResult = {
        "status": run.status,
        "message": "; ".join(w.message for w in run.warnings if w not in run.idle),
        "idle": [str(_as_an_option(plan, warning)) for warning in run.idle],
    }
    if run.status != "solved":
        first = run.failures[0] if run.failures else run.error
        return outcome | {"message": first.message if first else ""}
    tables = {
        table.name: {
            "indices": table.indices,
            "labels": [column.tolist() for column in table.labels],
            "values": table.values[0].tolist(),
        }
        for table in long_tables(run.workspace, run.executor.paths)
        if table.name in plan.shown
    }
    return outcome | {"tables": tables}


def _as_an_option(plan: Plan, warning: ModelWarning) -> ModelWarning:
    """The user wrote a --vary, and not the assignment that was made of it."""
    for number, change in enumerate(plan.changes):
        if warning.span is change.span:
            varied, name = plan.varied[number], f"varied_{number + 1}"
            notes = [
                f'{INSTEAD}--set "Scalar {name};'
                f' {note.removeprefix(INSTEAD).replace(plan.holders[number].name, name)}"'
                f' --vary "{name} = {varied.spread}"'
                if note.startswith(INSTEAD)
                else note
                for note in warning.notes
            ]
            message = warning.message.replace(" here", "")
            return ModelWarning(f'--vary "{varied.text}": {message}', None, tuple(notes))
    return warning
