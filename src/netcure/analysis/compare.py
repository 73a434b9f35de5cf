"""The optimal plan beside the simple rules that people would otherwise follow."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from netcure.describe.trend import shown_growth
from netcure.errors import ConvergenceError, InfeasibleError, InputError
from netcure.model.groups import Grouping
from netcure.model.terms import Terms, takes
from netcure.policy.asking import make_problem
from netcure.policy.choice import planner_for, workshop
from netcure.policy.plan import Plan
from netcure.policy.planners.limits import limits_in_words
from netcure.policy.planners.planner import safe_plan
from netcure.policy.problem import Problem, Purchases
from netcure.policy.reductions.budget import best_of
from netcure.policy.reductions.tiers import InTiers, assignment_in
from netcure.policy.rules.pricing import same_effect
from netcure.policy.rules.ways import Way, for_money, ways_for
from netcure.policy.solution import bought, measures_of
from netcure.policy.solve import solve_problem
from netcure.solver.periodic.map import TooStiffError
from netcure.solver.static.perron import Root, root_tolerance
from netcure.structure.threshold import pace
from netcure.support.notebook import facts_card, table_card
from netcure.support.progress import task
from netcure.support.text import NEGLIGIBLE, count, listing
from netcure.support.types import Codes, NetworkLike

if TYPE_CHECKING:
    import polars

_TIERS_COMPARED = range(1, 6)
_ALONE = {"curing": "curing alone", "vaccine": "doses alone", "distancing": "cuts alone"}

_READING = "The cost is that of the plan's effect. The rest is what the plan's money achieves."


@dataclass(frozen=True)
class Rule:
    """One way to share out the money.

    Attributes
    ----------
    name : str
        What the rule is called.
    cost : float
        What it takes to match the optimal plan's effect; infinite if nothing does.
    growth_rate : float
        What it achieves with the optimal plan's money.
    reproduction_number : float or None
        The same, if a reproduction number was the aim.
    note : str
        Anything unusual about the rule.
    prevalence, final_size : float or None
        What it leaves with that money, if the plan states that share.

    Examples
    --------
    >>> rule = netcure.compare([[0, 4], [1, 0]], cost=[1, 4]).rules[1]
    >>> rule.name, round(rule.cost, 3)
    ('uniform', 10.0)
    """

    name: str
    cost: float
    growth_rate: float
    reproduction_number: float | None = None
    note: str = ""
    prevalence: float | None = None
    final_size: float | None = None

    def _repr_html_(self) -> str:
        facts = {k: v for k, v in vars(self).items() if k not in ("name", "note")}
        return facts_card("Rule", f"{self.name}. {_READING}", facts, self.note)


def left_by(rule: Rule) -> float | None:
    """The share that is stated, if there is one."""
    return rule.final_size if rule.prevalence is None else rule.prevalence


def _leaving(problem: Problem, rule: Rule, level: float | None) -> Rule:
    stated: Any = {problem.stated.name: level} if problem.stated else {}
    return replace(rule, **stated)


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """The optimal plan beside simple rules.

    Attributes
    ----------
    plan : Plan
        The optimal plan.
    rules : tuple of Rule
        That plan first, and then the other rules: in order of any share that they leave.

    Examples
    --------
    >>> netcure.compare([[0, 4], [1, 0]])
    <Comparison of optimal, uniform, degree and eigenvector centrality>
    """

    plan: Plan
    rules: tuple[Rule, ...]

    def to_frame(self) -> polars.DataFrame:
        """The comparison as a table.

        Returns
        -------
        polars.DataFrame
            One row a rule.

        Examples
        --------
        >>> netcure.compare([[0, 4], [1, 0]]).to_frame().shape
        (4, 5)
        """
        import polars

        text, number = polars.String, polars.Float64
        schema = {
            "rule": text,
            "cost_of_same_effect": number,
            "growth_rate_at_same_cost": number,
            "reproduction_number_at_same_cost": number,
            "note": text,
        }
        rows = [(r.name, r.cost, r.growth_rate, r.reproduction_number, r.note) for r in self.rules]
        frame = polars.DataFrame(rows, schema=schema, orient="row")
        if (stated := self.plan.problem.stated) is None:
            return frame
        left = polars.Series(f"{stated.name}_at_same_cost", list(map(left_by, self.rules)))
        return frame.insert_column(2, left)

    def __repr__(self) -> str:
        return f"<Comparison of {listing([rule.name for rule in self.rules])}>"

    def _repr_html_(self) -> str:
        return table_card("Comparison", _READING, self.to_frame().to_dict())


@takes(Terms)
def compare(network: NetworkLike, **terms: Unpack[Terms]) -> Comparison:
    """The cost of the same effect, and the effect of the same cost, under simple rules.

    The rules give extra curing uniformly, in proportion to weighted degree, and in proportion to
    eigenvector centrality. They keep the same terms as the optimal plan: a group gets one rate,
    by its mean score, and stops at its maximum. With a vaccine the rules share out doses instead,
    and with distancing they cut contact. An outbreak adds "most at risk first".
    Further rows are the best plans per node, with each lever
    alone, and with other numbers of tiers.

    Parameters
    ----------
    network : network
        As for ``solve``.
    **terms
        The conditions and the aim of ``solve``, whose errors it also raises.

    Returns
    -------
    Comparison
        The optimal plan, and two figures for each rule.

    Examples
    --------
    >>> [round(rule.cost, 3) for rule in netcure.compare([[0, 4], [1, 0]], cost=[1, 4]).rules[:2]]
    [8.0, 10.0]
    """
    return problem_comparison(make_problem(network, **terms))


def problem_comparison(
    problem: Problem, optimum: Plan | None = None, solves: float = np.inf
) -> Comparison:
    """The comparison for a problem, whose plan by the default method may already be at hand.

    Of the rows that take solves of their own, only the first ``solves`` are worked out.
    """
    plan = optimum or solve_problem(problem)
    comparer = _Comparer(plan, problem.tol)
    first, methods = (
        comparer.own("optimal" if plan.proven_best else "best found"),
        comparer.rows(solves),
    )
    rules = []
    with task("Comparing rules", len(methods)) as work:
        for name, method in methods.items():
            work.status = name
            try:
                rules.append(method(name) if plan.cost else replace(first, name=name))
            except (ConvergenceError, TooStiffError):
                note = "Its figures could not be found accurately."
                rules.append(_leaving(problem, Rule(name, np.nan, np.nan, None, note), np.nan))
            work.advance()
    if problem.stated:
        rules.sort(key=lambda rule: np.nan_to_num(left_by(rule) or 0.0, nan=2))
    return Comparison(plan, (first, *rules))


def other_plans(problem: Problem) -> dict[str, Problem]:
    """The problems whose best plans are rows of a comparison, the most telling first."""
    found, terms = {}, problem.lever_terms
    if problem.tiers is not None:
        found["no tiers"] = problem.changed(tiers=None)
    elif problem.groups is not None and any(lever.per_node for lever in problem.levers):
        name = "optimal per node" if problem.is_convex else "best found per node"
        found[name] = problem.grouped(Grouping(problem.network.n_nodes))
    if len(terms) > 1:
        found |= {_ALONE[term]: problem.only(term) for term in terms}
    if problem.tiers is not None and not problem.model.resolution:
        others = (k for k in _TIERS_COMPARED if k != problem.tiers)
        found |= {count(k, "tier"): problem.changed(tiers=k) for k in others}
    return found


class _Comparer:
    def __init__(self, plan: Plan, tol: float) -> None:
        aim = plan.problem.aim
        if aim.logarithmic:
            aim = aim.reaching(max(aim.limit, NEGLIGIBLE))
        self.plan, self.problem = plan, plan.problem.changed(aim=aim.with_budget(None), tol=tol)
        self._assignments: dict[str, Codes] = {}

    def rows(self, solves: float) -> dict[str, Callable[[str], Rule]]:
        problem, others = self.problem, list(other_plans(self.problem).items())
        shown = dict(others[: int(min(solves, len(others)))])
        tiers: dict[str, Callable[[str], Rule]] = {}
        for number in _TIERS_COMPARED if problem.tiers is not None else ():
            if shown.pop(name := count(number, "tier"), None) or number == problem.tiers:
                tiers[name] = partial(self.in_tiers, number)
        if len(tiers) == 1 and solves < len(others):  # it would only repeat the plan's own row
            tiers.clear()
        best = {name: partial(self.best, other) for name, other in shown.items()}
        ways = {name: partial(self.simple, way) for name, way in ways_for(problem).items()}
        if "1 tier" in tiers:
            ways.pop("uniform", None)
        alone = {name: best.pop(name) for name in _ALONE.values() if name in best}
        return {**best, **tiers, **ways, **alone}

    def own(self, name: str) -> Rule:
        plan, problem = self.plan, self.problem
        r = (
            None
            if problem.target_r == 1
            else problem.model.reproduction(plan.network, measures_of(plan))
        )
        return _leaving(problem, Rule(name, plan.cost, shown_growth(plan), r), plan.proof.share)

    def best(self, other: Problem, name: str) -> Rule:
        """The best plans under other terms, for the same effect and for the same money."""
        same_money, cost = (
            bought(safe_plan(best_of, planner_for(other.with_budget(self.plan.cost)))),
            np.inf,
        )
        try:
            cost = safe_plan(planner_for(other).plan).cost
        except (InfeasibleError, InputError):
            return self._rule(name, cost, same_money, _out_of_reach(other))
        allows_more = other.lever_terms == self.problem.lever_terms
        return self._rule(name, min(cost, self.plan.cost) if allows_more else cost, same_money)

    def in_tiers(self, tiers: int, name: str) -> Rule:
        """Each search starts from the tiers of the last, so that more tiers never cost more."""
        problem = self.problem.changed(tiers=tiers)
        planner, note = InTiers(problem, workshop()), ""
        if tiers == self.problem.tiers:
            self._assignments = {x.name: assignment_in(self.plan, x) for x in planner.levers}
            return self.own(name)
        planner.assignments = {k: x for k, x in self._assignments.items() if x.max() < tiers}
        try:
            cost = planner.plan().cost
        except InfeasibleError:
            cost, note = np.inf, _out_of_reach(problem)
        self._assignments = planner.assignments
        return self._rule(
            name, cost, bought(planner.spent_on_last_tiers(self.plan, self.plan.cost)), note
        )

    def simple(self, make: Callable[[], Way], name: str) -> Rule:
        plan, problem, way = self.plan, self.problem, make()
        same_money = for_money(problem, way, bought(plan), plan.cost)
        root = self._root(same_money)
        needed = same_effect(plan, way, root)
        cost = np.inf if needed is None else problem.spent(needed)
        return self._rule(name, cost, same_money, self._note(way, needed), root)

    def _note(self, way: Way, needed: Purchases | None) -> str:
        plan, problem, notes = self.plan, self.problem, []
        if way.beside and problem.spent(way.purchases(0.0, bought(plan))):
            notes.append("It keeps what the plan buys of the other levers.")
        if way.beside and problem.has_whole and not way.steps:
            notes.append("It gives every node a share, as if doses fell at random.")
        if way.shares is None:
            return " ".join(notes if needed else [*notes, "By itself it can never reach the aim."])
        if needed is not None:
            extra = problem.largest(needed["curing"])
            full = int(np.sum((extra == problem.headroom) & (extra > 0)))
            return (
                f"It is held at the maximum rate in {count(full, problem.grouping.noun)}."
                if full
                else ""
            )
        missed = np.flatnonzero((way.shares == 0) & (plan.group_extra > 0))
        missed = missed[np.argsort(-plan.group_extra[missed], kind="stable")]
        if not len(missed):
            return _out_of_reach(problem)
        names = listing([problem.group_name(place) for place in missed[:3]], len(missed))
        return f"It can never reach the aim, as it gives nothing to {names}."

    def _root(self, purchases: Purchases) -> Root:
        problem, tol = self.problem, root_tolerance(self.problem.tol)
        return problem.model.root(problem.network, problem.measures(purchases), tol)

    def _rule(
        self, name: str, cost: float, purchases: Purchases, note: str = "", root: Root | None = None
    ) -> Rule:
        """A rule that buys these purchases with the plan's money."""
        problem, measures = self.problem, self.problem.measures(purchases)
        growth, r, left = (root or self._root(purchases)).value, None, None
        if abs(growth) <= 1e-9 * pace(measures.curing):
            growth = 0.0
        if problem.target_r != 1:
            r = problem.model.reproduction(problem.network, measures)
        if problem.stated is not None:
            left = problem.stated.outcome(problem).prove(measures).level
        return _leaving(problem, Rule(name, cost, growth, r, note), left)


def _out_of_reach(problem: Problem) -> str:
    return f"It can never reach the aim within {limits_in_words(problem)}."
