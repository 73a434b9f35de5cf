"""A frontier as users get it: its figures, its table and what its curves are called."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from netcure.analysis.ranges import BY_DECAY, BY_PREVALENCE, BY_R, BY_SIZE
from netcure.policy.solution import Solution
from netcure.support.notebook import table_card
from netcure.support.text import count, figure, share
from netcure.support.types import StaysFrozen, Vector

if TYPE_CHECKING:
    import polars


class Curves(NamedTuple):
    """What a frontier's three curves are called. If they are ``exact``, a gap is a failure."""

    best: str = "Cheapest plan"
    alike: str = "treating all alike"
    bound: str = "Lower bound"
    exact: bool = True
    total: str = "Harm"


@dataclass(frozen=True, eq=False, repr=False)
class Frontier(StaysFrozen):
    """For each of several aims, the cost of a plan that meets it, and a lower bound on any other's.

    Attributes
    ----------
    decays : array
        Below 0 the epidemic persists. A decay that only comes with a plan is NaN if there is none.
    costs, lower_bounds : array
        The cost of a plan, and what no plan can undercut. Both are infinite where the limits allow
        no plan.
    uniform_costs : array
        The cost of treating all alike, as for ``Plan.uniform_cost``.
    notes : tuple of str
        What limits the range, and where a cost is only the best found.
    aim : str
        What each plan is the cheapest for: its ``"decay"``, ``"reproduction number"``,
        ``"prevalence"`` or ``"final size"``.
    reproduction_numbers, doses, prevalences : array or None
        With a vaccine or distancing; with a vaccine; and where prevalence is stated.
    final_sizes, harms : array or None
        For an outbreak: the share ever infected, and the total harm, or else infections, at it.

    Examples
    --------
    >>> netcure.frontier([[0, 4], [1, 0]], points=5)
    <Frontier of 5 points, from decay -2 to 2>
    """

    decays: Vector
    costs: Vector
    lower_bounds: Vector
    uniform_costs: Vector
    notes: tuple[str, ...] = ()
    aim: str = field(default=BY_DECAY, kw_only=True)
    reproduction_numbers: Vector | None = field(default=None, kw_only=True)
    doses: Vector | None = field(default=None, kw_only=True)
    prevalences: Vector | None = field(default=None, kw_only=True)
    final_sizes: Vector | None = field(default=None, kw_only=True)
    harms: Vector | None = field(default=None, kw_only=True)
    _curves: Curves = field(default=Curves(), kw_only=True)
    _plans: tuple[Solution | None, ...] = field(default=(), kw_only=True)

    def to_frame(self) -> polars.DataFrame:
        """The curve as a table.

        Returns
        -------
        polars.DataFrame
            One row a point.

        Examples
        --------
        >>> netcure.frontier([[0, 4], [1, 0]], points=5).to_frame().columns
        ['decay', 'cost', 'lower_bound', 'uniform_cost']
        """
        import polars

        return polars.DataFrame(columns_of(self))

    def __repr__(self) -> str:
        aims, name = aims_of(self), "R" if self.aim == BY_R else self.aim
        spell = share if self.aim in (BY_PREVALENCE, BY_SIZE) else figure
        ends = [spell(float(end)) for end in (aims.min(), aims.max())]
        span = " to ".join(ends if self.aim == BY_DECAY else ends[::-1])
        return f"<Frontier of {count(len(self.costs), 'point')}, from {name} {span}>"

    def _repr_html_(self) -> str:
        lead = f"What each {self.aim} costs."
        return table_card("Frontier", lead, self.to_frame().to_dict(), *self.notes)


def aims_of(result: Frontier) -> Vector:
    """The figure that each plan was asked for."""
    aims = {
        BY_R: result.reproduction_numbers,
        BY_PREVALENCE: result.prevalences,
        BY_SIZE: result.final_sizes,
    }.get(result.aim)
    return result.decays if aims is None else aims


def curves_of(result: Frontier) -> Curves:
    return result._curves


def plans_of(result: Frontier) -> tuple[Solution | None, ...]:
    """Each point's plan, if they were kept. None where there is none, or it is another point's."""
    return result._plans


def columns_of(result: Frontier) -> dict[str, Vector]:
    """With doses, the decay comes last."""
    first = {
        "final_size": result.final_sizes,
        "harm": result.harms,
        "prevalence": result.prevalences,
        "reproduction_number": result.reproduction_numbers,
    }
    costs = {
        "cost": result.costs,
        "lower_bound": result.lower_bounds,
        "uniform_cost": result.uniform_costs,
    }
    decays = {"decay": result.decays}
    rest = decays | costs if result.doses is None else {"doses": result.doses} | costs | decays
    return {name: values for name, values in (first | rest).items() if values is not None}


def unproven(result: Frontier, tol: float) -> str:
    """A sentence on the points of a convex problem that missed the tolerance, if there are any."""
    missed = int(np.sum(result.lower_bounds < result.costs * (1 - tol) * (1 - 1e-15)))
    if not (missed and result._curves.exact):
        return ""
    return (
        f"The tolerance {tol:g} was not reached at {count(missed, 'point')}, where the least "
        "cost lies between the lower bound and the cost given. Ask for a larger --tol."
    )
