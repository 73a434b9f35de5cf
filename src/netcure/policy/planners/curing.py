"""The exact optimum of curing alone, for a decay or an R on one fixed network."""

from __future__ import annotations

import copy
from functools import cached_property
from typing import Self

import numpy as np

from netcure.errors import ConvergenceError, InfeasibleError, InputError
from netcure.linalg.symmetry import is_symmetric
from netcure.model.claims import Circulation, GrowthWitness, Proof
from netcure.model.composite import Copies
from netcure.outcomes.models import MEAN_FIELD
from netcure.policy.aims.growth import Growth
from netcure.policy.levers.lever import Lever
from netcure.policy.planners.closed_form import symmetric_optimum
from netcure.policy.planners.limits import Limits
from netcure.policy.planners.planner import UNDECIDED, Workshop, Worth, to_tolerance
from netcure.policy.problem import Problem
from netcure.policy.solution import Solution
from netcure.solver.shared.certificate import EPS, Bound, Record
from netcure.solver.shared.core import Core, find_core
from netcure.solver.shared.floors import above_floors
from netcure.solver.shared.program import ROUNDING, Program
from netcure.solver.static.copies import optimise_copies
from netcure.solver.static.optimise import optimise
from netcure.solver.static.perron import Root, perron_root
from netcure.support.text import listing
from netcure.support.types import Vector


def is_plain_curing(problem: Problem) -> bool:
    alone = isinstance(problem.aim, Growth) and not problem.other_levers
    return alone and problem.model == MEAN_FIELD


class CuringPlanner:
    @staticmethod
    def accepts(problem: Problem) -> bool:
        return is_plain_curing(problem) and not problem.network._features

    def __init__(self, problem: Problem, shop: Workshop | None = None) -> None:
        self.problem, self.shop, self.limits = problem, shop or Workshop(), Limits(problem)
        self.start: Bound | None = None
        self._last_decay = problem.decay
        self._reach = np.inf  # the change in decay over which a warm start still seems to help

    @cached_property
    def symmetric(self) -> bool:
        return is_symmetric(self.problem.infection)

    @cached_property
    def core(self) -> Core:
        return find_core(self.problem.infection, self.symmetric)

    @cached_property
    def loops(self) -> Vector:
        return self.problem.infection.diagonal()

    def plan(self, target: float | None = None, tol: float | None = None) -> Solution:
        problem, tol = self.problem.at(target), tol or self.problem.tol
        with np.errstate(all="ignore"):
            return to_tolerance(self._closed_form(problem, tol) or self._iterate(problem, tol))

    def decay_range(self) -> tuple[float, float]:
        return self.limits.decay_range(self.root(self.problem.baseline))

    def root(self, curing: Vector) -> Root:
        """The growth rate of the network to beat, under these rates."""
        return perron_root(self.problem.infection, curing, self.core)

    def cost_slope(self, solution: Solution) -> float:
        """How fast the lower bound of a plan rises with the decay: the price of more speed."""
        problem, weights = solution.problem, solution.proof.weights
        unused = np.maximum(problem.group_price - problem.grouping.total(weights), 0)
        forced = problem.largest(self.loops + problem.decay - problem.baseline) > 0
        return float(weights.sum() + unused[forced].sum())

    def regrouped(self, problem: Problem, start: Solution) -> Self:
        twin = copy.copy(self)
        twin.core, twin.problem, twin.limits = self.core, problem, Limits(problem)
        return twin

    def trial(self, target: float, rival: float) -> Solution:
        return self.plan(target)

    def worth(self, solution: Solution, lever: Lever) -> Worth:
        """From the weights ``u ∘ v`` of the plan's lower bound."""
        grouping, weights = lever.grouping, solution.proof.weights
        spare = solution.rates - solution.problem.decay - self.loops
        extra, weight = grouping.largest(solution.extra), grouping.total(weights)
        floor, flow = extra - grouping.least(spare), grouping.total(weights * spare)
        with np.errstate(all="ignore"):
            return Worth(extra, weight, np.where(flow > 0, flow / weight, extra - floor), floor)

    def _closed_form(self, problem: Problem, tol: float) -> Solution | None:
        found = symmetric_optimum(problem) if self.symmetric and problem.groups is None else None
        if found is None:
            return None
        pressure, bound, proof = found
        plan = covering_plan(problem, pressure, bound, "closed form", proof)
        return plan if plan.gap <= tol else None

    def _iterate(self, problem: Problem, tol: float) -> Solution:
        core = self.core
        program = self._program(problem, tol)
        method = optimise_copies if isinstance(problem.network, Copies) else optimise
        change, self._last_decay = abs(problem.decay - self._last_decay), problem.decay
        start = self.start if change <= self._reach else None
        record = method(program, start, lambda: self.limits.check(problem), self.shop.strategy)
        if record.restarted:
            self._reach = change / 4
        self.shop.steps.extend(record.steps)
        if record.witness is None:
            raise ConvergenceError(UNDECIDED)
        self.start = record.bound
        pressure = self.loops.copy()
        pressure[core.nodes] += record.witness.pressure
        return covering_plan(
            problem, pressure, record.bound.value, record.method, self._proof(record)
        )

    def _program(self, problem: Problem, tol: float) -> Program:
        nodes, need = self.core.nodes, (self.loops, problem.decay, problem.baseline)
        terms = problem.grouping, problem.group_price, problem.headroom
        program, _, _, lacking = above_floors(self.core, *need, *terms, 0.9 * tol)
        if (lacking > problem.headroom).any():
            raise self.limits.infeasible(problem)
        if program.capped:
            stuck = program.curing(program.room) <= 0
            if stuck.any():
                self.limits.check(problem)
                names = [problem.network.label(node) for node in nodes[stuck][:5]]
                raise InfeasibleError(
                    f"No plan fits the maximum rates: those of {listing(names, int(stuck.sum()))} "
                    "leave nothing for curing infections that come back from other nodes. "
                    "Raise --max-rate there.",
                    names,
                    -problem.decay,
                )
        return program

    def _proof(self, record: Record) -> Proof:
        assert record.witness is not None
        nodes, bound = self.core.nodes, record.bound
        witness, weights, potential = np.zeros((3, self.problem.network.n_nodes))
        witness[nodes] = record.witness.potential
        weights[nodes], potential[nodes] = bound.weights, bound.potential
        moved = bound.detours.renumbered(nodes)
        flow = Circulation(weights, potential, moved.sources, moved.targets, moved.amounts)
        return Proof((GrowthWitness(witness), flow))


def covering_plan(
    problem: Problem, pressure: Vector, bound: float, method: str, proof: Proof
) -> Solution:
    """The plan with the least rates that cover each node's pressure and the decay."""
    needed = pressure + problem.decay - problem.baseline
    doubt = ROUNDING * (pressure + abs(problem.decay) + problem.baseline)
    extra = np.clip(problem.largest(needed), 0.0, problem.headroom)
    extra[problem.largest(needed - doubt) <= 0] = 0.0
    for _ in range(4):  # make up for rounding in the sums above
        rates = problem.rates(extra)
        growth = pressure - rates
        short = (
            (problem.largest(growth) > -problem.decay) & (extra > 0) & (extra < problem.headroom)
        )
        if not short.any():
            break
        nudge = EPS * problem.largest((growth > -problem.decay) * (rates + abs(problem.decay)))
        extra = np.minimum(extra + short * nudge, problem.headroom)
    cost = problem.cost_of(extra)
    if not np.isfinite(cost):
        raise InputError("The cost overflows. Measure rates or costs in larger units.")
    growth = pressure - problem.rates(extra)
    # Check the rates as they leave. ``pressure`` was rounded up, by more the more terms it has.
    if not (growth + problem.decay <= 3 * doubt + EPS * (len(growth) + 1600) * pressure).all():
        raise ConvergenceError("The rates that were found failed the last check of their safety.")
    return Solution(problem, extra, min(bound, cost), float(growth.max()) + 0.0, method, proof)
