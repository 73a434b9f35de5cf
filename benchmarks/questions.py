"""Mixed questions, the other models and outbreaks on a clustered network, in passes."""

from __future__ import annotations

import time
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

import netcure
from benchmarks.harness import Row, Settings, best_time
from benchmarks.models import geopops

_CEILING = {"imports": 5e-4, "prevalence": 0.03}
_CUTS = netcure.Distancing(cost=0.1)
_DOSES = {"vaccine": netcure.Vaccine(efficacy=0.9, cost=0.1), "curing": False}


def _questions(network: netcure.Network) -> dict[str, dict[str, Any]]:
    outbreak = netcure.final_size(network, 0.1, initial=1e-4).final_size
    fewest = {"initial": 1e-4, "minimise": "final_size", "budget": 0.002 * network.n_nodes}
    return {
        "A ceiling": _CEILING,
        "A ceiling in three tiers": _CEILING | {"tiers": 3},
        "A ceiling, with curing and cuts": _CEILING | {"distancing": _CUTS},
        "A ceiling in the exact model": _CEILING | {"model": "exact"},
        "A decay in the pairs model": {"decay": 0.02, "model": "pairs"},
        "Curing for a quarter of the final size": {"initial": 1e-4, "final_size": outbreak / 4},
        "The least final size with doses for 2%": fewest | _DOSES,
        "Doses and cuts for R = 1": _DOSES | {"distancing": _CUTS, "target_r": 1},
        "Curing and cuts in three tiers": {"distancing": _CUTS, "tiers": 3},
    }


def run(settings: Settings) -> Iterator[Row]:
    network = netcure.gallery.star(5).scaled(0.2) if settings.small else geopops(settings)
    if network is None:
        return
    vector = np.ones(network.n_nodes)
    one = best_time(lambda: network.rates @ vector, 50)
    fit = partial(netcure.calibrate, network, baseline=0.1, imports=5e-4, observed=0.1)
    fit()  # loads the kernels
    seconds = best_time(fit, 1)
    yield Row("Fitting beta to 10%", seconds / one, "passes", detail=f"{seconds:.1f} s")
    for work, terms in _questions(network).items():
        start = time.perf_counter()
        plan = netcure.solve(network, baseline=0.1, **terms)
        seconds = time.perf_counter() - start
        if not netcure.verify(plan, network):
            raise RuntimeError("The plan did not pass its check.")
        yield Row(work, seconds / one, "passes", detail=f"{seconds:.1f} s; cost {plan.cost:.5g}")
