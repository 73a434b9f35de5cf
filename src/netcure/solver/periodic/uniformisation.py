"""The loop that carries infection through the slices of a period, and mass back through them.

A *block* is a connected set of nodes in one slice. With ``top`` its largest curing rate,
``M = (B − D + top) h`` has no negative entry, and a step of length h multiplies v by
``exp(−top h) Σ Mᵃ / a!``. Each node is measured against its own value at the start of the step, and
only logarithms are kept between steps, so no range of values overflows.
"""

from __future__ import annotations

import math

import numpy as np

from netcure.linalg.compiling import Kernel
from netcure.support.types import Codes, Vector


@Kernel
def through_blocks(  # one loop for both ways, as the way back repeats each step's series
    backward: bool,
    node_starts: Codes,
    edge_starts: Codes,
    members: Codes,
    sources: Codes,
    targets: Codes,
    infection: Vector,
    begins: Vector,
    ends: Vector,
    lengths: Vector,
    steps: Codes,
    mark_starts: Codes,
    marks: Vector,
    curing: Vector,
    potential: Vector,
    clock: Vector,
    state: Vector,
    occupancy: Vector,
    entered: Vector,
) -> None:
    """Forwards, ``state`` is ``log v(t) − potential``, and is noted in ``marks`` before each step.

    Backwards it is the mass ``u(t) v(t)``, whose integral is added to ``occupancy``. What flows
    into a node is added to ``entered``, unless that is empty. A node is brought up to date only
    when a block needs it, and ``clock`` says when that last was.
    """
    blocks, widest, most = len(steps), 0, 0
    for block in range(blocks):  # NumPy's own functions would take seconds to compile
        widest = max(widest, node_starts[block + 1] - node_starts[block])
        most = max(most, edge_starts[block + 1] - edge_starts[block])
    work, scaled, terms = np.empty((6, widest)), np.empty(most), np.empty(32 * widest)
    stay, lift, rest, final, adjoint, pulled = work[0], work[1], work[2], work[3], work[4], work[5]
    for turn in range(blocks):
        block = blocks - 1 - turn if backward else turn
        nodes = members[node_starts[block] : node_starts[block + 1]]
        first, last = edge_starts[block], edge_starts[block + 1]
        source, target = sources[first:last], targets[first:last]
        size, edges, length, top = len(nodes), last - first, lengths[block] / steps[block], 0.0
        for node in nodes:
            top = max(top, curing[node])
            if backward:
                occupancy[node] += state[node] * (clock[node] - ends[block])
                clock[node] = begins[block]
            else:
                state[node] -= curing[node] * (begins[block] - clock[node])
                clock[node] = ends[block]
        for count in range(steps[block]):
            at = mark_starts[block] + size * (steps[block] - 1 - count if backward else count)
            low, high, pace = math.inf, -math.inf, 0.0
            for i in range(size):
                if not backward:
                    marks[at + i] = state[nodes[i]]
                level = potential[nodes[i]] + marks[at + i]
                low, high = min(low, level), max(high, level)
                stay[i], lift[i], rest[i] = (top - curing[nodes[i]]) * length, 0.0, 0.0
            for e in range(edges):
                i, j = source[e], target[e]
                scaled[e] = (potential[nodes[i]] - potential[nodes[j]]) + (
                    marks[at + i] - marks[at + j]
                )
            # Over a wide range, measure each node against the largest value that can reach it.
            for _ in range(size if high - low > 200 else 0):
                moved = False
                for e in range(edges):
                    if lift[source[e]] + scaled[e] > lift[target[e]] + 0.01:
                        lift[target[e]], moved = lift[source[e]] + scaled[e], True
                if not moved:
                    break
            for e in range(edges):
                dose = infection[first + e] * length
                scaled[e] = dose * math.exp(scaled[e] + (lift[source[e]] - lift[target[e]]))
                pace = max(pace, dose)
            for i in range(size):
                terms[i] = math.exp(-lift[i]) if lift[i] else 1.0

            order, small, unsettled = 0, 1e-17 * min(pace, 1.0), True
            while unsettled:
                order += 1
                if (order + 1) * size > len(terms):
                    known, terms = terms, np.empty(2 * len(terms))
                    for i in range(len(known)):
                        terms[i] = known[i]
                old, new = terms[(order - 1) * size :], terms[order * size :]
                for i in range(size):
                    new[i] = stay[i] * old[i]
                for e in range(edges):
                    new[target[e]] += scaled[e] * old[source[e]]
                unsettled, share = False, 1.0 / order
                for i in range(size):
                    new[i] *= share
                    rest[i] += new[i]
                    unsettled |= new[i] > small * (terms[i] + rest[i]) + 1e-305

            if not backward:
                for i in range(size):
                    total = max(terms[i] + rest[i], 1e-280)
                    gain = lift[i] + math.log(total) if lift[i] else math.log1p(rest[i])
                    state[nodes[i]] += gain - top * length
                continue
            for i in range(size):
                final[i] = adjoint[i] = state[nodes[i]] / max(terms[i] + rest[i], 1e-280)
            for a in range(order, 0, -1):  # the derivative of the series, by Horner's rule
                old, share = terms[(a - 1) * size :], 1.0 / a
                for i in range(size):
                    occupancy[nodes[i]] += adjoint[i] * old[i] * (length * share)
                    pulled[i] = stay[i] * adjoint[i]
                for e in range(edges):
                    pulled[source[e]] += scaled[e] * adjoint[target[e]]
                for e in range(edges if len(entered) else 0):
                    carried = scaled[e] * adjoint[target[e]] * old[source[e]]
                    entered[nodes[target[e]]] += carried * share
                for i in range(size):
                    adjoint[i] = final[i] + pulled[i] * share
            for i in range(size):
                state[nodes[i]] = adjoint[i] * terms[i]
