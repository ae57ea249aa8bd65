"""Large linear systems of each shape, built around a solution that is known."""

import numpy as np
import pytest
import scipy.sparse as sparse

from eqspec.solvers.mcp.linear import Factorizer, Patterns, crowded, factorizer
from eqspec.solvers.mcp.linear.elimination import plan
from eqspec.solvers.mcp.linear.gmres import gmres

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")  # as the solver itself does


def routes(random, regions=20, goods=40):
    """Each route joins two markets of a good, and each market weighs its region's others."""
    markets = np.arange(goods * regions).reshape(goods, regions)
    ends = [end.ravel() for end in np.broadcast_arrays(markets[:, :, None], markets[:, None] + 800)]
    flows = np.tile(np.arange(len(ends[0])), 2)
    incidence = sparse.csr_array((np.repeat([1.0, -1], len(ends[0])), (flows, np.hstack(ends))))
    weak = sparse.kron(random.uniform(0, 0.5 / goods, (2 * goods,) * 2), sparse.eye_array(regions))
    own = sparse.eye_array(2 * markets.size) - weak / 2
    return sparse.csr_array(sparse.block_array([[own, -incidence.T], [incidence, None]]))


def chained(random):
    """Each route has a second variable, which can be eliminated only after the first."""
    first = routes(random)
    count = first.shape[0] - 1600
    link = sparse.eye_array(count, first.shape[0], k=1600)
    return sparse.csr_array(sparse.block_array([[first, link.T], [-link, sparse.eye_array(count)]]))


def tables(random, side=42):
    """Nothing to eliminate: each variable touches its whole row and column of a table."""
    one = sparse.eye_array(side)
    across, down = (random.uniform(0, 0.9 / side, (side, side)) for _ in range(2))
    links = sparse.kron(across, one) + sparse.kron(one, down)
    return sparse.csr_array(sparse.eye_array(side**2) - links)


def grid(random, side=42):
    line = sparse.diags_array([-1.2, 2.0, -0.8], offsets=[-1, 0, 1], shape=(side, side))
    return sparse.csr_array(sparse.kronsum(line, line))


def weights(random, size, kind):
    if kind == "interior":
        diagonal = 10 ** random.uniform(-3, 3, size)
        return np.minimum(diagonal, 1), 1 / np.maximum(diagonal, 1)
    closed = random.random(size) < 0.97
    closed[:1600] = False
    return np.where(closed, 1.0, 1e-3), 1.0 * ~closed


def error_of(solver, jacobian, a, b, random):
    wanted = random.normal(size=len(a))
    found = solver.factor(jacobian, a, b)(a * wanted + b * (jacobian @ wanted), 1e-12)
    return np.abs(found - wanted).max()


@pytest.mark.parametrize("shape", [routes, chained, tables, grid])
def test_every_shape_is_solved_as_the_weights_change_from_step_to_step(shape):
    random = np.random.default_rng(0)
    jacobian, solver = shape(random), Factorizer()
    for kind in ("interior", "interior", "active set", "interior"):
        a, b = weights(random, jacobian.shape[0], kind)
        assert error_of(solver, jacobian, a, b, random) < 1e-6


def test_what_is_kept_for_one_pattern_is_not_used_for_another():
    random, patterns = np.random.default_rng(1), Patterns()
    for jacobian in (routes(random), grid(random)):
        order = random.permutation(jacobian.shape[0])
        for matrix in (jacobian, jacobian[order][:, order]):
            a, b = weights(random, len(order), "interior")
            assert error_of(Factorizer(patterns), matrix, a, b, random) < 1e-6


@pytest.mark.parametrize("shape", [routes, tables])
def test_iteration_alone_solves_a_crowded_system(shape, monkeypatch):
    monkeypatch.setattr(factorizer, "factor_whole", None)
    random = np.random.default_rng(2)
    jacobian = shape(random)
    a, b = weights(random, jacobian.shape[0], "interior")
    assert error_of(Factorizer(), jacobian, a, b, random) < 1e-6


def test_exact_factors_take_over_where_iteration_stalls(monkeypatch):
    monkeypatch.setattr(crowded, "_MOST_STEPS", 3)
    random = np.random.default_rng(3)
    jacobian = tables(random)
    jacobian.data = random.normal(size=jacobian.nnz) / 20  # no entry stands out
    jacobian.setdiag(0.1)
    jacobian += sparse.eye_array(1764, k=7)
    assert error_of(Factorizer(), jacobian, np.zeros(1764), np.ones(1764), random) < 1e-6


def test_a_singular_crowded_matrix_shows_its_null_direction():
    random = np.random.default_rng(4)
    jacobian = tables(random)
    jacobian = sparse.csr_array(jacobian - sparse.diags_array(jacobian.sum(axis=1)))
    found = Factorizer().factor(jacobian, np.full(1764, 1e-9), np.ones(1764))(
        random.random(1764), 1e-9
    )
    assert np.abs(found).max() > 1e8
    assert found / found[0] == pytest.approx(np.ones(1764), abs=1e-6)


def test_gmres_takes_as_many_steps_as_there_are_distinct_eigenvalues():
    diagonal = np.tile([1.0, -2, 3, 7], 25)
    found, steps = gmres(lambda v: diagonal * v, lambda v: v, np.ones(100), 1e-10, 50)
    assert steps == 4
    assert found == pytest.approx(1 / diagonal)


def test_flows_are_eliminated_although_the_rents_of_their_quotas_have_no_pivot():
    random = np.random.default_rng(5)
    first = routes(random)
    count = first.shape[0] - 1600
    flows = sparse.eye_array(count, first.shape[0], k=1600)
    jacobian = sparse.csr_array(
        sparse.block_array([[first + flows.T @ flows, flows.T], [-flows, None]])
    )
    size = jacobian.shape[0]
    reduction = plan(jacobian, spares=True).reduce(jacobian, np.zeros(size), np.ones(size))
    assert set(range(size)) - set(reduction.kept) == set(range(1600, 1600 + count))


def test_a_small_matrix_keeps_its_order_while_other_rows_are_closed():
    random = np.random.default_rng(6)
    jacobian, solver = grid(random, 25), Factorizer()
    for _ in range(3):
        closed = random.random(625) < 0.5
        assert error_of(solver, jacobian, 1.0 * closed, 1.0 * ~closed, random) < 1e-12


@pytest.mark.parametrize("side", [20, 42])
@pytest.mark.parametrize("share", [0, 0.5, 1])
def test_rows_that_hold_their_variables_still_move_the_others(side, share):
    random = np.random.default_rng(5)
    jacobian, solver = grid(random, side), Factorizer()
    for _ in range(3):
        is_held = random.random(side**2) < share
        assert error_of(solver, jacobian, np.where(is_held, 2.0, 0), 1.0 * ~is_held, random) < 1e-9
