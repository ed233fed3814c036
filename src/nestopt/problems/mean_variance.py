"""Sparse mean-variance portfolios."""

from typing import Any

import numpy as np

from nestopt.core.level import Level
from nestopt.core.problem import Problem
from nestopt.core.prox import L1
from nestopt.errors import NestoptError, unknown
from nestopt.problems import checks, portfolio
from nestopt.problems.formula import formula
from nestopt.problems.formulas import VarianceTradeoff
from nestopt.problems.links import Square, moments
from nestopt.problems.ridge import Carry, Ridge, over_rows


def mean_variance(
    returns: Any, *, risk: float = 0.2, l1: float = 0.01, form: str = "moments"
) -> Problem:
    """Minimise -mean + risk · variance of the return ⟨r_j, x⟩, plus l1 ‖x‖₁.

    Args:
        returns: Periods by assets. The default weights suit returns in percent.
        form: `moments` is g_j = (h_j, h_j²) under a deterministic f(y, z) = -y - λy² + λz.
            `two_layer` is G_j = (x, h_j) under F_i(p, c) = -c + λ(⟨r_i, p⟩ - c)².
    """
    returns, risk = checks.matrix("returns", returns), checks.weight("risk", risk)
    assets, prox = returns.shape[1], L1(checks.weight("l1", l1))
    mean, covariance = portfolio.moments(returns)
    _require_bounded(mean, covariance, risk, l1)
    levels: list[Level]
    if form == "moments":
        levels = [over_rows(returns, moments), formula(VarianceTradeoff(risk))]
    elif form == "two_layer":
        minus_mean = Carry(assets, 1, -1)
        outer = Ridge(portfolio.deviations(returns), Square(risk), carry=minus_mean, outputs=1)
        levels = [portfolio.lift(returns, outer), outer]
    else:
        raise unknown("problem.form", form, ["moments", "two_layer"])
    return Problem(levels, prox, exact=portfolio.MeanVariance(mean, covariance, risk))


def _require_bounded(mean: np.ndarray, covariance: np.ndarray, risk: float, l1: float) -> None:
    """It is unbounded iff some riskless portfolio v has ⟨mean, v⟩ > l1 ‖v‖₁."""
    # In units of its own size, a small asset does not pass for riskless beside a large one.
    sizes = np.sqrt(np.diag(covariance) + mean * mean)
    sizes[sizes == 0] = 1.0
    mean, curvature = mean / sizes, risk * covariance / sizes / sizes[:, None]
    eigenvalues, vectors = np.linalg.eigh(curvature)
    noise = 1e-13 * max(eigenvalues[-1], 1e-12)
    riskless = vectors[:, eigenvalues <= noise]
    if not riskless.size:
        return
    from scipy.optimize import linprog

    # By duality, that is iff no |s| ≤ l1 cancels the mean on every riskless portfolio.
    slack = l1 / sizes + 1e-9
    free, bounds = np.zeros(len(mean)), np.column_stack([-slack, slack])
    if linprog(free, A_eq=riskless.T, b_eq=riskless.T @ mean, bounds=bounds).status != 2:
        return
    constant = [str(j + 1) for j in np.flatnonzero(np.diag(curvature) <= noise)]
    cause = "some portfolio earns more than its l1 penalty with no variance"
    if 0 < len(constant) < len(mean):
        cause += f" (constant assets: number {', '.join(constant[:10])})"
    raise NestoptError(
        f"The problem is unbounded below: {cause}. Drop constant or wholly missing columns, "
        "give more periods than assets, or raise problem.risk or problem.l1."
    )
