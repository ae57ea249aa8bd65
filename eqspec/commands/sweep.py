import contextlib
import importlib
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from eqspec_compiler.errors import ModelError, counted
from eqspec_compiler.text.files import shown

from ..session.saving import Destinations, csv_name
from ..session.terminal import Terminal
from ..sweep.design import Varied, draws_of
from ..sweep.draw import run_draw
from ..sweep.journal import DRAWS, JOURNAL, Journal, bundled_names
from ..sweep.plan import Plan, make_plan
from ..sweep.portable import portable
from ..sweep.workers import run_tasks
from .arguments import Arguments, at_least
from .request import job_of


def declare(arguments: Arguments) -> None:
    arguments.runs_a_model()
    arguments.many(
        "--vary",
        "SPEC",
        'a list, "YGM = 1, 1.5, 2", or a distribution, "TGR(C) = uniform(0, 0.03)"; *= multiplies',
        required=True,
    )
    arguments.one(
        "--draws", "N", "how many random draws, at each point of the grid (100)", type=at_least(1)
    )
    arguments.one(
        "--seed", "N", "the same seed gives the same draws (1)", type=at_least(0), default=1
    )
    arguments.switch("--recalibrate", "change the values before calibration, as if in the data")
    arguments.many("--show", "SYMBOL", "summarise this in place of the model's report tables")
    arguments.many(
        "--out",
        "PATH",
        "a folder for results and progress (MODEL_sweep), and NAME.html for a report",
    )
    arguments.one("--workers", "N", "local processes (one for each core)", type=at_least(1))
    arguments.one("--scheduler", "ADDRESS", "use a Dask cluster instead")


def run(options: Namespace) -> str:
    terminal = Terminal()
    varied = [Varied.parse(text) for text in options.vary]
    draws = draws_of(varied, options.draws, options.seed)
    plan = make_plan(
        job_of(options), varied, options.show, terminal, recalibrate=options.recalibrate
    )
    destinations = _destinations(options.out, plan, terminal)
    folder = destinations.folders[0].path
    sweep = {
        "vary": options.vary,
        "seed": options.seed,
        "recalibrate": options.recalibrate,
        "show": plan.shown,
    }
    settings = {"sweep": sweep, **plan.compiled.provenance}
    journal = Journal(folder, settings, bundled_names(plan.compiled.inputs))
    try:
        _run_draws(options, plan, dict(enumerate(draws, start=1)), journal, terminal)
    except KeyboardInterrupt:
        terminal.problem(
            f"eqspec: interrupted after {counted(len(journal.outcomes), 'draw')}. The same command"
            " goes on from there."
        )
        return "interrupted"
    except OSError as error:
        raise ModelError(
            f"cannot write to {shown(folder)}: {error.strerror}",
            None,
            "The same command goes on from the last draw that was saved.",
        ) from None
    from ..sweep.conclusions import SweepFindings  # only now: pandas is slow to import

    findings = SweepFindings(plan, draws, journal.outcomes, settings)
    findings.show(terminal)
    destinations.write_folders(findings.writers() | journal.writer(), findings.manifest)
    destinations.write_files(findings.write_page, findings.write_page)
    return destinations.ending(findings.manifest["status"])


def _destinations(outs: list[str], plan: Plan, terminal: Terminal) -> Destinations:
    """One folder, in which the sweep also keeps its progress, and any reports."""
    pages = [
        out for out in outs if out.casefold().endswith((".html", ".htm")) and not Path(out).is_dir()
    ]
    beside = Path(pages[0]) if pages else Path(plan.compiled.path.name)
    folders = [
        str(beside.with_name(f"{beside.stem}_sweep")),
        *(o for o in outs if o and o not in pages),
    ]
    tables = (csv_name(name + end) for name in plan.shown for end in ("", ".draws", ".grid"))
    names = [JOURNAL, DRAWS, *tables]
    destinations = Destinations(
        [folders[-1], *pages], plan.compiled.inputs, names, terminal, "sweep"
    )
    if not destinations.folders:
        raise ModelError(
            "a sweep's --out takes a folder, in which it also keeps its progress, or NAME.html"
        )
    return destinations


def _run_draws(
    options: Namespace,
    plan: Plan,
    draws: dict[int, tuple[float, ...]],
    journal: Journal,
    terminal: Terminal,
) -> None:
    waiting = {number: values for number, values in draws.items() if number not in journal.outcomes}
    done = len(draws) - len(waiting)
    if done:
        terminal.line(f"{done:,} of {counted(len(draws), 'draw')} are done already")
    if journal.repeated:
        terminal.line(
            f"An earlier eqspec had done {counted(journal.repeated, 'draw')}. This one runs them"
            " again, so that all are alike."
        )
    if not waiting:
        return
    outcomes = run_tasks(
        run_draw,
        replace(plan, compiled=portable(plan.compiled)),
        waiting,
        workers=options.workers,
        scheduler=options.scheduler,
        advice="The draws that finished are kept. Give the same command again to go on.",
        meanwhile=lambda: importlib.import_module("pandas"),
    )
    terminal.progress("draws", done, len(draws))
    with contextlib.closing(outcomes):
        for count, (number, outcome) in enumerate(outcomes, start=done + 1):
            if count == done + 1:  # until there is something new, what the folder holds stays
                journal.begin()
            journal.add({"draw": number, **outcome})
            if 10 * count // len(draws) > 10 * (count - 1) // len(draws):
                terminal.line(f"{count:,} of {counted(len(draws), 'draw')} done")
            if count < len(draws):
                terminal.progress("draws", count, len(draws))
