"""The pairs and exact models: what they take, what they save, and how often a test is wrong."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import netcure
from benchmarks.harness import Row, Settings, best_time, in_fresh_process, peak_memory
from benchmarks.schedule import HOSPITAL
from benchmarks.solver import SLASHDOT, random_matrix
from reference.long_run import small_problem, stationary

_TERMS = {"baseline": 0.1, "decay": 0.02}
_CEILING = {"baseline": 0.1, "imports": 5e-4, "prevalence": 0.03}
_AT_R0 = {"r0": 3, "baseline": 0.1}


def geopops(settings: Settings) -> netcure.Network | None:
    files = [settings.file(f"geopops_net_{kind}.csv.gz") for kind in "hws"]
    return netcure.read_network(files, **_AT_R0) if all(files) else None


def slashdot(settings: Settings) -> netcure.Network | None:
    path = settings.file(SLASHDOT)
    return path and netcure.read_network(path, directed=True, drop_self_loops=True, **_AT_R0)


def _pairs(name: str, network: netcure.Network, most: float | None) -> Row:
    solves = [partial(netcure.solve, network, **_TERMS, model=x) for x in (None, "pairs")]
    field, pairs = (solve() for solve in solves)
    if not netcure.verify(pairs, network):
        raise RuntimeError("The plan did not pass its check.")
    ratio = best_time(solves[1], 2) / best_time(solves[0])
    detail = f"{pairs.cost / field.cost:.2f} of the mean field's cost; gap {pairs.gap:.2f}"
    return Row(f"Pairs on {name}", ratio, "times the mean field", at_most=most, detail=detail)


def _memory(edges: int) -> float:
    """What the solve adds, for each edge."""
    terms = {"baseline": 8, "decay": 0.02, "model": "pairs"}
    netcure.solve(random_matrix(50_000, 500_000), **terms)
    network = netcure.Network(random_matrix(edges // 10, edges))
    before = peak_memory()
    netcure.solve(network, **terms)
    return (peak_memory() - before) / edges


def _exact(name: str, network: netcure.Network) -> Iterator[Row]:
    plan = netcure.solve(network, **_CEILING, model="exact")
    share = plan.cost / netcure.solve(network, **_CEILING).cost
    detail = f"{plan.proof.events / 1e6:.0f} million events"
    yield Row(f"Exact on {name}", share, "of the mean field's cost", detail=detail)
    fit = netcure.calibrate(network, baseline=0.1, imports=5e-4, observed=0.1)
    yield Row(f"Calibration to 10% on {name}", fit.events / 1e6, "million events")


def _wrong_tests(problems: int) -> Row:
    levels = []
    for seed in range(problems):
        rates, terms = small_problem(seed)
        plan = netcure.solve(rates, **terms, model="exact", events=2_000_000, seed=seed)
        levels.append(stationary([rates], plan.rates, terms["imports"]) / terms["prevalence"])
    detail = f"the chain's prevalence is {min(levels):.3f} to {max(levels):.3f} of the ceiling"
    work, over = f"Exact plans over their ceiling, of {problems}", sum(x > 1 for x in levels)
    return Row(work, over, "plans", at_most=max(problems / 100, 1), detail=detail)


def run(settings: Settings) -> Iterator[Row]:
    yield _wrong_tests(4 if settings.small else 200)
    if settings.small:
        return
    if path := settings.file(HOSPITAL):
        ward = netcure.read_network(path, directed=False, source="col2", target="col3", **_AT_R0)
        yield _pairs("the hospital ward", ward, None)
        yield from _exact("the hospital ward", ward)
    for name, network in ("Slashdot", slashdot(settings)), ("GeoPops", geopops(settings)):
        if network is not None:
            yield _pairs(name, network, 15)
    small, large = (in_fresh_process(_memory, edges) for edges in (2 * 10**6, 10**7))
    detail = f"{small:.0f} at 2,000,000 edges"
    yield Row("Memory of pairs at 10,000,000 edges", large, "bytes an edge", detail=detail)
