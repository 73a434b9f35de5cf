"""Networks that mix slowly, and maxima at the threshold: from a Network to a proven plan."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse as sp

import netcure
from benchmarks.harness import Row, Settings, best_time, in_fresh_process, peak_memory
from benchmarks.solver import SLASHDOT
from netcure import gallery
from reference.cases import random_problem, variations

BY_REGION = {"groups": "region", "baseline": "baseline"}
GEOPOPS = [f"geopops_net_{setting}.csv.gz" for setting in "hws"]
# A fifth of the passes that release 0.1 takes.
LATTICE = {
    "baseline": 22_000,
    "maxima": 51_000,
    "barely feasible": 59_000,
    "groups": 38_000,
    "regions": 36_000,
}


def measured(
    network: netcure.Network, arguments: dict[str, Any], repeats: int = 2
) -> tuple[float, str]:
    """Passes and a description. A plan that ``verify`` rejects takes for ever."""
    plans, vector = [], np.ones(network.n_nodes)
    seconds = best_time(lambda: plans.append(netcure.solve(network, **arguments)), repeats)
    product, plan = best_time(lambda: network.rates @ vector, 10), plans[-1]
    if not netcure.verify(plan, network):
        return np.inf, "the proof was rejected"
    detail = f"{seconds:.2f} s; {len(plan.steps)} steps, ending with the {plan.method} method"
    return seconds / product, detail


def passes_row(
    work: str,
    network: netcure.Network,
    arguments: dict[str, Any],
    most: float | None,
    repeats: int = 2,
) -> Row:
    passes, detail = measured(network, arguments, repeats)
    return Row(work, passes, "passes", at_most=most, detail=detail)


def _geopops(settings: Settings) -> Iterator[Row]:
    import networkx as nx

    paths = [settings.file(name) for name in GEOPOPS]
    if not all(paths):
        return
    ties = np.vstack([np.loadtxt(str(path), delimiter=",", skiprows=1) for path in paths])
    people, ends = np.unique(ties[:, :2].ravel(), return_inverse=True)
    ends = ends.reshape(-1, 2).T.astype(np.int32)
    half = sp.csr_array((ties[:, 2], ends), shape=(len(people),) * 2)
    network = netcure.Network(half + half.T)
    terms: dict[str, Any] = {"baseline": netcure.growth_rate(network) / 3}
    yield passes_row("GeoPops, baseline a third of λ1", network, terms, 4000)
    rough = terms | {"tol": 1e-3}
    curve = partial(netcure.frontier, network, points=8, workers=1, **rough)
    decays = curve().decays[1:]
    cold = best_time(lambda: [netcure.solve(network, decay=x, **rough) for x in decays], 2)
    yield Row(
        "GeoPops, a rough frontier", best_time(curve, 2) / cold, "times its cold solves", None, 3
    )
    found = nx.community.louvain_communities(nx.from_scipy_sparse_array(network.rates), seed=0)
    groups = np.empty(len(people), dtype=int)
    for number, members in enumerate(found):
        groups[list(members)] = number
    yield passes_row(
        f"GeoPops, {len(found):,} communities", network, terms | {"groups": groups}, 6000
    )


def _most_farms(nodes: int) -> tuple[float, str, float]:
    netcure.solve(gallery.farms(min(nodes, 20_000)), **BY_REGION)  # loads the compiled loops
    passes, detail = measured(gallery.farms(nodes), BY_REGION, 1)
    return passes, detail, peak_memory() / 1e9


def _farms(settings: Settings) -> Iterator[Row]:
    sizes = (300, 600, 900) if settings.small else (10**4, 10**5, 10**6)
    yield passes_row("10^4 farms by region", gallery.farms(sizes[0]), BY_REGION, 10_000)
    farms = gallery.farms(sizes[0], seed=3)
    mild = {"baseline": 0.9 * netcure.growth_rate(farms)}
    yield passes_row("10^4 farms, baseline nine tenths of λ1", farms, mild, 40_000)
    yield passes_row("10^5 farms by region", gallery.farms(sizes[1]), BY_REGION, 4000)
    local = gallery.farms(sizes[1], long_links=False)
    yield passes_row("10^5 farms by region, without long links", local, BY_REGION, 4000)
    passes, detail, memory = in_fresh_process(_most_farms, sizes[2])
    yield Row("10^6 farms by region", passes, "passes", at_most=5000, detail=detail)
    yield Row("10^6 farms, peak memory with building and verifying", memory, "GB", at_most=4)


def _lattice(settings: Settings) -> Iterator[Row]:
    network = gallery.lattice(15 if settings.small else 300)
    for name, arguments in variations(network):
        if name in LATTICE:
            yield passes_row(f"300 × 300 lattice, {name}", network, arguments, LATTICE[name], 1)


def _near_the_threshold(settings: Settings) -> Iterator[Row]:
    count, missed = 10 if settings.small else 300, 0
    for seed in range(count):
        network, arguments = random_problem(seed)
        terms = {name: arguments[name] for name in ("cost", "groups") if name in arguments}
        try:
            plan = netcure.solve(network, max_rate=netcure.growth_rate(network), **terms)
            missed += not netcure.verify(plan, network)
        except (netcure.ConvergenceError, netcure.InfeasibleError):
            missed += 1
    yield Row("Maximum exactly at the threshold", missed, f"of {count} left unproven", at_most=0)
    if not settings.small and (path := settings.file(SLASHDOT)):
        network = netcure.read_network(path, directed=True)
        root, row = netcure.growth_rate(network), partial(passes_row, network=network, most=None)
        yield row("Slashdot, maximum at λ1", arguments={"max_rate": root})
        yield row("Slashdot, maximum 1e-6 above λ1", arguments={"max_rate": root * (1 + 1e-6)})
        terms = {"max_rate": root * (1 + 1e-4), "groups": np.arange(network.n_nodes) // 20}
        yield row("Slashdot, maximum 1e-4 above λ1, 4,109 groups", arguments=terms)


def run(settings: Settings) -> Iterator[Row]:
    if not settings.small:
        yield from _geopops(settings)
    yield from _farms(settings)
    yield from _lattice(settings)
    yield from _near_the_threshold(settings)
