"""The `eqspec` command."""

import argparse
import gc
import importlib
import io
import os
import sys
from collections.abc import Sequence
from types import ModuleType

from eqspec_compiler.errors import ModelError

from ..session.deferred_imports import defer_unused_numpy
from ..values.memory import keep_freed_memory
from ..version import __version__
from .arguments import Arguments

EXIT_STATUS = {"solved": 0, "failed": 1, "error": 2, "interrupted": 130}
COMMANDS = {
    "solve": "run a model",
    "check": "do everything short of solving, and show the starting residuals",
    "new": "copy a bundled model to edit, or list them",
    "add": "copy a model's data, with rows for a new commodity or region",
    "compare": "run the base and each scenario, and show what changes",
    "explain": "why a result moved: by scenario, by a row's terms, or by input",
    "sweep": "solve for a grid of parameter values, or for random draws",
    "estimate": "estimate the fish model's coefficients from surveys",
}


def _module(command: str) -> ModuleType:
    return importlib.import_module(f".{command}", __package__)


def _options(words: Sequence[str]) -> argparse.Namespace:
    """Only the wanted command is imported, so that solve does not wait for pandas."""
    top = argparse.ArgumentParser(
        prog="eqspec",
        description="Solves market models written in a GAMS-like language.",
        epilog="Exit status: 0 solved, 1 a solve failed, 2 the model, data or command is wrong.",
        allow_abbrev=False,
    )
    top.add_argument("--version", action="version", version=f"eqspec {__version__}")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        own = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if words and words[0] == name:
            _module(name).declare(Arguments(own))
            # Intermixed, so that a list of scenarios may also follow an option.
            return own.parse_intermixed_args(words[1:], argparse.Namespace(command=name))
    return top.parse_args(words)


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a Windows code page may lack a label's letters
            stream.reconfigure(errors="replace")
    words = sys.argv[1:] if arguments is None else arguments
    try:
        options = _options(words)
        return EXIT_STATUS[_module(options.command).run(options)]
    except ModelError as error:
        print(error, file=sys.stderr)
    except MemoryError:
        print("eqspec: error: the model needs more memory than this machine has", file=sys.stderr)
    except KeyboardInterrupt:
        print("eqspec: interrupted", file=sys.stderr)
        return EXIT_STATUS["interrupted"]
    return EXIT_STATUS["error"]


def collect_garbage_seldom() -> None:
    """Imports make many objects and little garbage. Looking for it takes a tenth of a short run."""
    gc.set_threshold(200_000, 20, 100)


def as_process() -> None:
    collect_garbage_seldom()
    keep_freed_memory()
    if sys.argv[1:2] in (["solve"], ["check"], ["sweep"]):
        defer_unused_numpy()
    try:
        status = main()
    except Exception as error:
        if os.environ.get("EQSPEC_TRACEBACK"):
            raise
        print(
            f"eqspec: error: eqspec itself has failed, and its results are not whole: {error!r}",
            file=sys.stderr,
        )
        print(
            "   Please report it, with what the same command prints when EQSPEC_TRACEBACK=1.",
            file=sys.stderr,
        )
        status = EXIT_STATUS["error"]
    gc.freeze()
    sys.exit(status)
