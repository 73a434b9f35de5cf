"""Any levers for any aim on any contacts, by descent from what simpler questions give."""

from __future__ import annotations

import copy
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Self

import numpy as np

from netcure.errors import ConvergenceError, InfeasibleError, InputError, NetcureError
from netcure.model.claims import Proof
from netcure.model.composite import Scenarios, Schedule
from netcure.model.groups import Groups
from netcure.outcomes.models import MEAN_FIELD
from netcure.outcomes.outcome import Outcome, Proven
from netcure.policy.answer import with_growth
from netcure.policy.levers.lever import Lever
from netcure.policy.levers.vaccine import Doses
from netcure.policy.planners.bounds import with_bounds_of, with_tangent
from netcure.policy.planners.efforts import METHOD, Efforts, Found, size_of
from netcure.policy.planners.limits import Limits, out_of_reach, too_slow
from netcure.policy.planners.planner import Workshop, Worth, safe_plan
from netcure.policy.planners.whole import WholeSearch, greedy_order
from netcure.policy.problem import Problem
from netcure.policy.reductions.budget import best_of
from netcure.policy.rules.ways import for_money, ways_for
from netcure.policy.solution import Solution, better, bought, restated, solution_with
from netcure.support.progress import task
from netcure.support.types import Vector

_ROUGH = 2e-3
_SMALL = 200_000  # edges; on fewer, several starts are followed and the simple rules are tried
_WORK = 3e7  # edges read in one descent, or in the moves of whole doses
_MOST_SCENARIOS = 4  # that are solved alone


class GeneralPlanner:
    """A plan is proven to meet its aim. It is a local optimum, and no worse than each lever alone.

    A planner from ``regrouped`` only descends from its start, and gives no lower bound.
    """

    @staticmethod
    def accepts(problem: Problem) -> bool:
        return True

    def __init__(self, problem: Problem, shop: Workshop) -> None:
        self.problem, self.shop = problem, shop
        self.start: Solution | None = None
        self._outcomes: dict[bool, Outcome] = {}
        self._weights: dict[bool, Vector | None] = {}

    def decay_range(self) -> tuple[float, float]:
        return Limits(self.problem).decay_range()

    def plan(self, target: float | None = None, tol: float | None = None) -> Solution:
        problem = self.problem.at(target)
        found = self._solved(problem.with_budget(None), tol or problem.tol)
        return replace(found, problem=problem)

    def within(self, budget: float) -> Solution:
        return self._solved(self.problem.with_budget(budget), self.problem.tol)

    def regrouped(self, problem: Problem, start: Solution) -> Self:
        twin = copy.copy(self)
        twin.problem, twin.start, twin._weights = problem, start, dict(self._weights)
        return twin

    @np.errstate(all="ignore")
    def trial(self, target: float, rival: float) -> Solution:
        assert self.start is not None
        problem = self.problem.at(target)
        efforts = self._efforts(problem.with_budget(None))
        place = efforts.place_of(bought(self.start))
        rest = efforts_for(efforts, place)
        found = rest.on_aim(place, 0.04, 0.1)
        found = found and found._replace(weights=self._weights.get(True))
        for within, tol, most in (1.3, 3e-2, 5), (1.03, problem.tol, 40):
            if found and rest.task.cost(found.place) < within * rival:
                found = rest.improved(found, tol, most)
        if found is None:
            raise _nothing_found(rest)
        self._weights[True] = found.weights
        return solution_with(problem, rest.purchases(found.place), Proof(()), METHOD)

    def worth(self, solution: Solution, lever: Lever) -> Worth:
        problem = self.problem.at(solution.problem.aim.target).with_budget(None)
        efforts = self._efforts(problem.grouped(lever.grouping, [lever.name]))
        place, weights, bounds = (
            efforts.place_of(bought(solution)),
            self._weights.get(True),
            efforts.task,
        )
        values, slopes = efforts.read(place)
        if weights is None and len(values) > 1:
            found = efforts.improved(Found(place, 0.0, None), _ROUGH, 40)
            weights, (values, slopes) = found and found.weights, efforts.read(place)
        gradient, scale = slopes(np.ones(len(values)) if weights is None else weights)
        moved = (place - bounds.least) * (place < bounds.most)
        moved = moved if moved.any() else place - bounds.least
        weight = -gradient * bounds.cost(moved) / (-gradient @ moved or 1.0)
        at, spare = efforts.places[lever.name], np.maximum(scale, 1.05 * (place - bounds.least))
        return Worth(place[at], np.maximum(weight[at], 0.0), spare[at], bounds.least[at])

    def _efforts(self, problem: Problem) -> Efforts:
        if (key := problem.budget is None) not in self._outcomes:
            self._outcomes[key] = problem.aim.outcome(problem)
        return Efforts(problem, self._outcomes[key], self.shop.steps)

    @np.errstate(all="ignore")
    def _solved(self, problem: Problem, tol: float) -> Solution:
        efforts, for_growth = self._efforts(problem), not problem.aim.logarithmic
        slow = np.flatnonzero(problem.rates(problem.headroom) < problem.decay)
        if for_growth and problem.budget is None and len(slow):
            raise too_slow(problem, slow)
        if self.start is None or not self.start.cost or problem.budget == 0:
            least = efforts.prove(efforts.task.least)
            if problem.budget == 0 or (problem.budget is None and least.level <= problem.aim.limit):
                free = _solution(efforts, efforts.task.least, least)
                return free if not free.cost else self._with_best_curing(free, tol)
        with task("Searching for a plan"):
            if self.start is not None:
                return self._nearby(efforts, self.start, tol)
            simpler = dict(self._simpler(problem))
            solved = [restated(x, problem) for key, x in simpler.items() if isinstance(key, tuple)]
            found = self._searched(
                efforts, [efforts.place_of(bought(x)) for x in simpler.values()], tol
            )
            if settled := found and self._settled(efforts, found, tol):
                solved.append(settled)
            if not solved:
                raise _nothing_found(efforts)
            best = _with_effect_bound(better(*solved))
            if for_growth:
                return self._with_best_curing(best, tol)
            alone = [with_bounds_of(best, x, k) for k, x in simpler.items() if isinstance(k, int)]
            return max([best, *alone], key=lambda x: (x.effect_bound or 0.0, x.lower_bound))

    def _simpler(self, problem: Problem) -> Iterator[tuple[object, Solution]]:
        """Plans to start from: for fewer levers, for one scenario, or for the mean network.

        The key is a tuple if the plan is one for this problem, or else a scenario's place or None.
        """
        terms, network, variants = problem.lever_terms, problem.network, dict[object, Problem]()
        if coarser := list(problem.coarser()):
            variants = {(*each.lever_terms, each.model.name): each for each in coarser}
            if len(terms) > 2 and size_of(problem) <= _SMALL and not network._features:
                variants |= {
                    ("curing", x): problem.only("curing", x) for x in terms if x != "curing"
                }
        elif isinstance(network, Scenarios) and terms == ("curing",):
            efforts = self._efforts(problem)
            worst = np.argsort(-efforts.read(efforts.task.least).values)[:_MOST_SCENARIOS]
            variants = {k: problem.changed(network=network._part(k)) for k in worst.tolist()}
        elif isinstance(network, Schedule) and terms == ("curing",):
            variants = {None: problem.changed(network=network._plain(), tol=max(problem.tol, 1e-3))}
        for key, variant in variants.items():
            with suppress(InfeasibleError, ConvergenceError, InputError):
                yield key, safe_plan(best_of, self.shop.choose(variant))

    def _searched(self, efforts: Efforts, known: list[Vector], tol: float) -> Found | None:
        problem, bounds, size = efforts.problem, efforts.task, size_of(efforts.problem)
        most = _most_readings(problem)
        starts = [*known, bounds.least + 0.3 * np.minimum(efforts.unit, bounds.most - bounds.least)]
        if len(known) > 1:
            starts.append(np.max(known, axis=0))
        if size <= _SMALL and (doses := problem.lever(Doses)) is not None:
            # A group's last doses do the most, so descent from even shares can miss this.
            starts.append(greedy_order(efforts, doses, bounds.budget or np.inf)[1])
        placed = sorted(filter(None, (efforts.on_aim(x, 0.05) for x in starts)), key=efforts.score)
        followed = placed[: 4 if size <= _SMALL and not problem.is_convex else 1]
        best = _best(efforts, [efforts.improved(x, max(tol, _ROUGH), most // 5) for x in followed])
        if best is None:
            return None
        rivals = self._rivals(efforts, best) if size <= _SMALL else []
        whole = next((lever for lever in problem.levers if lever.whole), None)
        if whole is not None:
            best = WholeSearch(efforts, whole, best, most).run([*known, *rivals])
        else:
            better_ones = [x for x in rivals if efforts.read(x).values.max() < best.harm]
            again = filter(None, (efforts.on_aim(x, _ROUGH) for x in better_ones))
            best = _best(efforts, [best, *(efforts.improved(x, _ROUGH, most // 5) for x in again)])
        return best

    def _rivals(self, efforts: Efforts, found: Found) -> list[Vector]:
        """What the simple rules buy for the same money."""
        problem, own, rivals = efforts.problem, efforts.purchases(found.place), []
        with suppress(ConvergenceError):
            for way in (way() for way in ways_for(problem).values()):
                if way.steps or not problem.has_whole:
                    money = efforts.task.budget or efforts.task.cost(found.place)
                    rivals.append(efforts.place_of(for_money(problem, way, own, money)))
        return rivals

    def _settled(self, efforts: Efforts, start: Found, tol: float) -> Solution | None:
        """The last descent, with whole doses held as they are, and then the proof."""
        rest, place, weights = efforts_for(efforts, start.place), start.place, start.weights
        if (rest.task.least < rest.task.most).any():
            place, weights = rest.descended(start, tol, _most_readings(efforts.problem))
        self._weights[efforts.task.budget is None] = weights
        proven = rest.proven(rest.without_traces(place), tol)
        return proven and _solution(efforts, *proven)

    def _nearby(self, efforts: Efforts, start: Solution, tol: float) -> Solution:
        place = efforts.place_of(bought(start))
        rest = efforts_for(efforts, place)
        found, weights = rest.on_aim(place, 0.2, 0.2), self._weights.get(rest.task.budget is None)
        if not (solution := found and self._settled(efforts, found._replace(weights=weights), tol)):
            raise _nothing_found(rest)
        return solution

    def _with_best_curing(self, solution: Solution, tol: float) -> Solution:
        """With the other levers chosen, curing is convex in the mean field, and gives a bound."""
        problem = solution.problem
        if problem.model != MEAN_FIELD:
            return solution
        left = problem.measures(solution.purchases).by_columns(problem.network)
        curing = problem.only("curing").changed(network=left, tol=tol / 2)
        with suppress(NetcureError):
            money = problem.budget and max(problem.budget - problem.spent(solution.purchases), 0)
            # A crumb of the budget buys nothing, and is the hardest sum to match.
            if problem.buys_curing and not (money and money < 1e-9 * (problem.budget or 0)):
                cured = safe_plan(best_of, self.shop.choose(curing.with_budget(money)))
                if not cured.cost and problem.target_r == 1:  # whole doses may overshoot the aim
                    cured = with_growth(cured)
                purchases, proof = bought(solution) | bought(cured), cured.proof.with_bound(None)
                found = problem.at(cured.problem.decay)
                solution = better(
                    solution_with(found, purchases, proof, METHOD, cured.growth_rate), solution
                )
                if (
                    cured.proof.weights.any()
                    and (bounded := with_tangent(solution, cured)).lower_bound
                ):
                    return bounded
            if solution.cost:
                return with_tangent(
                    solution, safe_plan(self.shop.choose(_probe(curing, solution)).plan)
                )
        return solution


def efforts_for(efforts: Efforts, place: Vector) -> Efforts:
    """With every lever that is all or nothing held as it is here."""
    for lever in efforts.problem.levers:
        if lever.whole:
            efforts = efforts.fixing(
                lever, lever.headroom * (place[efforts.places[lever.name]] > 0)
            )
    return efforts


def _probe(curing: Problem, solution: Solution) -> Problem:
    """A little more decay by one rate for all. Its flow is that of the plan's Perron vectors."""
    nodes = curing.network.n_nodes
    alike, pace = Groups(np.zeros(nodes, np.int32), count=1), float(solution.rates.mean()) or 1.0
    lever = replace(
        curing.curing, grouping=alike, baseline=solution.rates, max_rate=np.full(nodes, np.inf)
    )
    aim = curing.aim.with_budget(None).at(solution.problem.decay + 0.05 * pace)
    return curing.changed(curing=lever, aim=aim)


def _most_readings(problem: Problem) -> int:
    return int(np.clip(_WORK / (size_of(problem) + 40_000), 100, 600))


def _best(efforts: Efforts, found: list[Found | None]) -> Found | None:
    return min(filter(None, found), key=efforts.score, default=None)


def _solution(efforts: Efforts, place: Vector, proven: Proven) -> Solution:
    problem, aim = efforts.problem, efforts.problem.aim
    if problem.budget is not None:
        problem = problem.changed(aim=aim.reaching(proven.level))
    growth = np.nan if aim.logarithmic else proven.level
    proof = Proof((aim.claim(proven),))
    return _with_effect_bound(
        solution_with(problem, efforts.purchases(place), proof, METHOD, growth)
    )


def _with_effect_bound(solution: Solution) -> Solution:
    """Nothing is known of what else the budget could buy, but that no share is below 0."""
    problem = solution.problem
    if problem.budget is None or not problem.aim.logarithmic:
        return solution
    return replace(solution, effect_bound=0.0)


def _nothing_found(efforts: Efforts) -> NetcureError:
    problem, most = efforts.problem, efforts.prove(efforts.task.most)
    if most.level <= problem.aim.limit or problem.budget is not None:
        return ConvergenceError(
            "No plan within the limits could be proven to meet the aim, nor shown not to exist. "
            "They are close to the least that would do: widen them a little."
        )
    return out_of_reach(problem, most.level, most.blame())
