"""A stiff integrator for ``p' = (1 − p) ∘ (λ + B p) − δ ∘ p``, and for its kin.

It uses the backward differentiation formulas of orders 1 to 5. SciPy's stiff solvers factorise
the Jacobian, which fills in on a contact network; here each step is one iterative solve.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np
from scipy.sparse import csr_array

from netcure.errors import ConvergenceError
from netcure.linalg.shifted import ShiftedSolver
from netcure.support.progress import task
from netcure.support.types import Vector

_HIGHEST_ORDER = 5
_KEPT = _HIGHEST_ORDER + 1
_MOST_FAILURES = 60

NEGLIGIBLE = 1e-12
"""Below this share of the largest initial value, errors are absolute and no longer relative."""


Law = Callable[[Vector, Vector], tuple[Vector, Vector | float, Vector | float]]
"""From a state and its force: the inflow, its slope in the force, and its fall in the state."""


def reinfection(state: Vector, force: Vector) -> tuple[Vector, Vector, Vector]:
    healthy = 1 - state
    return healthy * force, healthy, force


def linear(state: Vector, force: Vector) -> tuple[Vector, float, float]:
    return force, 1.0, 0.0


def _lagrange(knots: list[float], at: float) -> list[float]:
    """The weights of the values at the knots in their polynomial's value at a point."""
    return [
        math.prod((at - other) / (knot - other) for other in knots if other != knot)
        for knot in knots
    ]


def product_work(nodes: int, edges: int) -> int:
    """The entries read for one product, with the work on vectors that comes with it."""
    return max(edges + 9 * nodes, 60_000)  # on fewer, the interpreter takes the time


class Integrator:
    """Follows a state from time 0, with a relative error of ``tol`` a step at every node.

    The state is fed by a ``law``, and lost at the curing rates. ``work`` counts the entries read.
    """

    def __init__(
        self,
        spread: csr_array,
        curing: Vector,
        imports: Vector | None,
        tol: float,
        *,
        law: Law = reinfection,
    ) -> None:
        self.spread, self.curing, self.imports = spread, curing, imports
        self.tol, self.law = tol, law
        self.solver = ShiftedSolver(self.spread)

    @property
    def work(self) -> int:
        return self.solver.products.count * product_work(len(self.curing), self.spread.nnz)

    def states(
        self, start: Vector, times: Vector, name: str, ceiling: float = np.inf
    ) -> Iterator[Vector]:
        """The state at each time, in order. They end early once a value passes ``ceiling``."""
        self._begin(start)
        with task(name) as work:
            for time in times.tolist():
                while self.time < time:
                    if ceiling < np.inf and self.history[self.newest].max() > ceiling:
                        return
                    self._advance(float(times[-1]))
                    work.status = f"time {self.time:.3g} of {times[-1]:.3g}"
                yield self._clip(self._polynomial(self.order, time - self.time))

    def _begin(self, start: Vector) -> None:
        self.time = 0.0
        self.history = np.zeros((_KEPT, len(start)))  # a ring, whose newest row is `newest`
        self.history[0], self.newest = start, 0
        self.ages = [0.0]  # how long before `time` each kept state was, newest first
        self.order, self.steady_steps = 1, 0
        imports = 0.0 if self.imports is None else self.imports
        fastest = max(float((self.spread.sum(axis=1) + self.curing + imports).max()), 1e-280)
        seeded = start + imports / fastest  # what is there, or soon will be
        self.least_floor = max(NEGLIGIBLE * float(seeded.max()), 1e-280)
        self.most_floor = float(seeded.min(where=seeded > 0, initial=1.0))
        self.step = 1e-3 * self.tol**0.5 / fastest

    def _clip(self, state: Vector) -> Vector:
        return np.clip(state, 0, 1 if self.law is reinfection else None, out=state)

    def _combine(self, weights: list[float]) -> Vector:
        ring = np.zeros(_KEPT)
        ring[(self.newest - np.arange(len(weights))) % _KEPT] = weights
        return np.einsum("k,kn->n", ring, self.history)

    def _polynomial(self, degree: int, ahead: float) -> Vector:
        return self._combine(_lagrange([-age for age in self.ages[: degree + 1]], ahead))

    def _advance(self, horizon: float) -> None:
        """Take one step, shortened until its error is within the tolerance."""
        self.step = min(self.step, 2 * horizon)
        state = self.history[self.newest]
        floor = max(min(1e-3 * float(state.max()), self.most_floor), self.least_floor)
        scale = self.tol * (state + floor)
        for failures in range(_MOST_FAILURES):
            guess = self._polynomial(self.order, self.step)
            with np.errstate(all="ignore"):
                change, solved = self._correction(guess, scale)
                error = self._error(self.order, change, scale) if solved else np.inf
            if error <= 1 or (solved and len(self.ages) == 1):  # the first step is tiny
                self._accept(guess + change, error, scale)
                return
            self.step *= max(0.2, 0.8 * error ** (-1 / (self.order + 1)))
            self.order, self.steady_steps = max(1, self.order - (failures > 0)), 0
        raise ConvergenceError(
            f"The mean-field equations could not be followed past time {self.time:g}. "
            "Check for extreme rates, or raise tol."
        )

    def _correction(self, guess: Vector, scale: Vector) -> tuple[Vector, bool]:
        """One Newton step on the implicit formula: what is left is of the order of ``tol²``."""
        gaps = [self.step + age for age in self.ages[: self.order]]
        lead = sum(1 / gap for gap in gaps)
        past = self._combine([w / gap for w, gap in zip(_lagrange(gaps, 0), gaps, strict=True)])
        force = self.solver.products.outgoing(guess)
        if self.imports is not None:
            force += self.imports
        inflow, healthy, crowding = self.law(guess, force)
        loss = lead + self.curing
        residual = inflow - loss * guess + past
        loss += crowding
        # The error that a residual leaves can be larger by the ratio of `loss` to `lead`.
        rtol = max(0.03 * lead / float(loss.max()), 1e-4)
        return self.solver.solve(healthy / loss, residual / loss, scale, rtol, 1e-15 / self.tol)

    def _error(self, order: int, deviation: Vector, scale: Vector) -> float:
        """The error of a formula, from how far its extrapolation missed, over the tolerance."""
        span = self.step + self.ages[min(order, len(self.ages) - 1)]
        error = float(np.abs(deviation / scale).max()) * self.step / span
        return max(error, 1e-30) if math.isfinite(error) else np.inf

    def _accept(self, state: Vector, error: float, scale: Vector) -> None:
        step = self.step
        self.steady_steps += 1
        if self.steady_steps > self.order:
            self._retune(state, error, scale)
        self.time += step
        self.ages = [0.0, *(age + step for age in self.ages[: _KEPT - 1])]
        self.newest = (self.newest + 1) % _KEPT
        self.history[self.newest] = self._clip(state)

    def _retune(self, state: Vector, error: float, scale: Vector) -> None:
        """Move to the neighbouring order that allows the longest step."""
        errors = {self.order: error}
        for order in (self.order - 1, self.order + 1):
            if 1 <= order < len(self.ages):
                deviation = state - self._polynomial(order, self.step)
                errors[order] = self._error(order, deviation, scale)
        growth = {order: 0.8 * error ** (-1 / (order + 1)) for order, error in errors.items()}
        self.order, self.steady_steps = max(growth, key=growth.__getitem__), 0
        self.step *= min(growth[self.order], 5.0)
