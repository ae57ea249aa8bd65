"""Pairs, attributes and the kinds of solve."""

import math

import pytest
from pytest import approx

MARKET = """
    Positive Variable p; Equation market; Scalar stock / 4 /;
    market.. stock + 2 * p =g= 10 - p;
    Model m / market.p /;
"""


def one_pair(here, bounds, equation, pair="e.x"):
    return here.run(
        f"Variable x; Equation e; e.. {equation}; Model m / {pair} /; {bounds} Solve m using mcp;"
    )


@pytest.mark.parametrize(
    ("bounds", "equation", "level", "marginal"),
    [
        ("", "x =e= 3", 3, 0),
        ("x.lo = 5;", "x =e= 3", 5, 2),
        ("x.lo = 5;", "x =g= 3", 5, 2),
        ("x.lo = 5;", "x =n= 3", 5, 2),
        ("x.up = 1;", "x =l= 3", 1, -2),
        ("x.up = 1;", "x =e= 3", 1, -2),
        ("x.lo = 0; x.up = 2;", "x =g= 3", 2, -1),
        ("x.lo = 0; x.up = 9;", "x =l= 3", 3, 0),
        ("x.fx = 7;", "x =e= 3", 7, 4),
    ],
)
def test_a_row_is_zero_unless_its_variable_is_at_a_bound(here, bounds, equation, level, marginal):
    ran = one_pair(here, bounds, equation)
    assert (ran.status, ran["x"], ran["x.marginal"]) == (0, approx(level), approx(marginal))
    assert ran["e.marginal"] == approx(level)


@pytest.mark.parametrize(
    ("bounds", "equation"), [("x.lo = 0;", "x =l= 3"), ("x.up = 0;", "x =g= 3")]
)
def test_a_direction_that_contradicts_the_bounds_is_an_error(here, bounds, equation):
    ran = one_pair(here, bounds, equation)
    assert ran.status == 2
    assert "bounded only" in ran.err


def test_a_minus_sign_flips_a_row(here):
    assert one_pair(here, "x.lo = 5;", "3 =l= x", "-e.x")["x"] == 5


def test_an_equation_holds_its_variable_terms_and_its_bounds_the_constant(here):
    ran = here.solve(MARKET + "Solve m using mcp;")
    assert ran["p"] == approx(2)
    assert [ran[f"market.{a}"] for a in ("level", "lower", "upper")] == approx([6, 6, math.inf])


def test_paired_and_unpaired_equations_share_a_model(here):
    ran = here.solve("""
        Positive Variable p; Variables s, d; Equations market, supply, demand;
        market.. s =g= d;  supply.. s =e= 2 * p;  demand.. d =e= 9 - p;
        Model m / market.p, supply, demand /; Solve m using mcp;""")
    assert (ran["p"], ran["s"], ran["d"]) == approx((3, 6, 6))


def test_fixing_a_variable_drops_its_row_as_for_a_numeraire(here):
    ran = here.solve("""
        Positive Variables px, py; Equations mx, my;
        mx.. 1 =g= 0.25 * (px + 2 * py) / px;
        my.. 2 =g= 0.75 * (px + 2 * py) / py;
        Model m / mx.px, my.py /; px.fx = 3; py.l = 1; Solve m using mcp;""")
    assert (ran["py"], ran["px.marginal"]) == approx((4.5, 0), abs=1e-9)
    assert not ran.err


def test_a_row_with_no_variable_is_an_error_unless_its_partner_is_fixed(here):
    text = """
        Set i / a, b /; Parameter k(i) / a 2 /; Variable x(i); Equation e(i);
        e(i).. k(i) * x(i) =e= k(i); Model m / e.x /; %s Solve m using mcp;"""
    assert "e(b) holds no variable" in here.refuse(text % "")
    assert here.solve(text % "x.fx('b') = 5;")["x"] == {"a": 1, "b": 5}


def test_only_tuples_in_a_generated_row_are_variables(here):
    ran = here.solve(
        """
        Sets i / a*c /, on(i) / a, c /; Variable x(i); Equation e(i); Scalar n;
        e(i)$on(i).. x(i) =e= ord(i); Model m / e.x /; x.l(i) = 9;
        Solve m using mcp; n = m.numvar;"""
    )
    assert (ran["x"], ran["n"]) == (approx({"a": 1, "b": 9, "c": 3}), 2)


def test_a_lag_past_the_end_vanishes_from_an_equation(here):
    ran = here.solve("""
        Set t / 1*3 /; Variables k(t), w(t); Equations stock(t), ring(t);
        stock(t).. k(t) =e= 0.5 * k(t-1) + 8;
        ring(t).. w(t) =e= k(t++1);
        Model m / all /; Solve m using cns;""")
    assert list(ran["k"].values()) == approx([8, 12, 14])
    assert list(ran["w"].values()) == approx([12, 14, 8])


def test_an_equation_defined_on_a_lead_has_no_first_row(here):
    ran = here.solve("""
        Set t / 1*3 /; Variable k(t); Equation grow(t);
        grow(t+1).. k(t+1) =e= 2 * k(t); Model m / grow.k /; k.fx('1') = 1; Solve m using mcp;""")
    assert list(ran["k"].values()) == approx([1, 2, 4])


def test_an_infinite_constant_never_binds(here):
    ran = here.solve(
        """
        Positive Variables x, rent; Equations profit, limit; Scalar cap / INF /;
        profit.. x + rent =g= 5;  limit.. cap =g= x;
        Model m / profit.x, limit.rent /; Solve m using mcp;
        Scalar unbound; unbound = x.l; cap = 2; Solve m using mcp;"""
    )
    assert (ran["unbound"], ran["x"], ran["rent"]) == approx((5, 2, 3))


def test_fx_sets_both_bounds_and_the_level(here):
    ran = here.solve("""
        Variable x; Parameter r(*); x.fx = 3; x.scale = 10;
        r('lo') = x.lo; r('l') = x.l; r('scale') = x.scale; x.up = 8; r('range') = x.range;""")
    assert ran["r"] == {"lo": 3, "l": 3, "scale": 10, "range": 5}


@pytest.mark.parametrize(("start", "modelstat", "infeasible"), [(2, 1, 0), (1, 6, 1)])
def test_iterlim_0_checks_the_start_and_is_no_failure(here, start, modelstat, infeasible):
    ran = here.solve(
        MARKET
        + f"""
    Parameter r(*); p.l = {start}; m.iterlim = 0; Solve m using mcp;
    r('modelstat') = m.modelstat; r('numinfes') = m.numinfes; r('p') = p.l; r('m') = p.m;
    m.iterlim = 100; m.holdfixed = 1; Solve m using mcp; r('solvestat') = m.solvestat;"""
    )
    expected = {
        "modelstat": modelstat,
        "numinfes": infeasible,
        "p": start,
        "m": 3 * start - 6,
        "solvestat": 1,
    }
    assert {name: ran["r"][name] for name in expected} == expected


def test_a_solved_cns_has_modelstat_16_and_its_bounds_only_guard(here):
    text = """
        Variable x; Equation e; Scalar status; e.. sqr(x) =e= 4; Model m / e /;
        x.lo = %s; x.l = 5; Solve m using cns; status = m.modelstat;"""
    ran = here.solve(text % 0.1)
    assert (ran["x"], ran["status"]) == (approx(2), 16)
    assert here.run(text % 3).status == 1


def test_a_failed_solve_sets_modelstat_and_the_program_goes_on(here):
    ran = here.run("""
        Variable x; Equation e; Scalars k / -1 /, first; e.. sqr(x) =e= k; Model m / e.x /;
        x.l = 1; Solve m using mcp; first = m.modelstat;
        k = 9; x.l = 1; Solve m using mcp;""")
    assert (ran.status, ran["first"], ran["x"]) == (1, 5, approx(3))
    assert [solve["status"] for solve in ran.manifest["solves"]] == ["no solution found", "solved"]


def test_several_models_and_solves_in_a_loop(here):
    ran = here.solve(
        MARKET
        + """
    Set s / low, high /; Parameter price(s); Variable q; Equation sold;
    sold.. q =e= 10 - p;  Model more / m, sold.q /;
    loop(s, stock = 7 * ord(s); Solve more using mcp; price(s) = p.l + q.l / 100);"""
    )
    assert ran["price"] == approx({"low": 1.09, "high": 0.1})


def test_a_condition_that_changes_between_solves_changes_the_rows(here):
    ran = here.solve("""
        Sets i / a*c /, on(i); Variable total; Positive Variable x(i); Equations e(i), add;
        Parameter r(i); Alias (i, k);
        e(on).. x(on) =g= 2;  add.. total =e= sum(on, x(on));
        Model m / e.x, add /;
        loop(k, on(k) = yes; Solve m using mcp; r(k) = total.l);""")
    assert ran["r"] == approx({"a": 2, "b": 4, "c": 6})


@pytest.mark.parametrize("objective", ["dummy =e= 10", "dummy =e= x + y"])
def test_a_square_system_posed_as_an_nlp(here, objective):
    ran = here.solve(f"""
        Variables x, y, dummy; Equations a, b, goal; Scalar status;
        a.. x + y =e= 10;  b.. x - y =e= 4;  goal.. {objective};
        Model m / all /; Solve m using nlp maximizing dummy; status = m.modelstat;""")
    assert (ran["x"], ran["y"], ran["dummy"], ran["status"]) == approx((7, 3, 10, 2))
    assert ran["a.marginal"] == approx(objective.endswith("y") * 1)


def test_a_condition_keeps_an_undefined_term_out_of_a_row(here):
    ran = here.solve("""
        Set i / a, b /; Parameter k(i) / a 2 /; Variable x(i); Equation e(i);
        e(i).. x(i) =e= 1 + (x(i) / k(i))$k(i); Model m / e.x /; Solve m using mcp;""")
    assert ran["x"] == approx({"a": 2, "b": 1})


def test_a_power_of_one_or_more_has_a_slope_at_zero(here):
    ran = here.solve(
        "Positive Variable x; Equation e; e.. x**2 + x**1 =g= 6; Model m / e.x /; Solve m using"
        " mcp;"
    )
    assert ran["x"] == approx(2)


@pytest.mark.parametrize(
    ("run", "kept"), [("loop(t, %s; Solve m using mcp)", 5), ("simulate m over t (%s)", 0)]
)
def test_a_solve_keeps_the_rows_of_earlier_ones_and_a_period_does_not(here, run, kept):
    ran = here.solve(
        """
        Sets t / 1, 2 /, i / a, b /; Scalars now, old; Variable x(i); Equation e(i);
        e(i)$(ord(i) = now).. x(i) =e= 5; Model m / e.x /;"""
        + run % "now = ord(t)"
        + "; old = e.m('a');"
    )
    assert ran["old"] == approx(kept)


@pytest.mark.parametrize(
    ("setting", "count"),
    [("x.lo = 0;", 0), ("x.lo = 5;", 1), ("x.fx = 5;", 1), ("x.fx = 5; m.holdfixed = 1;", 0)],
)
def test_numredef_counts_the_equalities_that_a_bound_has_broken(here, setting, count):
    ran = here.solve(f"""
        Variable x; Equation e; e.. x =e= 3; Model m / e.x /; {setting} Solve m using mcp;
        Scalar n; n = 1 + m.numredef;""")
    assert ran["n"] == 1 + count


def test_terms_that_cancel_make_no_variable(here):
    ran = here.solve("""
        Set r / a, b /; Alias (r, s); Variable x(r,s); Equations net, given;
        net..   sum(s, x(s,'a') - x('a',s)) =e= 1;
        given.. x('a','b') =e= 2;
        Model m / all /; Solve m using cns;""")
    assert ran["x"]["b", "a"] == approx(3)


STEEP = "Variable x; Equation e; Scalar s; e.. exp(x) =e= 50; Model m / e /;"


def test_reslim_stops_a_solve_as_a_failure(here):
    ran = here.run(STEEP + "option reslim = 0; Solve m using cns; s = m.solvestat;")
    assert (ran.status, ran.manifest["solves"][0]["status"], ran["s"]) == (1, "time limit", 3)


@pytest.mark.parametrize(
    ("limit", "warns"), [("m.iterlim = 1", True), ("option iterlim = 500", False)]
)
def test_an_iterlim_sized_for_another_solver_fails_nothing(here, limit, warns):
    ran = here.solve(STEEP + f"{limit}; Solve m using cns; s = m.solvestat;")
    assert (ran["x"], ran["s"]) == approx((math.log(50), 1))
    assert ("went on past the 1 iteration of iterlim" in ran.err) == warns


def test_a_linear_row_has_the_slopes_of_the_data_at_each_solve(here):
    ran = here.solve("""
        Set t / 1*3 /, i / a /; Parameters use(i), best(t), rent(t); Variables x(i), z;
        Equations land, goal; land.. sum(i, use(i) * x(i)) =l= 12; goal.. z =e= sum(i, x(i));
        Model m / all /;
        loop(t, use(i) = ord(t); solve m using lp maximizing z;
             best(t) = z.l; rent(t) = land.m);""")
    assert list(ran["best"].values()) == approx([12, 6, 4])
    assert list(ran["rent"].values()) == approx([1, 1 / 2, 1 / 3])
