"""Awkward tables drawn from a seed, and their optima from solvers that are not nestopt's."""

import warnings

import cvxpy as cp
import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

RISK, L1 = 0.2, 0.01


def _awkward(columns, rng):
    """Now and then a column nearly repeats another. Each gets a scale from 1e-4 to 1e4."""
    rows, width = columns.shape
    for _ in range(rng.integers(3)):
        first, second = rng.choice(width, 2, replace=False)
        noise = 10 ** rng.uniform(-8, -2) * rng.normal(size=rows)
        columns[:, second] = columns[:, first] + noise
    return columns * 10 ** rng.uniform(-4, 4, width)


def returns(seed, most_riskless):
    rng = np.random.default_rng(seed)
    rows, assets = rng.integers(30, 200), rng.integers(3, 16)
    market = rng.normal(size=(rows, 1)) * rng.uniform(0, 1.5, assets)
    table = _awkward(rng.normal(0.15, 1, (rows, assets)) + market, rng)
    rates = rng.choice([0, rng.uniform(0, most_riskless)], rng.integers(3))
    return np.column_stack([table, np.tile(rates, (rows, 1))])


def examples(seed):
    rng = np.random.default_rng(seed)
    rows, width = rng.integers(60, 300), rng.integers(2, 10)
    features = rng.normal(size=(rows, width)) + rng.choice([0, 0, 2], width)
    scores = features @ rng.normal(size=width)
    labels = np.sign(scores - np.median(scores) + rng.uniform(0.3, 2) * rng.normal(size=rows))
    constants = np.tile(rng.choice([0, 10 ** rng.uniform(-4, 4)], rng.integers(2)), (rows, 1))
    return np.column_stack([_awkward(features, rng), constants]), labels


def portfolio_objective(name, table, x, l1=L1):
    earned = table @ x
    if name == "mean_variance":
        return -earned.mean() + RISK * earned.var() + l1 * np.abs(x).sum()
    return -earned.mean() + RISK * earned.std()


def by_cvxpy(name, table, l1=L1):
    """The objective at CVXPY's answer. It needs scaled variables to reach 1e-6 itself."""
    sizes = np.sqrt((table**2).mean(axis=0))
    sizes = np.where(sizes > 0, sizes, 1) if name == "mean_variance" else np.maximum(sizes, 1)
    scaled = cp.Variable(len(sizes))
    x = cp.multiply(scaled, 1 / sizes)
    mean, spread = table.mean(axis=0) @ x, (table - table.mean(axis=0)) / len(table) ** 0.5 @ x
    if name == "mean_variance":
        program = cp.Problem(cp.Minimize(RISK * cp.sum_squares(spread) - mean + l1 * cp.norm1(x)))
    else:
        program = cp.Problem(cp.Minimize(RISK * cp.norm2(spread) - mean), [x >= 0, cp.sum(x) == 1])
    with warnings.catch_warnings(action="ignore"):
        program.solve(cp.CLARABEL, tol_gap_abs=1e-11, tol_gap_rel=1e-11, tol_feas=1e-11)
    best = x.value
    if name == "mean_deviation":
        best = np.maximum(best, 0) / np.maximum(best, 0).sum()
    return portfolio_objective(name, table, best, l1)


def network_loss(features, labels, x):
    """The default classifier's mean loss, and its gradient."""
    miss = expit(-labels * (features @ x))
    return (miss**2).mean(), (-2 * labels * miss**2 * (1 - miss)) @ features / len(labels)


def by_lbfgsb(features, labels, scales):
    width, weights = features.shape[1], np.tile(1 / len(labels) / scales, 2)

    def split(parts):
        value, gradient = network_loss(features, labels, (parts[:width] - parts[width:]) / scales)
        return value + weights @ parts, np.r_[gradient / scales, -gradient / scales] + weights

    how = {"bounds": [(0, None)] * 2 * width, "options": {"ftol": 1e-14, "maxiter": 1000}}
    return minimize(split, np.zeros(2 * width), jac=True, method="L-BFGS-B", **how).fun
