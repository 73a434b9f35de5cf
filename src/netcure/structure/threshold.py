"""Whether an epidemic grows: its growth rate, reproduction number and threshold."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from netcure.errors import InputError
from netcure.io.objects import as_network
from netcure.model.composite import Schedule, side_by_side
from netcure.model.network import Network
from netcure.model.treatment import treated
from netcure.solver.general.level import least_level
from netcure.solver.shared.core import find_core
from netcure.solver.static.pairs import Pairs
from netcure.solver.static.perron import FINE, Root, perron_root
from netcure.support.text import listing, quoted
from netcure.support.types import NetworkLike, PerNode, Vector

MODELS = ("mean-field", "pairs", "exact")


def model_named(name: object) -> str:
    if not (isinstance(name, str) and name in MODELS):
        raise InputError(f"There is no model {quoted(name)}. Pick from {listing(MODELS)}.")
    return name


def check_pairs(network: Network) -> None:
    if isinstance(network, Schedule):
        raise InputError(
            "The pairs model needs contacts that stay as they are, and these follow a schedule. "
            'Leave out --model; or, for a ceiling with imports, use --model "exact".'
        )
    if (network.sizes != 1).any():
        node = int(np.argmax(network.sizes != 1))
        raise InputError(
            f"The pairs model follows individuals, but node {quoted(network.label(node))} has size "
            f"{network.sizes[node]:g}. Leave out --model: for groups the mean field is close."
        )


def _in_model(
    network: NetworkLike, rates: PerNode, model: str | None
) -> tuple[Network, Vector, str]:
    system = treated(as_network(network), rates)
    if model is not None and model_named(model) == "exact":
        raise InputError(
            "The exact process always ends, so it has no growth rate or R that is of use. "
            'Use --model "pairs", or simulate it.'
        )
    if (model or system.model) == "pairs":
        check_pairs(system.network)
    return system.network, system.curing, model or system.model


def root_of(network: Network, curing: Vector, model: str = "mean-field", tol: float = FINE) -> Root:
    """The growth rate under these curing rates, bracketed by proofs to ``tol`` or better."""
    if isinstance(network, Schedule):
        from netcure.structure.periodic import periodic_root

        return periodic_root(network, curing)
    infection, nodes = side_by_side(network), network.n_nodes
    curing = np.resize(curing, infection.shape[0])
    if model == "pairs":
        root = Pairs(infection).root(curing)
    else:
        root = perron_root(infection, curing, tol=tol)
    return replace(root, weights=root.weights.reshape(-1, nodes).sum(axis=0))


def pace(curing: Vector) -> float:
    """The scale on which a growth rate is small. Nodes that are cured at once have no say in it."""
    positive = curing[curing > 0]
    return min(1 / np.mean(1 / positive), 1e3 * positive.min()) if len(positive) else 0.0


def growth_rate(network: NetworkLike, rates: PerNode = 0.0, *, model: str | None = None) -> float:
    """The largest real part of an eigenvalue of ``B − diag(rates)``: the stability modulus.

    The epidemic cannot sustain itself when this is at most 0. For a Schedule it is the mean rate
    of growth over a period, in time order, and for Scenarios it is that of the worst.

    Parameters
    ----------
    network : network
        Its transposed matrix is ``B``.
    rates : per-node value or Plan
        The curing rates.
    model : str, optional
        ``"mean-field"``, or ``"pairs"`` for the lower figure that still bounds the random epidemic.
        By default a Plan's own, or else the mean field.

    Returns
    -------
    float
        It errs upwards, by about 1e-10 of the rates that decide it, and is exactly 0 when it cannot
        be told from 0.

    Examples
    --------
    >>> round(netcure.growth_rate([[0, 4], [1, 0]], 0.5), 6)
    1.5
    """
    return root_of(*_in_model(network, rates, model)).value


def reproduction_number(
    network: NetworkLike, rates: PerNode = 1.0, *, model: str | None = None
) -> float:
    """The spectral radius of ``diag(rates)⁻¹ B``: the further cases from a typical case.

    The epidemic cannot sustain itself when this is at most 1.

    Parameters
    ----------
    network : network
        Its transposed matrix is ``B``.
    rates : per-node value or Plan
        The curing rates.
    model : str, optional
        As for ``growth_rate``. In the pairs model, R is the factor by which all infection rates
        must fall to reach its threshold.

    Returns
    -------
    float
        It errs upwards, by about 1e-10 of itself. It is infinite when a node that is never cured
        can reinfect itself, directly or through others.

    Examples
    --------
    >>> round(netcure.reproduction_number([[0, 4], [1, 0]], 0.5), 6)
    4.0
    """
    return reproduction_of(*_in_model(network, rates, model))


def reproduction_of(
    network: Network, curing: Vector, model: str = "mean-field", tol: float = FINE
) -> float:
    if model == "pairs":
        return _in_pairs(side_by_side(network), curing, reproduction_of(network, curing))
    if isinstance(network, Schedule):
        from netcure.structure.periodic import periodic_reproduction

        return periodic_reproduction(network, curing)
    infection = side_by_side(network)
    curing = np.resize(curing, infection.shape[0])
    never = curing == 0
    if never.any():
        if never[find_core(infection).nodes].any() or infection.diagonal()[never].any():
            return np.inf
        curing = np.where(never, 1.0, curing)
    per_cure = infection.data / curing[infection.indices]
    generation = csr_array((per_cure, infection.indices, infection.indptr), shape=infection.shape)
    root = perron_root(generation, np.zeros(len(curing)), tol=tol)
    return 1.0 if root.lower <= 1 <= root.upper else root.upper


def _in_pairs(infection: csr_array, curing: Vector, mean_field: float) -> float:
    """Dividing the infection rates by R is the same as multiplying the curing rates by it."""
    pairs, curing = Pairs(infection), np.resize(curing, infection.shape[0])
    if not pairs.infection.nnz or not curing.any():
        return np.inf if pairs.infection.nnz else 0.0

    def excess(r: float) -> float:
        return pairs.frozen(r * curing).root(r * curing).upper / (r * pace(curing))

    most = min(mean_field * (1 + 1e-9), 1e9)
    found = least_level(excess, 1e-9, min(most, 1e3), most, 0.3, flat=True)
    return 1.0 if abs(found - 1) <= 4e-9 else min(found, mean_field)


def epidemic_threshold(network: NetworkLike) -> float:
    """``1 / λ1``: with one curing rate δ for all, infection persists once ``beta / δ`` is above it.

    Parameters
    ----------
    network : network
        Its largest eigenvalue is ``λ1``.

    Returns
    -------
    float
        It errs downwards, and is infinite on a network without cycles, where no epidemic persists.

    Examples
    --------
    >>> round(netcure.epidemic_threshold([[0, 4], [1, 0]]), 6)
    0.5
    """
    largest = growth_rate(network)
    return 1 / largest if largest > 0 else np.inf
