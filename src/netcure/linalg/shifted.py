"""The linear systems ``(I − diag(gain) B) x = b`` of implicit steps and of Newton's method."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array

from netcure.linalg.krylov import Operator, bicgstab, max_norm
from netcure.linalg.products import Products
from netcure.linalg.systems import DEFAULT_INNER, Block, InnerSolver, LinearSystem
from netcure.support.types import Vector

_DENSE_NODES = 99  # from 100 on, LAPACK starts threads, which crawl when the cores are busy
_PLAIN_STEPS = 60
_STALE_STEPS = 8


class ShiftedSolver:
    """Solves for one ``B`` and many gains, in memory proportional to the edges.

    Most networks mix well, and the Krylov method needs only the diagonal. When it stalls the
    matrix is factorised, and the factors precondition later systems for as long as they help.
    """

    def __init__(self, spread: csr_array, inner: InnerSolver = DEFAULT_INNER) -> None:
        self.spread, self._inner = spread, inner
        self._loops, self.products = spread.diagonal(), Products(spread, symmetric=False)
        self._dense = spread.toarray() if spread.shape[0] <= _DENSE_NODES else None
        self._system: LinearSystem | None = None

    def solve(
        self, gain: Vector, right: Vector, scale: Vector, rtol: float, atol: float
    ) -> tuple[Vector, bool]:
        """The solution, and whether its residual, in units of ``scale``, met a tolerance."""
        if self._dense is not None:
            try:
                return np.linalg.solve(np.eye(len(gain)) - gain[:, None] * self._dense, right), True
            except np.linalg.LinAlgError:
                return np.zeros_like(right), False
        weight, target = gain / scale, right / scale
        goal = max(rtol * max_norm(target), atol)

        def apply(x: Vector) -> Vector:
            return x - weight * self.products.outgoing(scale * x)

        def attempt(inverse: Operator, steps: int) -> tuple[Vector, bool]:
            x, solved = bicgstab(apply, target, goal, inverse, steps)
            return scale * x, solved

        def by_factors(residual: Vector) -> Vector:
            assert self._system is not None
            return self._system.precondition(scale * residual) / scale

        if self._system is None:
            pivots = np.maximum(1 - gain * self._loops, 1e-14)
            x, solved = attempt(lambda residual: residual / pivots, _PLAIN_STEPS)
        else:
            x, solved = attempt(by_factors, _STALE_STEPS)
        if solved:
            return x, True
        system = self._factorise(gain)
        return system.refine_until(lambda last: attempt(by_factors, 1000 if last else 300))

    def _factorise(self, gain: Vector) -> LinearSystem:
        if self._system is None:
            self._system = LinearSystem(self._inner.ordering(self.spread), self._inner)
        nodes, edges = np.arange(len(gain)), self.spread.tocoo()
        between = edges.row != edges.col
        rows, columns = edges.row[between], edges.col[between]
        # The 1e-14 keeps a system that is singular to rounding from having a zero pivot.
        diagonal = Block(nodes, nodes, 1 + 1e-14 - gain * self._loops)
        infection = Block(rows, columns, -gain[rows] * edges.data[between])
        self._system.factorise([diagonal, infection], np.ones(len(gain)))
        return self._system
