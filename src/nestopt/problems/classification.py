"""Sparse binary classification with a linear model."""

from typing import Any

from nestopt.core.problem import Problem
from nestopt.core.prox import L1
from nestopt.errors import unknown
from nestopt.problems import validation
from nestopt.problems.builtin_links import logistic, logistic_difference, network_loss
from nestopt.problems.ridge import over_rows

LOSSES = {"nn": network_loss, "logistic_difference": logistic_difference, "logistic": logistic}


def classification(
    features: Any, labels: Any, *, loss: str = "nn", l1: float | None = None
) -> Problem:
    """Minimise the mean loss of a linear classifier, plus l1 ‖x‖₁.

    Args:
        features: Rows by features, dense or sparse. A sparse matrix is never densified.
            No intercept is added.
        labels: -1 or +1 for each row.
        loss: Of the margin s. `nn` is 1 / (1 + e^s)², `logistic` is log(1 + e^-s), and
            `logistic_difference` is that less log(1 + e^(-s-1)). Only `logistic` is convex.
        l1: Default 1 / rows.
    """
    features = validation.matrix("features", features)
    rows = features.shape[0]
    if str(loss) not in LOSSES:
        raise unknown("problem.loss", loss, LOSSES)
    level = over_rows(features, LOSSES[loss], validation.signs(labels, rows))
    return Problem([level], L1(1 / rows if l1 is None else validation.weight("l1", l1)))
