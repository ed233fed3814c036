"""Hierarchical tilted empirical risk minimisation (TERM)."""

from typing import Any

import numpy as np

from nestopt.core.arrays import Array
from nestopt.core.problem import Problem
from nestopt.errors import NestoptError, unknown
from nestopt.problems import validation
from nestopt.problems.builtin_formulas import LARGEST_EXPONENT, ScaledLog, TiltedMean
from nestopt.problems.builtin_links import Pair, Tilted, logistic
from nestopt.problems.data_matrix import Rows
from nestopt.problems.formula import Formula
from nestopt.problems.ridge import Ridge, over_rows

# A class's tracked mean of e^(τ loss) that is not positive counts as this tilted loss, or minus it.
LOSS_AT_FLOOR = 4.0


def tilted_erm(
    features: Any,
    labels: Any,
    *,
    sample_tilt: float = -2.0,
    group_tilt: float = 10.0,
    sampling: str = "by_class",
) -> Problem:
    """Minimise (1/t) log Σ_G (|G|/n) e^(t R_G), where R_G = (1/τ) log mean_G e^(τ loss).

    The loss is logistic and the groups G are the two classes. Only the first of the four levels
    is sampled: a row adds to its own class's mean.

    Args:
        features: Rows by features, dense or sparse. No intercept is added.
        labels: -1 or +1 for each row.
        sample_tilt: τ. Below 0 it discounts outliers.
        group_tilt: t. Above 0 it favours the class that fares worse.
        sampling: `by_class` fills half of a batch from each class. `uniform` draws from all rows
            alike, so a batch may miss a rare class, whose estimated mean is then 0.
    """
    features = validation.matrix("features", features)
    labels = validation.signs(labels, features.shape[0])
    for name, tilt in (("sample_tilt", sample_tilt), ("group_tilt", group_tilt)):
        if not 0 < abs(tilt) <= 100:
            raise NestoptError(f"problem.{name} is {tilt}. Give a number in ±100, other than 0.")
    share = float((labels > 0).mean())
    groups, rows = [np.flatnonzero(labels < 0), np.flatnonzero(labels > 0)], Rows(features)
    log = ScaledLog(sample_tilt)

    def class_risks(negative: Array, positive: Array) -> Pair:
        (first, first_slope), (second, second_slope) = log(negative), log(positive)
        return (first, second), ((first_slope, 0.0), (0.0, second_slope))

    # A floor stands in only for a mean ≤ 0: a true one may be far below it, and keeps its slope.
    levels = [
        _class_means(rows.matrix, labels, groups, Tilted(sample_tilt), sampling),
        Formula(class_risks, np.exp(-abs(sample_tilt) * LOSS_AT_FLOOR), edge=0.0),
        Formula(TiltedMean(group_tilt, share)),
        Formula(ScaledLog(group_tilt), np.exp(-LARGEST_EXPONENT), edge=0.0),
    ]

    def exact(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        losses, slopes = logistic(rows.scores(x), labels)
        within = [_tilted_mean(losses[:, group], sample_tilt, 1 / len(group)) for group in groups]
        risks = np.stack([risk for risk, _ in within], axis=1)
        value, group_weights = _tilted_mean(risks, group_tilt, np.array([1 - share, share]))
        for g, (group, (_, weights)) in enumerate(zip(groups, within, strict=True)):
            slopes[:, group] *= group_weights[:, g, None] * weights
        return value, rows.total(slopes)

    return Problem(levels, exact=exact)


def _class_means(
    features: Any, labels: np.ndarray, groups: list[np.ndarray], loss: Tilted, sampling: str
) -> Ridge:
    if sampling not in ("by_class", "uniform"):
        raise unknown("problem.sampling", sampling, ["by_class", "uniform"])
    order = np.arange(len(labels))
    if sampling == "by_class":
        longest = max(map(len, groups))
        order = np.column_stack([np.resize(group, longest) for group in groups]).ravel()
    # These weights make each output the mean over its class, however often a row is listed.
    class_sizes = np.where(labels > 0, len(groups[1]), len(groups[0]))
    weights = len(order) / (np.bincount(order) * class_sizes)

    def in_its_class(score: Array, weighted_label: Array) -> Pair:
        value, slope = loss(score, np.sign(weighted_label))
        negative, positive = np.maximum(-weighted_label, 0.0), np.maximum(weighted_label, 0.0)
        return (negative * value, positive * value), (negative * slope, positive * slope)

    level = over_rows(features[order], in_its_class, (labels * weights)[order])
    level.strata = 2 if sampling == "by_class" else 1
    level.repeats = len(order) - len(labels)
    return level


def _tilted_mean(losses: np.ndarray, tilt: float, shares: Any) -> tuple[np.ndarray, np.ndarray]:
    """(1/tilt) log Σ shares e^(tilt losses) and its gradient, free of overflow."""
    peak = (tilt * losses).max(axis=1, keepdims=True)
    terms = shares * np.exp(tilt * losses - peak)
    total = terms.sum(axis=1, keepdims=True)
    return ((peak + np.log(total)) / tilt)[:, 0], terms / total
