"""Why NLASG does not learn 1-shot tasks, as docs/maml.md tells it."""

import numpy as np
import pytest

import nestopt
from nestopt.replication.data.stand_ins import strokes

pytest.importorskip("jax")

from nestopt.problems.maml.composition import maml
from nestopt.problems.maml.pool_oracle import PoolOracle


def test_a_second_support_set_that_all_levels_share_inflates_the_gradient(monkeypatch):
    norms, chain = [], PoolOracle.chain

    def recorded(oracle, jacobians):
        gradient = chain(oracle, jacobians)
        norms.append(np.linalg.norm(gradient))
        return gradient

    def at_a_pools_first_step(support):
        norms.clear()
        problem = maml(strokes(60, 20, 14), inner_step=0.1, support=support)
        standing_still = nestopt.get_method("nlasg", step=1e-12)
        nestopt.solve(problem, standing_still, nestopt.Budget(steps=40), records=1)
        return np.median(norms[::4])

    monkeypatch.setattr(PoolOracle, "chain", recorded)
    plain = at_a_pools_first_step("single")  # that is plain MAML's gradient
    assert at_a_pools_first_step("shared") > 100 * plain
    assert at_a_pools_first_step("independent") < 10 * plain
