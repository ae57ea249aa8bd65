"""The speed targets. Each runs in an empty working folder."""

import csv
import importlib.util
import json
import shutil
import statistics
import sys
from pathlib import Path

import numpy as np

import surveys
from harness import ILRI
from measure import EQSPEC, HERE, IMPORTS, once, phases, show_phases, side_by_side, target
from regions import random_case, write_case


def ilri():
    if not ILRI.is_dir():
        print("  skipped: ILRI's workbook is not here")
        return
    model = ["vpm2014", "--data", ILRI / "input.xlsx", "--scenario", ILRI / "base.eqs"]
    ours = [*EQSPEC, "solve", *model, "--out", "out"]
    print(f"  first run, nothing cached: {once(ours, EQSPEC_CACHE='empty')}")
    once([*EQSPEC, "check", *model, "--out", "calibrated"])
    found, imports = side_by_side(ours, IMPORTS, rounds=9)
    print(f"  eqspec {found}; importing numpy and scipy {imports}")
    target("times the imports", found.seconds / imports.seconds, 3)
    show_phases(phases("solve", *model, "--out", "out")[1])
    if importlib.util.find_spec("casadi") is None:
        print("  CasADi skipped: it comes with the bench extra")
        return
    found, theirs = side_by_side(
        ours, [sys.executable, HERE / "pigs_casadi.py", "calibrated"], rounds=3
    )
    account, total = theirs.out.splitlines()
    last_year = [float(row["level"]) for row in _rows("out/PD.csv") if row["T"] == "2030"]
    print(
        f"  CasADi {theirs}: {account}; its 2030 prices sum to {float(total) / sum(last_year):.6f}"
        " of ours"
    )
    print(f"  {theirs.seconds / found.seconds:.2f} times as fast as CasADi")


def _rows(path):
    with open(path, encoding="utf-8") as file:
        return list(csv.DictReader(file))


def _spatial(regions):
    return ["solve", HERE / "spatial.eqs", "--define", "goods=25", "--define", f"regions={regions}"]


def spatial():
    by_hand = [sys.executable, HERE / "spatial_by_hand.py", 25, 63, "prices.npy"]
    written, found, theirs = side_by_side(
        [*EQSPEC, *_spatial(63), "--out", "out"], [*EQSPEC, *_spatial(63)], by_hand, rounds=3
    )
    prices = np.array([float(row["level"]) for row in _rows("out/pd.csv")])
    print(f"  eqspec {found}; with --out {written}; by hand {theirs}")
    target("times the hand-coded baseline", found.seconds / theirs.seconds, 1.5)
    target(
        "largest relative gap in a price",
        np.abs(prices / np.load("prices.npy").ravel() - 1).max(),
        1e-6,
    )
    target("MB", written.megabytes, 1000)
    show_phases(phases(*_spatial(63), "--out", "out")[1])


def million():
    once([*EQSPEC, *_spatial(3)])  # compiles the equations
    timing, seconds = phases(*_spatial(200), "--out", "out")
    print(f"  {timing.out.splitlines()[0]}\n  {timing}")
    target("seconds", timing.seconds, 15)
    target("MB", timing.megabytes, 4000)
    show_phases(seconds)


def ring():
    def uncached(markets, turn):
        arguments = ["solve", HERE / "ring.eqs", "--define", f"markets={markets}"]
        folder = f"out{markets}-{turn}"
        return phases(*arguments, "--out", folder, EQSPEC_CACHE=f"{folder}-cache")[1]

    timing, seconds = phases("solve", HERE / "ring.eqs", "--out", "out")
    print(f"  {timing.out.splitlines()[0]}\n  {timing}")
    target("MB", timing.megabytes, 1000)
    show_phases(seconds)
    turns = [(uncached(3_000, turn), uncached(30_000, turn)) for turn in range(3)]
    small, large = (
        {name: statistics.median(run[name] for run in runs) for name in seconds}
        for runs in zip(*turns, strict=True)
    )
    print(
        f"  from 9,000 to 90,000 rows, uncached symbolic time goes from {small['compile']:.2f} s to"
        f" {large['compile']:.2f} s"
    )
    for name in ("generate", "one evaluation", "write"):
        target(f"{name}, times", large[name] / small[name], 12)


def parsing():
    block = """
Parameters a{n}(i) output of sector {n} / s1 1.5, s2 2.5 /
           b{n}(i,j);
Table t{n}(i,j) flows
        s1    s2    s3
   s1  1.0   2.0   0.5
   s2  0.3         4.0 ;
b{n}(i,j)$t{n}(i,j) = t{n}(i,j) / sum(k, t{n}(k,j)) * (1 + a{n}(i))**0.5;
Positive Variable x{n}(i); Equation e{n}(i);
e{n}(i).. x{n}(i) * prod(j$b{n}(i,j), (x{n}(j) / a{n}(i))**b{n}(i,j)) =g= sum(j, log(x{n}(j)));
x{n}.l(i) = max(a{n}(i), 1);"""
    text = "Set i / s1*s3 /; Alias (i, j, k);" + "".join(block.format(n=n) for n in range(200))
    Path("long.gms").write_text(text)
    runs = [phases("solve", "long.gms") for _ in range(3)]
    print(f"  whole process: {runs[-1][0]}")
    taken = statistics.median(seconds["parse"] for _, seconds in runs)
    target(f"seconds to parse and check {len(text.splitlines()):,} lines", taken, 1)


def sweep():
    def timed(workers):
        shutil.rmtree("out", ignore_errors=True)
        varied = ["--vary", "YGM = uniform(0.5, 1.5)", "--vary", "TGR(C) = uniform(0, 0.03)"]
        return once(
            [
                *EQSPEC,
                "sweep",
                "vpm2014",
                *varied,
                "--draws",
                200,
                "--workers",
                workers,
                "--out",
                "out",
            ]
        ).seconds

    one, two = timed(1), timed(2)
    print(f"  200 draws of the pig model: {one:.0f} s with one worker, {two:.0f} s with two")
    target("seconds a draw, with one worker", one / 200, 0.13)
    target("times faster on two cores", one / two, 1.6, at_least=True)


def young_animals():
    data = write_case(
        Path("data"), **random_case(1, regions=252, activities=30, rows=6, animals=6), per_state=9
    )
    timing, seconds = phases(
        "solve", "young_animals", "--data", data, "--set", "checked = 0", "--out", "out"
    )
    passes = sum(
        s["model"] == "regions" for s in json.loads(Path("out/run.json").read_text())["solves"]
    )
    running = sum(seconds[name] for name in ("compile", "calculate", "generate", "solve", "check"))
    print(f"  252 regions with 30 activities: {passes} iterations, {timing}")
    target("seconds an iteration, with the checks and slopes shared out", running / passes, 5)
    show_phases(seconds)


def estimation():
    surveys.households(20_000, 1, count=10, selective=True, floor=14).to_csv(
        "survey.csv", index=False
    )
    for options in ([], ["--proportional"]):
        timing = once([*EQSPEC, "estimate", "demand", "survey.csv", *options])
        target(
            " ".join(["seconds for 20,000 households and 10 fish", *options]), timing.seconds, 30
        )
