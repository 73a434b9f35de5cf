"""Shapes on which a fixed point stalls. Eigensolvers fail on them, so safety is by pivots."""

from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse as sp

import netcure
from netcure.linalg import components, products
from netcure.linalg.compiling import Kernel, compiled
from netcure.linalg.incomplete import incomplete_inverse
from netcure.linalg.ordering import plan_elimination
from netcure.linalg.systems import InnerSolver
from netcure.policy.asking import make_problem
from netcure.policy.planners.curing import CuringPlanner
from netcure.policy.planners.planner import Workshop
from netcure.solver.static.optimise import Strategy
from reference.cases import SHAPES, variations
from reference.peers import passes_pivot_test


@pytest.mark.parametrize("shape", SHAPES)
def test_every_variation_of_a_hard_shape_is_safe_and_proven(shape):
    build, _, small = SHAPES[shape]
    network = build(*small)
    for name, arguments in variations(network):
        plan = netcure.solve(network, **arguments)
        assert plan.cost > 0, name
        assert plan.gap <= 1e-6, name
        assert passes_pivot_test(network.rates, plan.rates), name
        assert not passes_pivot_test(network.rates, plan.rates - 1e-4 * plan.extra), name
        assert netcure.verify(plan, network), name
        if "max_rate" in arguments:
            assert plan.rates.max() == pytest.approx(arguments["max_rate"], rel=1e-4), name


def test_path_costs_twice_the_geometric_mean_of_each_pair_of_rates():
    network = netcure.gallery.path(2000)
    plan = netcure.solve(network)
    assert plan.method == "Newton balancing"
    assert plan.cost == pytest.approx(np.sqrt(network.rates * network.rates.T).sum(), rel=1e-6)


def test_nodes_that_rest_at_their_baseline_are_not_sold_crumbs():
    plan = netcure.solve(netcure.gallery.lattice(22), baseline=4.0)
    assert plan.method == "interior point"
    assert (plan.extra == 0).sum() > 100
    assert ((plan.extra > 0) & (plan.extra < 1e-5)).sum() <= 1


def on_incomplete_factors(network, arguments, bearable=False):
    """The plan of Newton's methods alone, and the levels of the factors that they used."""
    levels = []
    inner = InnerSolver(
        ordering=lambda pattern: replace(plan_elimination(pattern), exact=False, bearable=bearable),
        incomplete=lambda matrix, level: levels.append(level) or incomplete_inverse(matrix, level),
    )
    strategy = Strategy(fixed_point=False, inner=inner)
    return CuringPlanner(make_problem(network, **arguments), Workshop(strategy)).plan(), levels


@pytest.mark.parametrize("groups", [None, np.arange(500) % 7])
def test_incomplete_factorisation_reaches_the_same_optimum(groups):
    network = netcure.gallery.wide_range(500, orders=4)
    arguments = {"cost": "cost", "baseline": 5.0, "groups": groups}
    plan, levels = on_incomplete_factors(network, arguments)
    assert levels
    assert plan.cost == pytest.approx(netcure.solve(network, **arguments).cost, rel=2e-6)


@pytest.mark.parametrize("bearable", [False, True])
def test_rough_factors_give_way_when_many_small_groups_defeat_them(bearable):
    network = netcure.gallery.geometric(450, 5)
    arguments = {"groups": np.arange(450) // 3, "baseline": 1.0}
    plan, levels = on_incomplete_factors(network, arguments, bearable)
    assert (max(levels) == 0) == bearable
    assert plan.cost == pytest.approx(netcure.solve(network, **arguments).cost, rel=2e-6)


@pytest.mark.parametrize("vast", [1e8, 1e10, 1e14])
@pytest.mark.parametrize("tail", [1, 3])
def test_nodes_with_a_vast_baseline_do_not_blur_the_growth_rate(vast, tail):
    """The triangle decides: with 1/3 more at each corner it grows at 2 − 0.1 − 1/3."""
    matrix = np.eye(3 + tail, k=1)
    matrix[0, 2] = 1
    plan = netcure.solve(matrix + matrix.T, baseline=[0.1] * 3 + [vast] * tail, budget=1)
    assert plan.growth_rate == pytest.approx(2 - 0.1 - 1 / 3, abs=3e-6)


@pytest.mark.parametrize("bound", ["baseline", "max_rate"])
def test_bound_next_to_the_threshold_needs_no_factorisation_on_a_random_network(bound):
    network = netcure.gallery.erdos_renyi(2000, 0.006, directed=True, seed=0)
    rate = netcure.growth_rate(network) * (0.9999 if bound == "baseline" else 1.000001)
    plan = netcure.solve(network, **{bound: rate})
    assert plan.method == "fixed point"
    assert netcure.verify(plan, network)


@pytest.mark.parametrize("symmetric", [False, True])
def test_threaded_kernels_give_scipys_products(symmetric, monkeypatch):
    monkeypatch.setattr(products, "cores", lambda: 4)
    random = np.random.default_rng(0)
    matrix = sp.random_array((20_000, 20_000), density=1.2e-3, rng=random, format="csr")
    matrix = matrix + matrix.T if symmetric else matrix
    u, v = random.random((2, 20_000))
    sweeps = products.Products(netcure.Network(matrix).rates, symmetric)
    np.testing.assert_allclose(sweeps.both(u, v), [matrix @ u, matrix.T @ v], rtol=1e-12)
    np.testing.assert_allclose(sweeps.incoming(v), matrix.T @ v, rtol=1e-12)
    np.testing.assert_allclose(sweeps.outgoing(u), matrix @ u, rtol=1e-12)


def test_products_are_scipys_to_the_last_bit_before_and_after_the_rows_are_ordered():
    random = np.random.default_rng(0)
    matrix = sp.random_array((4_000, 4_000), density=2e-3, rng=random, format="csr")
    sweeps = products.Products(matrix, symmetric=False)
    for u, v in random.random((2 * products._OFTEN, 2, 4_000)):
        np.testing.assert_array_equal(sweeps.both(u, v), [matrix @ u, matrix.T @ v])
    assert sweeps.count == 2 * products._OFTEN


@pytest.mark.parametrize("options", [{}, {"baseline": 8}, {"groups": np.arange(45_000) % 40}])
def test_large_network_on_the_tuned_path_passes_the_independent_check(options):
    random = np.random.default_rng(0)
    ends = random.integers(45_000, size=(2, 450_000))
    network = netcure.Network(sp.csr_array((random.uniform(0.5, 1.5, 450_000), ends)))
    plan = netcure.solve(network, **options)
    assert plan.method == "fixed point"
    assert netcure.verify(plan, network)


@pytest.mark.parametrize("shape", ["small world", "long tail", "no giant"])
def test_components_of_a_large_network_are_scipys(shape):
    random, size = np.random.default_rng(0), 150_000
    sources, targets = random.integers(size, size=(2, 3 * size))
    if shape == "long tail":  # a chain that leads back against the order of the sweeps
        chain = np.arange(size - 1, size + 40_000)
        sources, targets = np.r_[sources, chain], np.r_[targets, chain[1:], 0]
    if shape == "no giant":
        targets = sources // 50 * 50 + targets % 50
    matrix = sp.csr_array((np.ones(len(sources)), (sources, targets)))
    ours = components.strong_components(netcure.Network(matrix).rates)
    count, theirs = sp.csgraph.connected_components(matrix, connection="strong")
    assert len(set(zip(ours, theirs, strict=True))) == len(set(ours)) == count


def test_compiled_and_interpreted_kernels_give_the_same_plan(monkeypatch):
    network = netcure.gallery.wide_range(150, orders=1)
    plans = []
    for choose in (lambda kernel, _: kernel._loop, lambda kernel, _: compiled(kernel._loop)):
        monkeypatch.setattr(Kernel, "__getitem__", choose)
        plans.append(netcure.solve(network, baseline=8.0))
    assert plans[0].rates.tolist() == plans[1].rates.tolist()
    assert plans[0].lower_bound == plans[1].lower_bound
