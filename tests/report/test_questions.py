"""The page for each model, for a fitted beta, for an outbreak and for mixed levers."""

import re

import numpy as np
import pytest
from report.pages import all_words, drawn_words, part, report, star, words

import netcure
from netcure import Network, solve
from netcure.analysis.summary import Summary
from netcure.report import allowance

BANDS = ["0-9", "10-39", "40-64", "65+"]
MIXING = 0.1 * np.array([[4, 2, 1, 0.5], [2, 3, 1, 0.5], [1, 1, 2, 0.5], [0.5, 0.5, 0.5, 1]])
AGES = Network(MIXING, BANDS, sizes=[2000, 4000, 3000, 1000])
DOSES = {"vaccine": netcure.Vaccine(efficacy=0.9), "curing": False, "baseline": 0.25}
REINFECTION = r"persist|stays? infected|clears|No immunity|infected again|end the epidemic"


@pytest.fixture(autouse=True)
def few_solves(monkeypatch):
    monkeypatch.setattr(allowance, "_ALLOWANCE", 10_000)


def test_an_exact_plan_is_called_tested_and_never_proven(read, monkeypatch):
    monkeypatch.setattr(allowance, "_ALLOWANCE", 500_000)
    terms = {"baseline": 0.5, "imports": 0.05, "prevalence": 0.2, "events": 2_000_000}
    page = read(solve(star(3), model="exact", **terms))
    assert re.search(r"tested by simulation.* 99% confidence", words(page, "answer"))
    assert "See the plan at another dot" in page
    assert not re.search(r"\bprove|\bproof", all_words(page), re.IGNORECASE)


def test_a_dated_log_gets_no_advice_that_its_question_would_refuse(tmp_path):
    log = tmp_path / "log.csv"
    log.write_text("time,source,target\n2024-03-04,a,b\n2024-03-05,b,c\n2024-03-06,a,c\n")
    network = netcure.read_network(log)
    for terms, advised in ({}, True), ({"model": "pairs"}, False), ({"initial": 0.1}, False):
        notes = " ".join(solve(network, baseline=0.1, decay=0.1, **terms).notes)
        assert "were added up" in notes and ("--step" in notes) == advised


def test_a_pairs_plan_says_which_model_its_bounds_are_for(read):
    page = read(solve(star(3), baseline=0.1, decay=0.1, model="pairs", tol=1e-3))
    assert "Growth rate with the plan in the pairs model" in words(page, "proof")
    assert "the mean of simulated runs" in words(page, "time")


def test_a_beta_from_a_count_gives_the_plans_effect_at_its_upper_end(read):
    fit = netcure.calibrate(Network([[1.0]], sizes=50_000.5), baseline=0.1, observed="40/200")
    answer = words(read(solve(fit.network, baseline=0.1, decay=0.01)), "answer")
    growth = fit.interval[1] - fit.beta - 0.01
    assert "At 0.1355, the upper end of its interval" in answer
    assert f"the growth rate under this plan is {growth:.3g}" in answer


def test_an_outbreak_shows_its_wave_and_its_bands_in_their_order(tmp_path):
    harm = [1e-4, 1e-3, 1e-2, 0.1]
    page = report(solve(AGES, budget=1000, minimise="final_size", harm=harm, **DOSES), tmp_path)
    assert "the wave peaks after" in words(page, "time")
    for anchor in "coverage", "ill", "harm":
        assert [text for text in drawn_words(page, anchor) if text in BANDS] == BANDS
    assert "1 of the 4 age bands: 100% of “65+”" in words(page, "answer")
    assert "“Most at risk first”, costs the same" in words(page, "answer")
    assert not re.search(REINFECTION, all_words(page), re.IGNORECASE)


@pytest.mark.parametrize("aim", [{}, {"budget": 100}, {"target_r": 1.5}])
def test_an_outbreak_beside_another_aim_assumes_no_reinfection(read, aim, monkeypatch):
    monkeypatch.setattr("netcure.report.evidence._MOST_POINTS", 4)
    page = read(solve(AGES, baseline=0.25, initial=0.01, **aim))
    assert not re.search(REINFECTION, all_words(page), re.IGNORECASE)


@pytest.mark.usefixtures("no_runs")
def test_doses_are_listed_in_full_beside_the_layers_that_are_cut(read):
    layers = netcure.Layers({"home": AGES.scaled(0.5), "work": AGES.scaled(0.5)})
    cuts = netcure.Distancing(layers={"work": 500})
    page = read(solve(layers, target_r=0.9, distancing=cuts, tol=1e-3, **DOSES))
    assert "<details" not in part(page, "who")
    assert all(name in words(page, "who") for name in ["work", *BANDS])
    assert "would take long to find" in words(page, "left-out")


def test_a_plan_of_cuts_alone_is_not_set_against_equal_shares_of_doses():
    layers = netcure.Layers({"home": AGES.scaled(0.1), "work": AGES.scaled(0.5)})
    plan = solve(layers, target_r=1, distancing=netcure.Distancing(layers={"work": 1}), **DOSES)
    assert Summary(plan).lines()["Equal shares"].endswith("buys no doses")
