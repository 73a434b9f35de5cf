"""Lower bounds on the cost of doses. Each is an inequality that every safe plan satisfies.

The least cost under one linear inequality is a fractional knapsack. It is kept multiplied by that
knapsack's multiplier, so that its check needs no sorting.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from netcure.linalg.stopping import checkpoint
from netcure.solver.doses.program import Doses
from netcure.solver.shared.circulation import Detours
from netcure.support.types import Vector

DOUBT = 1e-11  # the share of an inequality's terms that is given up for rounding
_FLOW_DOUBT = 2e-8  # and of a circulation, which is balanced only up to rounding
_SWEEPS = 60


def knapsack(
    gain: Vector, price: Vector, room: Vector, need: float, enough: float
) -> tuple[float, float]:
    """The least ``price · t`` with ``gain · t ≥ need`` and ``0 ≤ t ≤ room``, and its multiplier.

    If there is no such t, the multiplier is one that proves a cost above ``enough``.
    """
    if not need > 0:
        return 0.0, 0.0
    useful = (gain > 1e-200) & (room > 0)
    gain, price, room = gain[useful], price[useful], room[useful]
    ratio = price / gain
    order = np.argsort(ratio)
    reached = np.cumsum((gain * room)[order])
    last = int(np.searchsorted(reached, need))
    if last < len(order):
        multiplier = float(ratio[order[last]])
    else:
        multiplier = 2 * enough / (need - reached.max(initial=0))
    return multiplier * need + float(room @ np.minimum(price - multiplier * gain, 0)), multiplier


def affordable(doses: Doses, ceiling: float) -> tuple[Vector, Vector]:
    """The most coverage and curing of each group in a plan that costs at most the ceiling."""
    coverage = np.minimum(doses.most, ceiling / doses.dose_price)
    if doses.whole:
        coverage = np.where(doses.most * doses.dose_price <= ceiling, doses.most, 0.0)
    return coverage, np.minimum(doses.room, ceiling / doses.curing_price)


def _least_cost(
    doses: Doses, ceiling: float, by_doses: Vector, by_curing: Vector, need: float
) -> tuple[float, float]:
    """``by_doses`` is each node's gain at the most coverage, and ``by_curing`` from a unit rate."""
    (coverage, extra), total = affordable(doses, ceiling), doses.grouping.total
    floor, per_rate = doses.least_extra, total(by_curing)
    value, multiplier = knapsack(
        np.append(total(by_doses), per_rate),
        np.append(doses.dose_price * coverage, doses.curing_price),
        np.append(np.ones(len(coverage)), np.maximum(extra - floor, 0)),
        need - float(per_rate @ floor),
        ceiling,
    )
    value = (value + float(doses.curing_price @ floor)) * (1 - DOUBT)
    return (value, multiplier) if np.isfinite(value) else (0.0, 0.0)


@dataclass(frozen=True, eq=False)
class FlowBound:
    """Edge i → j carries ``weights[j] A_ij exp(potential[i] − potential[j])`` and its detour.

    That is a circulation F with inflow f, so every safe plan has

        Σ_j f_j (log(slack_j + x) − log(1 − efficacy_j v)) ≥ Σ F_ij log(A_ij f_j / F_ij).

    The first logarithm lies under its tangent at ``tangent``, and the second term under its chord.
    """

    weights: Vector
    potential: Vector
    detours: Detours
    tangent: Vector
    value: float = 0.0

    def priced(self, doses: Doses, ceiling: float) -> FlowBound:
        """The same, scaled to give its best bound on plans that cost at most the ceiling."""
        from scipy.special import xlogy  # it is slow to import, and only doses need it

        inflow, entropy = self._inflow_and_entropy(doses)
        tangent = np.where(self.tangent > 0, self.tangent, 1.0)
        left = doses.susceptible(affordable(doses, ceiling)[0])
        gain = -xlogy(inflow, left)
        held = inflow * (np.log(tangent) + doses.slack / tangent - 1)
        doubt = _FLOW_DOUBT * inflow.sum() + DOUBT * (abs(entropy) + np.abs(held).sum())
        need = entropy - held.sum() - doubt
        value, scale = 0.0, 0.0
        if np.isfinite(need + gain.sum()):
            value, scale = _least_cost(doses, ceiling, gain, inflow / tangent, need)
        detours = replace(self.detours, amounts=self.detours.amounts * scale)
        return FlowBound(self.weights * scale, self.potential, detours, tangent, value)

    def _inflow_and_entropy(self, doses: Doses) -> tuple[Vector, float]:
        from scipy.special import rel_entr, xlogy

        core, weights, moved = doses.core, self.weights, self.detours
        inflow = weights * doses.loops
        entropy = -xlogy(inflow, weights).sum()
        if core.size:
            own, potential = weights[core.nodes], self.potential[core.nodes]
            pressure, outflow = core.pressure_and_outflow(potential, own)
            inflow[core.nodes] += own * pressure
            entropy += (own * pressure - outflow) @ potential - xlogy(own * pressure, own).sum()
        if len(moved.amounts):
            rate = doses.infection[moved.sources, moved.targets]
            lift = self.potential[moved.sources] - self.potential[moved.targets]
            flow = rate * weights[moved.targets] * np.exp(lift)
            entropy += (rel_entr(flow, rate) - rel_entr(flow + moved.amounts, rate)).sum()
            inflow += np.bincount(moved.targets, moved.amounts, len(inflow))
        return inflow, float(entropy + xlogy(inflow, inflow).sum())


def pair_bound(doses: Doses, ceiling: float) -> tuple[float, Vector]:
    """A bound from the two-way contacts ``S_ij = √(A_ij A_ji)``, and the vector u that gives it.

    With susceptibility q, a safe plan has ``(q u)ᵀ S (q u) ≤ Σ (slack + x) q u²``, and
    ``q_i q_j ≥ q_i + q_j − 1``. Unlike a circulation, this holds up where q can reach 0. Each sweep
    raises u towards a Perron vector, until protecting or curing a group would repay its price.
    """
    mutual, grouping = doses.infection, doses.grouping
    if not doses.core.symmetric:
        mutual = mutual.sqrt().multiply(mutual.sqrt().T).tocsr()
    best = 0.0, np.zeros(len(doses.slack))
    if not mutual.nnz:
        return best
    coverage, extra = affordable(doses, ceiling)
    protection, slack = 1 - doses.susceptible(coverage), doses.slack
    u = np.sqrt(grouping.spread(doses.dose_price) / (mutual.sum(axis=1) + doses.pace))
    for sweep in range(1, _SWEEPS + 1):
        checkpoint()
        met = mutual @ u
        gain = protection * u * (2 * met - slack * u)
        if sweep % 10 == 0:
            doubt = (DOUBT + 1e-15 * len(u)) * float(u @ (met + np.abs(slack) * u))
            need = float(u @ (met - slack * u)) - doubt
            value, scale = _least_cost(doses, ceiling, gain, u * u, need)
            best = max(best, (value, u * np.sqrt(scale)), key=lambda bound: bound[0])
        repaid = np.fmax(
            grouping.total(gain) / (doses.dose_price * coverage),
            grouping.total(u * u) * (extra > 0) / doses.curing_price,
        )
        rise = np.fmin(met / np.maximum(slack * u, 1e-300), 1 / grouping.spread(repaid))
        u = u * np.clip(rise, 0.01, 100) ** 0.4
    return best
