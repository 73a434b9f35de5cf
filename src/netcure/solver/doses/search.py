"""The choice of method for doses, and the best lower bound that goes with its plan."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from netcure.solver.doses.bounds import FlowBound, pair_bound
from netcure.solver.doses.boxes import Branching, Tree, most_boxes
from netcure.solver.doses.choices import choice_tree, choices
from netcure.solver.doses.descent import Descent
from netcure.solver.doses.mixes import cheapest_mix
from netcure.solver.doses.program import DoseChoice, Doses, cheapest
from netcure.solver.doses.whole import first_choice, whole_for_aim
from netcure.solver.static.optimise import Strategy
from netcure.support.types import Vector

BRANCHED = "branch and bound"
_LARGE = 40_000  # edges
_FEW_CHOICES = 128  # of whole groups, each of which takes a curing programme


@dataclass(frozen=True, eq=False)
class Outcome:
    """A safe purchase, and a lower bound that at most one of the three proofs gives."""

    purchase: DoseChoice
    method: str
    bound: float = 0.0
    tree: Tree | None = None
    flow: FlowBound | None = None
    pairs: Vector | None = None


def _rounds(doses: Doses) -> int:
    return int(np.clip(2e7 / (doses.infection.nnz + 1), 10, 40))


@np.errstate(all="ignore")
def search(doses: Doses, tol: float, known: DoseChoice | None = None) -> Outcome | None:
    """The best plan found for a feasible aim, which the ``known`` one meets."""
    if doses.whole and not doses.room.any():
        found = cheapest(whole_for_aim(doses), known)
        return None if found is None else bounded(doses, found, "whole nodes")
    outcome = _searched(doses, tol, known)
    if doses.room.any():
        outcome = _against_mixes(doses, tol, outcome)
    if outcome is None or _just_meets_aim(doses, outcome.purchase):
        return outcome
    return replace(outcome, purchase=doses.tightened(outcome.purchase))


def improved(doses: Doses, tol: float, known: DoseChoice) -> Outcome:
    """The best plan found by descent, or the known one, for an aim that this meets."""
    outcome = _searched(doses, tol, known)
    assert outcome is not None
    return outcome


def _against_mixes(doses: Doses, tol: float, outcome: Outcome | None) -> Outcome | None:
    """The outcome, unless one lever or a simple mix is cheaper. The search goes on from that."""
    rival = outcome.purchase if outcome else None
    mix = cheapest_mix(doses, tol, _doses_alone(doses.without_curing(), tol), rival)
    if mix is None or mix is rival:
        return outcome
    if outcome is None or mix.cost < outcome.purchase.cost * (1 - 1e-4):
        return improved(doses, tol, mix)
    return strongest(doses, Outcome(mix, outcome.method), outcome.flow)


def _doses_alone(doses: Doses, tol: float) -> DoseChoice | None:
    if not doses.is_safe(doses.most, doses.nothing):
        return None
    if doses.whole:
        return whole_for_aim(doses)
    if not doses.slack[np.diff(doses.infection.indptr) > 0].all():  # no share is then enough
        return whole_for_aim(replace(doses, whole=True))
    outcome = _searched(doses, tol, None)
    return outcome.purchase if outcome else None


def _just_meets_aim(doses: Doses, purchase: DoseChoice) -> bool:
    """A search leaves none to spare of what can be divided. Only whole doses overshoot."""
    partial = (purchase.coverage > 0) & (purchase.coverage < doses.most)
    return bool(purchase.extra.any() or partial.any())


def _searched(doses: Doses, tol: float, known: DoseChoice | None) -> Outcome | None:
    found, tree = _branched(doses, tol, known) if not doses.room.any() else (None, None)
    found = cheapest(found, known)
    if found and tree and tree.value >= found.cost * (1 - tol):
        return Outcome(found, BRANCHED, tree.value, tree)
    descent = _descended(
        replace(doses, whole=False), max(tol, 1e-5), None if doses.whole else found
    )
    local = descent.best.plan
    if doses.whole:
        local = _whole_with_curing(doses, [descent.best.plan, known], tol)
    best = cheapest(found, local)
    if best is None and not doses.room.any():
        best = doses.first_safe(lambda share: share * doses.most, doses.nothing)
    if best is None:
        return None
    return strongest(doses, Outcome(best, "local descent"), descent.best.bound, tree)


def nearby(doses: Doses, tol: float, start: DoseChoice) -> DoseChoice | None:
    """A local optimum from the plan for another decay, without a bound."""
    descent, coverage = Descent(doses, tol), start.coverage
    if doses.room.any():
        if doses.whole:
            return _whole_with_curing(doses, [start], tol, few=8)
        descent.cure(_curable(doses, coverage), tol)
    elif most_boxes(doses) and (branching := Branching(doses)).asymmetry < tol:
        branching.prepare(tol, np.ones(len(coverage)))
        branching.polish(coverage)
        return _made_safe(doses, branching, tol)
    else:
        descent.keep(_scaled(doses, coverage / doses.most) or _raised(doses, coverage))
    if first := descent.best.plan:
        descent.finish(first.coverage, first.extra, _rounds(doses) // 4)
    return descent.best.plan


@np.errstate(all="ignore")
def bounded(doses: Doses, purchase: DoseChoice, method: str) -> Outcome:
    """A purchase that meets the aim, with a bound for that aim."""
    alone = doses.whole and not doses.room.any()
    if alone and purchase.cost and (tree := choice_tree(doses, purchase.cost)):
        return Outcome(purchase, "every choice", tree.value, tree)
    flow = None
    if purchase.cost and (
        not alone or (doses.susceptible(doses.most).all() and doses.slack.min() > 0)
    ):
        # A rough bound is not worth the factors of a large network.
        strategy = Strategy(newton=doses.infection.nnz < _LARGE, patience=30)
        descent = Descent(replace(doses, whole=False), 1e-3, strategy)
        rounds = _rounds(doses) // 3
        descent.run(purchase.coverage, purchase.extra, rounds, chords=True, held=purchase.cost)
        flow = descent.best.bound
    return strongest(doses, Outcome(purchase, method), flow)


def strongest(
    doses: Doses, plain: Outcome, flow: FlowBound | None, tree: Tree | None = None
) -> Outcome:
    """The outcome with the highest bound of the three kinds."""
    cost, outcomes = plain.purchase.cost, [plain]
    if not cost:
        return plain
    value, vector = pair_bound(doses, cost)
    outcomes.append(replace(plain, bound=value, pairs=vector))
    if flow is not None:  # it was priced for a ceiling that may have been lower than this cost
        flow = flow.priced(doses, cost)
        outcomes.append(replace(plain, bound=flow.value, flow=flow))
    if tree is not None:
        outcomes.append(replace(plain, bound=tree.value, tree=tree))
    best = max(outcomes, key=lambda outcome: outcome.bound)
    prices = np.unique((doses.dose_price * doses.most)[doses.most > 0])
    if doses.whole and not doses.room.any() and len(prices) == 1:  # costs come in whole steps
        best = replace(best, bound=float(np.ceil(best.bound / prices[0] - 1e-6) * prices[0]))
    return replace(best, bound=min(best.bound, cost) + 0.0)


def _branched(
    doses: Doses, tol: float, known: DoseChoice | None
) -> tuple[DoseChoice | None, Tree | None]:
    """The optimum for the two-way part of the contacts, raised until it is safe for them all."""
    boxes = most_boxes(doses)
    if not boxes or (branching := Branching(doses)).radius <= 1:
        return None, None
    if known:
        branching.coverage, branching.cost = known.coverage, known.cost
    if branching.asymmetry > 100 * tol or tol >= 1e-2:  # a rough bound is all that can be of use
        boxes //= 10
    tree = branching.run(max(0.8 * tol, branching.asymmetry / 3), boxes)
    if known and branching.coverage is known.coverage:
        return known, tree
    return _made_safe(doses, branching, tol), tree


def _made_safe(doses: Doses, branching: Branching, tol: float) -> DoseChoice | None:
    """Its coverage, without the traces that an interior-point method leaves at the bounds."""
    share = np.nan_to_num(branching.coverage / doses.most)
    tidy = np.where(share < 1e-6 * share.max(), 0.0, np.where(share > 1 - 1e-6, 1.0, share))
    found = _scaled(doses, tidy)
    if not found or (branching.asymmetry < tol and found.cost > branching.cost * (1 + tol / 10)):
        found = cheapest(found, _raised(doses, branching.coverage))
    return found


def _scaled(doses: Doses, shares: Vector) -> DoseChoice | None:
    """The least safe coverage with the same groups at 0 and at their maximum."""

    def path(place: float) -> Vector:
        return doses.most * np.where(shares < 1, np.minimum(shares * (0.5 + place), 1), 1)

    return doses.first_safe(path, doses.nothing)


def _raised(doses: Doses, coverage: Vector) -> DoseChoice | None:
    """The least safe coverage on the way from this one to the most."""
    rest = doses.most - coverage
    return doses.first_safe(lambda t: np.minimum(coverage + t * rest, doses.most), doses.nothing)


def _descended(doses: Doses, tol: float, safe: DoseChoice | None) -> Descent:
    """Local optima from several starts, among them the optimum of the convex relaxation."""
    descent, rounds, starts = Descent(doses, max(tol, 1e-3)), _rounds(doses), [safe]
    first = doses.most, doses.nothing
    if doses.room.any():
        starts.append(descent.cure(_curable(doses, doses.nothing), descent.tol))
        if (cured := descent.cure(doses.most, descent.tol) or starts[-1]) is None:
            return descent
        first = cured.coverage, cured.extra
    starts.append(descent.run(*first, rounds // 3, chords=True))
    if doses.is_safe(doses.most, doses.nothing):  # descent alone cannot break a symmetry
        starts.append(doses.proven(first_choice(doses), doses.nothing))
        descent.keep(starts[-1])
    for start in filter(None, starts):  # a few rounds tell which start is worth the rest
        descent.run(start.coverage, start.extra, rounds // 8)
    if doses.room.any():
        _leap(descent, rounds // 8)
    descent.tol = tol
    if best := descent.best.plan:
        descent.run(best.coverage, best.extra, rounds)
    if (best := descent.best.plan) and not doses.susceptible(best.coverage).all():
        descent.finish(best.coverage, best.extra, rounds // 2)
    return descent


def _curable(doses: Doses, coverage: Vector) -> Vector:
    """The coverage, raised where the epidemic is sustained until the maximum rates can end it."""
    more = 1
    while not doses.is_safe(coverage, doses.room):
        left, curing = doses.left(coverage, doses.room)
        weights = doses.perron(doses.treated(left), curing, tol=1e-4).weights
        worth = doses.grouping.total(weights * doses.efficacy) / doses.dose_price
        best = np.argsort(-worth * (coverage < doses.most), kind="stable")[:more]
        if more > 2 * len(worth):
            break
        coverage, more = coverage.copy(), more + 1 if more < 4 else 2 * more
        coverage[best] = doses.most[best]
    return coverage


def _leap(descent: Descent, tries: int) -> None:
    """Fill promising groups outright. A first dose saves the least, so descent shuns it."""
    doses, tried = descent.doses, np.zeros(len(descent.doses.most), dtype=bool)
    while tries and (best := descent.best.plan):
        rates = (doses.slack + doses.grouping.spread(best.extra)) * doses.efficacy
        saved = doses.grouping.total(rates) * (best.extra > 0) * doses.curing_price
        worth = np.where(tried | (best.coverage >= doses.most), 0.0, saved / doses.dose_price)
        if not worth.any():
            return
        group = np.arange(len(tried)) == np.argmax(worth)
        if found := descent.cure(np.where(group, doses.most, best.coverage), descent.tol):
            descent.run(found.coverage, found.extra, 2)
        tried, tries = tried | group, tries - 1


def _whole_with_curing(
    doses: Doses, near: list[DoseChoice | None], tol: float, few: int = _FEW_CHOICES
) -> DoseChoice | None:
    """The best curing for each of some choices: all of them, or those near these purchases."""
    descent = Descent(doses, max(tol, 1e-4))
    roundings = [doses.nothing > 0]
    for purchase in filter(None, near):
        roundings += [purchase.coverage > doses.most / 2, purchase.coverage > 0]
    for chosen in np.unique(roundings, axis=0):
        descent.finish(_curable(doses, doses.most * chosen), doses.nothing, 0)
    if descent.best.plan is None:
        return None
    every = choices(doses, descent.best.cost, few)
    for coverage in () if every is None else every:
        if doses.dose_price @ coverage < descent.best.cost:
            descent.finish(coverage, doses.nothing, 0)
    if every is None:
        _leap(descent, min(few // 4, _rounds(doses) // 4))
    descent.tol = tol
    descent.finish(descent.best.plan.coverage, descent.best.plan.extra, _rounds(doses))
    return descent.best.plan
