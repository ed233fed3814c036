"""Sparse mean-variance portfolios."""

from typing import Any

from nestopt.core.level import Level
from nestopt.core.problem import Problem
from nestopt.core.prox import L1
from nestopt.errors import unknown
from nestopt.problems import portfolio, validation
from nestopt.problems.builtin_formulas import VarianceTradeoff
from nestopt.problems.builtin_links import Square, moments
from nestopt.problems.formula import formula
from nestopt.problems.ridge import Carry, Ridge, over_rows


def mean_variance(
    returns: Any, *, risk: float = 0.2, l1: float = 0.01, form: str = "moments"
) -> Problem:
    """Minimise -mean + risk · variance of the return ⟨r_j, x⟩, plus l1 ‖x‖₁.

    Args:
        returns: Periods by assets. The default weights suit returns in percent.
        form: `moments` is g_j = (h_j, h_j²) under a deterministic f(y, z) = -y - λy² + λz.
            `two_layer` is G_j = (x, h_j) under F_i(p, c) = -c + λ(⟨r_i, p⟩ - c)².
            Here h_j = ⟨r_j, x⟩ is the return of day j.
    """
    returns, risk = validation.matrix("returns", returns), validation.weight("risk", risk)
    assets, prox = returns.shape[1], L1(validation.weight("l1", l1))
    mean, covariance = portfolio.mean_and_covariance(returns)
    levels: list[Level]
    if form == "moments":
        levels = [over_rows(returns, moments), formula(VarianceTradeoff(risk))]
    elif form == "two_layer":
        minus_mean = Carry(assets, 1, -1)
        outer = Ridge(portfolio.deviations(returns), Square(risk), carry=minus_mean, outputs=1)
        levels = [portfolio.lift(returns, outer), outer]
    else:
        raise unknown("problem.form", form, ["moments", "two_layer"])
    return Problem(levels, prox, exact=portfolio.MeanVariance(returns, mean, covariance, risk))
