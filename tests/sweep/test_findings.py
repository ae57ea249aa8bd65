"""What a sweep varies, and how it shows the results. In the model, x(t) = a * b * ord(t)."""

import functools
import re
import shlex
from pathlib import Path

import pytest
from pytest import approx

from eqspec.runtime.assignment import assign
from eqspec.runtime.replay import Replay
from eqspec.session.job import Job
from eqspec.session.terminal import Silent
from eqspec.sweep import draw
from eqspec.sweep.design import Varied
from eqspec.sweep.plan import make_plan
from eqspec.values.evaluator import Evaluator
from eqspec.values.frames import Frame
from eqspec.values.workspace import Workspace
from harness import eqspec, solved

MODEL = """
    Set t / 2020*2022 /; Scalars a 'Lever' / 1 /, b / 2 /, level; Parameter sales(t) 'Sales (t)';
    Variable x; Equation e; e.. x =e= level; Model m / e.x /;
    simulate m over t ( level = a * b * ord(t); x.up = INF; abort$(a < 0) 'negative' );
    sales(t) = x.path(t); report sales, level;
"""


@pytest.fixture
def sweep(here):
    here.write("m.eqs", MODEL)
    return lambda *options: eqspec("sweep", "m.eqs", "--workers", "1", "--out", "out", *options)


def drawn(model, vary, values, *shown, recalibrate=False):
    plan = make_plan(Job(model), [Varied.parse(vary)], shown, Silent(), recalibrate=recalibrate)
    return draw.run_draw(plan, values)


def words(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def test_a_grid_is_shown_against_its_values_and_is_never_erased_by_another(sweep):
    ran = sweep("--vary", "a = 1, -1, 2.5", "--out", "page.html")
    assert {"t a = 1 a = -1 a = 2.5", "2022 6 NA 15", "a value", "2.5 15"} <= set(words(ran.out))
    assert "mean" not in ran.out
    rows = [list(row.values()) for row in ran.rows("sales.grid")]
    assert [[t, a, v[:3]] for t, a, v in rows[:2]] == [
        ["2020", "1.0", "2.0"],
        ["2020", "-1.0", "NA"],
    ]
    page = Path("page.html").read_text(encoding="utf-8")
    assert "Against a, in 2022" in page
    assert "1 of the runs did not solve" in page
    assert 'class="band"' not in page
    before = ran.rows("sales")
    other = sweep("--vary", "a = 7")
    assert (other.status, other.rows("sales")) == (2, before)
    assert "holds a finished sweep with other settings" in other.err


def test_random_draws_have_bands_at_each_point(sweep):
    ran = sweep(
        "--vary", "a = 1, 10", "--vary", "b = uniform(1, 2)", "--draws", "9", "--out", "p.html"
    )
    median = sorted(float(row["b"]) for row in ran.rows("sweep-draws"))[8]
    assert [float(row["median"]) for row in ran.rows("level.grid")] == approx(
        [3 * median, 30 * median]
    )
    # For each table, against a: two ranges. For sales over time: one for each value of a.
    assert Path("p.html").read_text(encoding="utf-8").count('class="band"') == 6


def test_an_idle_vary_warns_once_and_prints_the_options_that_work(sweep):
    ran = sweep("--vary", "x.up = 1, 3", "--show", "x")
    assert ran.err.count("warning") == 1
    assert ran.manifest["warnings"] == [
        '--vary "x.up = 1, 3": changing x.up has no effect on the solution'
    ]
    (advice,) = re.findall("Write instead: +(.*)", ran.err)
    mended = eqspec("sweep", "m.eqs", *shlex.split(advice), "--show", "x", "--out", "mended")
    assert [float(row["value"]) for row in mended.rows("x.grid")] == approx([1, 2, 1, 3, 1, 3])
    assert mended.err == ""


def test_a_value_that_matters_in_some_draws_is_not_idle(here, sweep):
    here.write("m.eqs", MODEL.replace("a * b", "b$a"))
    assert sweep("--vary", "a = 0, 1", "--vary", "b = 1, 2").err == ""


@pytest.mark.parametrize(
    ("later", "vary", "expected"),
    [
        ("p('b') = 7", "p('a') = 10", (10 + 2, 10 + 7)),
        ("p('b') = 7", "p(i) *= 10", (10 + 20, 10 + 70)),
        ("p('b') = 7", "p('b') = 10", (1 + 10, 1 + 10)),
        ("loop(i$(ord(i) = 2), p(i) = 7)", "p(i) *= 10", (30, 80)),
        ("p(i) = p(i) / early", "p('a') = 10", (12, 1)),
        ("p('b') = 2 * p('a')", "p(i) *= 10", (30, 30)),
        ("p(i)$(p(i) > 15) = 3", "p(i) *= 10", (30, 10 + 30)),
    ],
)
def test_recalibrate_acts_as_if_in_the_data(here, later, vary, expected):
    here.write("m.eqs", f"""
        Set i / a, b /; Parameter p(i) / a 100, b 200 /; Scalars early, late;
        p(i) = p(i) / 100; early = sum(i, p(i)); {later}; late = sum(i, p(i));
        Variable x; Equation e; e.. x =e= early + late; Model m / e /;
        solve m using cns;""")  # fmt: skip
    result = drawn("m.eqs", vary, [10], "early", "late", recalibrate=True)
    assert [table["values"][0] for table in result["tables"].values()] == approx(expected)
    assert result["idle"] == []


def test_a_guided_draw_of_the_pig_model_agrees_with_a_plain_solve(here):
    table = drawn("vpm2014", "YGM = uniform(0.5, 1.5)", [1.4], "PD")["tables"]["PD"]
    alone = solved("vpm2014", "out", "--set", "YGM = 1.4")["PD"]
    assert table["values"] == approx(list(alone.values()), rel=1e-9)


def test_a_start_that_is_the_draws_own_still_chooses_the_root(here):
    here.write("m.eqs", """
        Set t / 1*3 /; Scalar guess / 1 /; Variable x; Equation e; e.. sqr(x) =e= 4;
        Model m / e.x /; scenario; x.l = guess; simulate m over t ();""")  # fmt: skip
    for guess in (-3, 3):
        values = drawn("m.eqs", "guess = -3, 1, 3", [guess], "x")["tables"]["x"]["values"]
        assert values == approx([2 * guess / 3] * 3)


def test_what_is_repeated_from_the_central_draw_is_only_what_has_the_same_inputs(here):
    text = """
        Set t / 1*3 /, i / a, b /, on(i); Scalar k / 1 /; Parameters stock(i), seen(t,i);
        Variable x; Equation e; e.. x =e= sum(on, stock(on)); Model m / e.x /;
        simulate m over t (
           on(i) = ord(i) <= k; stock(on) = stock(on) + 1; stock('a')$(x.l > 4) = 0;
           seen(t,i) = stock(i) + uniform(0, 1));"""
    for k in (0, 1, 2):
        alone = here.solve(text, "--set", f"k = {k}")["seen"]
        table = drawn("model.eqs", "k = 0, 1, 2", [k], "seen")["tables"]["seen"]
        assert table["values"] == list(alone.values())


def test_a_path_is_repeated_only_if_it_and_its_periods_are_the_same(here):
    text = """
        Set t / 1*3 /; Scalar k / 1 /; Parameters level, none, seen(t), known(t);
        Variable x; Equation e; e.. sqr(x) =e= level; Model m / e.x /; x.l = 1; none = 0;
        simulate m over t ( level = 4 + k * ord(t); );
        seen(t) = level.path(t); known(t) = none.path(t) + 1;"""
    here.write("m.eqs", text)
    for k, seen in ((1, [5, 6, 7]), (2, [6, 8, 10])):
        tables = drawn("m.eqs", "k = 0, 1, 2", [k], "seen", "known")["tables"]
        assert (tables["seen"]["values"], tables["known"]["values"]) == (seen, [1, 1, 1])
    # The central draw fails in the last period, where `none` then has no value.
    tables = drawn("m.eqs", "k = -4, -1.5, 1", [1], "known")["tables"]
    assert tables["known"]["values"] == [1, 1, 1]


def test_a_draw_has_the_same_digits_whatever_its_worker_ran_before():
    def last_of(*draws):
        varied = [
            Varied.parse("YGM = uniform(0.5, 1.5)"),
            Varied.parse("TGR(C) = uniform(0, 0.03)"),
        ]
        plan = make_plan(Job("vpm2014"), varied, ["TQ", "PD"], Silent(), recalibrate=False)
        return [draw.run_draw(plan, values) for values in draws][-1]

    alone = last_of([1.3, 0.005])
    assert alone["status"] == "solved"
    assert last_of([0.5, 0.03], [1.5, 0], [1.3, 0.005]) == alone


def test_a_sweep_that_is_given_again_keeps_infinite_values(here):
    here.write("m.eqs", "Scalars a / 1 /, cap; scenario; cap = INF$(a > 1) + a;")
    for _ in range(2):
        eqspec("sweep", "m.eqs", "--vary", "a = 1, 2", "--show", "cap", "--out", "out")
        assert Path("out/cap.draws.csv").read_text().split("\n")[1] == "1.0,inf"


def test_draws_that_take_turns_on_a_workers_threads_keep_their_own_values(here):
    here.write("m.eqs", "Scalars a / 1 /, b / 1 /; scenario; b = a;")
    plan = make_plan(Job("m.eqs"), [Varied.parse("a = 1, 2")], [], Silent(), recalibrate=False)
    statement, replay = plan.statements[-1], Replay()
    central, one, other = (Workspace(plan.compiled.program) for _ in range(3))

    def run(workspace, statement):
        do = functools.partial(assign, Evaluator(workspace), statement, Frame.of({}))
        replay.run(workspace, statement, Frame.of({}), do)

    def switching(*name):
        del one.store
        run(other, plan.changes[0])
        return one.store(*name)

    other.set_scalar(plan.holders[0], "", 5)
    run(central, statement)
    one.store = switching
    run(one, statement)
    run(other, statement)
    assert [own.scalar(statement.target.symbol) for own in (one, other)] == [1, 5]
