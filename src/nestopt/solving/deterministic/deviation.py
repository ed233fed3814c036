"""Mean-deviation portfolios, whose objective has a kink wherever a portfolio is riskless.

A deviation σ is the least of σ² / 2t + t / 2 over t > 0. At a fixed t the problem is quadratic, and
the best t is the deviation of its own solution, or 0 at a kink. Duality bounds the optimum:
for any portfolio z and any s ≥ σ(z), no objective is below min_j (risk · Σz / s - mean)_j.
"""

import math

import numpy as np

from nestopt.problems.portfolio import MeanDeviation
from nestopt.solving.deterministic.path import TOLERANCE, Certificate, Path, Point
from nestopt.solving.deterministic.quadratic import ROUNDING, Quadratic

MOST_PROGRAMS = 100


def least_deviation(path: Path, portfolio: MeanDeviation) -> Point:
    mean, covariance, risk = portfolio.mean, portfolio.covariance, portfolio.risk
    deviations, hessian = np.sqrt(np.diag(covariance)), risk * covariance
    best = z = (np.arange(len(mean)) == np.argmin(risk * deviations - mean)).astype(float)
    upper, lower = path.at(best)[0], -math.inf
    path.visit(best, upper)
    low, high = 0.0, 2 * float(deviations.max()) or 1.0
    for _ in range(MOST_PROGRAMS):
        t = math.sqrt(low * high) if low else high / 10
        z = Quadratic(hessian, -t * mean, simplex=True).minimum(z)
        spread, objective = z @ covariance, path.at(z)[0]
        # Rounding must not shrink the deviation, or the bound would be false.
        deviation = math.sqrt(max(spread @ z, 0) + ROUNDING * (z @ deviations) ** 2)
        lower = max(lower, float((risk * spread / max(t, deviation) - mean).min()))
        if objective <= upper + ROUNDING * abs(upper):
            best, upper = z, objective
        path.visit(z, objective)
        if upper - lower <= ROUNDING * abs(upper) or not low < t < high:
            break
        low, high = (t, high) if deviation > t else (low, t)
    gap = max(upper - lower, 0.0)
    holds = gap <= TOLERANCE * max(1.0, abs(upper))
    return Point(best, upper, Certificate("quadratic programming", "duality gap", gap, holds))
