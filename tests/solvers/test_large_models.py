"""The world model, at sizes where it takes the paths of a large one."""

import io
import sys

import numpy as np
import pytest
from scipy.sparse import csr_array

from eqspec import solve_mcp
from eqspec.session import terminal
from eqspec.solvers.mcp import Problem
from eqspec.solvers.mcp.continuation import from_start
from eqspec.solvers.mcp.definitions import chain
from eqspec.solvers.mcp.matrices import bands, largest_entries
from eqspec.solvers.mcp.scaling import scaled
from harness import ROOT

WORLD = (ROOT / "benchmarks" / "world.eqs").read_text()


def sized(regions, goods):
    return "--define", f"regions={regions}", "--define", f"goods={goods}"


def test_the_world_model_agrees_with_its_independent_version(here):
    """The figure is that of benchmarks/world_casadi.py."""
    assert here.solve(WORLD, *sized(20, 20))["world_income"] == pytest.approx(0.996381, abs=1e-8)


def test_hard_data_keep_walras_law_and_the_quotas(here):
    ran = here.solve(WORLD, *sized(16, 12), "--define", "hard=1")
    assert ran["walras"] == pytest.approx(0, abs=1e-9)
    flows, rents, quotas = ran["x"], ran["rent"], ran["quota"]
    assert all(flows[route] <= quota + 1e-12 for route, quota in quotas.items())
    binding = [route for route in quotas if rents[route] > 0]
    assert binding
    assert [flows[r] for r in binding] == pytest.approx([quotas[r] for r in binding], rel=1e-6)
    assert ran.manifest["solves"][0]["iterations"] < 40


SOLVE = "Solve world using mcp;"
BY_DEGREES = f"""Set k / k1*k12 /;
loop(k, t(i,r,s)$x0(i,r,s) = (1 + t0(i,r,s)) * (4/(1 + t0(i,r,s)))**(ord(k)/12) - 1; {SOLVE});"""
LEONTIEF = "sum(j, z0(j,i,r)*pa(j,r)) + va0(i,r)*pva(i,r) =g= y0(i,r)*p(i,r)"
NESTED = {  # so that the price indices go round in a circle
    LEONTIEF: "sqr((sum(j, z0(j,i,r)*pa(j,r)**0.5) + va0(i,r)*pva(i,r)**0.5)/y0(i,r)) =g= p(i,r)",
    "z0(j,i,r)*y(i,r)": "z0(j,i,r)*y(i,r)*(p(i,r)/pa(j,r))**0.5",
    "va0(i,r)*y(i,r)": "va0(i,r)*y(i,r)*(p(i,r)/pva(i,r))**0.5",
}


@pytest.mark.parametrize(
    ("changes", "switch"), [({}, "uneven"), ({}, "elastic"), ({}, "quotas"), (NESTED, "elastic")]
)
def test_every_tariff_at_300_percent_ends_where_small_steps_do(here, changes, switch):
    model, options = WORLD, (*sized(14, 13), "--define", f"{switch}=1")
    for before, after in changes.items():
        assert before in model
        model = model.replace(before, after)
    at_once = here.solve(model, *options, "--define", "walls=1")
    by_degrees = here.solve(model.replace(SOLVE, BY_DEGREES), *options)
    assert at_once["walras"] == pytest.approx(0, abs=1e-9)
    assert at_once["world_trade"] < 0.7
    assert at_once["w"] == pytest.approx(by_degrees["w"], rel=1e-8)
    assert at_once.manifest["solves"][0]["iterations"] < 50


def test_every_kind_of_hard_data_at_once_is_an_equilibrium_within_its_quotas(here):
    ran = here.solve(WORLD, *sized(24, 14), "--define", "hard=1", "--define", "walls=1")
    flows, rents, quotas = ran["x"], ran["rent"], ran["quota"]
    assert ran["walras"] == pytest.approx(0, abs=1e-9)
    assert all(flows[key] <= quota * (1 + 1e-9) for key, quota in quotas.items())
    binding = [key for key, rent in rents.items() if rent > 0]
    assert len(binding) > 5
    assert [flows[key] for key in binding] == pytest.approx([quotas[key] for key in binding])
    assert ran.manifest["solves"][0]["iterations"] < 50


def test_a_free_variable_may_change_its_sign_in_a_large_shock(here):
    gain = """Variable gain; Equation gained; gain.l = 0.05;
        gained.. gain =e= sum(r, income(r))/sum(r, income0(r)) - 0.95;
        Model world / gained.gain,"""
    ran = here.solve(WORLD.replace("Model world /", gain), *sized(20, 20), "--define", "walls=1")
    assert ran["gain"] == pytest.approx(ran["world_income"] - 0.95)
    assert ran["gain"] < 0
    assert ran.manifest["solves"][0]["iterations"] < 20


def test_a_crowded_model_with_no_numeraire_is_told_so(here):
    ran = here.solve(WORLD.replace("w.fx('labour','r1') = 1;", ""), *sized(18, 16))
    assert "There is no numeraire" in ran.err


def test_definitions_are_ordered_and_a_circle_is_cut_at_its_most_used_variable():
    def slopes(x):
        # x0 = x1**2, x1 = x2**2, and a circle: x2 = x3**2, x3 = x2**2
        return csr_array(np.eye(4) - 2 * np.eye(4)[[1, 2, 3, 2]] * x)

    links = chain(slopes(np.ones(4)), slopes(np.full(4, 1.1)), np.zeros(4, bool))
    assert [link.columns.tolist() for link in links] == [[1, 3], [0]]


def test_a_sum_defines_its_total_and_no_part():
    def slopes(x):
        # x0 + x1 = x2, and two rows that define nothing
        return csr_array([[1, 1, -1], [0, 0, x[2]], [x[0], x[1], x[2]]])

    links = chain(slopes(np.ones(3)), slopes(np.full(3, 1.1)), np.zeros(3, bool))
    assert [link.columns.tolist() for link in links] == [[2]]


def test_a_problem_with_nothing_to_define_has_no_chain():
    assert chain(csr_array(np.eye(2)), csr_array(2 * np.eye(2)), np.zeros(2, bool)) == []


def test_a_long_solve_shows_its_steps_on_a_terminal_and_clears_them(monkeypatch):
    screen = io.StringIO()
    screen.isatty = lambda: True
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setattr(terminal, "_QUIET_SECONDS", -1)
    shown = terminal.Terminal()
    shown.progress("solving m", 0, 1)
    solve_mcp(lambda x: x**3 - 8, lambda x: 3 * x**2, [1.0])
    assert "\rsolving m: iteration 2, error " in screen.getvalue()
    shown.problem("done")
    solve_mcp(lambda x: x**3 - 8, lambda x: 3 * x**2, [1.0])
    assert screen.getvalue().endswith(" \rdone\n")


def test_the_path_from_the_start_begins_at_a_solution_and_ends_at_the_problem():
    lower, start = np.array([0, 0, -np.inf]), np.array([0.0, 0, 2])
    problem = Problem(
        lambda x: x + np.array([3, -4, 5]), None, lower, np.full(3, np.inf), np.zeros(3, bool)
    )
    path = from_start(problem, start)
    with path.problem_at(0) as first, path.problem_at(1) as last:
        assert first.function(start).tolist() == [3, 0, 0]
        assert last.function(start).tolist() == [3, -4, 7]


def test_a_matrix_of_many_bands_is_scaled_as_a_whole():
    chance = np.random.default_rng(1)
    dense = chance.normal(size=(600, 600)) * (chance.random((600, 600)) < 0.6)
    dense[[0, 300, 599]] = 0
    matrix, (units, sizes) = csr_array(dense), 2.0 ** chance.integers(-9, 9, (2, 600))
    assert len(bands(matrix)) > 2
    assert (scaled(matrix, units, sizes).toarray() == dense * units / sizes[:, None]).all()
    assert (largest_entries(matrix) == np.abs(dense).max(axis=1)).all()
