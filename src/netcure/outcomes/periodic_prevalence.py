"""The share that stays infected on a schedule, as its mean over the period in the long run."""

from __future__ import annotations

from contextlib import suppress
from functools import partial

import numpy as np

from netcure.dynamics.recurring import settle
from netcure.dynamics.series import Series
from netcure.dynamics.timetable import Timetable, timetable
from netcure.errors import ConvergenceError
from netcure.linalg.krylov import gmres
from netcure.linalg.products import dot
from netcure.model.composite import Schedule
from netcure.model.measures import Measures
from netcure.outcomes.midpoint import Midpoint, steps_for
from netcure.outcomes.outcome import Proven, Reading, Slopes
from netcure.outcomes.prevalence import SEEDED
from netcure.solver.endemic.steady import unsettled
from netcure.solver.periodic.map import TooStiffError
from netcure.support.types import Vector

MOST_EVENTS = 1.5e5
"""The limit on rates times durations, added over the period. The check takes a step for each."""
_MARGINS = (1e-7, 1e-5, 1e-3)
_LARGE = 5_000  # contacts
_COARSE = 2e-3  # the error in an estimate; that in a plan's cost is of second order in it


class PeriodicPrevalence:
    """``weights`` add up to 1. ``typical`` are curing rates of about the size to expect."""

    def __init__(
        self, schedule: Schedule, imports: Vector, weights: Vector, typical: Vector
    ) -> None:
        self.schedule, self.imports, self.weights = schedule, imports, weights
        self.slices = timetable(schedule)
        self._steps = steps_for(self.slices, typical)
        self._may_coarsen = self.slices.infection.nnz >= _LARGE
        self._state, self._adjoint = np.ones(len(imports)), np.zeros(len(imports))

    def _under(self, measures: Measures) -> Timetable:
        slices, incoming = self.slices, measures.incoming
        if incoming is None:
            return slices
        matrix = slices.infection.copy()
        matrix.data *= incoming[slices.nodes][matrix.indices]
        if measures.kept is not None:
            matrix.data *= np.repeat(measures.kept[slices.nodes], np.diff(matrix.indptr))
        return slices._replace(infection=matrix)

    def _settled(self, period: Midpoint | Series) -> tuple[Vector, Vector]:
        """From the last state. If that was too low, the steps lead nowhere, or to next to 0."""
        infection = self.schedule.infection
        try:
            state, mean = settle(period, infection, np.where(period.curing > 0, self._state, 1), 12)
            if state.min() > 1e-100:
                self._state = state
                return state, mean
        except ConvergenceError:
            pass
        self._state, mean = settle(period, infection, np.ones(len(self._state)))
        return self._state, mean

    def _coarsest(self, fine: Midpoint) -> Midpoint:
        """With the fewest steps that keep the mean state. Hubs seldom need all that they get."""
        for fewer in 16, 8, 4, 2:
            steps = -(-fine.steps // fewer)
            period = Midpoint(fine.slices, steps, fine.curing, fine.imports, fine.noise)
            with suppress(ConvergenceError):
                state, mean = self._settled(period)
                if np.abs(fine.one_period(state)[1] - mean).sum() <= _COARSE * mean.sum():
                    return period
        return fine

    def read(self, measures: Measures, tol: float) -> Reading:
        curing = measures.curing
        forgets = max(min(float(np.median(curing)) * self.schedule.period, 1.0), 1e-4) / 10
        period = Midpoint(
            self._under(measures),
            self._steps,
            curing,
            self.imports + SEEDED * curing,
            tol * forgets,
        )
        if self._may_coarsen:
            period = self._coarsest(period)
            self._steps, self._may_coarsen = period.steps, False
        state, mean = self._settled(period)

        def slopes(weights: Vector) -> Slopes:
            period.one_period(state)
            pace = curing + self.imports + mean @ self.schedule.infection
            forgotten, nothing = -np.expm1(-pace * period.period) + 1e-12, 0 * state
            residual = period.back(self._adjoint, self.weights)[0] - self._adjoint

            def apply(change: Vector) -> Vector:
                return (change - period.back(change, nothing)[0]) / forgotten

            if np.abs(residual).max() > np.sqrt(tol) * forgets / 10 * self._adjoint.max():
                self._adjoint += gmres(apply, residual / forgotten, 1e-3, lambda x: x, 200)[0]
            by_curing, entering, leaving = weights[0] * period.back(self._adjoint, self.weights)[1]
            return Slopes(by_curing, pace, entering, leaving)

        return Reading(np.array([dot(self.weights, mean)]), slopes)

    def prove(self, measures: Measures) -> Proven:
        """The periodic state of a slightly worse epidemic, which a true period can only lower."""
        slices, curing, period = self._under(measures), measures.curing, self.schedule.period
        rates = slices.infection.sum(axis=0) + (curing + self.imports)[slices.nodes]
        events = float(slices.by_slice(np.maximum, rates) @ slices.durations)
        if not events <= MOST_EVENTS:
            raise TooStiffError
        rounding = 1e-14 * (events + len(slices.durations))  # what the check may add in a period
        true, least = Series(slices, curing, self.imports, 1e-13), float(np.median(curing))
        for margin in _MARGINS:
            slower = np.maximum(curing * (1 - margin) - margin * least / 100, 0.0)
            inflow = self.imports + margin * (1e-4 * rates.max(initial=0) + 1e8 * rounding / period)
            state, mean = self._settled(Series(slices, slower, inflow, 1e-13))
            state = np.where(slower > 0, state, 1.0)
            end, _ = true.one_period(state)
            if ((end <= state * (1 - 1e-12)) | (state == 1)).all():
                level = min(dot(self.weights, mean) * (1 + 1e-9), 1.0)
                return Proven(level, state, partial(np.multiply, self.weights, mean))
        raise unsettled()
