"""The fastest decay that was found for a budget of doses, with or without curing.

The search starts from the best simple purchase. It then looks for a cheaper way to the decay that
it has, spends what that saves, and repeats. A purchase counts for the growth that it is measured
to have, since a whole dose overshoots the decay for which it was chosen.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from netcure.solver.doses.mixes import fastest_mix, topped_up
from netcure.solver.doses.program import DoseChoice, Doses, cheapest
from netcure.solver.doses.rankings import filled, rankings
from netcure.solver.doses.search import BRANCHED, Outcome, bounded, improved, nearby, strongest
from netcure.solver.doses.whole import whole_for_aim, whole_within

_ROUNDS, _TRIES = 3, 16  # of full searches, and of local descents before each
_ROUGH = 1e-2


@np.errstate(all="ignore")
def spend_on_doses(doses: Doses, budget: float, tol: float) -> tuple[float, Outcome]:
    """The decay that the purchase has, and the purchase with a bound on the cost of that decay."""
    if doses.whole and not doses.room.any():
        found = _whole_alone(doses, budget)
        return -found.growth, bounded(doses.at(-found.growth), found, "whole nodes")
    free = doses.measured(doses.nothing, doses.nothing)
    limit = doses.fastest(doses.most, budget, -free.growth, tol)
    start = free
    if budget and limit > -free.growth:
        start = _simple_purchase(doses, budget, tol, free)
    if start.growth >= free.growth:
        return -free.growth, Outcome(free, "closed form")
    return _Spending(doses, budget, tol, -free.growth, limit).run(start)


def _whole_alone(doses: Doses, budget: float) -> DoseChoice:
    found = doses.measured(whole_within(doses, budget), doses.nothing)
    utmost = (doses.growth(doses.most, tol=tol) for tol in (1e-2, 1e-6))  # both err upwards
    if found.cost and all(found.growth <= growth + 1e-9 * doses.pace for growth in utmost):
        # No money would do better, so less may do as well.
        found = cheapest(found, whole_for_aim(doses.at(-found.growth))) or found
    return found


def _simple_purchase(doses: Doses, budget: float, tol: float, free: DoseChoice) -> DoseChoice:
    """With two levers, the best of each alone and their mixes. With shares, the best rule."""
    if doses.room.any():
        single = doses.without_curing()
        if doses.whole:
            return fastest_mix(doses, budget, tol, _whole_alone(single, budget))
        return fastest_mix(doses, budget, tol, spend_on_doses(single, budget, tol)[1].purchase)
    coverages = [
        np.minimum(budget / doses.dose_price.sum(), doses.most),
        whole_within(replace(doses, whole=True), budget),
        *(filled(doses, order, budget) for order in rankings(doses)),
    ]
    best = min(coverages, key=lambda coverage: doses.growth(coverage, tol=1e-6))
    return doses.measured(best, doses.nothing) if best.any() else free


class _Spending:
    """The decay ``free`` costs nothing, and none beyond ``limit`` is sought."""

    def __init__(self, doses: Doses, budget: float, tol: float, free: float, limit: float) -> None:
        self.doses, self.budget, self.tol, self.free, self.limit = doses, budget, tol, free, limit

    def run(self, best: DoseChoice) -> tuple[float, Outcome]:
        doses, tol = self.doses, self.tol
        for turn in range(_ROUNDS + 1):
            decay = min(-best.growth, self.limit)
            # A mix that has spent the budget is often the answer. Another start is moved first.
            final = turn > 0 or (doses.room.any() and best.cost >= self.budget * (1 - 1e-4))
            outcome = improved(doses.at(decay), tol if final else max(tol, _ROUGH), best)
            window = tol if outcome.method == BRANCHED else max(tol, 1e-4)
            saves = outcome.purchase.cost < best.cost * (1 - window)
            if final and not saves:  # at the limit, a trifle would be saved by giving up decay
                return self._stated(decay, outcome, best if decay == self.limit else None)
            if final and decay == self.limit:
                return self._stated(decay, outcome)
            if decay < self.limit:
                best = self._spent(doses.tightened(outcome.purchase), window)
        best = doses.tightened(best)
        return -best.growth, bounded(doses.at(-best.growth), best, "local descent")

    def _stated(
        self, decay: float, outcome: Outcome, instead: DoseChoice | None = None
    ) -> tuple[float, Outcome]:
        """The outcome of a search, restated for the decay that its purchase turns out to have."""
        purchase = self.doses.tightened(instead or outcome.purchase)
        actual = self.doses.at(-purchase.growth)
        if actual.decay - decay > max(self.tol, 1e-7) * max(decay - self.free, self.doses.pace):
            return actual.decay, bounded(actual, purchase, "local descent")
        if outcome.tree is not None:  # a tree holds only for the decay for which it was grown
            return decay, replace(outcome, purchase=purchase)
        return actual.decay, strongest(actual, Outcome(purchase, outcome.method), outcome.flow)

    def _spent(self, start: DoseChoice, window: float) -> DoseChoice:
        """The purchase with what it leaves of the budget put to use."""
        if start.cost >= self.budget * (1 - window) or -start.growth >= self.limit:
            return start
        doses = self.doses
        found = doses.tightened(self._matched(start, window))
        if doses.room.any():
            for coverage in np.unique([found.coverage, start.coverage], axis=0):
                found = topped_up(doses, coverage, self.budget, self.tol, found)
        return found

    def _matched(self, best: DoseChoice, window: float) -> DoseChoice:
        """The fastest decay at which a descent fits the budget, by a guarded secant method."""
        doses, budget, limit = self.doses, self.budget, self.limit
        target, narrow = budget * (1 - window / 2), 3e-3 if doses.whole else window / 4
        decay = low = -best.growth
        high, cost, before = np.inf, best.cost, (self.free, 0.0)
        for _ in range(_TRIES):
            slope = np.divide(cost - before[1], decay - before[0])
            before = decay, cost
            decay = min(decay + (target - cost) / slope, limit) if 0 < slope < np.inf else limit
            if not low < decay < high:
                decay = (low + min(high, limit)) / 2
            found = nearby(doses.at(decay), window / 4, best)
            cost = found.cost if found else np.inf
            if found is None or cost > budget:
                high = decay
            else:
                low, best = decay, found
            spent = best.cost >= budget * (1 - window)
            if spent or low == limit or high - low <= narrow * (low - self.free):
                break
        return best
