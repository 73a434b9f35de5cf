"""The whole answer to a problem: the best plan, and every figure that is stated beside its aim."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np

from netcure.errors import ConvergenceError, InfeasibleError, InputError
from netcure.model.claims import Claim, GrowthWitness, StateWitness
from netcure.policy.aims.growth import Growth
from netcure.policy.aims.prevalence import Prevalence
from netcure.policy.planners.planner import Workshop, translated
from netcure.policy.problem import Problem
from netcure.policy.reductions.budget import best_of
from netcure.policy.solution import Solution, measures_of


def answer(problem: Problem, shop: Workshop) -> Solution:
    def complete(found: Solution) -> Solution:
        return replace(completed(found), steps=tuple(shop.steps))

    return translated(complete, lambda: _ended(problem, shop) or best_of(shop.choose(problem)))


def _ended(problem: Problem, shop: Workshop) -> Solution | None:
    """Money for the least prevalence that is enough to end the epidemic buys the fastest decay."""
    if not isinstance(problem.aim, Prevalence) or problem.budget is None or problem.has_imports:
        return None
    growth = problem.changed(aim=Growth(budget=problem.budget), minimise="prevalence")
    with suppress(InfeasibleError, ConvergenceError, InputError):
        if shop.choose(growth.changed(tiers=None)).plan(0.0).lower_bound <= problem.budget:
            found = best_of(shop.choose(growth))
            if found.growth_rate <= 0 and found.rates.all():
                return replace(found, effect_bound=0.0)
    return None


def completed(solution: Solution) -> Solution:
    """With a tight growth rate, and the share that is to be stated."""
    solution = with_growth(solution)
    problem = solution.problem
    if (stated := problem.stated) is None or solution.proof.share is not None:
        return solution
    ends = problem.target_r <= 1 and (problem.decay >= 0 or solution.growth_rate <= 0)
    if problem.states_prevalence and ends and solution.rates.all() and not problem.has_imports:
        claim: Claim = StateWitness(0.0, np.ones(len(solution.proof.witness)))
    else:
        claim = stated.claim(stated.outcome(problem).prove(measures_of(solution)))
    return replace(solution, proof=solution.proof.with_claim(claim))


def with_growth(solution: Solution) -> Solution:
    """The witness of an R, or of a plan that buys nothing, does not give the growth rate itself."""
    problem, unstated = solution.problem, solution.proof.find(GrowthWitness) is None
    idle = solution.cost == 0 and problem.budget is None
    if not (unstated or idle or problem.target_r != 1):
        return solution
    level, witness, _ = problem.model.proven_growth(problem.network, measures_of(solution))
    if problem.target_r != 1:
        return replace(solution, growth_rate=level)
    if unstated:
        problem = problem.at_decay(0.0 - level)
    elif level > min(solution.growth_rate, -problem.decay):
        return solution
    proof = solution.proof.with_claim(GrowthWitness(witness))
    return replace(solution, problem=problem, growth_rate=level, proof=proof)
