"""The fastest decay that money buys."""

import networkx as nx
import numpy as np
import pytest

import netcure
from netcure import solve
from netcure.policy.asking import make_problem
from netcure.policy.planners import curing
from netcure.solver.static.optimise import optimise
from reference.cases import random_problem

PAIR = np.array([[0, 4], [1, 0]])  # costs 4 at the threshold, and 2 for each unit of decay


@pytest.mark.parametrize("seed", range(24))
def test_a_plans_cost_as_the_budget_gives_back_its_decay(seed):
    network, arguments = random_problem(seed, gentle=True)
    terms = {k: v for k, v in arguments.items() if k not in ("decay", "target_r")}
    free = netcure.growth_rate(network, terms.get("baseline", 0))
    fastest = -solve(network, budget=1e3, **terms).growth_rate
    decay = -free + (fastest + free) * np.random.default_rng(seed).uniform(0.001, 0.1)
    plan = solve(network, decay=decay, **terms)
    bought = solve(network, budget=plan.cost, **terms)
    assert bought.cost <= plan.cost
    assert -bought.growth_rate == pytest.approx(decay, abs=3e-6 * (decay + free) + 1e-9)


def test_budget_above_the_threshold_buys_decay():
    plan = solve(PAIR, budget=7)
    assert plan.growth_rate == pytest.approx(-1.5, rel=1e-5)
    assert 7 * (1 - 1e-6) <= plan.lower_bound <= plan.cost <= 7
    assert plan.shortfall == 0


def test_budget_below_the_threshold_reports_its_shortfall():
    plan = solve(PAIR, budget=3)
    assert plan.growth_rate == pytest.approx(0.5, rel=1e-5)
    assert plan.shortfall == pytest.approx(1, rel=1e-5)
    assert "cannot end the epidemic" in plan.notes[0]


def test_no_budget_leaves_the_baseline():
    plan = solve(PAIR, budget=0, baseline=0.5)
    assert (plan.cost, plan.growth_rate) == (0, pytest.approx(1.5))


def test_maxima_can_leave_money_unspent():
    plan = solve(PAIR, budget=100, max_rate=3)
    assert (plan.cost, plan.growth_rate) == pytest.approx((6, -1), rel=1e-5)
    assert "94 of the budget is left unspent" in " ".join(plan.notes)


def test_maxima_can_make_the_shortfall_infinite():
    assert solve(PAIR, budget=1, max_rate=1).shortfall == np.inf


def test_cautious_method_is_judged_by_the_decay_that_its_rates_really_give():
    plan = solve(np.array([[0, 40], [1, 0]]), budget=20, method="hermitian")
    assert plan.rates == pytest.approx([10, 10], rel=1e-4)
    assert plan.problem.decay == pytest.approx(10 - np.sqrt(40), rel=1e-4)
    assert plan.gap < 1e-5
    assert plan.notes == ()


def test_uniform_method_shares_the_budget_equally():
    plan = solve(nx.star_graph(9), budget=40, method="uniform")
    assert plan.cost <= 40
    assert plan.rates == pytest.approx(np.full(10, 4), rel=1e-4)
    assert plan.growth_rate == pytest.approx(-1, rel=1e-4)


def test_after_a_warm_start_has_lost_only_a_near_decay_gets_one(monkeypatch):
    warm = []

    def always_losing(program, start, *rest):
        record = optimise(program, start, *rest)
        record.restarted = start is not None
        warm.append(start is not None)
        return record

    monkeypatch.setattr(curing, "optimise", always_losing)
    planner = curing.CuringPlanner(make_problem([[0, 4], [1, 0]], baseline=0.5))
    costs = [planner.plan(decay).cost for decay in (0, 1, 2, 2.1)]
    assert warm == [False, True, False, True]
    assert costs == pytest.approx([3, 5, 7, 7.2], rel=2e-6)
