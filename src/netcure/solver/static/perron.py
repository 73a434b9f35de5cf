"""The Perron root: the largest real part of an eigenvalue, bracketed by proofs on both sides."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from netcure.errors import ConvergenceError
from netcure.solver.shared.certificate import EPS, Record, rounded_up
from netcure.solver.shared.core import Core, find_core
from netcure.solver.shared.program import Program
from netcure.solver.static.optimise import DEFAULT_STRATEGY, Strategy, optimise
from netcure.support.types import Codes, Vector

FINE = 1e-10
_GOOD_ENOUGH = 1e-6


def root_tolerance(tol: float) -> float:
    """For a root that is shown beside plans with this tolerance."""
    return float(np.clip(tol**2, FINE, _GOOD_ENOUGH))


@dataclass(frozen=True)
class Root:
    """The root lies between ``lower`` and ``upper``.

    ``potential`` is the logarithm of a vector v with ``(B v)_i ≤ (upper + curing_i) v_i`` inside
    each component. ``weights`` are each node's share in sustaining the epidemic: left times right
    Perron vector, adding up to 1.
    """

    lower: float
    upper: float
    potential: Vector
    weights: Vector

    @property
    def value(self) -> float:
        """The safe end of the bracket, or 0 when the bracket cannot tell the root from 0."""
        return 0.0 if self.lower <= 0 <= self.upper else self.upper

    def among(self, nodes: Codes, everyone: Vector) -> Root:
        """The root of some nodes, with a weight of 0 for the others."""
        return replace(self, weights=np.bincount(nodes, self.weights, len(everyone)).astype(float))


def perron_root(
    infection: csr_array,
    curing: Vector,
    core: Core | None = None,
    tol: float = FINE,
    strategy: Strategy = DEFAULT_STRATEGY,
) -> Root:
    """The growth rate of ``infection.T − diag(curing)``, to a share ``tol`` of the typical rates.

    It is the least extra rate, the same for all nodes, that ends the epidemic. So it is found by
    the methods that find plans, and needs no eigensolver, which periodic and badly scaled
    matrices would defeat.
    """
    core = find_core(infection) if core is None else core
    diagonal = infection.diagonal() - curing
    lower = upper = float(diagonal.max())
    potential, weights = np.zeros(len(curing)), (diagonal == lower).astype(np.float64)
    # Components with nearly equal roots, as under a cheapest plan, are slow to tell apart together.
    for piece in core.pieces() if core.size else ():
        own, level = diagonal[piece.nodes], np.zeros(piece.size)
        if (rounded_up(piece.pressure(level), piece.in_degree, level) <= lower - own).all():
            continue  # a constant vector proves that this piece's root is lower
        record = _excess_over(lower, piece, own, tol, strategy)
        gain = record.bound.value - record.program.offset
        if record.witness is None or record.gap > max(tol, _GOOD_ENOUGH):
            raise ConvergenceError(
                f"The growth rate is at least {lower + gain:g}, but could not be pinned down. "
                "Check the rates for extreme values."
            )
        potential[piece.nodes] = record.witness.potential
        growth = record.witness.pressure + own
        lost = growth - own < record.witness.pressure  # beside a large self-loop, to rounding
        upper = max(upper, float(np.where(lost, np.nextafter(growth, np.inf), growth).max()))
        if gain > 0:
            lower, weights = lower + gain, np.zeros(len(curing))
            weights[piece.nodes] = record.bound.weights
    return Root(min(lower, upper), upper, potential, weights / weights.sum())


def _excess_over(
    known: float, core: Core, diagonal: Vector, tol: float, strategy: Strategy
) -> Record:
    """A record whose cost, less its offset, is how far this core's root exceeds a known one."""
    program = Program(
        core,
        base=known - diagonal,
        rounding=np.broadcast_to(0.0, core.size),
        groups=np.zeros(core.size, dtype=np.intp),
        price=np.ones(1),
        room=np.full(1, np.inf),
        tol=max(tol, 8 * EPS * int(core.in_degree.max())),
        offset=abs(known) + 1e-6 * float(core.infection.data.mean()),  # a scale for a tiny excess
        for_root=True,
        enough=_GOOD_ENOUGH / 4,
    )
    return optimise(program, strategy=strategy)
