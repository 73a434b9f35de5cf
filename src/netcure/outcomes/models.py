"""The models of an epidemic. Each turns fixed contacts into outcomes; see docs/mathematics.md."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from netcure.errors import InputError
from netcure.model.composite import Scenarios, Schedule
from netcure.model.measures import Measures
from netcure.model.network import Network
from netcure.model.treatment import Treated
from netcure.outcomes.growth import FixedGrowth, proven_growth
from netcure.outcomes.outcome import Outcome, Proven, Reading, WorstOf
from netcure.outcomes.pairs_growth import PairsGrowth, as_witness
from netcure.outcomes.periodic_prevalence import PeriodicPrevalence
from netcure.outcomes.prevalence import FixedPrevalence
from netcure.solver.static.perron import FINE, Root
from netcure.structure.periodic import is_steady
from netcure.structure.threshold import check_pairs, reproduction_of, root_of
from netcure.support.types import Mask, Vector

if TYPE_CHECKING:
    from netcure.dynamics.long_run import Average, Sampling


@dataclass(frozen=True)
class Model:
    """The mean field. Each other model refines some of its outcomes, and takes only those ``aims``.

    ``assured`` says how a plan's effect is known, and ``scope`` which model a lower bound is for.
    An outcome is known to a share ``resolution``.
    """

    name: ClassVar[str] = "mean-field"
    aims: ClassVar[tuple[str, ...]] = ("growth", "prevalence", "final_size")
    assured: ClassVar[str] = "proven"
    scope: ClassVar[str] = ""
    resolution: ClassVar[float] = 0.0
    other_aim: ClassVar[str] = ""

    def check(self, system: Treated) -> None:
        """Refuse an epidemic that the model is not for."""

    def root(self, network: Network, measures: Measures, tol: float = FINE) -> Root:
        return root_of(measures.by_columns(network), measures.curing, tol=tol)

    def proven_growth(self, network: Network, measures: Measures) -> Proven:
        return proven_growth(network, measures)

    def reproduction(self, network: Network, measures: Measures, tol: float = FINE) -> float:
        return reproduction_of(measures.by_columns(network), measures.curing, tol=tol)

    def growth(self, network: Network, watched: Mask | bool) -> Outcome:
        """On one fixed network."""
        return FixedGrowth(network, watched)

    def prevalence(
        self, network: Network, imports: Vector, weights: Vector, typical: Vector
    ) -> Outcome:
        if isinstance(network, Scenarios):
            return WorstOf([FixedPrevalence(x, imports, weights) for x in network.parts.values()])
        if not isinstance(network, Schedule):
            return FixedPrevalence(network, imports, weights)
        if is_steady(network):
            return FixedPrevalence(network._part(0), imports, weights)
        return PeriodicPrevalence(network, imports, weights, typical)

    def lasting(self, system: Treated) -> float:
        """The share that stays infected; on Scenarios, in the worst of them."""
        from netcure.dynamics.endemic import endemic_state

        return max(endemic_state(part.network, part).prevalence for part in system.each_scenario())


MEAN_FIELD = Model()


@dataclass(frozen=True)
class PairsModel(Model):
    name, aims, scope = "pairs", ("growth",), " in the pairs model"
    other_aim = (
        "The pairs model is for a decay, an R or a budget for the fastest decay. "
        'For a ceiling with imports use --model "exact", or leave out --model.'
    )

    def check(self, system: Treated) -> None:
        check_pairs(system.network)

    def root(self, network: Network, measures: Measures, tol: float = FINE) -> Root:
        return root_of(measures.contacts(network), measures.curing, self.name, tol)

    def proven_growth(self, network: Network, measures: Measures) -> Proven:
        return as_witness(self.root(network, measures), measures)

    def reproduction(self, network: Network, measures: Measures, tol: float = FINE) -> float:
        return reproduction_of(measures.contacts(network), measures.curing, self.name, tol)

    def growth(self, network: Network, watched: Mask | bool) -> Outcome:
        return PairsGrowth(network, watched)


@dataclass(frozen=True)
class ExactModel(Model):
    name, aims, assured, resolution = "exact", ("prevalence",), "tested by simulation", 0.005
    other_aim = (
        "The exact model is for a ceiling: give --prevalence, with --imports. "
        "For a decay, an R or a budget leave out --model; or, for individuals with fixed contacts, "
        'use --model "pairs".'
    )

    sampling: Sampling

    def check(self, system: Treated) -> None:
        if system.imports is None or not system.imports.any():
            raise InputError(
                "The exact model needs --imports: without them the random epidemic always ends, "
                "and has no lasting prevalence. To end it soon, give --decay as the aim and leave "
                'out --model; or, for individuals with fixed contacts, use --model "pairs".'
            )

    def prevalence(
        self, network: Network, imports: Vector, weights: Vector, typical: Vector
    ) -> Outcome:
        return _Simulated(self, Treated(network, typical, 0.0, imports, weights / network.sizes))

    def lasting(self, system: Treated) -> float:
        return self.average(system).mean

    def average(self, system: Treated) -> Average:
        """To about 1%, within a twentieth of the allowance."""
        from netcure.dynamics.long_run import Gauge

        assert system.imports is not None
        cured = system.imports / np.maximum(system.imports + system.curing, 1e-300)
        gauge = Gauge(self.sampling, float(np.average(cured, weights=system.weights)))
        gauge.read(system, 0.04, 0.01)
        return gauge.read(system, 2 * self.resolution, 0.05)


class _Simulated:
    """An estimate with no witness and no slopes, by which plans are set side by side."""

    def __init__(self, model: ExactModel, untreated: Treated) -> None:
        self.model, self.untreated = model, untreated

    def read(self, measures: Measures, tol: float) -> Reading:
        raise TypeError("A simulation has no slopes.")

    def prove(self, measures: Measures) -> Proven:
        network = measures.contacts(self.untreated.network)
        system = self.untreated._replace(network=network, curing=measures.curing)
        return Proven(self.model.lasting(system), np.empty(0), lambda: system.weights)
