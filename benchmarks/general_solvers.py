"""Against general solvers on small networks: the first call in a process, and a warm one."""

from __future__ import annotations

import statistics
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import scipy.sparse as sp

from benchmarks.harness import Row, Settings, best_time, in_fresh_process
from benchmarks.solver import warm_time
from netcure import read_network, solve
from reference.peers import cone_optimum, sdp_optimum

EMAIL = "email-Eu-core.txt.gz"


def _one_call(matrix: Any, price: Any) -> float:
    return best_time(lambda: solve(matrix, cost=price), repeats=1)


def _against(
    work: str, peer: Callable[[], float], matrix: Any, price: Any, least: int, processes: int
) -> Iterator[Row]:
    """The peer is timed warm for both rows, and neither side's imports are counted."""
    theirs, apart = best_time(peer, 2), abs(peer() / solve(matrix, cost=price).cost - 1)
    first = statistics.median(in_fresh_process(_one_call, matrix, price) for _ in range(processes))
    warm = warm_time(lambda: solve(matrix, cost=price), 20)
    for when, ours, target in ("first call", first, None), ("warm", warm, least):
        detail = f"{1e3 * ours:.2f} ms against {theirs:.2f} s; costs differ by {apart:.0e}"
        yield Row(f"{work}: {when}", theirs / ours, "times faster", at_least=target, detail=detail)


def run(settings: Settings) -> Iterator[Row]:
    random, (size, processes) = np.random.default_rng(0), (20, 1) if settings.small else (200, 5)
    upper = np.triu((random.random((size, size)) < 0.3) * random.uniform(0.1, 3, (size, size)), 1)
    dense, price = upper + upper.T, random.uniform(0.5, 5, size)
    yield from _against(
        "The paper's SDP in SCS, G(200, 0.3)",
        lambda: sdp_optimum(dense, price),
        sp.csr_array(dense),
        price,
        least=1000,
        processes=processes,
    )
    if path := settings.file(EMAIL):
        email = read_network(path, directed=True).rates.copy()
        yield from _against(
            "The exponential cone in Clarabel, email-Eu-core",
            lambda: cone_optimum(email)[0],
            email,
            1.0,
            least=400,
            processes=processes,
        )
