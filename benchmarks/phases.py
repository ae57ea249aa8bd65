"""Runs an eqspec command, and prints the time in each phase as a last line of JSON."""

import collections
import functools
import importlib
import json
import sys
import time

PHASES = ("import", "parse", "load", "compile", "calculate", "generate", "solve", "check", "write")
_FUNCTIONS = {
    "eqspec.session.job:compile_program": "parse",
    "eqspec.data.file_sources:FileSources.read": "load",
    "eqspec.problems.instance:compile_block": "compile",
    "eqspec.problems.groups:kernel_of": "compile",
    "eqspec.session.run:Run.execute": "calculate",
    "eqspec.problems.solving:ModelSolver.solve": "generate",
    "eqspec.problems.systems.complementarity:solve_problem": "solve",
    "eqspec.problems.solving:judge": "check",
    "eqspec.problems.systems.square:Square.function": "function",
    "eqspec.problems.systems.square:Square.jacobian": "jacobian",
    "eqspec.session.run:not_unique": "check",
    "eqspec.session.run:broken_dropped_rows": "check",
    "eqspec.commands.solve:save_run": "write",
}
_PARTS = ("function", "jacobian")  # counted in the phase that calls them, and on their own too
seconds, calls, running = collections.Counter(), collections.Counter(), []


def timed(function, phase):
    @functools.wraps(function)
    def wrapper(*arguments, **named):
        began = time.perf_counter()
        running.append(phase)
        try:
            return function(*arguments, **named)
        finally:
            running.pop()
            taken = time.perf_counter() - began
            seconds[phase] += taken
            calls[phase] += 1
            if running and phase not in _PARTS:
                seconds[running[-1]] -= taken

    return wrapper


def main():
    began = time.perf_counter()
    cli = importlib.import_module("eqspec.commands.main")
    cli.collect_garbage_seldom()
    cli.keep_freed_memory()
    importlib.import_module("eqspec.session.deferred_imports").defer_unused_numpy()
    importlib.import_module("eqspec.commands.solve")
    seconds["import"] = time.perf_counter() - began
    for path, phase in _FUNCTIONS.items():
        module, _, names = path.partition(":")
        *owners, name = names.split(".")
        owner = functools.reduce(getattr, owners, importlib.import_module(module))
        setattr(owner, name, timed(getattr(owner, name), phase))
    status = cli.main(sys.argv[1:])
    evaluation = sum(seconds[part] / calls[part] for part in _PARTS if calls[part])
    print(json.dumps({phase: seconds[phase] for phase in PHASES} | {"one evaluation": evaluation}))
    sys.exit(status)


if __name__ == "__main__":
    main()
