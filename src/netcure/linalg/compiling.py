"""The one way to compile a loop with Numba, and the threads on which compiled loops run."""

from __future__ import annotations

import os
import sys
from bisect import bisect
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from functools import cache, partial
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from netcure.linalg.stopping import checkpoint, interruptibly
from netcure.support.progress import task

# How many loop steps the interpreter takes in about the time that it takes to import Numba, and
# to load one more kernel from its cache.
_IMPORT_STEPS = 400_000
_LOAD_STEPS = 20_000
_LONG_STEPS = 30_000_000  # a compiled loop of fewer ends soon enough after a signal

LARGE = 400_000
"""Edges. On fewer, SciPy on one thread is done before a kernel has loaded."""

Job = Callable[[], Any]


def compiled(loop: Callable[..., Any], keep: bool = True, **options: Any) -> Callable[..., Any]:
    """The loop as Numba compiles it. ``keep`` caches its machine code on disk where possible."""
    from numba import njit

    try:
        return njit(loop, cache=keep, nogil=True, error_model="numpy", **options)
    except RuntimeError:  # no folder is writable, so each process compiles for itself
        return njit(loop, nogil=True, error_model="numpy", **options)


class Kernel:
    """A plain Python loop that is interpreted until compiling it is the quicker way.

    Both forms do the same arithmetic in the same order, so the choice never shows in a result.
    """

    def __init__(self, loop: Callable[..., Any]) -> None:
        self._loop = loop
        self._steps = 0
        self._compiled: Callable[..., Any] | None = None

    def __getitem__(self, steps: int) -> Callable[..., Any]:
        """The form to call for a job of about this many steps. A signal can interrupt it."""
        checkpoint()
        self._steps += steps
        if self._compiled is None:
            if self._steps < (_LOAD_STEPS if "numba" in sys.modules else _IMPORT_STEPS):
                return self._loop
            self._compiled = compiled(self._loop)
        if not getattr(self._compiled, "overloads", True):
            return partial(_first_call, self._compiled)
        return self._compiled if steps < _LONG_STEPS else partial(interruptibly, self._compiled)


def _first_call(loop: Callable[..., Any], *arguments: Any) -> Any:
    """Numba compiles a loop, or loads it, when it is first called."""
    with task("Compiling"):
        return interruptibly(loop, *arguments)


def parts(matrix: csr_array) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A matrix's arrays for a kernel. Unsigned indices spare it the test for negative ones."""
    unsigned = np.uint32 if matrix.indices.dtype.itemsize == 4 else matrix.indices.dtype
    views = matrix.indptr.view(unsigned), matrix.indices.view(unsigned), matrix.data.view()
    for view in views:
        view.flags.writeable = False
    return views


@cache
def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One pool for each process: the threads of a parent do not survive a fork."""
    return ThreadPoolExecutor(max(cores() - 1, 1), thread_name_prefix="netcure")


def together(jobs: Sequence[Job]) -> list[Any]:
    """The results of several jobs that release the interpreter, run side by side."""
    # The context carries NumPy's setting for floating-point warnings.
    others = [_pool(os.getpid()).submit(copy_context().run, job) for job in jobs[1:]]
    return [jobs[0](), *(future.result() for future in others)]


def each_row(work: Callable[[int], Any], array: np.ndarray) -> list[Any]:
    """``work(row)`` for each row of an array: side by side, if the rows are long enough to gain."""
    jobs = [partial(work, row) for row in range(len(array))]
    return together(jobs) if array.shape[1] >= 30_000 else [job() for job in jobs]


def row_blocks(matrix: csr_array, threads: int) -> list[tuple[int, int]]:
    """Ranges of rows with about equal work, for as many threads as the matrix can keep busy."""
    nodes, edges = matrix.shape[0], matrix.nnz
    blocks = max(1, min(threads, edges // 100_000, 1 + edges // nodes))

    def work_before(row: int) -> int:
        return int(matrix.indptr[row]) + 4 * row  # starting a row costs about as much as 4 edges

    shares = [k * work_before(nodes) // blocks for k in range(1, blocks)]
    borders = [bisect(range(nodes), share, key=work_before) for share in shares]
    return list(pairwise([0, *borders, nodes]))
