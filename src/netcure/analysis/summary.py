"""A plan's summary: its own account, beside what would happen without it or by another way."""

from __future__ import annotations

import math
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np

from netcure.analysis.short_budget import other_aim
from netcure.analysis.upper_end import at_upper_end
from netcure.describe.account import Account
from netcure.describe.currency import UNNAMED, Currency
from netcure.describe.trend import falls_short
from netcure.errors import NetcureError
from netcure.model.composite import Schedule, side_by_side
from netcure.model.network import Network
from netcure.policy.levers.vaccine import Doses
from netcure.policy.plan import Plan
from netcure.policy.solution import measures_of
from netcure.solver.static.perron import FINE
from netcure.support.text import figure

_QUICK = 100_000  # edges; in a schedule, a tenth as many contacts


def is_quick(network: Network) -> bool:
    """Whether a reproduction number takes no time to speak of."""
    if isinstance(network, Schedule):
        return network._stack.nnz <= _QUICK / 10
    return side_by_side(network).nnz <= _QUICK


def reproduction_numbers(plan: Plan, tol: float = FINE) -> tuple[float, float] | None:
    """R without the plan and with it, unless the model has none."""
    problem, model = plan.problem, plan.problem.model
    if "growth" not in model.aims:
        return None
    before = model.reproduction(plan.network, problem.measures({}), tol)
    return before, model.reproduction(plan.network, measures_of(plan), tol) if plan.cost else before


class Summary:
    def __init__(self, plan: Plan, currency: Currency = UNNAMED) -> None:
        self.plan, self.account, self.other = plan, Account(plan, currency), other_aim(plan)
        self.upper = at_upper_end(plan)

    @cached_property
    def lasting(self) -> float:
        """The share that stays infected under a budget."""
        plan = self.plan
        if plan.problem.states_prevalence:
            return plan.prevalence
        if plan.problem.initial is not None:
            return 0.0
        if not falls_short(plan) and (plan.problem.budget is None or plan.rates.all()):
            return 0.0
        return plan.problem.model.lasting(plan._treat(plan.network))

    @cached_property
    def reproduction(self) -> tuple[float, float] | None:
        """R without the plan and with it, where that is quick to find or doses are bought."""
        plan, problem = self.plan, self.plan.problem
        if "vaccine" in problem.lever_terms or (is_quick(plan.network) and problem.baseline.all()):
            with suppress(NetcureError):
                return reproduction_numbers(plan)
        return None

    def lines(self) -> dict[str, str]:
        lines = self.account.lines()
        growth = lines.pop("Growth rate")
        lines[self.account.yardstick.heading] = self._against_alike()
        if self.reproduction is not None:
            before, after = (figure(r, 4, "unbounded") for r in self.reproduction)
            lines["R"] = f"{after}, from {before} without the plan"
        lines["Growth rate"] = growth
        if self.upper is not None:
            lines["Upper beta"] = self.upper.words
        return lines | self.account.proof_line()

    def notes(self) -> list[str]:
        notes = self.account.notes()
        if not self.plan.problem.states_prevalence and self.lasting:
            left = f"{100 * self.lasting:.3g}%"
            notes.append(f"Under this plan {left} of the population stays infected, at most.")
        return [*notes, self.other.note] if self.other else notes

    def fields(self) -> dict[str, Any]:
        fields = self.account.fields()
        if self.plan.problem.budget is not None:
            fields["endemic_prevalence"] = self.lasting
        if self.other:
            fields.update(least_prevalence=self.other.least, uniform_prevalence=self.other.alike)
        if self.reproduction is not None:
            before, after = self.reproduction
            fields.update(reproduction_number=after, baseline_reproduction_number=before)
        if self.upper is not None:
            fields["upper_end"] = self.upper._asdict()
        return fields | {"notes": self.notes()}

    def _against_alike(self) -> str:
        uniform, problem = self.plan.uniform_cost, self.plan.problem
        has_doses = problem.lever(Doses) is not None
        if self.plan.cost and has_doses and not np.any(measures_of(self.plan).coverage):
            return "nothing to share, as this plan buys no doses"
        if uniform == math.inf:
            return self.account.yardstick.impossible
        cost = self.account.currency.in_full(uniform, 7)
        if self.other and self.other.doubt:
            return f"{cost} for the same growth rate, but {self.other.doubt}"
        if has_doses and not problem.aim.logarithmic and falls_short(self.plan):
            return f"{cost} for the same growth rate, which says nothing of lives"
        saving = 100 * (1 - self.plan.cost / uniform) if uniform else 0.0
        if abs(saving) < 0.05:
            return f"{cost}, the same"
        change = f"saves {saving:.1f}%" if saving > 0 else f"costs {-saving:.1f}% more"
        return f"{cost}, so this plan {change}"
