"""Models whose factors fill in, and very large sets. Each runs in an empty working folder."""

import importlib.util
import re
import sys
from pathlib import Path

from measure import EQSPEC, HERE, IMPORTS, once, phases, show_phases, side_by_side, target

_OBSTACLE = f"""
import sys
sys.path.append({str(HERE.parent / "tests")!r})
from collection import obstacle
from eqspec import solve_mcp
case = obstacle(300)
found = solve_mcp(case.function, case.jacobian, case.start, case.lower, case.upper)
assert case.is_solved_by(found.x)
print(found.iterations, "iterations")
"""


def _world(regions, goods, *switches, model="world.eqs"):
    defines = [f"regions={regions}", f"goods={goods}", *(f"{name}=1" for name in switches)]
    return ["solve", HERE / model, *(word for define in defines for word in ("--define", define))]


def _entries(regions, goods):
    """In the Jacobian: 8 for each flow, and 2 for each cell of an input-output table."""
    return goods * regions * (8 * (regions - 1) + 2 * goods)


def _figure(timing, name):
    return float(re.search(rf"{name} = (\S+)", timing.out)[1])


def _account(timing):
    return " ".join(timing.out.split()[2:6])


def world():
    once([*EQSPEC, *_world(3, 3)])  # compiles the equations
    middle, imports = side_by_side([*EQSPEC, *_world(60, 40)], IMPORTS, rounds=3)
    full, seconds = phases(*_world(141, 65))
    print(f"  60 x 40: {middle}; 141 x 65: {full}; importing numpy and scipy {imports}")
    show_phases(seconds)
    for name, known in (("world_income", 0.99572703), ("world_trade", 1.08068175)):
        target(f"gap in {name}", abs(_figure(full, name) - known), 1e-8)
    target("times the imports", full.seconds / imports.seconds, 45)
    target("MB", full.megabytes, 2000)
    growth = _entries(141, 65) / _entries(60, 40)
    target("growth of time, over that of entries", full.seconds / middle.seconds / growth, 1.3)
    target("growth of memory, likewise", full.megabytes / middle.megabytes / growth, 1.3)
    print(f"  60 x 40 in MPSGE: {once([*EQSPEC, *_world(60, 40, model='world_mpsge.eqs')])}")
    if importlib.util.find_spec("casadi") is None:
        print("  CasADi skipped: it comes with the bench extra")
        return
    for regions, goods, rounds, times in ((20, 20, 5, 1), (40, 30, 1, 20)):
        ours, theirs = side_by_side(
            [*EQSPEC, *_world(regions, goods)],
            [sys.executable, HERE / "world_casadi.py", regions, goods],
            rounds=rounds,
        )
        print(f"  {regions} x {goods}: {ours}; CasADi {theirs}")
        gap = _figure(ours, "world_income") - _figure(theirs, "world_income")
        target("gap in world_income", abs(gap), 2e-8)
        target("times faster than CasADi", theirs.seconds / ours.seconds, times, at_least=True)


def hard_world():
    """The model stops if Walras' law fails, so a run that ends well has been checked by it."""
    once([*EQSPEC, *_world(3, 3, "hard")])  # compiles the equations
    singly = ("elastic", "uneven", "war", "quotas")
    for switches in (*singly, "hard", "walls", "walls elastic", "walls hard"):
        timing = once([*EQSPEC, *_world(60, 40, *switches.split())])
        print(f"  60 x 40, {switches}: {_account(timing)}, {timing}")


def hard_full_world():
    timing = once([*EQSPEC, *_world(141, 65, "hard")])
    print(f"  141 x 65, hard: {_account(timing)}, {timing}")


def obstacle():
    timing = once([sys.executable, "-c", _OBSTACLE])
    print(f"  300 x 300: {timing.out}, {timing}")
    target("seconds", timing.seconds, 9)


def labels():
    Path("labels.eqs").write_text(
        "Set i / i1*i4900000 /; Parameter p(i); Scalar total;\n"
        "p(i) = ord(i); total = sum(i, p(i)); display total;\n"
    )
    timing = once([*EQSPEC, "solve", "labels.eqs"])
    print(f"  4.9 million labels, with an assignment and a sum: {timing}")
    target("gap in the sum", abs(_figure(timing, "total") - 4_900_000 * 4_900_001 / 2), 0)
