"""Everything the report works out about a plan. Each part is bounded, and may be left out."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

from netcure.analysis.compare import Comparison, other_plans, problem_comparison
from netcure.analysis.curve import Frontier
from netcure.analysis.frontier import problem_frontier
from netcure.analysis.other_model import saving_by_other_model
from netcure.analysis.short_budget import OtherAim, other_aim
from netcure.analysis.summary import reproduction_numbers
from netcure.analysis.upper_end import at_upper_end
from netcure.describe.currency import Currency
from netcure.describe.trend import trend
from netcure.errors import NetcureError, with_flags
from netcure.model.treatment import treated
from netcure.policy.plan import Plan
from netcure.policy.solve import METHODS
from netcure.report.allowance import MOST_FOR_SOLVING, effort_of, solves_allowed, tolerance_for
from netcure.report.outlook import Outlook, outlook, size_of
from netcure.solver.static.perron import root_tolerance
from netcure.support.progress import Task
from netcure.support.text import listing

Part = TypeVar("Part")

_MOST_FOR_EXTRAS = 300_000  # of effort, for figures that the page reads well without
_MOST_FOR_SAVING = 30_000_000  # though a network that mixes well always gets this figure
_LEAST_POINTS, _MOST_POINTS = 3, 13
_TOO_LONG = "It would take long to work out for this question on this network."


@dataclass(frozen=True, eq=False)
class Evidence:
    """A part is None when it was left out. For a section, ``missing`` then says why.

    ``tol`` is the tolerance of the frontier and the comparison.
    """

    uniform_cost: float | None
    outlook: Outlook | None
    lasting_with: float | None
    lasting_without: float | None
    reproduction: tuple[float, float] | None
    frontier: Frontier | None
    comparison: Comparison | None
    missing: dict[str, str]
    other: OtherAim | None
    notes: list[str]
    tol: float


def gather(plan: Plan, currency: Currency, work: Task) -> Evidence:
    network, lasting, effort = plan.network, plan.problem.model.lasting, effort_of(plan.network)
    solves, tol = solves_allowed(plan.problem, effort), tolerance_for(plan.problem, effort)
    missing: dict[str, str] = {}

    def attempt(name: str, compute: Callable[[], Part], affordable: bool = True) -> Part | None:
        if not affordable:
            missing[name] = _TOO_LONG
            return None
        work.status = name
        try:
            return compute()
        except NetcureError as error:
            missing[name] = f"It could not be worked out. {with_flags(error)}"
            return None

    def extra(name: str, compute: Callable[[], Part], wanted: bool = True) -> Part | None:
        return attempt(name, compute, effort <= _MOST_FOR_EXTRAS) if wanted else None

    endemic = plan.problem.initial is None
    lasts = endemic and (trend(plan) == "persists" or not plan.rates.all())
    other, upper = other_aim(plan), at_upper_end(plan)
    notes = (
        upper and upper.note,
        other and other.note,
        extra(
            "other model", lambda: saving_by_other_model(plan, currency), solves >= _LEAST_POINTS
        ),
    )
    course = attempt("prevalence", lambda: outlook(plan)) if endemic else None
    today = course.today if course and course.scenario is None else None
    if today is None:
        today = extra("endemic", lambda: lasting(plan.problem.untreated), endemic and plan.cost > 0)
    rows = solves // 2  # each takes one solve for the same effect, and one for the same money
    comparison = attempt(
        "comparison", lambda: _comparison(plan, rows, tol), effort <= MOST_FOR_SOLVING
    )
    if comparison is not None and (skipped := list(other_plans(plan.problem))[rows:]):
        missing["rows"] = (
            f"The plans for {listing(skipped, most=8)} would take long to find. "
            "The command netcure compare gives them."
        )
    frontier = attempt(
        "frontier", lambda: _frontier(plan, solves, tol), solves >= _LEAST_POINTS - 1
    )
    if frontier is not None and solves < _MOST_POINTS - 1:
        missing["points"] = (
            f"To save time the curve has only {len(frontier.costs)} points. "
            "The command netcure frontier gives more."
        )
    priced = effort <= max(size_of(network), _MOST_FOR_SAVING)
    return Evidence(
        uniform_cost=attempt("saving", lambda: plan.uniform_cost, priced),
        outlook=course,
        lasting_with=extra("endemic", lambda: lasting(treated(network, plan)), lasts),
        lasting_without=today,
        reproduction=extra(
            "reproduction number", lambda: reproduction_numbers(plan, root_tolerance(tol))
        ),
        frontier=frontier,
        comparison=comparison,
        missing=missing,
        other=other,
        notes=[*filter(None, notes)],
        tol=tol,
    )


def _frontier(plan: Plan, solves: int, tol: float) -> Frontier:
    """The first point buys nothing, and takes no solve."""
    problem = plan.problem.at_decay(-plan.growth_rate).changed(tol=tol)
    return problem_frontier(problem, points=min(solves + 1, _MOST_POINTS), keep_plans=True)


def _comparison(plan: Plan, solves: int, tol: float) -> Comparison | None:
    """None for a plan that costs nothing. One by a method of the paper is not the optimum."""
    if not plan.cost:
        return None
    if plan.method in METHODS:
        return problem_comparison(plan.problem, solves=solves)
    result = problem_comparison(plan.problem.changed(tol=tol), plan, solves)
    # The page gives the uniform cost twice, and its last digits must agree.
    rules = [
        replace(rule, cost=plan.uniform_cost)
        if math.isclose(rule.cost, plan.uniform_cost, rel_tol=max(tol, 1e-4))
        and rule is not result.rules[0]
        else rule
        for rule in result.rules
    ]
    return replace(result, rules=tuple(rules))
