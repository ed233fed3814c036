"""Mean-deviation portfolios on the simplex."""

from typing import Any

import numpy as np

from nestopt.core.problem import Problem
from nestopt.core.prox import Simplex
from nestopt.problems import portfolio, validation
from nestopt.problems.builtin_formulas import DeviationTradeoff
from nestopt.problems.builtin_links import Square
from nestopt.problems.formula import formula
from nestopt.problems.ridge import Carry, Ridge

FLOOR = 1e-6  # on the tracked variance, relative to an asset's mean variance


def mean_deviation(returns: Any, *, risk: float = 0.2) -> Problem:
    """Minimise -mean + risk · standard deviation of the return, over the simplex.

    The three levels are x -> (x, ⟨r_j, x⟩), then (x, y) -> (y, (⟨r_j, x⟩ - y)²), then
    (y, z) -> -y + λ√z. It starts at equal weights.

    Args:
        returns: Periods by assets.
    """
    returns, risk = validation.matrix("returns", returns), validation.weight("risk", risk)
    assets = returns.shape[1]
    mean, covariance = portfolio.mean_and_covariance(returns)
    floor = FLOOR * (float(np.trace(covariance)) / assets or 1.0)
    variance = Ridge(portfolio.deviations(returns), Square(), carry=Carry(assets, 1))
    exact = portfolio.MeanDeviation(returns, mean, covariance, risk)
    tradeoff = formula(DeviationTradeoff(risk), floor=(None, floor))
    return Problem([portfolio.lift(returns, variance), variance, tradeoff], Simplex(), exact=exact)
