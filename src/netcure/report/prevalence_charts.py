"""Cost against prevalence, and the prevalence that the simple rules leave."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from netcure.analysis.compare import Comparison
from netcure.analysis.frontier import Frontier
from netcure.analysis.prevalence_frontier import PrevalenceFrontier
from netcure.analysis.prevalence_study import PrevalenceComparison
from netcure.policy.prevalence_aims import share
from netcure.report.canvas import OTHER, PLAN, is_narrow, tidy
from netcure.report.charts import key_above, name_bars
from netcure.report.trade_offs import (
    Charts,
    Spot,
    cost_in_words,
    draw_costs,
    rule_names,
    write_under,
)


class PrevalenceCharts(Charts):
    def frontier(self, ax: Axes, result: Frontier, plan: Spot = None) -> None:
        """``plan`` is a prevalence and a cost to mark."""
        assert isinstance(result, PrevalenceFrontier)
        names = ["Best plan found", "All treated alike", "Lower bound"]
        draw_costs(ax, result.prevalences, result, names, plan)
        tidy(ax, "Share that stays infected", "Cost")
        ax.set(xlim=(0, None), ylim=(0, None))
        ax.xaxis.set_major_formatter(PercentFormatter(1))
        if ax.lines:
            key_above(ax, 2 if is_narrow(ax) else 4)

    def comparison(self, ax: Axes, result: Comparison, first: str = "The plan") -> None:
        """A bar for the prevalence at the same cost; beneath it, the cost of the same effect."""
        assert isinstance(result, PrevalenceComparison)
        left = np.array([rule.prevalence for rule in result.rules])
        ax.barh(range(len(left)), np.nan_to_num(left), 0.26, color=[PLAN, *[OTHER] * len(left[1:])])
        tidy(ax, "Share that stays infected, at the same cost", grid="x")
        ax.set_xlim(0, max(1.02 * np.nanmax(left), 1e-4))
        ax.xaxis.set_major_formatter(PercentFormatter(1))
        values = ["not known" if np.isnan(value) else share(value) for value in left]
        name_bars(ax, rule_names(result, first), values, 0.13)
        costs = [cost_in_words(rule, result.plan.cost) for rule in result.rules]
        write_under(ax, [f"Cost of the same effect: {cost}" for cost in costs])
