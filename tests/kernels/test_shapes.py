"""The kernels equal the NumPy core at any width, batch and storage of the rows."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from kernels.engines import both_engines
from scipy.sparse import csr_matrix

from nestopt.core.budget import Budget
from nestopt.core.method import Method, Steps
from nestopt.kernels import kernel_engine, tracer
from nestopt.methods.estimators import MiniBatch
from nestopt.problems import data_matrix
from nestopt.solving.catalog import load

ROWS = 50
SHAPES = settings(max_examples=8, deadline=None, derandomize=True)
WIDTHS, BATCHES = st.integers(1, 42), st.integers(1, 40)  # so most batches hold a row twice


def classification(width, sparse):
    random = np.random.default_rng(width)
    features = random.normal(size=(ROWS, width)) / width**0.5
    if sparse:
        features = csr_matrix(features * (random.random(features.shape) < 0.4))
        features.data[1::7] = 0.0  # stored zeros
        features[0, 0] = 1.0
    return load("problem", "classification")(features, np.resize([1.0, -1.0], ROWS), l1=1e-3)


@pytest.mark.filterwarnings("ignore::scipy.sparse.SparseEfficiencyWarning")
@pytest.mark.parametrize("sparse", [False, True])
@pytest.mark.parametrize("name", ["prox_saga", "prox_svrg", "prox_spider", "plain_svrg", "smvr_fs"])
@SHAPES
@given(width=WIDTHS, batch=BATCHES)
def test_classification(name, sparse, width, batch):
    method = load("method", name)(step=0.3, batch=batch)
    both_engines(classification(width, sparse), method, Budget(steps=25))


@pytest.mark.parametrize("name", ["asc_pg", "vrsc_pg", "svr_admm", "smvr", "smvr_fs"])
@SHAPES
@given(width=WIDTHS, batch=BATCHES)
def test_the_two_layer_portfolio(name, width, batch):
    returns = np.random.default_rng(width).normal(0.3, size=(ROWS, width))
    problem = load("problem", "mean_variance")(returns, form="two_layer")
    both_engines(problem, load("method", name)(step=0.01, batch=batch), Budget(steps=25))


def test_a_matrix_too_large_to_copy_is_read_where_it_lies(monkeypatch):
    monkeypatch.setattr(data_matrix, "LARGEST_COPY", 0)
    problem = load("problem", "mean_deviation")(np.random.default_rng(0).normal(size=(ROWS, 21)))
    both_engines(problem, load("method", "smvr")(step=0.01, batch=6), Budget(steps=25))
    assert problem.levels[0].rows.aligned is problem.levels[1].rows.matrix


@pytest.mark.filterwarnings("ignore::scipy.sparse.SparseEfficiencyWarning")
@pytest.mark.parametrize(("name", "known"), [("prox_svrg", 4), ("plain_svrg", 3)])
def test_svrg_takes_each_snapshots_scores_from_its_sweep(name, known, monkeypatch):
    """Of four epochs. Plain SVRG sweeps for its first before the engine has seen a step."""
    found, known_scores = [], tracer.known_scores

    def watched(level, point):
        found.append(known_scores(level, point))
        return found[-1]

    monkeypatch.setattr(tracer, "known_scores", watched)
    method = load("method", name)(step=0.3, batch=13)
    both_engines(classification(30, sparse=True), method, Budget(steps=16), records=16)
    assert len({scores.tobytes() for scores in found if scores is not None}) == known


class Shuffling(Method):
    """Each order sets one of four vectors to a combination, a prox or a copy of the others."""

    orders = ()

    def plan(self, oracle, state):
        state.held = [state.x + k / 10 for k in range(3)]
        yield Steps.repeat(100, MiniBatch(3), self.update)

    def update(self, oracle, state, gradient):
        vectors = [state.x - self.step * gradient, *state.held]
        for kind, target, first, second in self.orders:
            a, b = vectors[first], vectors[second]
            vectors[target] = [
                lambda a, b: a,
                lambda a, b: 0.6 * a - 0.3 * b,
                lambda a, b: oracle.prox(a + 0.1 * b - 0.2 * state.x + 0.1 * gradient, 2.0),
                lambda a, b: oracle.shortening(a, 0.5) * b,
                lambda a, b: oracle.move(a, b, 3.0),
                lambda a, b: oracle.maximum(a, b),
            ][kind](a, b)
        state.held = vectors[1:]
        return 0.5 * vectors[0] + 0.1 * sum(vectors[2:], vectors[1])


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.integers(0, 5), *[st.integers(0, 3)] * 3), max_size=8))
def test_any_step_may_reuse_its_spent_vectors(orders):
    with pytest.MonkeyPatch.context() as patch:
        patch.delattr(kernel_engine, "array_engine")  # so that no step can fall back to it
        patch.setattr(Shuffling, "orders", orders)
        both_engines(
            classification(11, sparse=False), Shuffling(step=0.3), Budget(steps=6), records=2
        )
