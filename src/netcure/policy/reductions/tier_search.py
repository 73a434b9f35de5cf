"""The search for who goes in which tier of one lever. Each assignment is solved, by groups."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Iterator
from itertools import combinations, islice, product
from typing import Any

import numpy as np

from netcure.errors import ConvergenceError, InfeasibleError
from netcure.model.groups import Groups
from netcure.policy.levers.lever import Lever
from netcure.policy.planners.efforts import METHOD
from netcure.policy.planners.planner import Regrouper
from netcure.policy.reductions.tier_model import TierModel
from netcure.policy.solution import Solution
from netcure.solver.shared.trace import Step
from netcure.support.progress import Task
from netcure.support.types import Codes, Vector

_PLACES = 400  # where the ordered list may be split
_SET_UP, _NEWTON_STEP, _READING = 4, 13, 8  # in sweeps
_LEAST_TRIALS = 6
_SINGLE_MOVES = 24


def with_tiers(
    planner: Regrouper, start: Solution, lever: Lever, assignment: Codes, tol: float
) -> Regrouper:
    """A planner in which the lever's groups are joined into the tiers that they are assigned to."""
    tiers = Groups(lever.grouping.spread(assignment), count=int(assignment.max()) + 1)
    return planner.regrouped(planner.problem.grouped(tiers, [lever.name]).changed(tol=tol), start)


class TierSearch:
    """Keeps the cheapest assignment of a lever's groups to tiers, within an allowance of sweeps.

    ``optimum`` is the plan of ``free``, in which this lever has no tiers. ``steps`` is the list to
    which planners add their steps; those of the trials are counted, and taken out again.
    """

    def __init__(
        self,
        free: Regrouper,
        optimum: Solution,
        lever: Lever,
        tiers: int,
        sweeps: float,
        steps: list[Step],
    ) -> None:
        self._optimum, self._lever, self._tiers, self._left = optimum, lever, tiers, sweeps
        self._headroom, self._steps = lever.headroom, steps
        self._tol = max(free.problem.tol, 1e-4 if sweeps > 2000 else 2e-3)
        self._tried: dict[bytes, float] = {}
        self.latest, self._work = free, Task("")
        self.assignment: Codes | None = None
        self.plan: Solution | None = None
        self.hopeless = False  # whether it is proven that no tiers fit the limits

    def run(self, start: Codes | None, work: Task) -> None:
        self._work = work
        with np.errstate(all="ignore"):
            model = self._free = TierModel(
                self.latest.worth(self._optimum, self._lever), self._lever
            )
            if start is not None:
                self._cost(start)
            self._search_borders(model, self._left / 2)
            if self.plan is None:
                self._search_maxima()
            if self.plan is not None and self._tiers > 1:
                self._improve()
                self._shake()

    @property
    def _spent(self) -> bool:
        closed = self.plan is not None and self.plan.cost <= self._optimum.cost * (1 + self._tol)
        return closed or (self._left <= 0 and len(self._tried) >= _LEAST_TRIALS)

    def _cost(self, assignment: Codes) -> float:
        """The cost of an assignment, which is kept if it is the best so far."""
        used = np.flatnonzero(np.bincount(assignment))
        names = np.zeros(used[-1] + 1, np.int32)  # tiers are numbered by their first member
        names[sorted(used, key=lambda tier: np.argmax(assignment == tier))] = np.arange(len(used))
        assignment = names[assignment]
        key = hashlib.blake2b(assignment.astype(np.min_scalar_type(len(used))).tobytes()).digest()
        if key in self._tried or self._spent:
            return self._tried.get(key, np.inf)
        start, first, plan = self.plan or self._optimum, len(self._steps), None
        planner = with_tiers(self.latest, start, self._lever, assignment, self._tol)
        try:
            plan = planner.trial(
                self._optimum.problem.aim.target, self.plan.cost if self.plan else np.inf
            )
        except ConvergenceError as error:
            plan, self.hopeless = error.plan, False
        except InfeasibleError:
            self._left -= 10 * _SET_UP
        steps, self._steps[first:] = self._steps[first:], []
        self._left -= _SET_UP + sum(map(_sweeps_in, steps))
        self._tried[key] = np.inf if plan is None else plan.cost
        if plan is not None and (self.plan is None or plan.cost < self.plan.cost):
            self.plan, self.assignment, self.latest = plan, assignment, planner
        self._work.status = f"{len(self._tried):,} tried"
        return self._tried[key]

    def _search_borders(self, model: TierModel, reserve: float) -> None:
        """Order the groups by the effort they want, and move each border in shrinking steps."""
        wanted = model.wanted
        order = np.argsort(wanted, kind="stable")
        places = _places(wanted[order])
        last = len(places) - 1
        rank = np.empty(len(order), np.int32)
        rank[order] = np.repeat(np.arange(last, dtype=np.int32), np.diff(places))

        def cost(borders: list[int]) -> float:
            return self._cost(np.searchsorted(sorted(borders), np.arange(last), side="right")[rank])

        borders = model.best_borders(order, places, self._tiers)
        before, least = self._left, cost(borders)
        # Long steps seldom gain, and are for searches that can afford many trials.
        stride = 2 if self._left > 60 * (before - self._left) else 16
        step = max(last // (stride * self._tiers), 1)
        while step and self._left > reserve and not self._spent:
            moved = False
            for k in reversed(range(len(borders))):
                for place in borders[k] + step, borders[k] - step:
                    trial = [*borders[:k], min(max(place, 0), last), *borders[k + 1 :]]
                    if (found := cost(trial)) < least * (1 - self._tol / 2):
                        borders, least, moved = trial, found, True
                        break
            step = step if moved else step // 2

    def _search_maxima(self) -> None:
        """Tiers by headroom go as far as any can, so they fit if any tiers do."""
        rooms = np.unique(self._headroom)
        shown = rooms[np.unique(np.linspace(0, len(rooms) - 1, 12).round().astype(int))]
        borders = min(self._tiers, len(shown)) - 1
        self.hopeless = borders == 0 or (
            len(shown) == len(rooms) and math.comb(len(shown) - 1, borders) <= 200
        )
        for levels in islice(combinations(shown[1:], borders), 200):
            self._left = max(self._left, 1)
            if self._cost(np.searchsorted(levels, self._headroom, side="right")) < np.inf:
                self.hopeless = False
                return

    def _improve(self) -> None:
        """Take the first move that saves money, again and again, until none does."""
        while self.plan is not None and not self._spent:
            before = self.plan.cost * (1 - self._tol)
            if not any(self._cost(moved) < before for moved in self._moves()):
                return

    def _moves(self) -> Iterator[Codes]:
        """Other assignments: first many groups at once, then one at a time, the likeliest first."""
        assert self.plan is not None and self.assignment is not None
        model = TierModel(self.latest.worth(self.plan, self._lever), self._lever)
        now, levels = self.assignment, np.zeros(int(self.assignment.max()) + 1)
        levels[now] = model.extra
        rising = np.argsort(levels, kind="stable")
        levels, now = levels[rising], np.argsort(rising)[now]
        up, down = np.minimum(now + 1, len(levels) - 1), np.maximum(now - 1, 0)
        gains = np.array(
            [np.where(to == now, np.inf, model.change(levels[to])) for to in (up, down)]
        )
        # A group that matters little to this plan may still sustain an epidemic of its own.
        freely = np.array(
            [self._free.change(levels[to]) - self._free.change(levels[now]) for to in (up, down)]
        )
        own, gains = gains, (gains + np.where(np.isfinite(freely), freely, gains)) / 2
        for share, (rise, fall) in product((1, 4, 16), (gains, own)):
            target, change = np.where(rise < fall, up, down), np.minimum(rise, fall)
            keen = np.flatnonzero(change < 0)
            keen = keen[np.argsort(change[keen], kind="stable")]
            if len(chosen := keen[: len(keen) // share]) > 1 and not self._spent:
                yield _with(now, chosen, target[chosen])
        # A member at its maximum holds its whole tier down, and one at its floor holds it up.
        for held, to in (
            (model.headroom <= model.extra, down),
            (model.floor >= model.extra * (1 - 1e-9), up),
        ):
            if held.any():
                yield _with(now, np.flatnonzero(held), to[held])
        if len(now) > 5000:
            return
        if len(levels) < self._tiers:
            yield _with(now, np.argmax(abs(model.wanted - model.extra) * model.price), len(levels))
        for move in np.argsort(gains, axis=None, kind="stable")[:_SINGLE_MOVES]:
            side, group = divmod(int(move), len(now))
            yield _with(now, group, (up, down)[side][group])

    def _shake(self) -> None:
        """With sweeps to spare on a few groups, move two or three at random."""
        random, idle = np.random.default_rng(0), 0
        while self.assignment is not None and len(self.assignment) <= 40 and idle < 12:
            tried, before = len(self._tried), min(self._tried.values())
            groups = random.integers(len(self.assignment), size=random.integers(1, 5))
            moved = _with(self.assignment, groups, random.integers(self._tiers, size=len(groups)))
            if self._cost(moved) < before:
                self._improve()
            idle = 0 if len(self._tried) > tried else idle + 1


def _sweeps_in(step: Step) -> int:
    if step.method == METHOD:
        return _READING
    return 1 if "fixed point" in step.method else _NEWTON_STEP


def _with(assignment: Codes, groups: Any, tiers: Any) -> Codes:
    moved = assignment.copy()
    moved[groups] = tiers
    return moved


def _places(wanted: Vector) -> Codes:
    """Where an ascending list may be split: evenly by rank and value, and closely at its top."""
    size = len(wanted)
    if size <= _PLACES:
        return np.arange(size + 1)
    by_value = np.searchsorted(wanted, np.linspace(wanted[0], wanted[-1], _PLACES // 8))
    by_rank = np.linspace(0, size, _PLACES // 2), size - np.geomspace(1, size, _PLACES // 3)
    return np.unique(np.concatenate([by_value, *by_rank]).round().astype(np.intp))
