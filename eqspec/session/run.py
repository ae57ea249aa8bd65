"""One run of a compiled model: what it showed, what it solved and how it ended."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from eqspec_compiler import statements as s
from eqspec_compiler.errors import ModelError, ModelWarning, SeveralErrors

from ..diagnostics.arithmetic import explain_fault
from ..diagnostics.cells import cell_notes
from ..diagnostics.doubts import broken_dropped_rows, idle_by_wrong_sign, not_unique
from ..diagnostics.empty_rows import explain_empty_row
from ..diagnostics.failure import explain_failure
from ..diagnostics.ledgers import unbalanced_benchmark
from ..diagnostics.optimisation.endings import barely_determined, optimum_for_the_record
from ..problems.outcome import Outcome
from ..problems.systems.pairing import EmptyRow
from ..results.record import RunRecord, record_of
from ..runtime.display import Displayer
from ..runtime.dumps import Dumps
from ..runtime.executor import Aborted, Executor, Output
from ..runtime.preparing import Remark
from ..runtime.put_files import PutFiles
from ..runtime.reach.verdicts import Verdicts
from ..runtime.transfers import Transfers
from ..solvers.status import Status
from ..values.evaluator import Evaluator
from ..values.faults import BadValue, Fault
from ..values.frames import Frame
from ..values.shapes import Shapes
from ..values.workspace import Workspace
from .descriptions import label_descriptions, scenario_accounts
from .job import Compiled
from .progress import LoopProgress, interruption
from .terminal import Terminal


class Run:
    def __init__(
        self,
        compiled: Compiled,
        terminal: Terminal,
        *,
        with_output: bool = True,
        only_checks: bool = False,
        shapes: Shapes | None = None,
    ) -> None:
        """Without output, the model's display, put and dump statements do nothing.

        A run that only checks judges each solve's starting point, and calls no solver. `shapes`
        are those of an earlier run of the same program.
        """
        self.compiled, self._terminal, self._with_output = compiled, terminal, with_output
        self.workspace = Workspace(compiled.program, shapes)
        self._evaluator = Evaluator(self.workspace)
        self.executor = Executor(self._evaluator, self, compiled.until, only_checks=only_checks)
        self.put_files, self.dumps = PutFiles(self._evaluator), Dumps(self.workspace)
        self.solves: list[dict[str, Any]] = []
        self.warnings: list[ModelWarning] = []
        self.failures: list[ModelError] = []  # of solves, after which the run goes on
        self.error: ModelError | None = None
        self.status = "solved"  # or failed, error, interrupted
        self._displayer = Displayer(self.workspace)
        self._progress = LoopProgress(terminal)
        self._doubted: set[tuple[object, object]] = set()
        self._numeraire: dict[str, str] = {}  # if one has been chosen for the solve in hand
        self.idle: list[ModelWarning] = []  # those of the warnings that name an idle statement
        dumps = self.dumps if with_output else None
        self.transfers = Transfers(
            self._evaluator, compiled.gdx, dumps, self.put_files, self._warn, terminal.line
        )
        if compiled.earlier:
            compiled.earlier.resume(self)

    def execute(self, statements: Sequence[s.Statement] | None = None) -> None:
        whole = self.compiled.program.statements
        statements, has_ended = whole if statements is None else statements, False
        try:
            self._run(statements)
            has_ended = not whole or whole[-1] in statements
        except EmptyRow as error:
            self._stop(self._with_lags(explain_empty_row(error)))
        except ModelError as error:
            self._stop(self._with_lags(error))
        except KeyboardInterrupt:
            self.status = "interrupted"
            self._terminal.problem(interruption(self.executor.interrupted))
        finally:
            self._progress.end()
            self._judge_shocks(has_ended=has_ended)
        for message, span in self.dumps.warnings:
            self._warn(ModelWarning(message, span))

    def _judge_shocks(self, *, has_ended: bool) -> None:
        tracker = self.executor.tracker
        for warning in tracker.last_values.warnings():
            self._warn(warning)
        if not self.compiled.program.given:
            return
        with np.errstate(all="ignore"):
            if not has_ended:
                tracker.stop()
            tracker.finish()
        self.idle = list(Verdicts(self.workspace, tracker).warnings())
        for warning in self.idle:
            Run._warn(self, warning)  # a check drops the warnings that depend on a solution

    def _run(self, statements: Sequence[s.Statement]) -> None:
        # abort.noError ends the model's own statements, or one `after`, and not what follows.
        self._run_part([own for own in statements if not isinstance(own, s.After)])
        for after in statements:
            if isinstance(after, s.After):
                self._run_part([after])

    def _run_part(self, statements: Sequence[s.Statement]) -> None:
        try:
            self.executor.run(statements)
        except Aborted as aborted:
            self._aborted(aborted.statement)
        except Fault as fault:
            raise explain_fault(self._evaluator, fault) from None

    @property
    def has_many_solutions(self) -> bool:
        return any(doubt is not_unique for doubt, _ in self._doubted)

    @property
    def has_found_nothing(self) -> bool:
        """It stopped before its first solve had ended, so all that it holds are starting values."""
        is_cut = self.status in ("error", "interrupted")
        return is_cut and all(solve["status"] == Status.INTERRUPTED for solve in self.solves)

    def record(self) -> RunRecord:
        words = {
            "scenarios": scenario_accounts(self.compiled.scenario_texts),
            "descriptions": label_descriptions(self.compiled.program),
        }
        return record_of(self.workspace, self.executor.paths, self.about() | words)

    def about(self) -> dict[str, Any]:
        note = self.compiled.sources.note
        warnings = [*self.compiled.warnings, *self.warnings]
        return {
            "status": self.status,
            **({"note": note} if note else {}),
            "solves": self.solves,
            "warnings": [warning.message for warning in warnings],
            "warning_texts": [str(warning) for warning in warnings],
            **self.compiled.provenance,
        }

    def _aborted(self, statement: s.Abort) -> None:
        if not statement.is_error:
            self._terminal.table(self._displayer.text(statement.items))
            return
        message, lines = self._message(statement.items)
        raise BadValue(message or "the model stopped itself with abort", statement.span, *lines)

    def _message(self, items: tuple[str | s.Shown, ...]) -> tuple[str, list[str]]:
        shown = self._displayer.text(tuple(item for item in items if not isinstance(item, str)))
        notes = [*shown.splitlines(), *cell_notes(self._evaluator, items)]
        return " ".join(item for item in items if isinstance(item, str)), notes

    def _with_lags(self, error: ModelError) -> ModelError:
        """A lag that read 0 in this period is a likely cause, and shows nowhere else."""
        first = error.errors[0] if isinstance(error, SeveralErrors) else error
        lags = list(self._evaluator.paths_past_start) if self.executor.paths.is_running else []
        first.notes[:0] = [
            f"{lag.span.text}, at {lag.span.place}, reads 0 here: there is no period before the"
            " first."
            for lag in lags[:3]
        ] + [
            f"Give that period a value of its own: if({self.executor.paths.period_name}.first,"
            " ... else ...);"
        ] * bool(lags)
        return error

    def _stop(self, error: ModelError) -> None:
        self._terminal.problem(str(error))
        self.error = error
        # After a failed solve, that is the likelier cause.
        self.status = "failed" if self.status == "failed" else "error"

    def _warn(self, warning: ModelWarning) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)
            self._terminal.problem(str(warning))

    def output(self, statement: Output, frame: Frame) -> None:
        match statement:
            case s.Warn():
                message, lines = self._message(statement.items)
                self._warn(ModelWarning(message, statement.span, tuple(lines)))
            case s.Unload() | s.Reload() | s.Utility() | s.Execute():
                self.transfers.run(statement, frame)
            case _ if not self._with_output:
                pass
            case s.Display():
                self._terminal.table(self._displayer.text(statement.items))
            case s.Layout():
                self._displayer.set_layout(statement)
            case s.Put():
                self.put_files.run(statement, frame)
            case s.Dump():
                self.dumps.dump(statement)

    def solving(self, statement: s.Solve, period: str | None, done: int, total: int) -> None:
        self._terminal.progress(f"solving {period or statement.model.name}", done, total)

    def passing(self, loop: s.Statement, done: int, total: int | None) -> None:
        self._progress.passing(loop, done, total)

    def remark(self, remark: Remark) -> None:
        if isinstance(remark, ModelWarning):
            self._warn(remark)
        else:
            self._terminal.line(str(remark))
            self._numeraire = {"numeraire": remark.name}

    def solved(self, outcome: Outcome) -> None:
        judgement = outcome.judgement
        self.solves.append(
            {
                "model": outcome.statement.model.name,
                "period": outcome.period,
                "status": str(judgement.status),
                "equations": int(outcome.instance.visible_rows.sum()),
                "iterations": outcome.answer.iterations,
                "residual": judgement.residual if math.isfinite(judgement.residual) else None,
                "seconds": round(outcome.seconds, 4),
                **self._numeraire,
                **optimum_for_the_record(outcome),
            }
        )
        self._numeraire = {}
        self._terminal.solve(outcome)
        self.transfers.solved(outcome)
        for caution in outcome.answer.warnings:
            self._warn(caution)
        if outcome.failed:
            self.status = "failed"
            self.failures.append(self._with_lags(explain_failure(outcome)))
            self._terminal.problem(str(self.failures[-1]))
        elif outcome.is_check:
            if imbalance := unbalanced_benchmark(outcome):
                self._warn(imbalance)
        elif judgement.solved:
            for doubt in (not_unique, broken_dropped_rows, idle_by_wrong_sign, barely_determined):
                key = doubt, outcome.statement.model  # once is enough
                if key not in self._doubted and (warning := doubt(outcome)):
                    self._doubted.add(key)
                    self._warn(warning)
