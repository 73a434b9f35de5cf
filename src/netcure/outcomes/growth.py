"""The growth rate on a fixed network. Each strong component has its own."""

from __future__ import annotations

import numpy as np

from netcure.model.measures import Measures
from netcure.model.network import Network
from netcure.outcomes.component_roots import ComponentRoots
from netcure.outcomes.contacts import FixedContacts
from netcure.outcomes.outcome import Proven, Reading, Slopes
from netcure.solver.shared.core import Core, find_core
from netcure.structure.threshold import root_of
from netcure.support.types import Codes, Mask, Vector


def proven_growth(network: Network, measures: Measures) -> Proven:
    """On any kind of contacts."""
    root = root_of(measures.by_columns(network), measures.curing)
    return Proven(root.upper, root.potential, lambda: root.weights)


def lone_nodes(on_cycles: Codes, loops: Vector, watched: Mask | bool) -> Codes:
    """The nodes on no cycle whose own growth is a piece: at least one, if there is no other."""
    lone = (loops > 0) | watched | (not len(on_cycles))
    lone[on_cycles] = False
    return np.flatnonzero(lone)


class FixedGrowth:
    """A node on no cycle is a piece if it has a self-loop, or is ``watched``."""

    def __init__(self, network: Network, watched: Mask | bool) -> None:
        self.contacts, self.watched, self._roots = FixedContacts(network), watched, ComponentRoots()

    def read(self, measures: Measures, tol: float) -> Reading:
        contacts, matrix = self.contacts, self.contacts.under(measures)
        core, own = find_core(matrix), matrix.diagonal() - measures.curing
        lone = lone_nodes(core.nodes, matrix.diagonal(), self.watched)
        roots, shares, logs = self._roots(core, own[core.nodes], tol)

        def slopes(weights: Vector) -> Slopes:
            mass, growth = np.zeros(len(own)), own.copy()
            mass[core.nodes] = core.to_nodes(weights[: len(roots)]) * shares
            mass[lone], growth[core.nodes] = weights[len(roots) :], core.to_nodes(roots)
            infected = np.maximum(growth + measures.curing, 0.0)
            layers = {}
            if measures.layers_kept:
                flow = _edge_flow(contacts, matrix.data, core, mass, logs)
                layers = contacts.by_layer(measures, flow)
            return Slopes(-mass, growth - own, mass * infected, mass * infected, layers)

        return Reading(np.append(roots, own[lone]), slopes)

    def prove(self, measures: Measures) -> Proven:
        return proven_growth(self.contacts.network, measures)


def _edge_flow(
    contacts: FixedContacts, rates: Vector, core: Core, mass: Vector, logs: Vector
) -> Vector:
    """``u_j · rate · v_i`` on each edge inside a component, and 0 on the others."""
    component, potential = -1 - np.arange(len(mass)), np.zeros(len(mass))
    component[core.nodes] = core.to_nodes(np.arange(core.n_components))
    potential[core.nodes] = logs
    i, j = contacts.sources, contacts.infection.indices
    lift = np.where(component[i] == component[j], potential[i] - potential[j], -np.inf)
    return mass[j] * rates * np.exp(lift)
