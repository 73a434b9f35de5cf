from math import sqrt

import numpy as np
import pytest
from hypothesis import given, strategies as st

import netcure
from netcure import InputError, gallery

BETA, C0, C1, K, EPSILON = 0.7, 3.0, 0.5, 12, 0.4
RATIO, MEAN = sqrt(C1 / C0), sqrt(C0 * C1)

# The appendix: the network, δ0, δ1, the optimal cost and the uniform rate.
EXAMPLES = {
    "star": (
        gallery.star(K, beta=BETA),
        BETA * K * RATIO,
        BETA / RATIO,
        2 * BETA * K * MEAN,
        BETA * sqrt(K),
    ),
    "two stars": (
        gallery.interconnected_stars(np.array([[0, BETA], [BETA, 0]]), K, beta=EPSILON * BETA),
        BETA * (EPSILON * K * RATIO + 1),
        EPSILON * BETA / RATIO,
        4 * BETA * EPSILON * K * MEAN + 2 * BETA * C0,
        BETA * (1 + sqrt(1 + 4 * EPSILON**2 * K)) / 2,
    ),
    "bipartite": (
        gallery.complete_bipartite(5, K, beta=BETA),
        BETA * K * RATIO,
        BETA * 5 / RATIO,
        2 * BETA * 5 * K * MEAN,
        BETA * sqrt(5 * K),
    ),
}


@pytest.mark.parametrize("method", ["auto", "sdp", "bisection", "hermitian"])
@pytest.mark.parametrize("example", EXAMPLES)
def test_appendix_examples_have_their_closed_forms(example, method):
    network, delta0, delta1, optimum, uniform = EXAMPLES[example]
    central = np.array(network.attributes.text("role")) == "central"
    cost = np.where(central, C0, C1)
    plan = netcure.solve(network, cost=cost, groups="role", method=method)
    assert plan.cost == pytest.approx(optimum, rel=1.1e-6)
    assert plan.rates == pytest.approx(np.where(central, delta0, delta1), rel=2e-3)
    assert plan.uniform_cost == pytest.approx(uniform * cost.sum(), rel=2e-6)


@given(st.lists(st.integers(1, 12), min_size=1, max_size=4), st.sampled_from([None, 1, 2, 5]))
def test_community_network_has_the_quotient_it_was_built_from(sizes, contacts):
    rng = np.random.default_rng(sizes)
    rates = rng.random((len(sizes),) * 2) * (rng.random((len(sizes),) * 2) < 0.7)
    network = gallery.community_network(rates, sizes, contacts=contacts)
    assert netcure.check_partition(network, "community")
    cells = netcure.quotient(network, "community")
    assert cells.sizes.tolist() == sizes
    assert cells.rates.toarray() == pytest.approx(rates)


def test_star_is_rebuilt_from_its_quotient():
    star = gallery.star(4, beta=0.5)
    assert (gallery.community_network(netcure.quotient(star)).rates != star.rates).nnz == 0


def test_contacts_set_the_degree():
    network = gallery.community_network(np.ones((2, 2)), 100, contacts=4)
    assert set(np.diff(network.rates.indptr)) == {8}
    assert (network.rates != network.rates.T).nnz == 0


@pytest.mark.parametrize("directed", [False, True])
def test_random_graph_joins_each_pair_with_probability_p(directed):
    rng, draws = np.random.default_rng(0), 500
    graphs = [gallery.erdos_renyi(5, 0.3, directed=directed, seed=rng) for _ in range(draws)]
    share = sum(graph.rates.toarray() for graph in graphs) / draws
    assert share == pytest.approx(0.3 * (1 - np.eye(5)), abs=4 * sqrt(0.3 * 0.7 / draws))
    assert np.array_equal(share, share.T) != directed
    assert gallery.erdos_renyi(5, 1, directed=directed).n_edges == 20
    assert gallery.erdos_renyi(5, 0, directed=directed).n_edges == 0


@pytest.mark.parametrize(
    "build",
    [
        lambda: gallery.star(0),
        lambda: gallery.complete_bipartite(2, 2.5),
        lambda: gallery.erdos_renyi(5, 1.5),
        lambda: gallery.erdos_renyi(5, 0.5, seed=-1),
        lambda: gallery.community_network(np.ones((2, 2)), [3, 0.5]),
    ],
)
def test_impossible_networks_are_refused(build):
    with pytest.raises(InputError, match="must be"):
        build()
