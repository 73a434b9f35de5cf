"""Solving for the few nodes that buy, with all others eliminated exactly.

A node that rests on its baseline only passes infection on. One factorisation adds up all paths
through such nodes, which leaves a small dense network with the same optimum. A sub-network leaves
those paths out, and so must be most of the whole when they are near their own threshold.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from netcure.solver.shared.certificate import Record
from netcure.solver.shared.core import Core, find_core
from netcure.solver.shared.program import Program
from netcure.solver.static.hot_spots import HotSpots
from netcure.solver.static.resolvent import ShiftedFactors, lingering
from netcure.support.progress import task
from netcure.support.types import Codes, Mask, Vector

MOST_BUYERS = 800
_LIKELY = 0.7  # a node whose weight is this share of its price may turn out to buy
_TRIES = 10
_FEW = 40  # nodes; the solves for so many cost about as much as the factors


@task("Solving for the nodes that buy")
def solve_for_buyers(
    record: Record, spots: HotSpots, factors: ShiftedFactors, solve: Callable[[Program], Record]
) -> None:
    """Offer proofs for a programme with a rate for each node. ``spots`` are a guess at the answer.

    The chosen nodes grow until the others sustain no epidemic, and none of them would buy.
    """
    program, shares = record.program, spots.shares
    chosen = _grown((shares > _LIKELY) | (program.base == 0), shares, _FEW)
    for _ in range(_TRIES):
        chosen = _none_alone(program.core, chosen)
        if chosen.sum() > min(2 * MOST_BUYERS, len(chosen) / 2):
            return
        paths = _Paths(program, factors, np.flatnonzero(chosen), spots.margin / 2)
        if not paths.die_out:
            heat = lingering(program.core, np.where(chosen, 1.0, program.base), paths.nodes)
            chosen = _grown(chosen, heat, _FEW)
            continue
        shares = paths.offer(record, solve) / program.price
        if record.proven or not (shares > 1)[~chosen].any():
            return
        likely = np.count_nonzero(shares[~chosen] > _LIKELY)
        chosen = _grown(chosen, shares, int(min(likely, chosen.sum())) + _FEW // 4)


def _grown(chosen: Mask, merit: Vector, more: int) -> Mask:
    grown = chosen.copy()
    grown[np.argsort(np.where(chosen, np.inf, -merit), kind="stable")[:more]] = True
    return grown


def _none_alone(core: Core, chosen: Mask) -> Mask:
    """With a second node in each component that has only one, so that it is still a cycle."""
    paired, alone = chosen.copy(), core.in_components(chosen.astype(float)) == 1
    paired[core.heaviest(np.where(chosen, 0.0, 1.0))[alone]] = True
    return paired


class _Paths:
    """The paths between some nodes through all others, whose curing is lowered by a ``margin``."""

    def __init__(
        self, program: Program, factors: ShiftedFactors, nodes: Codes, margin: float
    ) -> None:
        self.program, self.factors, self.nodes, self.margin = program, factors, nodes, margin
        core = program.core
        self.rests = rests = np.ones(core.size, dtype=bool)
        rests[nodes] = False
        between = core.infection.data * (rests[core.sources] & rests[core.targets])
        curing = np.where(rests, program.base / (1 + margin), 1.0)
        self.die_out = factors.factorise(curing, between) and factors.solve(curing).min() > 0

    def offer(self, record: Record, solve: Callable[[Program], Record]) -> Vector:
        """Returns every node's weight at the optimum, or zeros if there is none."""
        small = self._programme()
        if small is None or (found := solve(small)).witness is None:
            return np.zeros(len(self.rests))
        bound, record.best.method = found.bound, "elimination"
        places = self.nodes[found.program.core.nodes]
        scale = bound.potential - bound.potential.max()
        v, u = self._extended(places, np.exp(scale)), bound.weights / np.exp(scale)
        weights = v * self._extended(places, u, transposed=True)
        record.offer_weights(np.maximum(weights, 1e-300), np.log(v))
        potential = found.witness.potential
        witness = self._extended(places, np.exp(potential - potential.max()))
        record.keep(record.witness_for(np.log(witness)), latest=True)
        for step in found.steps:
            record.best.add_step(step.residual)
        return weights

    def _programme(self) -> Program | None:
        """None if a maximum is too low, or if the paths to a node are too faint for a float."""
        program, nodes, infection = self.program, self.nodes, self.program.core.infection
        into, direct = csr_array(infection[:, nodes].T), infection[nodes]
        rates, right = direct[:, nodes].toarray(), np.zeros(len(self.rests))
        for row in range(len(nodes)):
            edges = slice(*direct.indptr[row : row + 2])
            right[:] = 0.0
            right[direct.indices[edges]] = direct.data[edges]
            rates[row] += into @ self.factors.solve(right * self.rests)
        lack = rates.diagonal() - program.base[nodes]
        floor = np.maximum(lack, 0.0)
        if (floor > program.room[nodes]).any():
            return None
        core = find_core(csr_array(rates), symmetric=False)
        if core.size < len(nodes):
            return None
        kept = nodes[core.nodes]
        return replace(
            program,
            core=core,
            base=(floor - lack)[core.nodes],
            rounding=program.rounding[kept],
            price=program.price[kept],
            room=program.room[kept] - floor[core.nodes],
            tol=program.tol / 4,
            offset=program.offset + float(program.price[nodes] @ floor),
        )

    def _extended(self, places: Codes, values: Vector, transposed: bool = False) -> Vector:
        """v, or else u, on all nodes, from its values on the chosen ones."""
        core, vector = self.program.core, np.zeros(len(self.rests))
        vector[places] = values
        right = (core.products.outgoing if transposed else core.products.incoming)(vector)
        right *= self.rests
        if not transposed:  # a component without a chosen node needs a witness too
            right += core.to_nodes(core.in_components(vector) == 0)
        return np.maximum(vector + self.factors.solve(right, transposed), 1e-300)
