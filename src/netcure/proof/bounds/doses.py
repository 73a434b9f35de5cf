"""The lower bound of a vaccination plan, from a circulation, a vector on pairs, or a tree of boxes.

Each gives a condition: a sum over the nodes that is at most 0 in every safe plan, concave in each
group's coverage and linear in its curing. So the cost plus that sum is least at a corner of a box,
and no safe plan in the box costs less than that.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from netcure.model.claims import DoseBound
from netcure.model.composite import Schedule
from netcure.model.network import Network
from netcure.proof.bounds.circulation import UNPROVEN, too_high
from netcure.proof.common import EPS
from netcure.proof.edges import Edges
from netcure.proof.levers import block_diagonal, stacked, steady_slice
from netcure.proof.parts import Doses
from netcure.proof.record import PlanRecord
from netcure.support.types import Vector

_RANGE = 1500.0  # of the logarithms of all doubles: the most that a unit of imbalance can hide
_MOST_DENSE = 5e7  # entries


class Unproven(Exception):
    """A proof that is not well formed."""


def check_dose_bound(plan: PlanRecord, claim: DoseBound, network: Network) -> Iterator[str]:
    if not plan.lower_bound:
        return
    stack, doses = stacked(plan, network), plan.part(Doses)
    if isinstance(network, Schedule):
        stack = steady_slice(stack)
    if stack is None or doses is None or plan.other_levers != [doses]:
        yield UNPROVEN + "it is only for doses and curing, on fixed networks."
        return
    try:
        bound = _DoseCheck(plan, doses, claim, block_diagonal(stack)).bound()
    except Unproven as reason:
        yield f"{UNPROVEN}{reason}."
        return
    if not plan.lower_bound <= bound:
        yield too_high(plan, bound)


class _DoseCheck:
    """``plan`` has a copy of each node in each scenario, of ``block`` nodes each."""

    def __init__(self, whole: PlanRecord, doses: Doses, claim: Any, infection: csr_array) -> None:
        self.plan = plan = whole.flattened()
        self.claim, self.infection, self.whole = claim, infection, doses.whole
        self.block, self.size = len(whole.labels), len(plan.labels)
        self.efficacy = np.resize(doses.overall_efficacy, self.size)
        self.slack = plan.baseline - plan.decay
        self.dose_price = whole.total(doses.dose_price * whole.sizes)
        self.curing_price = whole.total(whole.price)
        self.most = whole.least(doses.max_coverage)
        self.none, room = np.zeros(len(self.most)), plan.headroom
        # Only a plan that costs less than the claim could refute it.
        self.floor = np.clip(plan.largest(-self.slack), 0, room)
        self.room = np.clip(plan.lower_bound / self.curing_price, self.floor, room)
        self.within = np.minimum(self.most, plan.lower_bound / self.dose_price)
        if doses.whole:
            self.within = self.most * (self.dose_price * self.most <= plan.lower_bound)

    def bound(self) -> float:
        claim, prices = self.claim, np.unique((self.dose_price * self.most)[self.most > 0])
        tree = self._choices if claim.shifts is None else self._shares
        proofs = (claim.weights, self._flow), (claim.pairs, self._pairs), (claim.leaves, tree)
        found = [check() for field, check in proofs if field is not None]
        if not np.isfinite(found).all():
            raise Unproven("its numbers overflow")
        bound = max([0.0, *found])
        if self.whole and not self.room.any() and len(prices) == 1:  # costs come in whole steps
            return float(np.ceil(bound / prices[0] - 1e-7) * prices[0] * (1 + 1e-13))
        return bound

    def _least(
        self, condition: Callable[[Vector], Vector], low: Vector, high: Vector, relief: Vector
    ) -> float:
        """The least of ``cost + Σ condition(susceptibility) − relief · extra rate`` on a box."""
        plan = self.plan
        ends = [
            self.dose_price * end + plan.total(condition(1 - self.efficacy * end[plan.codes]))
            for end in (low, high)
        ]
        net = self.curing_price - plan.total(relief)
        return float(np.sum(np.minimum(*ends) + np.minimum(net * self.floor, net * self.room)))

    def _rows(self, *rows: Vector | None) -> None:
        if any(row is None or len(row) != self.size for row in rows):
            raise Unproven("the proof does not have one row of nodes for each scenario")

    def _flow(self) -> float:
        """``Σ f_j log((slack_j + x) / q_j) ≥ Σ F_ij log(A_ij f_j / F_ij)`` for a circulation F."""
        from scipy.special import rel_entr, xlogy

        claim = self.claim
        self._rows(claim.weights, claim.potential, claim.tangent)
        ends = claim.detour_sources, claim.detour_targets
        if any(part is None for part in (*ends, claim.detour_amounts)) or any(
            len(end) != len(claim.detour_amounts) or end.max(initial=0) >= self.size for end in ends
        ):
            raise Unproven("its detours are incomplete")
        edges = Edges(self.infection, self.plan.target_r)
        i, j = edges.i, edges.j
        level = np.log(claim.weights)[j] + np.log(edges.rate)
        flow = np.exp(level + (claim.potential[i] - claim.potential[j]))
        if not edges.add_detours(flow, *ends, claim.detour_amounts) or claim.tangent.min() <= 0:
            raise Unproven("a detour is repeated or on no cycle, or a tangent is not positive")
        entering, leaving = (np.bincount(end, flow, self.size) for end in (j, i))
        imbalance, looping = np.abs(entering - leaving).sum(), claim.weights * edges.loops
        if not (imbalance <= 1e-9 * entering.sum() and flow.min(initial=0) >= 0):
            raise Unproven("the proof's flow is not a circulation")
        inflow = entering + looping
        terms = [
            -rel_entr(flow, edges.rate),
            -rel_entr(looping, edges.loops),
            xlogy(inflow, inflow),
            -inflow * (np.log(claim.tangent) + self.slack / claim.tangent - 1),
        ]
        doubt = _RANGE * (imbalance + 4 * EPS * entering.sum())
        doubt += 64 * EPS * sum(np.abs(part).sum() for part in terms)
        least = self._least(
            lambda left: xlogy(inflow, left), self.none, self.within, inflow / claim.tangent
        )
        return float(sum(part.sum() for part in terms) + least - doubt)

    def _mutual(self) -> csr_array:
        """``√(A_ij A_ji)``, which under any plan grows no faster than A does."""
        roots = (self.infection / self.plan.target_r).sqrt()
        return csr_array(roots.multiply(roots.T))

    def _pairs(self) -> float:
        """``(q u)ᵀ S (q u) ≤ Σ (slack + x) q u²``, in which ``q_i q_j ≥ q_i + q_j − 1``."""
        u = self.claim.pairs
        self._rows(u)
        if u.min() < 0:
            raise Unproven("its vector has a negative entry")
        met, borne = u * (self._mutual() @ u), self.slack * u * u
        least = self._least(lambda q: (2 * q - 1) * met - q * borne, self.none, self.within, u * u)
        return least - EPS * (64 + self.size) * float(np.sum(met + np.abs(borne)))

    def _choices(self) -> float:
        """Each leaf costs the bound, or infection grows there with all that less could buy."""
        plan, price = self.plan, self.dose_price * self.most
        if self.room.any() or not self.whole:
            raise Unproven("it needs shifts, unless only whole nodes are bought")

        def on_box(low: Vector, high: Vector, u: Vector) -> float:
            paid = float(price[low > 0].sum())
            spare = plan.lower_bound * (1 - 1e-12) - paid
            reach = self.most * ((low > 0) | ((high >= self.most) & (price < spare)))
            infected = (
                (1 - self.efficacy * reach[plan.codes]) * (u @ self.infection) / plan.target_r
            )
            grows = infected * (1 - EPS * (8 + self.size)) > self.slack * u
            unsafe = u.max() > 0 and np.isfinite(infected).all() and (grows | (u == 0)).all()
            return plan.lower_bound if unsafe or spare <= 0 else paid

        return self._least_leaf(on_box)

    def _least_leaf(self, on_box: Callable[[Vector, Vector, Vector], float]) -> float:
        boxes, vectors = list(self._boxes()), self.claim.leaves
        if len(vectors) != len(boxes) * self.size or vectors.min() < 0:
            raise Unproven("it does not have one vector, with no negative entry, for each leaf")
        leaves = zip(boxes, vectors.reshape(-1, self.size), strict=True)
        return float(np.min([on_box(*box, u) for box, u in leaves]))

    def _shares(self) -> float:
        """``Σ r_j (M u)_j² ≤ uᵀ M u`` for ``r = q / (1 + s q)``, if ``M = S + diag(s) ⪰ 0``."""
        claim, block, blocks = self.claim, self.block, self.size // self.block
        if len(claim.shifts) != self.size or claim.shifts.min() < 0:
            raise Unproven("it does not have a shift of at least 0 for each node")
        if self.room.any() or self.size * block > _MOST_DENSE:
            raise Unproven("boxes do not apply to this problem")
        scale = np.where(self.slack > 0, self.slack, 1.0) ** -0.5  # more slack only lowers a bound
        mutual, shifts = self._mutual().tocoo(), claim.shifts
        matrix = np.zeros((self.size, block))
        matrix[mutual.row, mutual.col % block] = mutual.data * scale[mutual.row] * scale[mutual.col]
        matrix = matrix.reshape(blocks, block, block) + shifts.reshape(-1, block, 1) * np.eye(block)
        spectrum = np.linalg.eigvalsh(np.nan_to_num(matrix))
        if not (spectrum[:, 0] >= 8 * block * EPS * spectrum[:, -1]).all():
            raise Unproven("its shifts do not make the matrix positive semidefinite")

        def on_box(low: Vector, high: Vector, u: Vector) -> float:
            met = (matrix @ u.reshape(blocks, block, 1)).ravel()
            least = self._least(lambda q: q / (1 + shifts * q) * met**2, low, high, 0 * u)
            return least - float(u @ met) - 8 * EPS * (8 + block) * (abs(least) + float(u @ met))

        return self._least_leaf(on_box)

    def _boxes(self) -> Iterator[tuple[Vector, Vector]]:
        """The leaves of the tree. Both halves of each split must be met, so they cover all."""
        claim, waiting = self.claim, [(self.none, self.most)]
        if claim.splits is None or claim.split_at is None:
            raise Unproven("it has leaves but no tree")
        if np.count_nonzero(claim.splits) != len(claim.split_at):
            raise Unproven("it does not have a place for each split")
        places = iter(claim.split_at)
        for split in claim.splits.tolist():
            if not waiting or not 0 <= split <= len(self.most):
                raise Unproven("its boxes do not form a tree")
            low, high = waiting.pop()
            if not split:
                yield low, high
                continue
            above, below = low.copy(), high.copy()
            above[split - 1] = below[split - 1] = place = next(places)
            if not low[split - 1] <= place <= high[split - 1]:
                raise Unproven("a box is split outside itself")
            waiting += [(above, high), (low, below)]
        if waiting:
            raise Unproven("its leaves do not cover every coverage")
