"""The choice of method: the cheapest first, and the next wherever one stalls."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from netcure.linalg.ordering import Elimination
from netcure.linalg.systems import DEFAULT_INNER, InnerSolver, LinearSystem
from netcure.solver.shared.certificate import Bound, Record, Witness
from netcure.solver.shared.program import Program
from netcure.solver.static.accelerated import Sweeps, sweeps_from
from netcure.solver.static.balancing import balance
from netcure.solver.static.buyers import MOST_BUYERS, solve_for_buyers
from netcure.solver.static.dense_root import DENSE, prove_small_root
from netcure.solver.static.hot_spots import (
    WIDE,
    HotSpots,
    sharpened,
    spots_of_bound,
    spots_of_sweeps,
)
from netcure.solver.static.interior import descend
from netcure.solver.static.inverse_iteration import invert
from netcure.solver.static.krylov_root import prove_root
from netcure.solver.static.newton import for_unknowns
from netcure.solver.static.preconditioned import NewtonBlock, precondition
from netcure.solver.static.resolvent import ShiftedFactors
from netcure.solver.static.subnetwork import localise
from netcure.solver.static.subspace import has_few_groups, solve_on_subspace
from netcure.solver.static.sweep_proofs import try_proofs
from netcure.support.types import Codes

_LARGE = 20_000  # edges; on fewer, any factorisation is cheap
_TRIES = 10  # sub-networks
_SLIGHT, _NARROW = 1 / 10, 1 / 3  # of the nodes
_CHEAP, _DEAR = 200, 1500  # multiplications an edge, in a factorisation
_SWEEP = 40  # multiplications an edge in a factorisation, for each sweep of patience
_ASTRAY = 1e-4  # a few groups that stall above this residual have missed a hot spot
_FAR = 0.1  # proofs this far apart show that a small residual hides a lost spot
# Sweeps without gaining a digit, before another method is tried.
_QUICK, _COSTLY, _PATIENT = 25, 40, 120


@dataclass(frozen=True)
class Strategy:
    """Which methods ``optimise`` may use, and how Newton's linear systems are solved.

    Without Newton's methods, a large network is given up after ``patience`` sweeps gain no digit.
    """

    fixed_point: bool = True
    newton: bool = True
    inner: InnerSolver = DEFAULT_INNER
    patience: int = _PATIENT


DEFAULT_STRATEGY = Strategy()


@np.errstate(all="ignore")
def optimise(
    program: Program,
    start: Bound | None = None,
    check_feasible: Callable[[], None] | None = None,
    strategy: Strategy = DEFAULT_STRATEGY,
) -> Record:
    """The best proofs that can be found. They may still be further apart than the tolerance.

    ``start`` is the bound of a similar programme on the same core. ``check_feasible`` is called,
    and should raise if there is no solution, before much time is spent looking for one.
    """
    record = Record(program)
    if not program.core.size:
        record.keep(Witness(np.empty(0), program.offset, np.empty(0), np.empty(0)))
        return record
    attempt = _Attempt(record, strategy, check_feasible)
    if program.for_root and program.core.size <= DENSE and strategy == DEFAULT_STRATEGY:
        prove_small_root(record)
    if strategy.fixed_point and not record.proven:
        attempt.by_sweeps(start)
    if not record.proven:
        attempt.check_feasible()
    if strategy.newton and not attempt.finished:
        attempt.by_factors()
    record.loosen_witness()
    return record


@dataclass
class _Attempt:
    """The methods at work on one record."""

    record: Record
    strategy: Strategy
    unchecked: Callable[[], None] | None = None

    @cached_property
    def elimination(self) -> Elimination:
        return self.strategy.inner.ordering(self.record.program.pattern())

    def check_feasible(self) -> None:
        check, self.unchecked = self.unchecked, None
        if check is not None and self.record.witness is None:
            check()

    @property
    def finished(self) -> bool:
        """Proven; or good enough, where going further would take incomplete factors."""
        record = self.record
        return record.proven or (record.gap <= record.program.enough and not self.elimination.exact)

    def by_sweeps(self, start: Bound | None) -> None:
        """The fixed point, and then whatever suits the way in which it stalls."""
        record, program = self.record, self.record.program
        large = program.core.infection.nnz >= _LARGE
        if large and self.strategy.newton and (known := spots_of_bound(program, start)):
            self.check_feasible()
            self._localise(known)
            if record.proven:
                return
        last_resort = large and not self.strategy.newton
        sweeps = self._swept(start, self.strategy.patience if last_resort else _QUICK)
        if last_resort and not record.proven and np.isfinite(sweeps.norm):
            try_proofs(record, sweeps.iteration.sweep, sweeps.state)
        elif large and self.strategy.newton and not record.proven:
            self.check_feasible()
            self._after_stall(sweeps)

    def _swept(self, start: Bound | None, patience: int) -> Sweeps:
        """The sweeps, proven or stalled. A warm start that stalls far off yields to a cold one.

        The spots that were cold in another programme have lost their weight, and are slow to get
        it back.
        """
        sweeps = sweeps_from(self.record, start)
        sweeps.run(patience)
        sweeps.iteration.free_memory()
        near = sweeps.iteration.is_near(sweeps.norm) and not _FAR < self.record.gap < np.inf
        if start is None or self.record.proven or near:
            return sweeps
        program = self.record.program
        if program.core.infection.nnz >= _LARGE and has_few_groups(program):
            return sweeps  # the methods that follow find those spots
        cold, self.record.restarted = self._swept(None, patience), True
        return sweeps if sweeps.norm < cold.norm else cold

    def _by_krylov(self, sweeps: Sweeps) -> None:
        """The methods for a root or a few groups, where factors would cost more."""
        program, sweep = self.record.program, sweeps.iteration.sweep
        if self.record.proven or not (has_few_groups(program) and np.isfinite(sweeps.norm)):
            return
        # Tiers try many groupings on one core, which is ordered only once.
        elimination = self.elimination if program.for_root else program.core.elimination
        if elimination.exact and elimination.work < _DEAR * program.core.infection.nnz:
            return
        if program.for_root:
            prove_root(self.record, sweeps.state)
        else:
            solve_on_subspace(self.record, sweeps.state, sweep.response.extra)

    def _after_stall(self, sweeps: Sweeps) -> None:
        record, program = self.record, self.record.program
        heavy = spots_of_sweeps(sweeps).heavy_third()
        if self._may_yet_close(sweeps, spread_out=heavy is None):
            sweeps.run(_PATIENT)
            sweeps.iteration.free_memory()
        spots = sharpened(sweeps) if heavy is not None and not record.proven else None
        # A sub-network's factors are renewed at every step, so a wide one is the last resort.
        share = 1.0 if spots is None else spots.heavy.mean()
        by_subspace = has_few_groups(program) and not program.for_root and share > _SLIGHT
        if by_subspace:
            self._by_krylov(sweeps)
        if spots and share <= _NARROW and not record.proven:
            self._localise(spots)
            spots = None
        if not by_subspace:
            self._by_krylov(sweeps)
        if self.finished:
            return
        if spots and share <= WIDE and (program.for_root or self._factors_are_cheap()):
            self._localise(spots)
            spots = None
        if self.finished or self._factors_are_cheap():
            return
        if heavy is None and self.elimination.exact:
            # Factors of the whole core can cost hundreds of sweeps, so a slow gain may be better.
            worth = self.elimination.work / (_SWEEP * program.core.infection.nnz)
            sweeps.run(min(int(worth), _PATIENT))
            if record.proven:
                return
        reached = np.inf
        if heavy is not None:
            reached = self._precondition(sweeps, heavy)
        self._for_buyers(sweeps)
        if heavy is None and self.elimination.exact and not record.proven:
            self._precondition(sweeps, np.arange(program.core.size))
        if spots and not record.proven:
            self._localise(spots)
        # Plain sweeps are worth more time only if the stronger ones did not get much further.
        if not (record.proven or self.elimination.exact or reached < sweeps.norm / 10):
            sweeps.run(_PATIENT)

    def _for_buyers(self, sweeps: Sweeps) -> None:
        """Where few of the nodes buy, each at a rate of its own."""
        record, program, inner = self.record, self.record.program, self.strategy.inner
        buyers = np.count_nonzero(sweeps.iteration.sweep.response.extra)
        few = program.groups is None and buyers <= min(MOST_BUYERS, _SLIGHT * program.core.size)
        if record.proven or not (few and self.elimination.exact and np.isfinite(sweeps.norm)):
            return
        sweeps.run(_PATIENT)
        if not record.proven:
            factors = ShiftedFactors(program.core, self.elimination, inner)
            solve = partial(optimise, strategy=self.strategy)
            solve_for_buyers(record, spots_of_sweeps(sweeps), factors, solve)

    def _may_yet_close(self, sweeps: Sweeps, spread_out: bool) -> bool:
        """Whether stalled sweeps are so near the proofs that more of them are the best bet."""
        program = self.record.program
        if has_few_groups(program) and sweeps.norm > _ASTRAY:
            return False
        return sweeps.norm < program.tol or (spread_out and sweeps.iteration.is_near(sweeps.norm))

    def _localise(self, spots: HotSpots) -> None:
        by_newton = partial(optimise, strategy=replace(self.strategy, fixed_point=False))
        record, inner, enough = self.record, self.strategy.inner, self.record.program.enough
        spots = localise(record, spots, inner, by_newton, 2 if enough else _TRIES)
        if enough and not record.proven and not self.elimination.exact:
            localise(record, replace(spots, tol=enough), inner, by_newton, _TRIES)

    def _factors_are_cheap(self) -> bool:
        """Whether Newton's methods can afford new factors at every step."""
        program = self.record.program
        cheap = self.elimination.work <= _CHEAP * program.core.infection.nnz
        return self.elimination.exact and (cheap or program.for_root or program.unconstrained)

    def _precondition(self, sweeps: Sweeps, nodes: Codes) -> float:
        """Returns the residual that it reached."""
        program, inner = self.record.program, self.strategy.inner
        whole = len(nodes) == program.core.size
        elimination = self.elimination if whole else inner.ordering(program.pattern(nodes))
        if not (elimination.exact and np.isfinite(sweeps.norm)):
            return np.inf
        system = LinearSystem(for_unknowns(elimination, len(nodes)), inner)
        block = NewtonBlock(sweeps.iteration.sweep, nodes, system)
        return precondition(sweeps, block, _COSTLY if whole or program.groups is None else _PATIENT)

    def by_factors(self) -> None:
        """The methods that solve linear systems on the whole core."""
        record, inner, elimination = self.record, self.strategy.inner, self.elimination
        size = record.program.core.size
        on_nodes = elimination.of_first(size)
        if record.program.for_root and elimination.exact:
            invert(record, ShiftedFactors(record.program.core, on_nodes, inner))
        if not record.proven:
            potential = balance(record, LinearSystem(on_nodes, inner))
        if not record.proven:
            descend(record, potential, LinearSystem(for_unknowns(elimination, size), inner))
