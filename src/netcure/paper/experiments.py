"""Every experiment in the paper's order, from one seed."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from netcure.paper import comparison_tables as tables, directed, two_level
from netcure.paper.exhibits import FigureExhibit, TableExhibit


def experiments(seed: int, quick: bool) -> Iterator[FigureExhibit | TableExhibit]:
    """Yield each result when it is ready. Each experiment has its own random numbers."""
    symmetrizable, general, stars, search, rates = np.random.default_rng(seed).spawn(5)
    yield directed.figure_1(symmetrizable, quick)
    yield directed.figure_1_directed(general, quick)
    yield two_level.figure_3(stars, quick)
    core, leaves = tables.matching_core(search), two_level.leaf_counts(quick)
    yield tables.table_4(core, leaves)
    random_rates = tables.table_5(core, leaves, rates)
    yield random_rates
    yield tables.figure_4(random_rates)
    yield two_level.figure_5()
