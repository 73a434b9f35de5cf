"""Distancing together with curing: against a cone solver, and in passes over a large network."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import netcure
from benchmarks.harness import Row, Settings, best_time
from benchmarks.solver import warm_time
from reference.cut_cases import cone_cuts

TERMS: dict[str, Any] = {"baseline": 0.1, "decay": 0.02, "distancing": netcure.Distancing(0.3)}


def _timed(path: Path, settings: Settings) -> tuple[netcure.Network, netcure.Plan, float]:
    """The network at an R0 of 3, its plan, and the time of a warm solve."""
    rates = netcure.read_network(path, directed=True).rates
    network = netcure.Network(rates[:100, :100] if settings.small else rates)
    network = network.scaled(0.3 / netcure.growth_rate(network))
    plan = netcure.solve(network, **TERMS)
    assert netcure.verify(plan, network)
    return network, plan, warm_time(lambda: netcure.solve(network, **TERMS), 10)


def run(settings: Settings) -> Iterator[Row]:
    if path := settings.file("email-Eu-core.txt.gz"):
        network, plan, ours = _timed(path, settings)
        costs = [cone_cuts(netcure.Network([[1.0]]), **TERMS)]  # imports the peer
        theirs = best_time(lambda: costs.append(cone_cuts(network, **TERMS)), 1)
        apart = abs(costs[-1] / plan.cost - 1)
        detail = f"{1e3 * ours:.1f} ms against {theirs:.2f} s; costs differ by {apart:.0e}"
        work = "Distancing with curing, against Clarabel on email-Eu-core"
        yield Row(work, theirs / ours, "times faster", at_least=100, detail=detail)
    if path := settings.file("soc-Slashdot0902.txt.gz"):
        network, plan, ours = _timed(path, settings)
        vector = np.ones(network.n_nodes)
        passes = ours / best_time(lambda: network.rates @ vector, 20)
        detail = f"{ours:.2f} s, {len(plan.steps)} sweeps"
        yield Row(
            "Distancing with curing on Slashdot", passes, "passes", at_most=500, detail=detail
        )
