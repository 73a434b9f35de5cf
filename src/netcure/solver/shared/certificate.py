"""The two proofs, that rates are safe and that none are much cheaper. Methods stop on these."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from netcure.linalg.products import dot
from netcure.solver.shared.best import Best, OfBest
from netcure.solver.shared.circulation import Detours, Router
from netcure.solver.shared.program import ROUNDING, Program
from netcure.solver.shared.trace import Step
from netcure.support.types import Codes, Vector

EPS = float(np.finfo(float).eps)
LEVERAGE = 3e6  # the largest ratio of flow to cost at which the verifier excuses all rounding


@dataclass(frozen=True)
class Witness:
    """Extra rates that are safe, since they cover the ``pressure`` under ``potential``."""

    extra: Vector
    cost: float
    potential: Vector
    pressure: Vector


@dataclass(frozen=True)
class Bound:
    """No safe rates cost less than ``value``.

    Edge i → j carries ``weights[j] · rate · exp(potential[i] − potential[j])`` and its detour.
    That is a circulation.
    """

    value: float
    weights: Vector
    potential: Vector
    detours: Detours


def rounded_up(pressure: Vector, terms: Codes, potential: Vector) -> Vector:
    """A sum of so many ``terms``, raised by the most that rounding can have taken from it."""
    return pressure * (1 + EPS * (terms + (8 + min(float(np.ptp(potential)), 1500.0))))


class Record:
    """Proves what the methods offer for a programme, and keeps the ``best`` of it."""

    witness, bound = OfBest[Witness | None]("plan"), OfBest[Bound]("bound")
    cost, gap = OfBest[float]("cost"), OfBest[float]("gap")
    proven = OfBest[bool]("proven")
    method, steps = OfBest[str]("method"), OfBest[list[Step]]("steps")

    def __init__(self, program: Program) -> None:
        self.program, nothing = program, np.broadcast_to(0.0, program.core.size)
        bound = Bound(program.offset, nothing, nothing, Detours.none())
        self.best = Best[Witness, Bound](program.tol, bound, bound.value)
        self.restarted = False  # whether a warm start stalled, and gave way to a cold one
        self._typical = 0.0  # the mean pressure, by weight
        self._router = Router(program.core)

    def witness_for(self, potential: Vector, pressure: Vector | None = None) -> Witness | None:
        """The least rates that this potential proves safe, or None if they pass a maximum."""
        program, core = self.program, self.program.core
        computed = core.pressure(potential) if pressure is None else pressure
        pressure = rounded_up(computed, core.in_degree, potential)
        needed = program.largest(pressure - program.base)
        beyond_doubt = program.largest(computed * (1 - ROUNDING) - program.base - program.rounding)
        if not (beyond_doubt <= program.room).all():
            return None
        extra = np.where(beyond_doubt > 0, np.minimum(needed, program.room), 0.0)
        cost = program.offset + dot(program.price, extra)
        return Witness(extra, cost, potential, pressure) if cost < np.inf else None

    def keep(self, witness: Witness | None, latest: bool = False) -> None:
        """Keep a witness if it is the cheapest, or if it is the ``latest`` and cheap enough."""
        if witness is not None:
            self.best.keep(witness, witness.cost, latest)

    def keep_bound(self, bound: Bound, finder: Record) -> None:
        """Take a higher bound, which another record found on a part of the core."""
        self.best.keep_bound(bound, bound.value)
        self._set_typical(finder._typical)

    def _set_typical(self, pressure: float) -> None:
        self._typical = pressure
        if self.program.for_root:
            self.best.scale = pressure

    def loosen_witness(self) -> None:
        """Raise the potential slightly wherever rounding leaves a large pressure above its curing.

        The excess is a tiny share of that node's rate. But if the rate is far above the others,
        the excess would decide the growth rate that the witness proves.
        """
        witness = self.witness
        for _ in range(8):  # raising one node can pass the excess on to the next
            if witness is None:
                return
            excess = witness.pressure - self.program.curing(witness.extra)
            tight = excess > 1e-10 * (self._typical or np.median(witness.pressure))
            if not tight.any():
                return self.keep(witness, latest=True)
            witness = self.witness_for(witness.potential + 1e-11 * tight)

    def offer_weights(self, weights: Vector, potential: Vector) -> Vector:
        """Keep the bound that these weights give, if it is the best. Returns the pressure."""
        program, core = self.program, self.program.core
        totals = program.total(weights)
        shrink = np.minimum(program.price * (1 - 8 * EPS) / totals, 1.0)
        if program.capped:
            shrink[program.room < np.inf] = 1.0
        weights = weights * program.spread(shrink)
        if core.symmetric:  # with weights v², an edge and its reverse both carry v_i · rate · v_j
            pressure, potential = core.pressure(potential), np.log(weights) / 2
            inflow, detours, loss = weights * core.pressure(potential), Detours.none(), 0.0
        else:
            pressure, outflow = core.pressure_and_outflow(potential, weights)
            inflow = weights * pressure
            if not np.isfinite(inflow.sum() + outflow.sum()):
                return pressure
            detours, loss = self._router.balance(weights, potential, inflow, outflow)
        flow = float(inflow.sum())
        self._set_typical(flow / float(weights.sum()))
        # No less than the verifier doubts. It meets a self-loop again in the room under a maximum.
        doubt = 32 * EPS * flow
        doubt += (16 if program.capped else 8) * EPS * dot(weights, program.rounding) / ROUNDING
        gain = float(np.sum(inflow - weights * program.base)) - loss - doubt
        scale, value = 1.0, program.offset + gain
        if program.capped:
            scale, value = self._against_maxima(totals, gain, flow)
        if self.bound.value < value < np.inf:
            if scale != 1:
                weights, detours = (
                    weights * scale,
                    replace(detours, amounts=detours.amounts * scale),
                )
            self.best.keep_bound(Bound(value, weights, potential, detours), value)
        return pressure

    def _against_maxima(self, totals: Vector, gain: float, flow: float) -> tuple[float, float]:
        """The best common factor for the weights, and the bound that they then give.

        A group whose weights exceed its price lowers the bound by the excess times its room. Near
        infeasibility the weights grow without limit, and their rounding errors would swamp the
        bound. So they are scaled down while that raises the bound, and a flow that is still
        vast pays for all of the rounding in the verifier's sums.
        """
        program = self.program
        over = np.flatnonzero((totals > program.price) & (program.room < np.inf))
        if not len(over):
            return 1.0, program.offset + gain
        kinks, slopes = program.price[over] / totals[over], totals[over] * program.room[over]

        def bound(scale: float) -> float:
            return (
                program.offset + scale * gain - float(np.sum(np.maximum(scale - kinks, 0) * slopes))
            )

        scale = 1.0
        if gain < slopes.sum():  # the bound is concave in the factor, and already falling at 1
            order = np.argsort(kinks)
            peak = min(int(np.searchsorted(np.cumsum(slopes[order]), gain)), len(over) - 1)
            scale = float(kinks[order[peak]])
        cost = max(min(bound(scale), self.cost), 0.0)
        excused = (LEVERAGE * cost + 100 * dot(program.node_price, program.base)) / flow

        def confirmed(scale: float) -> float:
            return bound(scale) - (scale > excused) * 512 * EPS * flow * scale

        scale = max(scale, min(scale, max(excused, float(kinks.min()))), key=confirmed)
        return scale, confirmed(scale)
