"""Convex built-in problems drawn from a seed, each judged against CVXPY with Clarabel.

`python tests/solving/convex_draws.py 5000` prints the counts for that many draws.
"""

import sys
import warnings
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import cvxpy as cp
import numpy as np
from scipy.optimize import linprog
from scipy.special import logsumexp

import nestopt
from nestopt.solving import catalog
from nestopt.solving.deterministic.minimise import minimise

NAMES = ("mean_variance", "mean_deviation", "classification", "kl_dro", "policy_evaluation")
PROXES = (
    nestopt.NoProx(),
    nestopt.L1(0.01),
    nestopt.L1(0.3),
    nestopt.Box(0, np.inf),
    nestopt.Box(0, 0.1),
    nestopt.Box(-1, 2),
    nestopt.Simplex(),
    nestopt.L1Ball(1.5),
)
RISK, DISCOUNT, PENALTY = 0.2, 0.95, 0.5


@dataclass
class Draw:
    """`matrix` and `targets` state the objective anew, so that none of nestopt's code judges it."""

    name: str
    problem: nestopt.Problem
    matrix: np.ndarray
    targets: np.ndarray

    def objective(self, x):
        scores, prox = self.matrix.astype(np.longdouble) @ x, self.problem.prox
        penalty = getattr(prox, "weight", 0) * np.abs(x).sum()
        if self.name == "mean_variance":
            return float(RISK * scores.var() - scores.mean() + penalty)
        if self.name == "mean_deviation":
            return float(RISK * scores.std() - scores.mean() + penalty)
        if self.name == "policy_evaluation":
            return float(((scores - self.targets) ** 2).mean() + penalty)
        losses = np.logaddexp(0, -self.targets * scores).astype(float)
        if self.name == "kl_dro":
            return PENALTY * logsumexp(losses / PENALTY, b=1 / len(losses)) + penalty
        return losses.mean() + penalty


def drawn(seed):
    rng = np.random.default_rng(seed)
    name, prox = NAMES[seed % len(NAMES)], PROXES[rng.integers(len(PROXES))]
    rows, width = rng.integers(20, 80), rng.integers(2, 12)
    if rng.random() < 0.25:
        rows, width = rng.integers(4, 15), rng.integers(15, 30)
    table = rng.normal(0.15, 1, (rows, width)) + rng.normal(size=(rows, 1)) * rng.uniform(0, 1.5)
    scores = table @ rng.normal(size=width) + rng.choice([0, 1, 3]) * rng.normal(size=rows)
    labels = np.where(scores > np.median(scores), 1.0, -1.0)
    first, second = rng.choice(width, 2, replace=False)
    if rng.random() < 0.15:
        table[:, first] = rng.choice([0, 0.1])
    elif rng.random() < 0.15:
        table[:, first] = table[:, second] + rng.choice([0, 1e-4]) * rng.normal(size=rows)
    if rng.random() < 0.3:
        table[rng.integers(rows), rng.integers(width)] *= 10 ** rng.uniform(2, 12)
    elif rng.random() < 0.2:
        table[rng.integers(rows)] *= 10 ** rng.uniform(1, 4)
    table *= 10 ** rng.uniform(-1, 1, width) if rng.random() < 0.25 else _scales(rng, width)
    build, targets = catalog.load("problem", name), labels
    if name == "policy_evaluation":
        moves, rewards = rng.dirichlet(np.ones(rows), rows), rng.normal(0.5, 1, (rows, rows))
        problem = build(moves, rewards, table, discount=DISCOUNT)
        table, targets = table - DISCOUNT * moves @ table, (moves * rewards).sum(axis=1)
    elif name == "classification":
        problem = build(table, labels, loss="logistic")
    elif name == "kl_dro":
        problem = build(table, labels, penalty=PENALTY)
    else:
        problem = build(table, risk=RISK)
    return Draw(name, replace(problem, prox=prox), table, targets)


def _scales(rng, width):
    """Each column's own, or one for the whole table."""
    return 10 ** rng.uniform(-12, 12, width if rng.random() < 0.75 else 1)


def by_clarabel(draw):
    """The least objective at its answers, in a few choices of units, and their statuses."""
    sizes = np.sqrt((draw.matrix**2).mean(axis=0))
    typical = np.median(np.abs(draw.matrix), axis=0)
    least, statuses = np.inf, []
    for units in (sizes, np.maximum(typical, 1)):
        units = np.where(units > 0, units, 1)
        scaled = cp.Variable(len(units))
        program = _program(draw, scaled, units)
        with warnings.catch_warnings(action="ignore"), suppress(cp.SolverError):
            program.solve(cp.CLARABEL, tol_gap_abs=1e-11, tol_gap_rel=1e-11, tol_feas=1e-11)
        statuses.append(program.status)
        if scaled.value is not None:
            least = min(least, draw.objective(_feasible(draw.problem.prox, scaled.value / units)))
    return least, statuses


def _program(draw, scaled, units):
    prox, matrix, x = draw.problem.prox, draw.matrix / units, cp.multiply(scaled, 1 / units)
    rows, mean = len(matrix), matrix.mean(axis=0)
    if draw.name == "mean_variance":
        loss = RISK * cp.sum_squares((matrix - mean) @ scaled) / rows - mean @ scaled
    elif draw.name == "mean_deviation":
        loss = RISK * cp.norm2((matrix - mean) @ scaled) / rows**0.5 - mean @ scaled
    elif draw.name == "policy_evaluation":
        loss = cp.sum_squares(matrix @ scaled - draw.targets) / rows
    else:
        losses = cp.logistic(-(draw.targets[:, None] * matrix) @ scaled)
        robust = draw.name == "kl_dro"
        loss = PENALTY * cp.log_sum_exp(losses / PENALTY) if robust else cp.sum(losses) / rows
    constraints = []
    if isinstance(prox, nestopt.L1):
        loss += prox.weight * cp.norm1(x)
    elif isinstance(prox, nestopt.Box):
        constraints = [scaled >= prox.low * units]
        if prox.high < np.inf:
            constraints.append(scaled <= prox.high * units)
    elif isinstance(prox, nestopt.Simplex):
        constraints = [scaled >= 0, cp.sum(x) == 1]
    elif isinstance(prox, nestopt.L1Ball):
        constraints = [cp.norm1(x) <= prox.radius]
    return cp.Problem(cp.Minimize(loss), constraints)


def _feasible(prox, x):
    if isinstance(prox, nestopt.Box):
        return np.clip(x, prox.low, prox.high)
    if isinstance(prox, nestopt.Simplex):
        return np.maximum(x, 1e-300) / np.maximum(x, 1e-300).sum()
    if isinstance(prox, nestopt.L1Ball):
        return x * prox.radius / max(prox.radius, np.abs(x).sum())
    return x


def has_minimum(draw, statuses, x=None):
    prox = draw.problem.prox
    is_cone = isinstance(prox, nestopt.NoProx) or getattr(prox, "high", 0) == np.inf
    if draw.name.startswith("mean"):
        return not ((is_cone or isinstance(prox, nestopt.L1)) and "unbounded" in str(statuses))
    if draw.name == "policy_evaluation" or not is_cone:
        return True
    if x is not None and (draw.targets * (draw.matrix @ x)).min() > 1:  # which shows a separation
        return False
    # By Stiemke's lemma, it has one if some positive weights on the rows balance every column.
    typical = np.median(np.abs(draw.matrix), axis=0)
    signed = draw.targets[:, None] * draw.matrix / np.where(typical > 0, typical, 1)
    # HiGHS drops tiny entries, so an outlier's row is scaled down by only half of its digits.
    columns, zeros = signed.T / np.abs(signed).max(axis=1) ** 0.5, np.zeros(len(typical))
    balance = {"A_ub": columns, "b_ub": zeros}
    if isinstance(prox, nestopt.NoProx):
        balance = {"A_eq": columns, "b_eq": zeros}
    return linprog(np.zeros(len(signed)), bounds=(1, None), **balance).status != 2


class Verdict(NamedTuple):
    """`lead` is by how much Clarabel's answer is lower, as a share of the fall from the start."""

    has_minimum: bool
    finding: str
    lead: float
    falls: bool = False  # by clearly more than rounding


def judged(seed):
    draw = drawn(seed)
    least, statuses = by_clarabel(draw)
    try:
        found = minimise(draw.problem)
    except nestopt.NestoptError as error:
        assert "unbounded below" in str(error)
        return Verdict(has_minimum(draw, statuses), "unbounded", 0.0)
    x = found.result.x[0]
    assert np.allclose(_feasible(draw.problem.prox, x), x, rtol=1e-12, atol=1e-200), seed
    start, ours = draw.objective(draw.problem.first_iterate()), draw.objective(x)
    fall = max(start - min(least, ours), 1e-8 * abs(start), 1e-300)
    finding = found.certificate.finding
    return Verdict(has_minimum(draw, statuses, x), finding, (ours - least) / fall, fall > 1e-4)


if __name__ == "__main__":
    verdicts = [judged(seed) for seed in range(int(sys.argv[1]))]
    for (exists, finding), count in sorted(Counter(each[:2] for each in verdicts).items()):
        print(f"{'With a' if exists else 'With no'} minimum, found {finding}: {count}")
    solved = [each for each in verdicts if each.finding == "optimum"]
    print(f"Clarabel is lower by at most {max(each.lead for each in solved):.1e} of the fall.")
    behind = [each.lead < -1e-6 for each in solved if each.falls]
    print(
        f"It fails or is higher by over 1e-6 in {sum(behind)} of {len(behind)} that fall by 1e-4."
    )
