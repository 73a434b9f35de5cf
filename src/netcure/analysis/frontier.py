"""The curve of cost against decay: what each further unit of speed costs."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple, Unpack

import numpy as np

from netcure.analysis.curve import Curves, Frontier, unproven
from netcure.analysis.ranges import BY_DECAY, BY_PREVALENCE, BY_R, BY_SIZE, Axis, axis_for
from netcure.describe.account import yardstick_for
from netcure.describe.outbreak import total_harm
from netcure.describe.trend import shown_growth
from netcure.errors import ConvergenceError, InfeasibleError, InputError
from netcure.model.attributes import NamedColumns
from netcure.model.per_node import unmasked, whole
from netcure.model.terms import Range, takes
from netcure.outcomes.models import MEAN_FIELD
from netcure.policy.aims.aim import Aim
from netcure.policy.aims.prevalence import Prevalence
from netcure.policy.aims.share import Share
from netcure.policy.answer import completed
from netcure.policy.asking import check_aim, checked_ceiling, make_problem
from netcure.policy.choice import by_descent, planner_for
from netcure.policy.levers.vaccine import Doses
from netcure.policy.planners.curing import CuringPlanner, is_plain_curing
from netcure.policy.planners.planner import safe_plan
from netcure.policy.problem import Problem
from netcure.policy.rules.pricing import uniform_cost
from netcure.policy.solution import Solution, measures_of
from netcure.support.text import count, quoted
from netcure.support.types import NetworkLike, Vector
from netcure.support.workers import checkpoint, map_tasks

POINTS = 21
_MOST_POINTS = 100_000
# Points that are solved one from another. Fixed lengths keep results apart from the workers.
_CHAINS = {BY_DECAY: 6, BY_PREVALENCE: 3, BY_SIZE: 1, BY_R: 1}


@takes(Range)
def frontier(
    network: NetworkLike,
    *,
    decays: Any = None,
    points: int | None = None,
    executor: Any = None,
    workers: int | None = None,
    **terms: Unpack[Range],
) -> Frontier:
    """The least cost of each of several decays, each solved from the last one's answer.

    Parameters
    ----------
    network : network
        As for ``solve``.
    decays : array, optional
        The decays to price.
    points : int, optional
        In place of ``decays``: how many, 21 by default. They run from the decay that costs nothing
        to well past the threshold, which is one of them, or as far as the maximum rates allow.
    executor : Executor or Dask client, optional
        Where to solve. By default on local threads. The result does not depend on it.
    workers : int, optional
        The most tasks at once. By default one for each core.
    **terms
        The conditions of ``solve``, without an aim. With ``imports``, ``harm``,
        ``minimise="prevalence"`` or a list of ``prevalences``, cost is set against prevalence;
        with ``initial``, ``minimise="final_size"`` or ``final_sizes``, against the final size;
        else, with a vaccine or distancing, against R. Given ``decays`` are always what is priced.

    Returns
    -------
    Frontier
        A point that misses ``tol`` is kept, with the lower bound that was proven, and a warning.

    Examples
    --------
    >>> netcure.frontier([[0, 4], [1, 0]], decays=[0, 1]).costs.round(3)
    array([4., 6.])
    """
    problem, where = make_problem(network, **terms), {"executor": executor, "workers": workers}
    result = problem_frontier(problem, decays, points, ceilings_in(terms), **where)
    if missed := unproven(result, problem.tol):
        warnings.warn(missed, stacklevel=3)
    return result


def ceilings_in(terms: Mapping[str, Any]) -> Any:
    return terms.get("final_sizes") if terms.get("prevalences") is None else terms["prevalences"]


def problem_frontier(
    problem: Problem,
    decays: Any = None,
    points: int | None = None,
    ceilings: Any = None,
    keep_plans: bool = False,
    **where: Any,
) -> Frontier:
    """The frontier under a problem's terms. The default range takes in the problem's own aim.

    ``where`` holds the executor and the number of workers.
    """
    kind = problem.stated or Prevalence()
    given = {"decays": decays, f"{kind.noun}s": ceilings, "a number of points": points}
    if len(named := [name for name, value in given.items() if value is not None]) > 1:
        raise InputError(f"Give the {named[0]} or {named[1]}, not both.")
    if decays is not None and problem.minimise is not None:
        raise InputError(
            f"With --minimise, cost is set against {kind.noun}. "
            f"Give {kind.flag}s in place of --decays, or leave it out."
        )
    points = POINTS if points is None else whole(points, "points", 3, _MOST_POINTS)
    axis = axis_for(problem, points, _decays(decays), _ceilings(ceilings, kind))
    problem = problem.changed(aim=axis.aims[0])
    check_aim(problem)
    limits = [aim.target_r if axis.name == BY_R else aim.limit for aim in axis.aims]
    _, first, position = np.unique(limits, return_index=True, return_inverse=True)
    aims = [axis.aims[place] for place in first[::-1]]
    priced = _priced(problem, axis, aims, keep_plans, where)[::-1]
    table = _in_step(problem, np.array([point for point, _ in priced], dtype=np.float64))
    result = _frontier(problem, axis, table[position])
    if not keep_plans:
        return result
    costs = result.costs.tolist()
    own = [priced[place] for place in position.tolist()]
    plans = [x if point.cost == cost else None for (point, x), cost in zip(own, costs, strict=True)]
    return replace(result, _plans=tuple(plans))


class _Point(NamedTuple):
    bound: float
    uniform: float
    cost: float
    decay: float = np.nan
    reproduction: float = np.nan
    doses: float = np.nan
    share: float = np.nan


_Priced = list[tuple[_Point, Solution | None]]


def _priced(
    problem: Problem, axis: Axis, aims: list[Aim], keep_plans: bool, where: dict[str, Any]
) -> _Priced:
    """A point for each aim. A worker is sent no labels."""
    if where.get("executor") is not None:
        bare = problem.network._replace(_names=None, attributes=NamedColumns({}))
        for cached in ("labels", "_positions"):
            vars(bare).pop(cached, None)
        problem = problem.changed(network=bare)
    # A report's few points lie far apart, so plain curing gains nothing from the last answer.
    cold = keep_plans and problem.tiers is None and CuringPlanner.accepts(problem)
    length = 1 if cold else _CHAINS[axis.name]
    chains = [aims[start : start + length] for start in range(0, len(aims), length)]
    steps, job = [len(chain) for chain in chains], (problem, axis._replace(aims=[]), keep_plans)
    solved = map_tasks(_solve_chain, job, chains, name="Frontier", steps=steps, **where)
    return [point for chain in solved for point in chain]


def _solve_chain(job: tuple[Problem, Axis, bool], aims: list[Aim]) -> _Priced:
    problem, axis, keep_plans = job
    planner, bare = planner_for(problem.changed(aim=aims[0])), _is_bare(problem, axis)
    points: _Priced = []
    for aim in aims:
        checkpoint()
        alike = np.inf
        if bare:
            alike = float(problem.curing.uniform_cost(max(aim.decay - axis.free, 0.0)))
        try:
            if bare and aim.decay <= axis.free:
                points.append((_Point(0.0, 0.0, 0.0), None))
                continue
            found = safe_plan(planner.plan, aim.target)
            point = _Point(found.lower_bound, alike, found.cost) if bare else _point(found)
            points.append((point, found if keep_plans else None))
        except (InfeasibleError, ConvergenceError) as error:
            bound = np.inf if isinstance(error, InfeasibleError) else 0.0
            points.append((_Point(bound, alike, np.inf), None))
    return points


def _is_bare(problem: Problem, axis: Axis) -> bool:
    """Whether a point needs no figure but its cost."""
    return axis.name == BY_DECAY and is_plain_curing(problem) and not problem.stated


def _point(found: Solution) -> _Point:
    found = completed(found)
    problem, measures = found.problem, measures_of(found)
    point = _Point(found.lower_bound, uniform_cost(found), found.cost, -shown_growth(found))
    if problem.other_levers and problem.target_r == 1:
        r = problem.model.reproduction(problem.network, measures)
        point = point._replace(reproduction=r)
    if measures.coverage is not None:
        point = point._replace(doses=float(problem.network.sizes @ measures.coverage))
    return point if found.proof.share is None else point._replace(share=found.proof.share)


def _in_step(problem: Problem, table: Vector) -> Vector:
    """A plan for a stricter aim also meets the next, whose bound holds for the stricter one."""
    if problem.is_convex:
        return table
    for row in range(1, len(table)):
        if table[row - 1, 2] < table[row, 2]:
            table[row, 2:] = table[row - 1, 2:]
    table[:, 0] = np.minimum(np.maximum.accumulate(table[::-1, 0])[::-1], table[:, 2])
    return table


def _frontier(problem: Problem, axis: Axis, table: Vector) -> Frontier:
    bounds, uniform, costs, decays, numbers, doses, left = table.T.copy()
    asked = np.array([aim.target_r if axis.name == BY_R else aim.target for aim in axis.aims])
    exact, notes = problem.is_convex and not by_descent(problem), list(axis.notes)
    if problem.tiers is not None:
        notes.insert(
            0, f"Each cost is that of the best plan of {count(problem.tiers, 'tier')} found."
        )
    if not exact and (short := int(np.sum(bounds < costs * (1 - problem.tol)))):
        least = "the least cost lies between it and the lower bound"
        if not bounds.any():
            least = "no lower bound is known"
        notes.append(f"At {count(short, 'point')} the cost is only the best found, and {least}.")
    if problem.model != MEAN_FIELD:
        model = problem.model
        notes.append(f"These plans are those of the {model.name} model, and are {model.assured}.")
    bound = (
        "Without tiers"
        if problem.tiers and problem.changed(tiers=None).is_convex
        else "Lower bound"
    )
    best = "Cheapest plan" if problem.is_convex else "Best plan found"
    left = asked if axis.name in (BY_PREVALENCE, BY_SIZE) else left
    sizes = None if problem.initial is None else left
    numbers = asked if axis.name == BY_R else numbers
    return Frontier(
        asked if axis.name == BY_DECAY else decays,
        *(costs, bounds, uniform, tuple(notes)),
        aim=axis.name,
        reproduction_numbers=numbers if problem.other_levers else None,
        doses=doses if problem.lever(Doses) else None,
        prevalences=left if problem.states_prevalence else None,
        final_sizes=sizes,
        harms=None if sizes is None else sizes * total_harm(problem),
        _curves=Curves(
            best,
            yardstick_for(problem).name,
            bound,
            exact,
            "Infections" if problem.harm is None else "Harm",
        ),
    )


def _decays(decays: Any) -> Vector | None:
    if unmasked(decays, "decays") is None:
        return None
    try:
        values = np.array(decays, dtype=np.float64, ndmin=1)
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.ndim != 1 or not len(values) or not np.isfinite(values).all():
        raise InputError(f"decays is {quoted(decays)}, but must be one or more finite numbers.")
    return values


def _ceilings(given: Any, kind: Share) -> Vector | None:
    """One number, several, or text with commas between them."""
    if unmasked(given, f"{kind.name}s") is None:
        return None
    values = given.split(",") if isinstance(given, str) else np.array(given, object, ndmin=1)
    if not len(values):
        raise InputError(f"{kind.name}s is empty. Give one or more shares, such as 0.01,0.05.")
    return np.array([checked_ceiling(value, f"One of the {kind.noun}s") for value in values])
