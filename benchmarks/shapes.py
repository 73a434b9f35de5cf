"""Every hard shape at full size, under every kind of constraint."""

from __future__ import annotations

import time
from collections.abc import Iterator

import netcure
from benchmarks.harness import Row, Settings
from reference.cases import SHAPES, variations
from reference.peers import passes_pivot_test


def run(settings: Settings) -> Iterator[Row]:
    """A plan that fails the pivot test or ``verify`` is given an infinite gap.

    The population is too large and mixes too well for pivots, and gets ``verify`` alone.
    """
    for shape, (build, full, small) in SHAPES.items():
        network = build(*(small if settings.small else full))
        widest, times = 0.0, []
        too_dense = shape == "population" and not settings.small
        for name, arguments in variations(network):
            start = time.perf_counter()
            try:
                plan = netcure.solve(network, **arguments)
            except netcure.ConvergenceError as error:
                plan = error.plan
            times.append(f"{name} {time.perf_counter() - start:.1f}")
            sound = (
                plan
                and (too_dense or passes_pivot_test(network.rates, plan.rates))
                and netcure.verify(plan, network)
            )
            widest = max(widest, plan.gap if sound else float("inf"))
        yield Row(
            shape.capitalize(),
            widest,
            "widest gap",
            at_most=1e-6,
            detail=f"seconds: {', '.join(times)}",
        )
