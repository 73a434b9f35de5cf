"""Eliminating the nodes that buy nothing, against Newton's method on the whole network."""

import numpy as np
import pytest
import scipy.sparse as sp

import netcure
from netcure.linalg.systems import DEFAULT_INNER
from netcure.policy.planners import curing
from netcure.solver.shared.certificate import Record
from netcure.solver.static import buyers
from netcure.solver.static.hot_spots import HotSpots
from netcure.solver.static.optimise import optimise
from netcure.solver.static.resolvent import ShiftedFactors
from reference.peers import passes_pivot_test


def eliminating(guess):
    def method(program, *_):
        record, core = Record(program), program.core
        factors = ShiftedFactors(core, core.elimination, DEFAULT_INNER)
        buyers.solve_for_buyers(record, HotSpots(guess[core.nodes], 20.0, 1e-6), factors, optimise)
        return record

    return method


@pytest.mark.parametrize("symmetric", [False, True])
@pytest.mark.parametrize("most", [np.inf, 1.02])
def test_the_buyers_are_found_and_give_the_optimum_of_the_whole(symmetric, most, monkeypatch):
    """Beside the farms is a pair that needs nothing, and one in which one node buys."""
    rates = netcure.gallery.farms(300, seed=1).rates
    rates = rates + rates.T if symmetric else rates
    pair = np.array([[0.0, 1], [1, 0]])
    rates = sp.block_diag([rates / netcure.growth_rate(rates), 0.1 * pair, 0.91 * pair], "csr")
    cost = np.append(np.random.default_rng(0).uniform(1, 2, 300), [1, 1, 1, 9])
    terms = {"baseline": 0.9, "max_rate": most, "cost": cost}
    whole = netcure.solve(rates, **terms)
    assert most == np.inf or whole.rates.max() == pytest.approx(most)
    guess = whole.proof.weights / cost * (most < np.inf)  # without maxima, it says nothing
    monkeypatch.setattr(buyers, "_FEW", 8)
    monkeypatch.setattr(curing, "optimise", eliminating(guess))
    plan = netcure.solve(rates, **terms)
    assert plan.method == "elimination" and plan.gap <= 1e-6
    assert plan.lower_bound <= whole.cost and whole.lower_bound <= plan.cost
    assert passes_pivot_test(rates, plan.rates)
    assert netcure.verify(plan, rates)
