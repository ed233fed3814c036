import numpy as np
import pytest

from nestopt.core.saga_table import SagaTable
from nestopt.testing import examples


@pytest.mark.parametrize("start", [SagaTable.filled, SagaTable.empty])
@pytest.mark.parametrize(
    "example", ["mean_variance", "mean_deviation", "tilted_erm_sparse", "policy_evaluation"]
)
def test_the_running_means_stay_the_tables_means_despite_repeated_indices(example, start):
    level, rng = examples()[example].levels[0], np.random.default_rng(0)
    table = start(level, rng.normal(size=(3, level.inputs)))
    for _ in range(10):
        y, indices = rng.normal(size=(3, level.inputs)), rng.integers(9, size=(3, 12))
        table.exchange(level, y, indices, level.select(indices), 1.0)
    np.testing.assert_allclose(table.mean_value, table.values.mean(axis=1), atol=1e-13)
    np.testing.assert_allclose(table.mean_jacobian, level.combine(table.slopes, None), atol=1e-13)
    newest = level.terms(y, level.select(indices))[0]
    np.testing.assert_array_equal(table.values[np.arange(3)[:, None], indices], newest)


def test_the_estimate_is_unbiased_whatever_the_table_holds():
    level, rng = examples()["mean_variance"].levels[0], np.random.default_rng(0)
    runs = level.size  # run j draws component j, so the mean over runs is the expectation
    old, new = (np.tile(rng.normal(size=level.inputs), (runs, 1)) for _ in range(2))
    indices = np.arange(runs)[:, None]
    estimates = SagaTable.filled(level, old).exchange(
        level, new, indices, level.select(indices), 1.0
    )
    for estimate, exact in zip(estimates, level.evaluate(new, None, True, True), strict=True):
        np.testing.assert_allclose(estimate.mean(axis=0), exact[0], atol=1e-13)
