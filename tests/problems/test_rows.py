"""The quick ways to sweep a matrix agree with the plain products."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import csr_matrix

from nestopt.native import products
from nestopt.problems import data_matrix
from nestopt.problems.builtin_links import moments
from nestopt.problems.data_matrix import Rows
from nestopt.problems.ridge import Ridge

SIZES = st.integers(1, 40)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(SIZES, SIZES, st.integers(1, 13), st.sampled_from([0.0, 0.05, 0.5, 1.0]))
def test_the_sparse_kernel_multiplies_like_a_dense_matrix(count, width, runs, density):
    random = np.random.default_rng([count, width])
    matrix = csr_matrix(
        random.normal(size=(count, width)) * (random.random((count, width)) < density)
    )
    matrix.data[::5] = 0.0  # stored zeros
    y, weights = random.normal(size=(runs, width)), random.normal(size=(runs, count))
    padded, dense = Rows(matrix).padded, matrix.toarray()
    np.testing.assert_allclose(products.scores(padded, y), y @ dense.T, atol=1e-12)
    np.testing.assert_allclose(products.total(padded, weights, width), weights @ dense, atol=1e-12)


def test_a_diverged_run_does_not_reach_the_others_in_a_sparse_product(monkeypatch):
    monkeypatch.setattr(data_matrix, "KERNEL_PRODUCTS", 0)
    matrix, y = np.triu(np.ones((9, 9))), np.ones((5, 9))
    y[2] = np.nan
    sparse = Rows(csr_matrix(matrix))
    np.testing.assert_array_equal(sparse.scores(y), y @ matrix.T)
    np.testing.assert_array_equal(sparse.total(y), y @ matrix)


@pytest.mark.parametrize("aligned", [False, True])
@pytest.mark.parametrize(("count", "runs"), [(2049, 1), (4096, 3), (700, 500)])
def test_a_sweep_in_blocks_is_the_mean_over_all_rows(count, runs, aligned):
    random = np.random.default_rng(0)
    matrix, y = random.normal(size=(count, 19)), random.normal(size=(runs, 19))
    level = Ridge(matrix, moments)
    if aligned:
        assert level.rows.aligned.ctypes.data % 64 == level.rows.aligned.strides[0] % 64 == 0
    assert len(level.rows.blocks(runs)) > 1
    value, jacobian = level.evaluate(y, None, True, True)
    h = y @ matrix.T
    np.testing.assert_allclose(value, np.stack([h, h * h], axis=2).mean(axis=1), atol=1e-12)
    gradients = np.hstack([np.ones_like(h) @ matrix, 2 * h @ matrix]) / count
    np.testing.assert_allclose(jacobian, gradients, atol=1e-12)
