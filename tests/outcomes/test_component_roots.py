import numpy as np
import pytest
import scipy.sparse as sp
from scipy.linalg import eig

from netcure.outcomes.component_roots import ComponentRoots
from netcure.solver.shared.core import find_core


@pytest.mark.parametrize("symmetric", [False, True])
def test_large_and_small_components_get_the_roots_and_weights_of_dense_arithmetic(symmetric):
    random = np.random.default_rng(0)
    blocks = [random.random((n, n)) * (1 - np.eye(n)) / n for n in (3, 150, 2, 70, 5)]
    matrix = sp.block_diag(blocks, format="csr")
    matrix = sp.csr_array(matrix + matrix.T if symmetric else matrix)
    matrix.eliminate_zeros()
    core, estimate = find_core(matrix), ComponentRoots()
    for diagonal in -random.random((2, core.size)):  # the second starts from the first
        roots, weights, _ = estimate(core, diagonal, 1e-9)
        dense = core.infection.toarray() + np.diag(diagonal)
        for root, nodes in zip(roots, map(slice, core.starts, core.starts[1:]), strict=True):
            values, left, right = eig(dense[nodes, nodes], left=True)
            top = np.argmax(values.real)
            shares = np.abs(left[:, top] * right[:, top])
            assert root == pytest.approx(values[top].real, abs=1e-7)
            np.testing.assert_allclose(weights[nodes], shares / shares.sum(), rtol=1e-3)
