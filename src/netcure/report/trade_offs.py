"""Charts of what else the money could do: cost against the aim, and the simple rules."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter

from netcure.analysis.compare import Comparison, Rule, left_by
from netcure.analysis.curve import Frontier, aims_of, curves_of
from netcure.describe.currency import UNNAMED, Currency
from netcure.describe.outbreak import left_in_words
from netcure.policy.problem import Problem
from netcure.report.canvas import FAINT, INK, OTHER, PLAN, is_narrow, percent_ticks, tidy, write
from netcure.report.charts import ROWS, key_above, name_bars
from netcure.support.text import figure, percent, share
from netcure.support.types import Vector

_RULES = {
    "optimal per node": "Node by node",
    "best found per node": "Node by node",
    "uniform": "All treated alike",
    "degree": "By amount of contact",
    "eigenvector centrality": "By centrality",
}
# Each aim's axis, and the range of it in which the epidemic persists.
_AXES = {
    "decay": ("Decay rate", (-np.inf, 0.0)),
    "reproduction number": ("Reproduction number", (1.0, np.inf)),
    "prevalence": ("Share that stays infected", None),
}
_CURVES: list[dict[str, Any]] = [
    {"color": PLAN, "marker": "o", "ms": 3.5, "zorder": 3},
    {"color": FAINT, "linestyle": "--"},
    {"color": PLAN, "linestyle": ":"},
]
_RING: dict[str, Any] = {"ms": 10, "mfc": "w", "mec": INK, "mew": 2, "zorder": 4}
_SMALL_PRINT: dict[str, Any] = {"xycoords": ROWS, "va": "top", "color": FAINT, "fontsize": 8.5}
Spot = tuple[float, float] | None  # an aim and a cost, to mark on a curve
_LONGEST_BAR = 8  # times the cost of the plan


def shade_persisting(ax: Axes, low: float, high: float) -> None:
    """Shade as much of this range as is in view."""
    left, right = ax.get_xlim()
    if max(low, left) < min(high, right):
        ax.axvspan(
            max(low, left), min(high, right), color=OTHER, alpha=0.18, lw=0, label="Persists"
        )
    ax.set_xlim(left, right)


def write_under(ax: Axes, lines: Sequence[str]) -> None:
    """A small line beneath each bar of a comparison."""
    for row, words in enumerate(lines):
        write(ax, words, (0, row + 0.13), (3, -2.5), **_SMALL_PRINT)
    ax.set_ylim(len(lines) - 0.4, -0.5)


def rule_names(result: Comparison, first: str) -> list[str]:
    return [first, *map(rule_name, result.rules[1:])]


def rule_name(rule: Rule) -> str:
    held = rule.name == "uniform" and rule.note and math.isfinite(rule.cost)
    usual = _RULES.get(rule.name, _capitalised(rule.name))
    return "Alike, up to the maxima" if held else usual


def cost_in_words(rule: Rule, reference: float, currency: Currency) -> str:
    """``17.2 (+35%)``, against the cost of the plan."""
    if not math.isfinite(rule.cost):
        return "not possible" if rule.cost == math.inf else "not known"
    change = rule.cost / reference - 1 if reference else 0.0
    cost = currency.amount(rule.cost)
    if abs(change) < 0.005:
        return cost
    if change >= 2:
        return f"{cost} (×{figure(1 + change, 3 if change >= 98 else 2)})"
    return f"{cost} ({'+' if change > 0 else '−'}{percent(abs(change))})"


def effect_in_words(rule: Rule) -> str:
    """What a rule does to the epidemic with the plan's money."""
    growth = rule.growth_rate
    if rule.prevalence is not None and not math.isnan(rule.prevalence):
        return f"{share(rule.prevalence)} stay infected"
    if rule.final_size is not None and not math.isnan(rule.final_size):
        return f"final size {share(rule.final_size)}"
    if rule.reproduction_number is not None:
        return f"reproduction number {figure(rule.reproduction_number, 3)}"
    if math.isnan(growth):
        return "not known"
    if growth == 0:
        return "at the threshold"
    if growth > 0:
        return f"persists, growth rate {figure(growth, 3)}"
    return f"dies out, decay rate {figure(-growth, 3)}"


def comparison_height(result: Comparison) -> float:
    return 0.65 + 0.68 * len(result.rules)


def draw_frontier(
    ax: Axes, result: Frontier, plan: Spot = None, currency: Currency = UNNAMED
) -> None:
    """Cost against the aim. ``plan`` is a point to mark."""
    if result.aim == "final size":
        _draw_harms(ax, result, plan, currency)
        return
    aims, curves = aims_of(result), curves_of(result)
    drawn = {curves.best: result.costs, _capitalised(curves.alike): result.uniform_costs}
    if (
        not curves.exact
        and (result.lower_bounds < 0.99 * result.costs).any()
        and result.lower_bounds.any()
    ):
        drawn[curves.bound] = result.lower_bounds
    for (name, costs), style in zip(drawn.items(), _CURVES, strict=False):
        if np.isfinite(costs).any():
            is_best = costs is result.costs
            line = _line(aims, costs, plan if is_best else None)
            ax.plot(*line, linewidth=2, label=name, clip_on=not is_best, **style)
    if plan is not None:
        ax.plot(*plan, "o", label="This plan", clip_on=False, **_RING)
    ax.update_datalim([(aims.min(), 0), (aims.max(), 0)])
    ax.autoscale_view()
    # Treating all alike can cost vastly more near its limit, and must not flatten the curve.
    best, alike = (c[c < np.inf].max(initial=0) for c in (result.costs, result.uniform_costs))
    ax.set_ylim(0, 1.05 * max(best, min(alike, 3 * best), plan[1] if plan else 0) or 1.0)
    label, persists = _AXES[result.aim]
    tidy(ax, label, _money_axis(result, currency))
    if persists is None:
        ax.set_xlim(0, None)
        ax.xaxis.set_major_formatter(percent_ticks())
    elif aims.min() < persists[1] and aims.max() > persists[0]:
        shade_persisting(ax, *persists)
    if ax.get_legend_handles_labels()[0]:
        key_above(ax, 2 if is_narrow(ax) else 6 - len(drawn))


def _line(aims: Vector, costs: Vector, plan: Spot) -> tuple[Vector, Vector]:
    """In order of the aim. It takes in a plan that lies under the chord between two points."""
    order = np.argsort(aims)
    aims, costs = aims[order], np.where(np.isfinite(costs), costs, np.nan)[order]
    if plan is None or not plan[1] < np.interp(plan[0], aims, costs, np.nan, np.nan):
        return aims, costs
    place = int(np.searchsorted(aims, plan[0]))
    return np.insert(aims, place, plan[0]), np.insert(costs, place, plan[1])


def _money_axis(result: Frontier, currency: Currency) -> str:
    in_doses = result.doses is not None and np.allclose(result.doses, result.costs)
    return "Doses" if in_doses and not currency.name else currency.heading("Cost")


def _draw_harms(ax: Axes, result: Frontier, plan: Spot, currency: Currency) -> None:
    assert result.harms is not None and result.final_sizes is not None
    curves = curves_of(result)
    if plan is not None:
        plan = plan[0] * result.harms[0] / result.final_sizes[0], plan[1]
    drawn = {curves.best: result.costs, _capitalised(curves.alike): result.uniform_costs}
    for (name, costs), style in zip(drawn.items(), _CURVES, strict=False):
        harms, shown = _line(result.harms, costs, plan if costs is result.costs else None)
        ax.plot(shown, harms, linewidth=2, label=name, **style)
    if plan is not None:
        ax.plot(*plan[::-1], "o", label="This plan", clip_on=False, **_RING)
    tidy(ax, _money_axis(result, currency), curves.total)
    best, alike = (c[c < np.inf].max(initial=0) for c in drawn.values())
    ax.set(xlim=(0, 1.05 * max(best, min(alike, 3 * best)) or 1.0), ylim=(0, None))
    for axis in ax.xaxis, ax.yaxis:
        if axis.get_view_interval()[1] >= 10_000:
            axis.set_major_formatter(EngFormatter(sep=""))
    key_above(ax, 2 if is_narrow(ax) else 3)


def left_title(problem: Problem) -> str:
    if problem.initial is None:
        return "Share that stays infected"
    return "Share ever infected" if problem.harm is None else "Total harm"


def _capitalised(name: str) -> str:
    return name[:1].upper() + name[1:]


def draw_comparison(
    ax: Axes, result: Comparison, first: str = "", currency: Currency = UNNAMED
) -> None:
    """A bar for each rule: the share that it leaves, if one is stated, or else its cost."""
    names = rule_names(
        result, first or ("Cheapest plan" if result.plan.proven_best else "The plan")
    )
    costs = [cost_in_words(rule, result.plan.cost, currency) for rule in result.rules]
    colours = [PLAN] + [OTHER] * (len(names) - 1)
    if (problem := result.plan.problem).stated is None:
        _draw_costs(ax, result, colours, currency)
        name_bars(ax, names, costs, 0.13)
        write_under(ax, [f"Same cost: {effect_in_words(rule)}" for rule in result.rules])
        return
    left = np.array(list(map(left_by, result.rules)), dtype=np.float64)
    ax.barh(range(len(left)), np.nan_to_num(left), 0.26, color=colours)
    tidy(ax, f"{left_title(problem)}, at the same cost", grid="x")
    ax.set_xlim(0, max(1.02 * np.nanmax(left), 1e-4))
    ax.xaxis.set_major_formatter(percent_ticks())
    if problem.initial is not None and problem.harm is not None:
        ax.set_xticks([])
    values = ["not known" if np.isnan(x) else left_in_words(problem, x) for x in left]
    name_bars(ax, names, values, 0.13)
    write_under(ax, [f"Cost of the same effect: {cost}" for cost in costs])


def _draw_costs(ax: Axes, result: Comparison, colours: list[str], currency: Currency) -> None:
    """One hopeless rule must not flatten all the other bars."""
    costs = np.array([rule.cost if math.isfinite(rule.cost) else 0.0 for rule in result.rules])
    fitting = costs <= _LONGEST_BAR * costs[0]
    reach = costs[fitting].max() * (1 if fitting.all() else 1.5) or 1.0
    ax.barh(range(len(costs)), np.minimum(costs, reach), 0.26, color=colours)
    for row in np.flatnonzero(costs > reach).tolist():
        ax.text(0.9 * reach, row, "//", color="white", weight="bold", size=15, va="center")
    tidy(ax, currency.heading("Cost of the same effect"), grid="x")
    ax.set_xlim(0, 1.02 * reach)
