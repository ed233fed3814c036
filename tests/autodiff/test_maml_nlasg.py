"""Why NLASG does not learn 1-shot tasks, as docs/maml.md tells it."""

import numpy as np
import pytest

import nestopt
from nestopt.replication.data.stand_ins import strokes

pytest.importorskip("jax")

from nestopt.problems.maml.oracle import PoolOracle
from nestopt.problems.maml.problem import maml


@pytest.mark.parametrize(
    ("support", "least", "most"), [("shared", 100, np.inf), ("independent", 0, 10)]
)
def test_a_shared_support_set_inflates_the_gradient(monkeypatch, support, least, most):
    norms, chain = [], PoolOracle.chain

    def recorded(oracle, jacobians):
        gradient = chain(oracle, jacobians)
        norms.append(np.linalg.norm(gradient))
        return gradient

    monkeypatch.setattr(PoolOracle, "chain", recorded)
    problem = maml(strokes(60, 20, 14), inner_step=0.1, support=support)
    standing_still = nestopt.get_method("nlasg", step=1e-12)
    nestopt.solve(problem, standing_still, nestopt.Budget(steps=40), records=1)
    # A pool's first step takes plain MAML's gradient, and its second the first at old points.
    plain, at_old_points = np.median(np.reshape(norms, (-1, 4)), axis=0)[:2]
    assert least < at_old_points / plain < most
