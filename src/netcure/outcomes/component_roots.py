"""Estimates of the growth rate of every component of a core, each time from the last answer."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from netcure.errors import ConvergenceError
from netcure.linalg.products import dot
from netcure.solver.shared.certificate import Bound
from netcure.solver.shared.core import Core
from netcure.solver.shared.program import Program
from netcure.solver.static.dense_root import DENSE, dense_roots
from netcure.solver.static.krylov_root import leading_modes, revived
from netcure.solver.static.optimise import optimise
from netcure.support.types import Vector

_LARGE = 20_000  # edges; on fewer, a proof is as quick as an estimate
_PRODUCTS = 600  # for one vector
_TIED = 1e-4  # of the typical rate; a plan leaves many modes so close that any of them will do
_ASKEW = 1e-2  # the least cosine between u and v at which a small residual means a small error

Roots = tuple[Vector, Vector, Vector]
"""Each component's root; and for each node its weight ``u v`` in its component, and ``log v``."""


class ComponentRoots:
    def __init__(self) -> None:
        self._pieces: dict[bytes, _Piece] = {}

    def __call__(self, core: Core, diagonal: Vector, tol: float) -> Roots:
        if core.size <= DENSE:
            return dense_roots(core, diagonal)
        roots, weights, logs = np.empty((3, core.size))
        earlier, self._pieces = self._pieces, {}
        for part in replace(core, nodes=np.arange(core.size)).pieces():
            nodes, key = part.nodes, core.nodes[part.nodes].tobytes()
            piece = self._pieces[key] = earlier.get(key) or _Piece()
            own, weights[nodes], logs[nodes] = piece.roots(part, diagonal[nodes], tol)
            roots[nodes] = part.to_nodes(own)
        return roots[core.starts[:-1]], weights, logs


class _Piece:
    """One large component, or a run of small ones. Sweeps follow if Arnoldi's method fails."""

    def __init__(self) -> None:
        self._vectors: Vector | None = None
        self._bound: Bound | None = None

    def roots(self, core: Core, diagonal: Vector, tol: float) -> Roots:
        large = core.n_components == 1 and core.infection.nnz >= _LARGE
        found = self._by_arnoldi(core, diagonal, tol) if large and self._bound is None else None
        return found or self._by_sweeps(core, diagonal, tol)

    def _by_arnoldi(self, core: Core, diagonal: Vector, tol: float) -> Roots | None:
        state = np.ones((2, core.size)) if self._vectors is None else revived(self._vectors)
        typical = dot(state[0], core.products.incoming(state[1])) / dot(*state)
        goal = 0.01 * np.sqrt(tol) * typical
        modes = leading_modes(core, -diagonal, state[int(core.symmetric) :], goal, _PRODUCTS)
        u, v = modes[0].vector, modes[-1].vector
        enough = max(goal, _TIED * typical)
        if not (all(mode.residual <= enough for mode in modes) and dot(u, v) > _ASKEW):
            return None
        root = dot(u, core.products.incoming(v) + diagonal * v) / dot(u, v)
        u, v = self._vectors = np.abs([u, v]) + 1e-100
        return np.array([root]), u * v / dot(u, v), np.log(v)

    def _by_sweeps(self, core: Core, diagonal: Vector, tol: float) -> Roots:
        starts, typical = core.starts[:-1], float(core.infection.data.mean())
        known = np.maximum.reduceat(diagonal, starts)
        program = Program(
            core,
            base=core.to_nodes(known) - diagonal,
            rounding=np.broadcast_to(0.0, core.size),
            groups=core.to_nodes(np.arange(core.n_components)),
            price=np.ones(core.n_components),
            room=np.full(core.n_components, np.inf),
            tol=tol,
            offset=float(np.abs(known).sum()) + 1e-6 * typical,
            for_root=core.n_components == 1,
            enough=100 * tol,
        )
        record = optimise(program, self._bound)
        if (witness := record.witness) is None:
            raise ConvergenceError("The growth rate could not be pinned down.")
        self._bound = bound = record.bound
        weights = bound.weights + 1e-300
        weights = weights / core.to_nodes(np.add.reduceat(weights, starts))
        roots = np.maximum.reduceat(witness.pressure + diagonal, starts)
        return roots, weights, bound.potential if bound.weights.any() else witness.potential
