"""Any contacts go with any levers, for any aim, and dense arithmetic agrees with each plan.

The suite runs mixes among which every two parts meet. With the variable NETCURE_EVERY_MIX set, as
in the last step of ``.ci/run``, it is the whole product of the parts.
"""

import json
import os

import numpy as np
import pytest

import netcure
from reference.mixes import AIMS, BASELINE, OTHERS, WITHOUT_TIERS, Mix, covering, solved
from reference.records import failures

MIXES = [*WITHOUT_TIERS, *OTHERS]
if not os.environ.get("NETCURE_EVERY_MIX"):
    MIXES = [
        *covering(MIXES),
        Mix("layers", "cvd", "r"),
        Mix("scenarios", "d", "decay", None, "pairs"),  # a witness with a row for each scenario
        Mix("schedule", "cw", "decay"),  # whole doses overshoot, and no curing is bought
    ]


def assert_figures_are_the_plans(mix, plan):
    terms, growth = AIMS[mix.aim], mix.growth(plan)
    assert plan.cost == pytest.approx(mix.cost(plan), rel=1e-9) and plan.cost > 0
    assert 0 <= plan.lower_bound <= plan.cost <= terms.get("budget", np.inf)
    assert growth - 1e-9 <= plan.growth_rate <= growth + 5e-3
    if "imports" in terms or "initial" in terms:
        stated, found = plan.final_size if "initial" in terms else plan.prevalence, mix.share(plan)
        assert found * (1 - 1e-7) <= stated <= found * 1.005
        assert stated <= terms.get("prevalence", terms.get("final_size", 1))
    elif "budget" not in terms:
        assert mix.growth(plan, terms.get("target_r", 1)) <= 1e-9 - terms.get("decay", 0)
    for amounts in mix.purchases(plan)[:3]:
        assert len(set(amounts)) <= (mix.tiers or len(amounts))


def weakened(mix, plan):
    """The failures of the plan's proofs, once it buys a tenth less of everything."""
    rates, coverage, kept, layer = mix.purchases(plan)
    extra = 0.9 * (rates - BASELINE)
    less = {"rates": BASELINE + extra, "extra": extra}
    if "vaccine" in plan.purchases:
        less["coverage"] = 0.9 * coverage
    if "distancing" in plan.purchases:
        less["kept"] = kept**0.9
    if "layers" in plan.purchases:
        less["layers_kept"] = np.array([layer**0.9])
    return failures(plan, **less)


@pytest.mark.parametrize("mix", MIXES, ids=str)
def test_a_plan_is_what_it_says_and_is_stored_whole_and_fails_if_weakened(mix, tmp_path):
    plan, path = solved(mix), tmp_path / "plan.json"
    assert_figures_are_the_plans(mix, plan)
    netcure.save_plan(plan, path)
    opened = netcure.load_plan(path, mix.network)
    assert opened.to_frame().equals(plan.to_frame())
    assert opened.problem.aim == plan.problem.aim or "budget" in AIMS[mix.aim]
    assert netcure.verify(path, mix.network).failures == ()
    plain = mix.contacts in ("one", "layers") and not (mix.tiers or mix.model)
    if plain and mix.levers == "c" and mix.aim in ("decay", "r", "budget"):
        assert json.loads(path.read_text())["version"] == 1
    found = weakened(mix, plan)
    assert any(words in found for words in ("not proven safe", "prevalence is not", "size is not"))
