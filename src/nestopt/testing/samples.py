"""The small problems that the checks run on."""

from dataclasses import replace
from functools import cache

import numpy as np
from scipy.sparse import csr_matrix

from nestopt.core.level import FiniteSum, Resampled
from nestopt.core.problem import Problem
from nestopt.problems.classification import classification
from nestopt.problems.kl_dro import kl_dro
from nestopt.problems.mean_deviation import mean_deviation
from nestopt.problems.mean_variance import mean_variance
from nestopt.problems.policy_evaluation import policy_evaluation
from nestopt.problems.tilted_erm import tilted_erm

ROWS = 48


@cache
def examples() -> dict[str, Problem]:
    """A small, well-scaled instance of each built-in problem and form.

    Returns:
        The problems by name. Every call gives the same objects, so do not change them.

    Example:
        >>> from nestopt.testing import examples
        >>> examples()["mean_variance"].dimension
        4
    """
    rng = np.random.default_rng(0)
    returns = rng.normal(size=(ROWS, 4)) * [1.0, 1.1, 1.2, 2.0] + [0.3, 0.35, 0.3, -0.1]
    features = rng.normal(size=(ROWS, 5)) / 2
    labels = np.where(features[:, 0] + rng.normal(size=ROWS) > 0, 1.0, -1.0)
    sparse = csr_matrix(features * (rng.random(features.shape) < 0.5))
    transitions = rng.dirichlet(np.full(12, 5.0), size=12)
    moments = mean_variance(returns)
    inner, outer = moments.levels
    assert isinstance(inner, FiniteSum)
    return {
        "mean_variance": moments,
        "mean_variance_two_layer": mean_variance(returns, form="two_layer"),
        "mean_variance_stream": replace(moments, levels=[Resampled(inner), outer]),
        "mean_deviation": mean_deviation(returns),
        "classification": classification(features, labels, l1=0.005),
        "classification_sparse": classification(
            sparse, labels, loss="logistic_difference", l1=0.005
        ),
        "policy_evaluation": policy_evaluation(
            transitions, rng.random((12, 12)), rng.normal(size=(12, 3)) / 3, discount=0.5
        ),
        "kl_dro": kl_dro(features, labels, l1=0.005),
        "tilted_erm": tilted_erm(features, labels),
        "tilted_erm_sparse": tilted_erm(sparse, labels, sampling="uniform"),
    }
