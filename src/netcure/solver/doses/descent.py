"""A local optimum of doses and curing on any network, by a run of convex curing programmes.

A node's effective rate is ``(slack + x) / (1 − efficacy · v)``, and the cost of doses is concave in
it. Each round prices that rate at its tangent, lets every group move one of its two levers, and
solves the curing programme that results. Every round ends in a safe plan.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from netcure.linalg.stopping import checkpoint
from netcure.solver.doses.bounds import FlowBound
from netcure.solver.doses.program import DoseChoice, Doses
from netcure.solver.shared.best import Best
from netcure.solver.shared.certificate import Bound, rounded_up
from netcure.solver.shared.circulation import Detours
from netcure.solver.shared.program import ROUNDING, Program, keep_groups
from netcure.solver.static.optimise import DEFAULT_STRATEGY, Strategy, optimise
from netcure.support.types import Mask, Vector

_LEAST = 1e-6  # the least susceptibility in a programme, where 0 would be an infinite rate
_LITTLE = 0.025
_GOLDEN = (5**0.5 - 1) / 2


class Descent:
    """Its ``best`` is that of all the rounds that it has run."""

    def __init__(self, doses: Doses, tol: float, strategy: Strategy = DEFAULT_STRATEGY) -> None:
        self._strategy = strategy
        self.doses, self.tol, grouping = doses, tol, doses.grouping
        self.best = Best[DoseChoice, FlowBound | None](tol, None, -np.inf)
        strongest = grouping.largest(doses.efficacy)
        self._weakest = grouping.least(np.where(doses.efficacy > 0, doses.efficacy, 1.0))
        self._uneven = self._weakest < strongest
        self._most = np.minimum(doses.most, (1 - _LEAST) / strongest) * (strongest > 0)
        self._weights, self._potential = np.zeros((2, len(doses.slack)))

    def keep(self, purchase: DoseChoice | None) -> None:
        if purchase is not None:
            self.best.keep(purchase, purchase.cost)

    def run(
        self, coverage: Vector, extra: Vector, rounds: int, chords: bool = False, held: float = 0.0
    ) -> DoseChoice | None:
        """Descend from a safe point. With ``chords``, on the convex relaxation of the cost.

        No bound passes that cost. So if a bound is sought for a plan that costs ``held``, the run
        ends once little more of its gap can be closed.
        """
        ahead, level, streak, last = coverage, np.inf, 0, None
        progress = 1e-2 if chords else 30 * self.tol
        for _ in range(rounds):
            by_dose = self._levers(coverage, extra, chords)
            tol = max(progress / 30, self.tol / 4)
            found = self.step(coverage, extra, by_dose, ahead, tol, chords)
            if found is None:
                break
            last, cost = found, self._dose_cost(found.coverage, chords).sum()
            cost += self.doses.curing_price @ found.extra
            progress = min(1 - cost / level, 1e-2) if cost else 0.0
            if progress < self.tol and tol <= self.tol and (progress >= 0 or streak < 2):
                break
            if held and cost - self.best.floor < _LITTLE * (held - self.best.floor):
                break
            streak = streak + 1 if progress > 0 else 0
            # Prices are taken a little further along the way, which shortens a slow slide.
            momentum = max(streak - 1, 0) / (streak + 1)
            ahead = np.clip(found.coverage + momentum * (found.coverage - coverage), 0, self._most)
            coverage, extra, level = found.coverage, found.extra, cost
        return last

    def cure(self, coverage: Vector, tol: float) -> DoseChoice | None:
        """The cheapest curing beside this coverage, and then the cheapest mix for its witness."""
        doses = self.doses
        if doses.room.min() < np.inf and not doses.is_safe(coverage, doses.room):
            return None
        return self.step(coverage, doses.nothing, np.zeros(len(coverage), bool), coverage, tol)

    def finish(self, coverage: Vector, extra: Vector, rounds: int) -> None:
        """Descend without the nodes that this coverage makes immune, and so break cycles."""
        doses = self.doses
        immune = coverage * (doses.grouping.least(doses.susceptible(coverage)) == 0)
        inner = Descent(doses.given(immune), self.tol) if immune.any() else self
        if doses.whole:
            inner.cure(coverage - immune, self.tol)
        inner.run(coverage - immune, extra, rounds)
        if inner is not self and (found := inner.best.plan):
            coverage = found.coverage + immune
            found = replace(found, coverage=coverage, cost=doses.cost(coverage, found.extra))
            self.keep(found)

    def step(
        self,
        coverage: Vector,
        extra: Vector,
        by_dose: Mask,
        ahead: Vector,
        tol: float,
        chords: bool = False,
    ) -> DoseChoice | None:
        """One round. Groups ``by_dose`` move ``t = 1 / (1 − weakest · v)``, and the others x."""
        checkpoint()
        doses, spread = self.doses, self.doses.grouping.spread
        # With equal efficacies the rate is linear in t. Otherwise its tangent is the safe side.
        point = np.where(by_dose & ~self._uneven, 0.0, np.minimum(coverage, self._most))
        if doses.whole:
            point = coverage
        left, t = np.maximum(doses.susceptible(point), _LEAST), self._lever(point)
        rate = (doses.slack + spread(np.where(by_dose, extra, 0.0))) / left
        per_t = rate * doses.efficacy / spread(self._weakest * t**2)
        slope = np.where(spread(by_dose), per_t, 1.0) / left
        base = rate - slope * spread(np.where(by_dose, t - 1, 0.0)) - doses.loops
        per_dose = self._marginal(ahead, chords) / (self._weakest * self._lever(ahead) ** 2)
        price = np.where(by_dose, per_dose, doses.curing_price)
        room = np.where(by_dose, self._lever(self._most) - 1, doses.room)
        solved = self._solve(base, slope, price, room, tol)
        found = solved and self._covering(solved[0], chords)
        if solved is None or found is None:
            return None
        self.keep(found)
        tangent = doses.slack + spread(found.extra)
        flow = FlowBound(self._weights, self._potential, solved[1], tangent)
        flow = flow.priced(doses, self.best.cost)
        self.best.keep_bound(flow, flow.value)
        return found

    def _lever(self, coverage: Vector) -> Vector:
        return 1 / (1 - self._weakest * np.minimum(coverage, self._most))

    def _dose_cost(self, coverage: Vector, chords: bool) -> Vector:
        if chords:
            share = np.log(self._lever(coverage)) / np.log(self._lever(self._most))
            coverage = self._most * np.nan_to_num(share)
        return self.doses.dose_price * coverage

    def _marginal(self, coverage: Vector, chords: bool) -> Vector:
        """The slope of ``_dose_cost``."""
        slope = self._most * self._weakest * self._lever(coverage) / np.log(self._lever(self._most))
        return self.doses.dose_price * (np.nan_to_num(slope, nan=1.0) if chords else 1.0)

    def _levers(self, coverage: Vector, extra: Vector, chords: bool) -> Mask:
        """The groups that have more to gain from a change of coverage than from one of curing."""
        doses, total = self.doses, self.doses.grouping.total
        if doses.whole or not doses.room.any():
            return np.full(len(coverage), not doses.whole)
        left = np.maximum(doses.susceptible(coverage), _LEAST)
        rate = (doses.slack + doses.grouping.spread(extra)) / left
        dose = total(self._weights * rate * doses.efficacy / left) / self._marginal(
            coverage, chords
        )
        cure = total(self._weights / left) / doses.curing_price

        def urge(worth: Vector, held: Vector, least: Vector | float, most: Vector) -> Vector:
            rise = np.where(held < most, worth - 1, -np.inf)
            return np.maximum(rise, np.where(held > least, 1 - worth, -np.inf))

        by_dose = urge(dose, coverage, 0.0, self._most)
        return by_dose > urge(cure, extra, doses.least_extra, doses.room)

    def _solve(
        self, base: Vector, slope: Vector, price: Vector, room: Vector, tol: float
    ) -> tuple[Vector, Detours] | None:
        """The witness and detours of the programme ``pressure ≤ base + slope · x``."""
        core, grouping, count = self.doses.core, self.doses.grouping, len(price)
        nodes, fixed = core.nodes, ~(slope > 0)  # a fixed node goes in a group that has no room
        slope = np.where(fixed, 1.0, slope)
        own = np.where(fixed, 0.0, -base / slope)
        floor = np.clip(grouping.largest(own), 0.0, room)
        codes = np.where(fixed, count, grouping.spread(np.arange(count)))
        kept, groups = keep_groups(codes, nodes, count + 1)
        infection = core.infection.copy()
        infection.data /= slope[nodes][core.targets]
        program = Program(
            replace(core, infection=infection, symmetric=False),
            base=np.maximum(base / slope + np.append(floor, 0.0)[codes], 0.0)[nodes],
            rounding=np.zeros(core.size),
            groups=groups,
            price=np.append(price, price.min())[kept],
            room=np.append(room - floor, 0.0)[kept],
            tol=tol,
            offset=float(price @ floor),
        )
        if (program.curing(program.room) <= 0).any():
            return None
        start = Bound(0.0, (self._weights * slope)[nodes], self._potential[nodes], Detours.none())
        warm = core.size and start.weights.all()
        record = optimise(program, start if warm else None, strategy=self._strategy)
        if record.witness is None:
            return None
        witness, weights, self._potential = np.zeros((3, len(base)))
        witness[nodes] = record.witness.potential
        weights[nodes], self._potential[nodes] = record.bound.weights, record.bound.potential
        # A node on no cycle that sets its group's floor takes the price that the cycles leave.
        sets = (own > 0) & (own >= grouping.spread(floor))
        sets[nodes] = False
        spare = np.maximum(price - grouping.total(weights * ~fixed), 0.0)
        weights[sets] = grouping.spread(spare / grouping.total(sets.astype(np.float64)))[sets]
        self._weights = weights / slope
        return witness, record.bound.detours.renumbered(nodes)

    def _covering(self, witness: Vector, chords: bool) -> DoseChoice | None:
        """The cheapest mix of the two levers that this witness proves safe."""
        doses, grouping, core = self.doses, self.doses.grouping, self.doses.core
        pressure = doses.loops.copy()
        if core.size:
            inside = witness[core.nodes]
            pressure[core.nodes] += rounded_up(core.pressure(inside), core.in_degree, inside)
        doubt = ROUNDING * (doses.baseline + abs(doses.decay))

        def least_coverage(extra: Vector) -> Vector:
            excess = pressure - doses.slack - grouping.spread(extra)
            share = (excess + 1e-15 * pressure) / (pressure * doses.efficacy)
            needed = np.where(excess > doubt + ROUNDING * pressure, share, 0.0)
            return np.minimum(grouping.largest(needed), doses.most)

        def least_extra(coverage: Vector) -> Vector:
            infected = pressure * doses.susceptible(coverage)
            excess = infected - doses.slack
            needed = np.where(excess > doubt + ROUNDING * infected, excess, 0.0)
            return np.minimum(grouping.largest(needed), doses.room)

        def cost(coverage: Vector) -> Vector:
            return self._dose_cost(coverage, chords) + doses.curing_price * least_extra(coverage)

        coverage, high = least_coverage(doses.room), least_coverage(doses.least_extra)
        if doses.whole:
            coverage, high = doses.most * (coverage > 0), doses.most
        options = [high]
        if doses.room.any() and not doses.whole and (chords or grouping.codes is not None):
            low = coverage
            for _ in range(30):  # the cost is convex in between
                near, far = high - _GOLDEN * (high - low), low + _GOLDEN * (high - low)
                falls = cost(far) < cost(near)
                low, high = np.where(falls, near, low), np.where(falls, high, far)
            options.append(high)
        for option in options:
            coverage = np.where(cost(option) < cost(coverage) * (1 - 1e-9), option, coverage)
        full = (coverage > 0) & (coverage >= self._most - _LEAST) & (self._most < doses.most)
        coverage = np.where(full, doses.most, coverage)
        extra = least_extra(coverage)
        infected = pressure * doses.susceptible(coverage)
        growth = infected - doses.baseline - grouping.spread(extra)
        if not (growth + doses.decay <= 3 * (doubt + ROUNDING * infected)).all():
            return None
        return DoseChoice(
            coverage, extra, doses.cost(coverage, extra), witness, float(growth.max())
        )
