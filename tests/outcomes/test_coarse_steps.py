import numpy as np
import pytest

import netcure
from netcure.outcomes import periodic_prevalence
from reference.mixes import BASELINE, DURATIONS, Mix, periodic_prevalence as by_integration


def test_a_plan_from_fewer_steps_meets_its_ceiling_at_the_same_cost(monkeypatch):
    slices = Mix("schedule", "c", "ceiling").matrices
    schedule = netcure.Schedule(list(slices), DURATIONS)
    terms = {"baseline": BASELINE, "imports": 0.01, "prevalence": 0.1, "tol": 1e-4}
    fine = netcure.solve(schedule, **terms)
    monkeypatch.setattr(periodic_prevalence, "_LARGE", 0)
    monkeypatch.setattr(periodic_prevalence, "_COARSE", 0.02)
    coarse = netcure.solve(schedule, **terms)
    assert not np.array_equal(coarse.rates, fine.rates)
    assert coarse.cost == pytest.approx(fine.cost, rel=1e-3)
    assert by_integration(slices, coarse.rates, 0.01).mean() <= 0.1
