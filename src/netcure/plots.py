"""The report's plots, as Matplotlib functions.

Each draws on ``ax``, or on a new figure, and returns the figure. None of them uses pyplot or
changes the backend or ``rcParams``. A notebook displays the figure, and ``save`` writes it to a
file. To use ``plt.show()``, pass an ``ax`` made by pyplot.
"""

from __future__ import annotations

from types import UnionType

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from netcure.analysis.compare import Comparison
from netcure.analysis.curve import Frontier
from netcure.describe.outbreak import OneWave
from netcure.describe.part import Rows, ranked
from netcure.dynamics.mean_field import MeanField
from netcure.dynamics.simulation import Simulation
from netcure.errors import InputError
from netcure.model.per_node import whole
from netcure.policy.plan import Plan
from netcure.report.canvas import FAINT, axes_for, figure_of, save
from netcure.report.charts import draw_course, draw_outlook, draw_rates, time_axis
from netcure.report.network_chart import draw_network
from netcure.report.outlook import outlook
from netcure.report.sketch import sketch
from netcure.report.trade_offs import comparison_height, draw_comparison, draw_frontier
from netcure.report.wave import courses, draw_wave

__all__ = ["comparison", "frontier", "network", "prevalence", "rates", "save"]


def network(plan: Plan, ax: Axes | None = None) -> Figure:
    """Draw the nodes, or the groups if the plan has them, shaded by their extra curing rate.

    Of a large network, only the nodes with the largest extra rates and their strongest links are
    drawn.

    Parameters
    ----------
    plan : Plan
        The result of ``netcure.solve``.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.figure.Figure
        The figure that was drawn on.

    Examples
    --------
    >>> plan = netcure.solve(netcure.gallery.star(5))
    >>> netcure.plots.save(netcure.plots.network(plan), "network.svg")
    """
    _require(plan, Plan, "a Plan, from solve")
    ax = axes_for(ax, 5.2)
    drawn = sketch(plan, plan.group_extra)
    draw_network(ax, drawn, "Extra curing rate")
    _say_what_is_left_out(ax, len(drawn.names), plan)
    return figure_of(ax)


def rates(plan: Plan, ax: Axes | None = None, *, most: int = 15) -> Figure:
    """Draw the baseline and extra rates of the nodes or groups with the largest extra rates.

    Parameters
    ----------
    plan : Plan
        The result of ``netcure.solve``.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.
    most : int
        The largest number of bars to draw.

    Returns
    -------
    matplotlib.figure.Figure
        The figure that was drawn on.

    Examples
    --------
    >>> plan = netcure.solve(netcure.gallery.star(5), baseline=0.5)
    >>> netcure.plots.rates(plan, most=3).axes[0].get_title("right")
    '3 of 6 nodes'
    """
    _require(plan, Plan, "a Plan, from solve")
    rows = Rows(plan.problem.grouping, ranked([plan.group_extra], whole(most, "most", 1)))
    names = [plan.problem.group_name(group) for group in rows.chosen.tolist()]
    ax = axes_for(ax, min(1.1 + 0.4 * len(names), 100))
    draw_rates(ax, names, rows.mean(plan.rates, plan.network.sizes), rows.largest(plan.extra))
    _say_what_is_left_out(ax, len(names), plan)
    return figure_of(ax)


def prevalence(result: Plan | MeanField | Simulation, ax: Axes | None = None) -> Figure:
    """Draw the infected share of the population over time.

    Parameters
    ----------
    result : Plan, MeanField or Simulation
        For a Plan, the epidemic is drawn with and without it: the mean field, and a band of seeded
        runs if they are quick to simulate. It starts from the level that lasts without the plan,
        or else with everyone infected. A plan for an outbreak shows its wave. A result of
        ``mean_field`` or ``simulate`` is drawn as it is, and several can share one ``ax``.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.figure.Figure
        The figure that was drawn on.

    Examples
    --------
    >>> star = netcure.gallery.star(5)
    >>> figure = netcure.plots.prevalence(netcure.mean_field(star, 1.0, times=5))
    >>> netcure.plots.prevalence(netcure.mean_field(star, 3.0, times=5), figure.axes[0]) is figure
    True
    """
    _require(result, Plan | MeanField | Simulation, "a Plan, or a result of mean_field or simulate")
    ax = axes_for(ax)
    if isinstance(result, Plan) and result.problem.initial is not None:
        draw_wave(ax, *courses(OneWave(result)), time_axis(result.network))
    elif isinstance(result, Plan):
        draw_outlook(ax, outlook(result), time_axis(result.network))
    else:
        runs = result if isinstance(result, Simulation) else None
        draw_course(ax, result.times, result.prevalence, runs)
    return figure_of(ax)


def frontier(result: Frontier, ax: Axes | None = None) -> Figure:
    """Draw the least cost of each aim, beside the cost of treating all alike.

    Parameters
    ----------
    result : Frontier
        The result of ``netcure.frontier``.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.figure.Figure
        The figure that was drawn on.

    Examples
    --------
    >>> curve = netcure.frontier(netcure.gallery.star(5), decays=[0, 0.5, 1])
    >>> figure = netcure.plots.frontier(curve)
    """
    _require(result, Frontier, "the result of netcure.frontier")
    ax = axes_for(ax)
    draw_frontier(ax, result)
    return figure_of(ax)


def comparison(result: Comparison, ax: Axes | None = None) -> Figure:
    """Draw what each rule costs for the optimal plan's effect, and achieves for its cost.

    Parameters
    ----------
    result : Comparison
        The result of ``netcure.compare``.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.figure.Figure
        The figure that was drawn on.

    Examples
    --------
    >>> rules = netcure.compare(netcure.gallery.star(5), decay=0.1)
    >>> figure = netcure.plots.comparison(rules)
    """
    _require(result, Comparison, "the result of netcure.compare")
    ax = axes_for(ax, comparison_height(result))
    draw_comparison(ax, result)
    return figure_of(ax)


def _require(value: object, kind: type | UnionType, wanted: str) -> None:
    if not isinstance(value, kind):
        raise InputError(f"This plot cannot draw a {type(value).__name__}. Give it {wanted}.")


def _say_what_is_left_out(ax: Axes, shown: int, plan: Plan) -> None:
    problem, words = plan.problem, []
    if shown < problem.n_groups:
        words.append(f"{shown:,} of {problem.n_groups:,} {problem.grouping.noun}s")
    if problem.spent(plan.purchases):
        words.append("curing only; the report shows the plan's other levers")
    if words:
        ax.set_title(", ".join(words), loc="right", fontsize=9.5, color=FAINT)
