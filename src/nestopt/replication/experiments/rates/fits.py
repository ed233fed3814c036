"""Exponents and contraction factors, with bootstrap intervals over runs.

A statistic is an array with one row for each resample, of which row 0 is the data itself.
Every point of a row uses the same seeds, so one resample of the runs serves them all.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from nestopt.core.sampling import seed_from
from nestopt.replication.experiments.rates.observe import Observed
from nestopt.replication.stored.rate_file import Estimate, Points

RESAMPLES = 1000
STALLED = 99.0  # the exponent of a precision that does not improve with cost
RESOLVED = 1e-12  # a smaller gap is mostly rounding, so the fit ends where a run starts below it
TINY = 1e-300


@dataclass(frozen=True)
class Fit:
    """An estimate, and the points behind it: y (resamples, points) against x."""

    estimates: np.ndarray
    x: np.ndarray
    y: np.ndarray

    def summary(self) -> Estimate:
        estimate, low, high = _interval(self.estimates)
        means, lows, highs = _interval(self.y)
        points = Points(x=self.x.tolist(), mean=means, low=lows, high=highs)
        return {"estimate": estimate, "low": low, "high": high, "points": points}


def precision_exponent(curve: Observed) -> Fit:
    """p in cost ∝ precision^-p. The precision is the noisy one, so it is regressed on the cost."""
    precision = means(curve.precision)
    return Fit(_inverted(_slope(np.log(curve.cost), np.log(precision))), curve.cost, precision)


def cost_at_common_precision(curves: Sequence[Observed]) -> np.ndarray:
    """Each curve's fitted cost (resamples, curves) at the middle of the range that they share."""
    logs = [np.log(means(curve.precision)) for curve in curves]
    target = (max(log[0].min() for log in logs) + min(log[0].max() for log in logs)) / 2
    costs = [
        np.log(curve.cost).mean()
        + precision_exponent(curve).estimates * (log.mean(axis=1) - target)
        for curve, log in zip(curves, logs, strict=True)
    ]
    return np.exp(np.minimum(np.column_stack(costs), 600.0))


def contraction(periods: Observed) -> Fit:
    """Each period's mean output gap over its mean first gap, and the geometric mean of these.

    The windows alternate between first gaps and outputs. A mean of each run's own ratio would be
    carried by the runs that happen to start a period near the optimum.
    """
    starts, outputs = periods.precision[:, 0::2], periods.precision[:, 1::2]
    resolved = (starts > RESOLVED).all(axis=0).cumprod().astype(bool)
    ratios = means(outputs[:, resolved]) / means(starts[:, resolved])
    gaps = np.column_stack([np.ones(len(ratios)), ratios.cumprod(axis=1)])
    return Fit(np.exp(np.log(ratios).mean(axis=1)), np.arange(gaps.shape[1]), gaps)


def cost_per_e_fold(curves: Sequence[Observed]) -> np.ndarray:
    """The cost (resamples, curves) of shrinking the gap e times, at each measured contraction."""
    costs = []
    for periods in curves:
        factor = np.clip(contraction(periods).estimates, TINY, 1 - 1e-9)
        costs.append(np.diff(periods.cost[1::2]).mean() / -np.log(factor))
    return np.column_stack(costs)


def growth_exponent(x: Sequence[float], cost: np.ndarray) -> Fit:
    """q in cost ∝ x^q."""
    return Fit(_slope(np.log(x), np.log(cost)), np.array(x), cost)


def _slope(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    centred = x - x.mean()
    return y @ centred / max(centred @ centred, 1e-12)


def _inverted(slope: np.ndarray) -> np.ndarray:
    return 1 / np.maximum(-slope, 1 / STALLED)


def means(values: np.ndarray) -> np.ndarray:
    return np.maximum(_resamples(len(values)) @ values, TINY)


@cache
def _resamples(runs: int) -> np.ndarray:
    even = np.full(runs, 1 / runs)
    random = np.random.default_rng(seed_from("rates", "bootstrap"))
    return np.vstack([even, random.multinomial(runs, even, RESAMPLES) / runs])


def _interval(statistic: np.ndarray) -> list[Any]:
    """The estimate and its 95% percentile interval."""
    return [statistic[0].tolist(), *np.percentile(statistic[1:], [2.5, 97.5], axis=0).tolist()]
