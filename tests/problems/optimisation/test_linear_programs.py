"""LP and MIP: values worked out by hand, or by trying every case."""

import itertools
import signal
import threading

import numpy as np
import pytest
from pytest import approx

# Land and labour both bind at wheat 20, maize 60. Their prices solve p + 2 w = 30, p + w = 20.
FARM = """
    Positive Variables wheat, maize, beans; Variable profit; Equations land, labour, water, earn;
    land..   wheat + maize + beans =l= 80;
    labour.. 2 * wheat + maize + beans + 10 =l= 110;
    water..  wheat + 5 =g= 0;
    earn..   profit =e= 30 * wheat + 20 * maize + 12 * beans + 7;
    Model farm / all /; %s Solve farm using lp maximizing profit;
    Scalars state, ending, value; state = farm.modelstat; ending = farm.solvestat;
    value = farm.objval;"""


def test_levels_marginals_and_codes(here):
    ran = here.solve(FARM % "")
    assert (ran["wheat"], ran["maize"], ran["value"]) == approx((20, 60, 1807))
    assert (ran["land.marginal"], ran["labour.marginal"], ran["earn.marginal"]) == approx(
        (10, 10, 1)
    )
    assert (ran["beans"], ran["beans.marginal"], ran["water.marginal"]) == (0, approx(-8), 0)
    assert (ran["labour"], ran["labour.upper"], ran["water.lower"]) == (100, 100, -5)
    assert (ran["state"], ran["ending"]) == (1, 1)
    assert "maximum profit = 1807" in ran.out and "local" not in ran.out


def test_a_bound_on_the_objective_takes_its_marginal(here):
    ran = here.solve(FARM % "profit.up = 1000;")
    assert (ran["profit"], ran["profit.marginal"], ran["land.marginal"]) == (1000, 1, 0)


def test_a_marginal_of_zero_outside_the_basis_is_eps(here):
    ran = here.solve("""
        Positive Variables x, y; Variable z; Equations need, cost;
        need.. x + y =g= 1; cost.. z =e= x + y; Model m / all /; Solve m using lp minimizing z;
        Scalars stored, size; stored = 1$x.m + 1$y.m; size = abs(x.m) + abs(y.m);""")
    assert (ran["stored"], ran["size"]) == (1, 0)


@pytest.mark.parametrize("money", [1e-12, 1e9])
@pytest.mark.parametrize("area", [1e-10, 1e10])
def test_units_do_not_matter(here, money, area):
    ran = here.solve(f"""
        Positive Variables wheat, maize; Variable profit; Equations land, labour, earn;
        land.. wheat + maize =l= 80 * {area};  labour.. (2 * wheat + maize) / {area} =l= 100;
        earn.. profit =e= {money} * (30 * wheat + 20 * maize) / {area};
        Model farm / all /; Solve farm using lp maximizing profit;""")
    assert (ran["wheat"] / area, ran["profit"] / money) == approx((20, 1800))


def test_vast_totals_that_balance_only_to_their_rounding_are_feasible(here):
    ran = here.solve("""
        Set i / 1*9 /; Alias (i, j); Parameters a(i), b(j); a(i) = 1e12 * sqrt(i.val);
        b(j) = sum(i, a(i)) * j.val / 45; Positive Variable x(i,j); Variable z;
        Equations sent(i), met(j), goal; sent(i).. sum(j, x(i,j)) =e= a(i);
        met(j).. sum(i, x(i,j)) =e= b(j); goal.. z =e= sum((i,j), (i.val + j.val) * x(i,j));
        Model m / all /; Solve m using lp minimizing z;""")
    assert ran["z"] == approx(1e12 * sum(i**0.5 * (i + 285 / 45) for i in range(1, 10)))


def test_an_infinite_limit_never_binds(here):
    ran = here.solve("""
        Set i / a, b /; Parameter cap(i) / a 2, b inf /;
        Positive Variable x(i); Variable z; Equations own(i), total, goal;
        own(i).. x(i) =l= cap(i); total.. sum(i, x(i)) =l= 5; goal.. z =e= 2 * x('a') + x('b');
        Model m / all /; Solve m using lp maximizing z;""")
    assert ran["x"] == {"a": 2, "b": 3}


def test_a_loop_solves_each_case_afresh(here):
    ran = here.solve("""
        Set k / 1*4 /; Scalar price; Parameter grown(k);
        Positive Variables x, y; Variable z; Equations land, goal;
        land.. x + y =l= 10; goal.. z =e= price * x + 2.5 * y; Model m / all /;
        loop(k, price = k.val; y.up = 10 - k.val;
            Solve m using lp maximizing z; grown(k) = x.l);""")
    assert ran["grown"] == {"1": 1, "2": 2, "3": 10, "4": 10}


@pytest.mark.parametrize("clauses", ["over t using lp maximizing z", "using lp max z over t"])
def test_simulate(here, clauses):
    ran = here.solve(f"""
        Set t / 2020*2022 /; Scalar room / 1 /;
        Positive Variable x; Variable z; Equations cap, goal;
        cap.. x =l= room; goal.. z =e= 3 * x; Model m / all /;
        simulate m {clauses} ( room = 1 + z.path(t-1); );""")
    assert ran["x"] == {"2020": 1, "2021": 4, "2022": 13}


WORTH, WEIGHT = np.random.default_rng(3).integers(5, 60, (2, 10))
KNAPSACK = f"""
    Set i / 0*9 /;
    Parameters worth(i) / {", ".join(f"{i} {v}" for i, v in enumerate(WORTH))} /
               weight(i) / {", ".join(f"{i} {v}" for i, v in enumerate(WEIGHT))} /;
    Binary Variable take(i); Variable z; Equations room, goal;
    room.. sum(i, weight(i) * take(i)) =l= 130; goal.. z =e= sum(i, worth(i) * take(i));
    Model m / all /; %s Solve m using %s maximizing z;
    Scalars state, bound; state = m.modelstat; bound = m.objest;"""
CHOICES = np.array(list(itertools.product((0, 1), repeat=10)))
BEST = (CHOICES @ WORTH)[CHOICES @ WEIGHT <= 130].max()


# Easy to find a solution of, and all but impossible to finish.
MARKET_SPLIT = """
    Sets i / 1*50 /, k / 1*6 /; Parameter a(k,i); a(k,i) = uniformInt(0, 99);
    Binary Variable take(i); Positive Variables over(k), under(k); Variable z;
    Equations half(k), goal;
    half(k).. sum(i, a(k,i) * take(i)) - over(k) + under(k) =e= floor(sum(i, a(k,i)) / 2);
    goal.. z =e= sum(k, over(k) + under(k)); Model m / all /; %s Solve m using mip minimizing z;
    Scalars state, ending, bound; state = m.modelstat; ending = m.solvestat; bound = m.objest;"""


def test_a_knapsack(here):
    ran = here.solve(KNAPSACK % ("option optcr = 0;", "mip"))
    assert (ran["z"], ran["bound"], ran["state"]) == (BEST, approx(BEST), 1)
    assert set(ran["take"].values()) == {0, 1}
    assert ran["take.marginal"]["0"] == WORTH[0]  # with every choice fixed, the row has no price


@pytest.mark.parametrize("method", ["rmip", "rminlp", "rmiqcp"])
def test_a_relaxation_fills_up_with_a_fraction(here, method):
    order = np.argsort(-WORTH / WEIGHT)
    greedy = np.interp(130, np.cumsum(WEIGHT[order]), np.cumsum(WORTH[order]))
    assert here.solve(KNAPSACK % ("", method))["z"] == approx(greedy)


def test_a_wide_optcr_ends_early_and_says_so(here):
    ran = here.solve(MARKET_SPLIT % "m.optcr = 1;")
    assert ran["bound"] < ran["z"] and ran["state"] == 8
    assert "none is better than" in ran.out


def test_a_time_limit_keeps_the_best_solution_so_far(here):
    ran = here.run(MARKET_SPLIT % "option reslim = 0.3;")
    assert (ran.status, ran["state"], ran["ending"]) == (1, 8, 3)
    assert set(ran["take"].values()) <= {0, 1} and "No solution can be better than" in ran.err


def test_ctrl_c_stops_the_search(here):
    threading.Timer(1.0, signal.raise_signal, [signal.SIGINT]).start()
    assert here.run(MARKET_SPLIT % "option reslim = 60;").manifest["status"] == "interrupted"


def test_nothing_better_than_the_cutoff_is_no_solution(here):
    assert here.run(KNAPSACK % (f"m.cutoff = {BEST + 1};", "mip"))["state"] == 10


def test_an_integer_variable_has_no_cap_of_its_own(here):
    ran = here.solve("""Integer Variable n; Variable z; Equations e, goal;
        e.. 2 * n =l= 2001; goal.. z =e= n; Model m / all /; Solve m using mip maximizing z;""")
    assert ran["n"] == 1000


def test_a_large_coefficient_does_not_let_a_closed_plant_produce(here):
    ran = here.solve("""
        Binary Variable open; Positive Variables made, bought; Variable z;
        Equations need, link, goal;
        need.. made + bought =g= 1; link.. made =l= 1e7 * open;
        goal.. z =e= 50 * open + made + 100 * bought;
        Model m / all /; Solve m using mip minimizing z;""")
    assert (ran["open"], ran["z"]) == (1, 51)


@pytest.mark.parametrize(
    ("kind", "need", "level"),
    [("semicont", 2, 0), ("semicont", 4, 5.5), ("semiint", 4, 6), ("semicont", 7.5, 7.5)],
)
@pytest.mark.parametrize("cap", ["20", "inf"])
def test_a_semicontinuous_variable_is_off_or_above_its_floor(here, kind, need, level, cap):
    ran = here.solve(f"""
        {kind} Variable own; Positive Variable hired; Variable z; Equations work, goal;
        work.. own + hired =g= {need}; goal.. z =e= own + 2 * hired;
        own.lo = 5.5; own.up = {cap}; Model m / all /; Solve m using mip minimizing z;""")
    assert ran["own"] == level


@pytest.mark.parametrize("total", ["sum(k, w(r,k)) =e= 1", "sum(k, w(r,k)) - one =e= 0"])
def test_sos2_follows_a_curve_that_is_not_convex(here, total):
    ran = here.solve(f"""
        Sets k / 0*4 /, r / a, b /; Parameter at(r) / a 2.5, b 0.5 /;
        SOS2 Variable w(r,k); Variables z, one; Equations weights(r), place(r), unit, goal;
        weights(r).. {total}; unit.. one =e= 1; place(r).. sum(k, k.val * w(r,k)) =e= at(r);
        goal.. z =e= sum((r,k), sqr(k.val) * w(r,k)); Model m / all /;
        Solve m using mip maximizing z;""")
    assert ran["z"] == approx(6.5 + 0.5)


@pytest.mark.parametrize("caps", ["x.up(i) = 100;", ""])
def test_sos1_allows_one_member_even_where_two_would_be_unbounded(here, caps):
    ran = here.solve(f"""
        Set i / a, b, c /; SOS1 Variable x(i); Variable z; Equations above, below, goal;
        above.. x('a') - x('b') + x('c') =l= 3; below.. x('b') - x('a') =l= 2;
        goal.. z =e= x('a') + 2 * x('b') + x('c'); {caps} Model m / all /;
        Solve m using mip maximizing z;""")
    assert (ran["z"], ran["x"]["b"]) == (4, 2)


def test_a_branch_that_is_infeasible_is_not_taken_for_unbounded(here):
    ran = here.solve("""
        Sets side / left, right /, k / off, length /; SOS1 Variable s(side,k);
        Binary Variable on(side); Variable z; Equations one, shut(side), place, goal;
        one.. sum(side, on(side)) =e= 1; shut(side).. s(side,'off') =e= 1 - on(side);
        place.. s('right','length') - s('left','length') =e= 4;
        goal.. z =e= sum(side, s(side,'length')); Model m / all /; Solve m using mip max z;""")
    assert ran["z"] == 4


def test_a_mip_goes_past_iterlim_and_says_so(here):
    """Each of 13 sites covers itself and the next two, so 5 are needed."""
    ran = here.solve("""
        Set i / 1*13 /; Binary Variable x(i); Variable z; Equations cover(i), cost;
        cover(i).. x(i) + x(i++1) + x(i++2) =g= 1;
        cost.. z =e= sum(i, x(i));
        Model m / all /; m.iterlim = 1; Solve m using mip minimizing z;
    """)
    assert ran["z"] == 5 and "m went on past the 1 iteration of iterlim" in ran.err
