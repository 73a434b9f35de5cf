"""The growth rate of the pairs model on a fixed network. Each strong component has its own."""

from __future__ import annotations

import numpy as np

from netcure.model.measures import Measures
from netcure.model.network import Network
from netcure.outcomes.component_roots import ComponentRoots
from netcure.outcomes.contacts import FixedContacts
from netcure.outcomes.growth import lone_nodes
from netcure.outcomes.outcome import Proven, Reading, Slopes
from netcure.solver.static.pairs import MOST_GAIN, Frozen, Pairs
from netcure.solver.static.perron import Root
from netcure.support.types import Mask, Vector


def as_witness(root: Root, measures: Measures) -> Proven:
    """A witness is stored as if both shares of an edge's contact were its target's."""
    kept = 1.0 if measures.kept is None else np.maximum(measures.kept, 1e-300)
    lift = np.resize(np.log(kept), len(root.potential))  # the same in each scenario
    return Proven(root.upper, root.potential + lift, lambda: root.weights)


class PairsGrowth:
    """A node on no cycle is a piece if it is ``watched``."""

    def __init__(self, network: Network, watched: Mask | bool) -> None:
        self.contacts, self.watched, self._roots = FixedContacts(network), watched, ComponentRoots()
        self._pairs = Pairs(network.infection)
        self._growth: Vector | None = None
        self._level: float | None = None

    def read(self, measures: Measures, tol: float) -> Reading:
        matrix, curing = self.contacts.under(measures), measures.curing
        pairs = self._pairs if matrix is self.contacts.infection else Pairs(matrix)
        lone = lone_nodes(pairs.core.nodes, 0 * curing, self.watched)
        frozen, growth, shares, logs = self._settled(pairs, curing, tol)
        core = pairs.core
        self._level = float(np.append(growth, -curing).max())

        def slopes(weights: Vector) -> Slopes:
            mass, pace = shares.copy(), np.zeros(len(curing))
            mass[core.nodes] *= core.to_nodes(weights[: len(growth)])
            mass[lone] = weights[len(growth) :]
            pace[core.nodes] = core.to_nodes(growth) + curing[core.nodes]
            gains, flow, layers = frozen.gains(mass, logs), frozen.flows(mass, logs), {}
            if measures.layers_kept:
                on_all = np.zeros(matrix.nnz)
                on_all[pairs.used] = flow
                layers = self.contacts.by_layer(measures, on_all)
            by_curing = pairs.at(pairs.targets, gains) + pairs.at(pairs.sources, gains) - mass
            ends = pairs.at(pairs.targets, flow), pairs.at(pairs.sources, flow)
            return Slopes(np.minimum(by_curing, 0.0), pace, *ends, layers)

        return Reading(np.append(growth, -curing[lone]), slopes)

    def _settled(
        self, pairs: Pairs, curing: Vector, tol: float
    ) -> tuple[Frozen, Vector, Vector, Vector]:
        """Newton's method in each component. The shares count what growth feeds back through s."""
        core, (shares, logs, halves) = pairs.core, np.zeros((3, len(curing)))
        if not core.size:
            return pairs.frozen(curing), np.empty(0), shares, logs
        own = curing[core.nodes]
        slowest, growth = -np.minimum.reduceat(own, core.starts[:-1]), self._growth
        if growth is None or len(growth) != core.n_components:
            growth = self._roots(core, -own, tol)[0]
        for _ in range(50):
            growth = np.maximum(growth, slowest)
            halves[core.nodes] = own + core.to_nodes(growth) / 2
            frozen = pairs.frozen(halves)
            diagonal = -own - frozen.relief[core.nodes]
            roots, shares[core.nodes], logs[core.nodes] = self._roots(frozen.core, diagonal, tol)
            gains = pairs.at(pairs.targets, frozen.gains(shares, logs))[core.nodes]
            left = 1 - np.minimum(core.in_components(gains), MOST_GAIN)
            step = (roots - growth) / left
            scale = core.in_components(shares[core.nodes] * halves[core.nodes]) + np.abs(growth)
            growth = np.maximum(growth + step, slowest)
            if (np.abs(step) <= np.sqrt(tol) * scale).all():
                break
        self._growth = growth
        shares[core.nodes] /= core.to_nodes(left)
        return frozen, growth, shares, logs

    def prove(self, measures: Measures) -> Proven:
        left = measures.contacts(self.contacts.network)
        pairs = self._pairs if left is self.contacts.network else Pairs(left.infection)
        root = pairs.root(measures.curing, self._level)
        self._level = root.upper
        return as_witness(root, measures)
