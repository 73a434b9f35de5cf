"""Plans for a final size: against SLSQP on an age matrix, and in passes on a large network."""

from __future__ import annotations

import time
from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.optimize import minimize

import netcure
from benchmarks.harness import Row, Settings, best_time
from benchmarks.models import slashdot

_MATRIX = "United-Kingdom_country_level_M_overall_contact_matrix_18.csv"
_PEOPLE = "United-Kingdom_country_level_age_distribution_18.csv"
_EFFICACY, _MOST, _INITIAL = 0.9, 0.9, 1e-5


def _by_slsqp(spread: np.ndarray, people: np.ndarray, weights: np.ndarray) -> float:
    """The least harm with doses for a fifth, by numerical gradients of a warm fixed point."""
    force = np.full(len(people), 50.0)

    def harm(coverage: np.ndarray) -> float:
        nonlocal force
        left = 1 - _EFFICACY * coverage
        while True:
            before, force = force, _INITIAL - (left * np.expm1(-force)) @ spread
            if np.abs(force - before).max() < 1e-13:
                return float(np.log(-weights @ (left * np.expm1(-force))))

    supply = {"type": "eq", "fun": lambda x: people @ x - 0.2, "jac": lambda x: people}
    start, bounds = np.full(len(people), 0.2), [(0, _MOST)] * len(people)
    options = {"maxiter": 1000, "ftol": 1e-9}
    found = minimize(
        harm, start, method="SLSQP", bounds=bounds, constraints=supply, options=options
    )
    return float(np.exp(found.fun))


def _ages(settings: Settings) -> Iterator[Row]:
    """The first 17 bands of the UK matrix, interpolated to single years."""
    matrix, sizes = settings.file(_MATRIX), settings.file(_PEOPLE)
    if matrix is None or sizes is None:
        return
    ages, middles = np.arange(85), np.arange(2, 85, 5)
    blend = np.array([np.interp(ages, middles, row) for row in np.eye(17)])
    contacts = blend.T @ np.loadtxt(matrix, delimiter=",")[:17, :17] @ blend
    people = np.loadtxt(sizes, delimiter=",")[:17, 1] @ blend
    people, fatality = people / people.sum(), 10 ** (-5.27 + 0.0524 * ages)
    spread = contacts.T * 2.5 / np.linalg.eigvals(contacts).real.max()
    terms = {"baseline": 1, "curing": False, "harm": fatality, "initial": _INITIAL, "budget": 0.2e6}
    terms["vaccine"] = netcure.Vaccine(efficacy=_EFFICACY, max_coverage=_MOST)
    network = netcure.Network(spread, sizes=1e6 * people)
    solve = partial(netcure.solve, network, minimise="final_size", **terms)
    size, start = solve().final_size, time.perf_counter()
    rival = _by_slsqp(spread, people, fatality * people / (fatality @ people))
    ratio = (time.perf_counter() - start) / best_time(solve)
    detail = f"{size / rival:.5f} of its harm"
    yield Row("Doses for 85 age bands", ratio, "times faster than SLSQP", 10, None, detail)


def _passes(name: str, network: netcure.Network, most: int | None) -> Row:
    terms, vector = {"baseline": 0.1, "initial": 1e-4}, np.ones(network.n_nodes)
    ceiling = netcure.final_size(network, 0.1, initial=1e-4).final_size / 4
    solve = partial(netcure.solve, network, final_size=ceiling, **terms)
    detail = f"to a quarter of the final size, in {len(solve().steps)} readings"
    passes = best_time(solve, 1) / best_time(lambda: network.rates @ vector, 20)
    return Row(f"Curing for a final size on {name}", passes, "passes", None, most, detail)


def run(settings: Settings) -> Iterator[Row]:
    if settings.small:
        yield _passes("a star", netcure.gallery.star(20).scaled(0.2), None)
        return
    yield from _ages(settings)
    if (network := slashdot(settings)) is not None:
        yield _passes("Slashdot", network, 3000)
