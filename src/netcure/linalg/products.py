"""Sweeps over the edges: ``A u``, ``Aᵀ v``, or both at once, on all cores."""

from __future__ import annotations

from functools import cached_property, partial

import numpy as np
from scipy.sparse import csc_array, csr_array

from netcure.linalg.compiling import LARGE, Job, Kernel, cores, parts, row_blocks, together
from netcure.linalg.stopping import checkpoint
from netcure.support.types import Codes, Vector

_OFTEN = 20  # products; ordering the rows costs about as much as it would have saved on so many
_FEW = 20_000  # entries; on fewer, the processor learns where each row ends


@Kernel
def _gather(
    indptr: Codes, indices: Codes, data: Vector, first: int, last: int, u: Vector, out: Vector
) -> None:
    for i in range(first, last):
        total = 0.0
        for edge in range(indptr[i], indptr[i + 1]):
            total += data[edge] * u[indices[edge]]
        out[i] = total


@Kernel
def _scatter(
    indptr: Codes, indices: Codes, data: Vector, first: int, last: int, v: Vector, into: Vector
) -> None:
    into[:] = 0.0
    for i in range(first, last):
        here = v[i]
        for edge in range(indptr[i], indptr[i + 1]):
            into[indices[edge]] += data[edge] * here


class _Multiplier:
    """Products with a matrix in either sparse order, which must not change.

    On short rows of mixed lengths, most time goes on wrong guesses at where a row ends. So a
    matrix that is used often gets a copy with its rows in order of length. Every sum stays the
    same to the last bit.
    """

    def __init__(self, matrix: csr_array | csc_array) -> None:
        self._matrix, self._uses = matrix, 0
        self._by_length: tuple[csr_array, Codes] | None = None

    def __call__(self, vector: Vector) -> Vector:
        if self._by_length is not None:
            rows, places = self._by_length
            return (rows @ vector).take(places)
        self._uses += 1
        if self._uses == _OFTEN and _FEW < self._matrix.nnz < LARGE:
            rows = self._matrix.tocsr()
            order = np.argsort(np.diff(rows.indptr), kind="stable")
            places = np.empty_like(order)
            places[order] = np.arange(len(order))
            self._by_length = rows[order], places
        return self._matrix @ vector


class Products:
    """Products with one square matrix ``A`` and with its transpose. A large one is not copied.

    ``count`` is the number of calls of ``outgoing``: a measure of work that is the same anywhere.
    """

    def __init__(self, matrix: csr_array, symmetric: bool) -> None:
        self._matrix, self._symmetric = matrix, symmetric
        self._large = matrix.nnz >= LARGE
        self._forth, self.count = _Multiplier(matrix), 0

    @cached_property
    def _back(self) -> _Multiplier:
        return _Multiplier(self._matrix.T)

    def outgoing(self, u: Vector) -> Vector:
        """``A u``: at each node, the sum over the nodes that it infects."""
        checkpoint()
        self.count += 1
        if not self._large:
            return self._forth(u)
        out = np.empty_like(u)
        together(self._gathers(u, out, cores()))
        return out

    def incoming(self, v: Vector) -> Vector:
        """``Aᵀ v``: at each node, the sum over the nodes that infect it."""
        if self._symmetric:
            return self.outgoing(v)
        checkpoint()
        if not self._large:
            return self._back(v)
        sums = [np.empty_like(v)]
        together(self._scatters(v, sums, cores()))
        return _add_to_first(sums)

    def both(self, u: Vector, v: Vector) -> Vector:
        """``A u`` and ``Aᵀ v`` as two rows.

        Each gets half of the cores. One loop for both would read the matrix once, but needs twice
        the cache for its random accesses, which makes it slower at around a million nodes.
        """
        if not self._large:
            return np.array([self.outgoing(u), self.incoming(v)])
        result, half = np.empty((2, len(u))), (cores() + 1) // 2
        sums = [result[1]]
        together(self._gathers(u, result[0], half) + self._scatters(v, sums, half))
        _add_to_first(sums)
        return result

    def _gathers(self, u: Vector, out: Vector, threads: int) -> list[Job]:
        loop, arrays = _gather[self._matrix.nnz], parts(self._matrix)
        return [partial(loop, *arrays, *rows, u, out) for rows in row_blocks(self._matrix, threads)]

    def _scatters(self, v: Vector, sums: list[Vector], threads: int) -> list[Job]:
        """Each thread adds into a vector of its own, and these are appended to ``sums``."""
        loop, arrays = _scatter[self._matrix.nnz], parts(self._matrix)
        blocks = row_blocks(self._matrix, threads)
        sums += [np.empty_like(v) for _ in blocks[1:]]
        return [partial(loop, *arrays, *rows, v, sums[k]) for k, rows in enumerate(blocks)]


def _add_to_first(sums: list[Vector]) -> Vector:
    for part in sums[1:]:
        sums[0] += part
    return sums[0]


def dot(left: Vector, right: Vector) -> float:
    """A dot product outside BLAS, whose idle threads would compete with the sweeps' own."""
    return float(np.einsum("i,i", left.ravel(), right.ravel()))
