"""Assessments, comparisons, frontiers, the report and the commands follow a schedule."""

from pathlib import Path

import numpy as np
import pytest
from report.pages import report, words

import netcure
from netcure.analysis.curve import unproven
from reference.dense_schedules import dense_growth

SLICES, DURATIONS = np.zeros((2, 4, 4)), [5, 2]
SLICES[0, 0, 1] = SLICES[0, 2, 3] = 1
SLICES[1, 1, 2] = 3
SLICES += SLICES.transpose(0, 2, 1)
WEEK = netcure.Schedule(SLICES, DURATIONS)
LOG = Path(__file__).parents[2] / "examples" / "shifts.csv"


def test_assess_shows_what_the_plan_for_the_mean_really_does():
    plan = netcure.solve(WEEK.rates, baseline=0.1, decay=0.02)
    result = netcure.assess(WEEK, plan)
    assert result.growth_rate == pytest.approx(dense_growth(SLICES, DURATIONS, plan.rates))
    assert result.mean_growth_rate == pytest.approx(-0.02) and result.mean_reproduction_number < 1
    assert not result.dies_out and result.reproduction_number > 1
    assert "look safe" in result.notes[0] and result.cheapest_cost < result.cost


def test_each_rule_costs_what_it_takes_in_time_order():
    result = netcure.compare(WEEK, baseline=0.1, decay=0.02)
    costs, degree = {rule.name: rule.cost for rule in result.rules}, WEEK.rates.sum(axis=0)
    for name, shares in ("uniform", np.ones(4)), ("degree", degree):
        rates = 0.1 + costs[name] * shares / shares.sum()
        assert dense_growth(SLICES, DURATIONS, rates) == pytest.approx(-0.02, abs=2e-6)
    assert min(costs.values()) == costs["optimal"]
    assert costs["uniform"] == pytest.approx(result.plan.uniform_cost)


def test_the_frontier_agrees_with_single_solves_and_ends_at_the_maxima():
    curve = netcure.frontier(WEEK, points=4, max_rate=1.5)
    assert curve.costs[0] == 0 and not unproven(curve, 1e-6)
    limit = -dense_growth(SLICES, DURATIONS, np.full(4, 1.5))
    assert curve.decays[-1] == pytest.approx(limit, abs=1e-5)
    alone = netcure.solve(WEEK, decay=curve.decays[1], max_rate=1.5)
    assert curve.costs[1] == pytest.approx(alone.cost, rel=2e-6)


@pytest.mark.usefixtures("no_runs")
def test_the_report_sets_the_two_plans_side_by_side(tmp_path):
    terms = {"baseline": 0.1, "decay": 0.02, "tol": 1e-4}
    plan, other = netcure.solve(WEEK, **terms), netcure.solve(WEEK.rates, **terms)
    page, real = report(plan, tmp_path), dense_growth(SLICES, DURATIONS, other.rates)
    for figure in f"{plan.cost:.4g}", f"{other.cost:.4g}", f"gives {real:.3g}", "would persist":
        assert figure in words(page, "order")
    assert "repeat every 7 time units" in words(page, "assumptions")
    assert "static" not in words(page, "assumptions") and "2 slices" in words(page, "input")


def test_the_commands_say_how_long_the_schedule_is(cli, tmp_path):
    log = [LOG, "--weight", "minutes", "--r0", 3, "--baseline", 0.33]
    dated, path = [*log, "--time", "time", "--step", "day"], tmp_path / "plan.json"
    found = cli("solve", *dated, "--tol", 1e-3, "--json", "--out", path).json
    assert (found["slices"], found["period"]) == (7, 7)
    assert "7 slices in time order" in cli("verify", path, *dated).out
    cli("solve", *log, "--out", path)
    shown = cli("assess", *dated, "--plan", path, "--tol", 1e-3)
    assert "7 slices, repeating every 7 days" in shown.out and "look safe" in shown.err
