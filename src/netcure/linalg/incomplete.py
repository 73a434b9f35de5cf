"""An incomplete LU factorisation with bounded rows, for matrices whose exact factors fill in.

This is Saad's ILUT. SuperLU's own takes time quadratic in the nodes on random networks.
"""

from __future__ import annotations

import heapq

import numpy as np
from scipy.sparse import csr_array

from netcure.linalg.compiling import Kernel
from netcure.linalg.krylov import Operator
from netcure.support.types import Codes, Vector


def finest_level(matrix: csr_array) -> int:
    """The highest level of ``incomplete_inverse`` whose factors have room in memory."""
    allowed = max(5e7, 4 * matrix.nnz) / matrix.shape[0]
    return max(level for level in range(4) if _extra(level) <= allowed)


def _extra(level: int) -> int:
    return int(4 ** (level + 1))


def incomplete_inverse(matrix: csr_array, level: int) -> Operator:
    """An approximate inverse. A higher level is more accurate, and takes more time and memory."""
    size, drop, extra = matrix.shape[0], 0.04 / 20**level, _extra(level)
    room = 2 * matrix.nnz + 2 * extra * size
    starts = np.zeros(2 * size + 1, dtype=np.int64)
    columns, values, pivots = np.empty(room, np.int32), np.empty(room), np.empty(size)
    factors = (starts, columns, values, pivots)
    steps = 25 * extra * matrix.nnz
    _factorise[steps](matrix.indptr, matrix.indices, matrix.data, drop, extra, *factors)

    def solve(right: Vector) -> Vector:
        answer = np.array(right, dtype=np.float64).ravel()
        _substitute[10 * room](*factors, answer)
        return answer

    return solve


@Kernel
def _factorise(
    indptr: Codes,
    indices: Codes,
    data: Vector,
    drop: float,
    extra: int,
    starts: Codes,
    columns: Codes,
    values: Vector,
    pivots: Vector,
) -> None:
    """Row i of L lies between ``starts[2i]`` and ``starts[2i + 1]``, and its row of U follows.

    An entry is dropped if its size times the row's length is at most ``drop`` times the pivot.
    A row of either factor keeps its largest entries, ``extra`` more than the matrix's row has.
    """
    size = len(pivots)
    row, present = np.zeros(size), np.full(size, -1, np.int64)
    found = np.empty((2, size), np.int64)  # the columns left and right of the diagonal
    counts = np.zeros(2, np.int64)

    def keep_largest(side: int, kept: int) -> None:
        """Move so many columns to the front, by Hoare's selection. A sort is slow to compile."""
        low, high = 0, counts[side] - 1
        while low < high:
            left, right, level = low, high, abs(row[found[side, kept]])
            while left <= right:
                while abs(row[found[side, left]]) > level:
                    left += 1
                while abs(row[found[side, right]]) < level:
                    right -= 1
                if left <= right:
                    found[side, left], found[side, right] = found[side, right], found[side, left]
                    left, right = left + 1, right - 1
            low, high = (left if right < kept else low), (right if kept < left else high)

    for i in range(size):
        waiting = [np.int64(i)]  # a heap of the columns still to eliminate
        counts[0], counts[1], present[i], row[i] = 0, 0, i, 0.0
        for entry in range(indptr[i], indptr[i + 1]):
            j = np.int64(indices[entry])
            row[j], present[j] = data[entry], i
            if j < i:
                heapq.heappush(waiting, j)
            elif j > i:
                found[1, counts[1]] = j
                counts[1] += 1
        length = indptr[i + 1] - indptr[i]
        while waiting[0] < i:
            k = heapq.heappop(waiting)
            if abs(row[k]) * length <= drop * min(abs(row[i]), 1.0):
                continue
            found[0, counts[0]] = k
            counts[0] += 1
            for entry in range(starts[2 * k + 1], starts[2 * k + 2]):
                j = np.int64(columns[entry])
                if present[j] != i:
                    row[j], present[j] = 0.0, i
                    if j < i:
                        heapq.heappush(waiting, j)
                    else:
                        found[1, counts[1]] = j
                        counts[1] += 1
                row[j] -= row[k] * values[entry]
        for side in range(2):
            start, kept = starts[2 * i + side], min(counts[side], length + extra)
            if kept < counts[side]:
                keep_largest(side, kept)
            starts[2 * i + side + 1] = start + kept
            for entry in range(kept):
                j = found[side, entry]
                columns[start + entry], values[start + entry] = j, row[j]
        pivots[i] = row[i] if abs(row[i]) > 1e-15 else 1e-15
        for entry in range(starts[2 * i + 1], starts[2 * i + 2]):
            values[entry] /= pivots[i]


@Kernel
def _substitute(starts: Codes, columns: Codes, values: Vector, pivots: Vector, x: Vector) -> None:
    for i in range(len(x)):
        total = x[i]
        for entry in range(starts[2 * i], starts[2 * i + 1]):
            total -= values[entry] * x[columns[entry]]
        x[i] = total / pivots[i]
    for i in range(len(x) - 1, -1, -1):
        total = x[i]
        for entry in range(starts[2 * i + 1], starts[2 * i + 2]):
            total -= values[entry] * x[columns[entry]]
        x[i] = total
