import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csr_array

from collection import Case, cases, cournot, linear, scarf_cycle
from eqspec import solve_mcp
from eqspec.solvers.mcp import interior, ladder
from eqspec.solvers.mcp.active_set import active_set
from eqspec.solvers.mcp.interior import interior_point
from eqspec.solvers.mcp.linear import Factorizer
from eqspec.solvers.mcp.newton import newton
from eqspec.solvers.mcp.problem import Problem
from eqspec.solvers.mcp.proximal import proximal
from eqspec.solvers.mcp.system import System

INF = np.inf


def solve(case, start=None, **limits):
    start = case.start if start is None else start
    return solve_mcp(case.function, case.jacobian, start, case.lower, case.upper, **limits)


@pytest.mark.parametrize("case", cases(), ids=lambda case: case.name)
def test_the_collection_is_solved_from_every_start(case):
    for start in case.starts(25 if len(case.start) < 1000 else 2):
        solution = solve(case, start)
        assert solution.solved, start
        assert case.is_solved_by(solution.x), start


@pytest.mark.parametrize("case", cases(), ids=lambda case: case.name)
def test_slopes_that_are_kept_as_in_a_large_problem_lead_to_a_solution_too(case, monkeypatch):
    monkeypatch.setattr(interior, "_LARGE", 0)
    monkeypatch.setattr(ladder, "_MANY_BOUNDS", 0)
    monkeypatch.setattr(ladder, "_CALIBRATED", 0)
    assert case.is_solved_by(solve(case).x)


def test_a_route_that_has_become_cheaper_replaces_the_open_one_in_one_step():
    """Two routes at costs of 2 and 1 serve a demand of 10 - price."""
    slopes = csr_array([[0, 0, -1.0], [0, 0, -1], [1, 1, 1]])
    costs, nothing = np.array([2, 1, -10.0]), np.zeros(3)
    problem = Problem(
        lambda x: slopes @ x + costs, lambda _: slopes, nothing, nothing + INF, nothing > 0
    )
    system = System(problem, np.array([8, 0, 2.0]), Factorizer())
    first = next(active_set(system, system.start))
    assert first.y * system.units == pytest.approx([0, 9, 1])


def planted(seed, size):
    """A strictly monotone problem in a box, built around its one solution."""
    random = np.random.default_rng(seed)
    square = random.normal(size=(size, size))
    matrix = square @ square.T / size + square - square.T + 0.1 * np.eye(size)
    x, place = random.normal(size=size), random.choice([-1, 0, 0, 1], size)
    room = random.choice([1.0, INF], (2, size))
    lower, upper = np.where(place < 0, x, x - room[0]), np.where(place > 0, x, x + room[1])
    pull = -place * random.choice([0, 1, 5], size)
    case = linear("planted", matrix, pull - matrix @ x, np.zeros(size), lower=lower, upper=upper)
    return case, x


@given(st.integers(0, 10**6), st.integers(1, 30))
def test_a_planted_solution_is_found_and_sits_exactly_on_its_bounds(seed, size):
    case, x = planted(seed, size)
    found = solve(case).x
    assert found == pytest.approx(x, abs=1e-8)
    pressed = np.abs(case.function(x)) > 0.5
    assert list(found[pressed]) == list(x[pressed])


@pytest.mark.parametrize(
    "method", [newton, proximal, lambda system, start: interior_point(system, start, 0.1)]
)
@pytest.mark.parametrize("seed", range(3))
def test_each_method_reaches_a_planted_solution_alone(method, seed):

    case, x = planted(seed, 12)
    problem = Problem(
        case.function,
        lambda x: csr_array(case.jacobian(x)),
        case.lower,
        case.upper,
        np.zeros(12, bool),
    )
    with np.errstate(all="ignore"):
        system = System(problem, np.clip(case.start, case.lower, case.upper), Factorizer())
        points = list(itertools.islice(method(system, system.start), 150))
    assert min(np.abs(point.y * system.units - x).max() for point in points) < 1e-4


def unsupplied(x):
    north, south, down, up = x
    return np.array(
        [up - down - 100 / north, down - up - 300 / south, north + 0.2 - south, south + 0.2 - north]
    )


def test_a_far_solution_that_small_terms_decide_is_not_taken_for_a_runaway():
    slopes = np.array([[1, -1], [1, -1 - 2.0**-23]])
    nearly_parallel = linear("nearly parallel", slopes, np.array([-1, 0.0]), np.ones(2), lower=-INF)
    assert solve(nearly_parallel).x == pytest.approx([2**23 + 1, 2**23], rel=1e-6)


def glutted(x):
    """Fixed proportions, with the wage fixed at 1 and twice the labour that can be used."""
    output, price, rent, income = x
    return np.array(
        [
            60 + 40 * rent - 100 * price,
            100 * output - income / price,
            40 - 40 * output,
            income - 120 - 40 * rent,
        ]
    )


def test_a_true_solution_far_from_the_start_is_not_taken_for_a_runaway():
    far = linear("far", np.array([[1, 0], [-3, 1.0]]), np.array([-7e14, 0.1]), np.ones(2))
    assert solve(far).x == pytest.approx([7e14, 2.1e15])


@pytest.mark.parametrize(
    "case",
    [
        Case("no root", lambda x: x**2 + 1, np.ones(1), -INF),
        Case("always short", lambda x: -1 - x, np.ones(1)),
        Case("fades", lambda x: 1 / x, np.ones(1), -INF),
        Case("underflows", lambda x: np.exp(-x), np.ones(1), -INF),
        Case("fades from below", lambda x: -1 / (1 + x), np.ones(1)),
        Case("no supply, so prices run off together", unsupplied, np.array([1.0, 1, 0, 0])),
        Case("the same, from far away", unsupplied, np.array([1e15, 1e15, 0, 0])),
        Case(
            "fades beside large terms",
            lambda x: np.array([x[1] - 100 - 1 / x[0], x[1] - 100]),
            np.ones(2),
        ),
        Case("the numeraire's good is in glut, so all other prices run off", glutted, np.ones(4)),
        Case("tiny units", lambda x: 1e-9 * (x**2 + 1), np.ones(1), -INF),
        linear("parallel", np.ones((2, 2)), np.array([0, 1e-3]), lower=-INF),
    ],
    ids=lambda case: case.name,
)
def test_a_problem_with_no_solution_is_never_called_solved(case):
    assert not solve(case).solved


def test_a_failure_ends_at_its_best_point():
    solution = solve(Case("no root", lambda x: (x - 3) ** 2 + 1, np.zeros(1), -INF))
    assert solution.x == pytest.approx([3], abs=0.05)
    assert solution.residual == pytest.approx(1, abs=0.01)


def test_limits_are_honoured():
    limited = solve(cournot(), iteration_limit=2)
    assert (limited.status, limited.iterations) == ("iteration limit", 2)
    assert solve(cournot(), time_limit=0).status == "time limit"


def test_an_interrupt_keeps_the_best_point_so_far():
    case, calls = cournot(), itertools.count()

    def function(x):
        if next(calls) == 5:
            raise KeyboardInterrupt
        return case.function(x)

    solution = solve_mcp(function, case.jacobian, case.start, 0)
    assert solution.status == "interrupted"
    assert solution.residual < np.abs(case.function(case.start)).max()


def test_the_same_input_gives_the_same_output():
    first, second = solve(scarf_cycle()), solve(scarf_cycle())
    assert (list(first.x), first.iterations) == (list(second.x), second.iterations)


def test_a_function_of_the_wrong_shape_is_refused():
    with pytest.raises(ValueError, match="returned shape"):
        solve_mcp(lambda x: x[:1], lambda x: np.eye(2), [1, 2])
