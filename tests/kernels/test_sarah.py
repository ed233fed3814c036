"""The ProxSARAH kernels equal the NumPy core over a whole epoch, and into the next."""

from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import csr_matrix

from nestopt.core.budget import Budget
from nestopt.kernels import sarah_step
from nestopt.problems.classification import LOSSES, classification
from nestopt.solving.catalog import load
from nestopt.solving.solver import solve

NAMES = ["prox_sarah_cstp", "prox_sarah_vstp"]
PAIRS = list(zip(NAMES, ["nn", "logistic_difference"], strict=True))


def assert_kernel_equals_core(problem, method, *, lazy, records=1):
    kernel, taken = sarah_step.sarah(), []

    def watched(*arguments):
        assert arguments[-1] == lazy
        taken.append(len(arguments[4]))
        kernel(*arguments)

    budget, how = Budget(steps=problem.size + 5), {"runs": 2, "records": records}
    with patch.multiple(sarah_step, sarah=lambda: watched, LAZY_BELOW=2.0 if lazy else 0.0):
        compiled = solve(problem, method, budget, engine="compiled", **how)
    core = solve(problem, method, budget, engine="array", **how)
    assert sum(taken) == 2 * (problem.size + 3)  # all but the two full gradients
    np.testing.assert_allclose(compiled.x, core.x, rtol=0, atol=1e-9 * np.abs(core.x).max() + 1e-15)
    np.testing.assert_array_equal(compiled.trace.calls, core.trace.calls)
    return core.x


@pytest.mark.parametrize("storage", ["dense", "sparse", "lazy"])
@pytest.mark.parametrize("name", NAMES)
@settings(max_examples=20, deadline=None, derandomize=True, database=None)
@given(
    seed=st.integers(0, 1000),
    density=st.sampled_from([0.02, 0.1, 0.4, 1.0]),
    step=st.floats(0.05, 20),
    l1=st.sampled_from([0.0, 1e-4, 2e-3, 1e-2, 1.0]),
    loss=st.sampled_from(list(LOSSES)),
    records=st.sampled_from([1, 4]),
)
def test_on_random_problems(name, storage, seed, density, step, l1, loss, records):
    rng = np.random.default_rng(seed)
    rows = rng.normal(size=(50, 12)) * (rng.random((50, 12)) < density)
    rows /= np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1)
    labels = rng.permutation([-1, 1] * 25)
    problem = classification(
        rows if storage == "dense" else csr_matrix(rows), labels, loss=loss, l1=l1
    )
    # Away from 0, coordinates cross from one region of the threshold to another.
    problem.start = rng.normal(size=12) * rng.choice([0, 0.02, 0.5])
    method = load("method", name)(step=np.array([step, step / 3]))
    assert_kernel_equals_core(problem, method, lazy=storage == "lazy", records=records)


@pytest.mark.parametrize(("name", "loss"), PAIRS)
def test_on_mnist(name, loss, mnist_examples):
    problem = classification(*mnist_examples, loss=loss)
    x = assert_kernel_equals_core(problem, load("method", name)(step=1.0), lazy=False)
    assert np.count_nonzero(x[0]) > 100


@pytest.mark.parametrize(("name", "loss"), PAIRS)
def test_on_rcv1(name, loss, rcv1_examples):
    features, labels = rcv1_examples
    problem = classification(features[:500], labels[:500], loss=loss, l1=1 / 20242)
    x = assert_kernel_equals_core(problem, load("method", name)(step=30.0), lazy=True)
    assert np.count_nonzero(x[0]) > 100
