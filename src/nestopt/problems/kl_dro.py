"""Distributionally robust logistic regression."""

import math
from typing import Any

from nestopt.core.problem import Problem
from nestopt.core.prox import L1
from nestopt.errors import NestoptError
from nestopt.problems import validation
from nestopt.problems.builtin_formulas import ScaledLog
from nestopt.problems.builtin_links import Tilted
from nestopt.problems.formula import formula
from nestopt.problems.ridge import over_rows


def kl_dro(features: Any, labels: Any, *, penalty: float = 1.0, l1: float | None = None) -> Problem:
    """Minimise λ log mean e^(loss / λ) + l1 ‖x‖₁, for the logistic loss.

    That is the loss under the worst weighting p of the rows, less λ KL(p ‖ uniform).

    Args:
        features: Rows by features, dense or sparse.
        labels: -1 or +1 for each row.
        penalty: λ. The smaller it is, the more the worst rows count.
        l1: Default 1 / rows.
    """
    if not 1e-2 <= penalty < math.inf:
        raise NestoptError(f"problem.penalty is {penalty}. Give a finite number, 0.01 or more.")
    rows = validation.matrix("features", features).shape[0]
    mean = over_rows(features, Tilted(1 / penalty), validation.signs(labels, rows))
    # No loss is negative, so the true mean is never below 1.
    levels = [mean, formula(ScaledLog(1 / penalty), floor=1.0)]
    return Problem(levels, L1(1 / rows if l1 is None else validation.weight("l1", l1)))
