"""Charts of cuts in contact: what is kept, and cost against the reproduction number."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from netcure.analysis.cut_frontier import CutFrontier
from netcure.analysis.frontier import Frontier
from netcure.policy.distancing_plan import fall
from netcure.report.canvas import OTHER, PLAN, is_narrow, tidy
from netcure.report.charts import key_above, name_bars
from netcure.report.trade_offs import Charts, Spot, draw_costs, shade_persisting


def draw_cuts(ax: Axes, shares: Sequence[tuple[str, float]]) -> None:
    """A bar for each name, split into what is kept and what is cut."""
    places, kept = np.arange(len(shares)), np.array([share for _, share in shares])
    ax.barh(places, kept, 0.36, color=OTHER, label="Kept")
    ax.barh(places, 1 - kept, 0.36, left=kept, color=PLAN, label="Cut by the plan")
    tidy(ax, "Share of contact", grid="x")
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    values = [f"−{fall(share)}" if share < 1 else "no cut" for share in kept]
    name_bars(ax, [name for name, _ in shares], values, 0.18)
    ax.set(xlim=(0, 1), ylim=(len(shares) - 0.6, -0.75))
    key_above(ax, 2)


class CutCharts(Charts):
    def frontier(self, ax: Axes, result: Frontier, plan: Spot = None) -> None:
        """``plan`` is a point to mark: a decay or an R, as the curve's aim is, and a cost."""
        assert isinstance(result, CutFrontier)
        by_decay = result.aim == "decay"
        aims = result.decays if by_decay else result.reproduction_numbers
        draw_costs(ax, aims, result, [self.first, "Equal cuts"], plan, clip=True)
        shade_persisting(ax, *((-np.inf, 0) if by_decay else (1, np.inf)))
        # Equal cuts can cost vastly more near their limit, and must not flatten the curve.
        best, equal = (c[c < np.inf].max(initial=0) for c in (result.costs, result.uniform_costs))
        ax.set_ylim(0, 1.05 * max(best, min(equal, 2 * best), plan[1] if plan else 0) or 1.0)
        tidy(ax, "Decay rate" if by_decay else "Reproduction number", "Cost")
        key_above(ax, 2 if is_narrow(ax) else 4)
