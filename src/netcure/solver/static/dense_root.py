"""The Perron roots of a small core, by dense arithmetic."""

from __future__ import annotations

from contextlib import suppress
from itertools import pairwise

import numpy as np

from netcure.solver.shared.certificate import Record
from netcure.solver.shared.core import Core
from netcure.support.types import Vector

DENSE = 60
"""Nodes. On so few, a dense eigensolver is quicker than sweeps."""


def dense_roots(core: Core, diagonal: Vector) -> tuple[Vector, Vector, Vector]:
    """Each component's root; and for each node its weight ``u v`` in its component, and ``log v``.

    Inverse iteration from just above a root keeps the small entries of its vectors positive.
    """
    whole = core.infection.toarray() + np.diag(diagonal)
    roots, (weights, potential) = np.empty(core.n_components), np.empty((2, core.size))
    for k, (first, last) in enumerate(pairwise(core.starts)):
        block = whole[first:last, first:last]
        roots[k] = np.linalg.eigvals(block).real.max()
        above = roots[k] + 1e-10 * np.abs(block).max()
        inverse = np.abs(np.linalg.inv(above * np.eye(len(block)) - block))
        inverse /= inverse.max()
        u, v = inverse @ inverse.sum(axis=1) + 1e-150, inverse.sum(axis=0) @ inverse + 1e-150
        weights[first:last], potential[first:last] = u * v / (u @ v), np.log(v)
    return roots, weights, potential


def prove_small_root(record: Record) -> None:
    """Offer both proofs for a root. They may stay apart if the rates span many magnitudes."""
    program = record.program
    with suppress(np.linalg.LinAlgError):
        roots, weights, potential = dense_roots(program.core, -program.base)
        leading = roots >= roots.max() - program.tol / 10 * abs(roots.max())
        weights = np.maximum(weights * program.core.to_nodes(leading), 1e-60)
        if np.isfinite(weights.sum() + potential.sum()):
            pressure = record.offer_weights(weights * (program.price / weights.sum()), potential)
            record.keep(record.witness_for(potential, pressure))
