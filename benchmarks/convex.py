"""Time to a gap of 1e-8 on the two convex portfolios, against CVXPY with Clarabel."""

from collections.abc import Callable
from functools import partial

import cvxpy as cp
import numpy as np

from benchmarks.common import dataset, rounded, timed, titled
from nestopt import Budget, Problem, get_method, optimum, solve
from nestopt.replication.analysis.tables import Table
from nestopt.solving import catalog

GAP = 1e-8
RISK, L1 = 0.2, 0.01
PASSES = 200
SOLVERS = {
    "mean_variance": ("industry30", "c_saga", {"step": 0.05, "batch": 256}),
    "mean_deviation": (
        "industry30_2021",
        "nested_spider",
        {"step": 0.1, "precision": 0.1, "batch": 256, "shared": True},
    ),
}


def measure() -> Table:
    rows = []
    for name, (data, method, options) in SOLVERS.items():
        for copies in (1, 10, 100):
            returns = _resampled(dataset(data).arrays["returns"], copies)
            problem = catalog.load("problem", name)(returns)
            best = optimum(problem).objective
            ours = _nestopt(problem, get_method(method, **options), best)
            forms = (partial(form, name, returns) for form in (_scenarios, _covariance))
            theirs = [_clarabel(form, problem, best, 3 if copies == 1 else 1) for form in forms]
            numbers = map(rounded, [ours, *theirs, *(each / ours for each in theirs)])
            rows.append([name, titled(data), f"{len(returns):,}", method, *numbers])
    header = ["Problem", "Data", "Rows", "Method", "nestopt, s", "Scenarios, s", "Covariance, s"]
    return Table([*header, "Speed-up over scenarios", "Speed-up over covariance"], rows)


def _resampled(returns: np.ndarray, copies: int) -> np.ndarray:
    picked = np.random.default_rng(0).integers(len(returns), size=copies * len(returns))
    return returns if copies == 1 else returns[picked]


def _nestopt(problem: Problem, method: object, best: float) -> float:
    """The solver's clock at the first record within the gap: the median of three runs."""
    seconds = []
    for seed in range(3):
        budget = Budget(passes=PASSES, tolerance=1e-7)
        trace = solve(problem, method, budget, seed=seed, records=4 * PASSES).trace
        within = trace.metrics["objective"][0] - best <= GAP
        if not within.any():
            raise RuntimeError(f"{method} did not reach the gap in {PASSES} passes.")
        seconds.append(trace.seconds[np.argmax(within)])
    return float(np.median(seconds))


def _clarabel(form: Callable[[], cp.Problem], problem: Problem, best: float, repeats: int) -> float:
    """The time to state the program and solve it."""

    def solved() -> np.ndarray:
        program = form()
        program.solve(solver=cp.CLARABEL, max_threads=1)
        return program.variables()[0].value

    seconds, x = timed(solved, repeats)
    # The prox only removes the rounding that would put x outside the simplex.
    gap = problem.objective(problem.prox(x[None], 0.0))[0] - best
    if not gap <= 10 * GAP:
        raise RuntimeError(f"Clarabel stopped at a gap of {gap:.1e}.")
    return seconds


def _scenarios(name: str, returns: np.ndarray) -> cp.Problem:
    mean = returns.mean(axis=0)
    return _program(name, mean, (returns - mean) / len(returns) ** 0.5)


def _covariance(name: str, returns: np.ndarray) -> cp.Problem:
    return _program(name, returns.mean(axis=0), np.linalg.cholesky(np.cov(returns.T, ddof=0)).T)


def _program(name: str, mean: np.ndarray, factor: np.ndarray) -> cp.Problem:
    x = cp.Variable(len(mean))
    if name == "mean_variance":
        return cp.Problem(
            cp.Minimize(RISK * cp.sum_squares(factor @ x) - mean @ x + L1 * cp.norm1(x))
        )
    return cp.Problem(cp.Minimize(RISK * cp.norm2(factor @ x) - mean @ x), [x >= 0, x.sum() == 1])
