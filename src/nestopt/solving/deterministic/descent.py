"""Solves any other problem: a first-order method comes near, and Newton's method finishes."""

from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from nestopt.core.problem import Problem
from nestopt.solving.certify.certificate import Certificate
from nestopt.solving.certify.local_checks import certify_locally
from nestopt.solving.deterministic.accelerated import accelerated
from nestopt.solving.deterministic.newton import newton
from nestopt.solving.deterministic.progress import SolverProgress
from nestopt.solving.empty_columns import linear_model
from nestopt.solving.model.penalty import Penalty, penalty_of
from nestopt.solving.model.smooth import SmoothPart

FIRST_ITERATIONS = 300
THOROUGH_ITERATIONS = 3000  # if Newton's method cannot finish after the first
MOST_ACCELERATED_STEPS = 10_000  # under a user's prox, where Newton's method cannot follow
NEAR = 5e-8  # the scaled gradient at which an approach ends
MOST_ESCAPES = 5  # from points beside which a probe found a lower one
MOST_RESTARTS = 12
RESTART_NUMBERS = 1e6  # the restarts times the size of the data
SAME = 1e-9  # objectives that are this close belong to one minimum


def descend(
    progress: SolverProgress, x: np.ndarray, restarts: bool
) -> tuple[np.ndarray, Certificate]:
    descent = _Descent(progress)
    best = descent.run(x)
    # Which local minimum is found depends on the start and on the units, so both are varied.
    noise, objective = np.random.default_rng(0), progress.problem.objective
    for number in range(_restarts(progress.problem) if restarts else 0):
        if descent.smooth.nearly_overflows(best):
            break
        start = _shaken(best, descent.smooth.scales, number, noise) if number else x
        point = descent.run(progress.problem.feasible(start), scaled=number > 0)
        if objective(point) < objective(best) - SAME * abs(objective(best)):
            best = point
    certificate, lower = certify_locally(descent.smooth, best)
    for escape in range(MOST_ESCAPES):
        if lower is None and (certificate.is_final or escape):
            break
        best = descent.run(best if lower is None else lower, thorough=lower is None)
        certificate, lower = certify_locally(descent.smooth, best)
    return best, replace(certificate, algorithm=descent.algorithm)


class _Descent:
    """Sizes are measured in units of each column's scale. The objective is never changed."""

    def __init__(self, progress: SolverProgress) -> None:
        self.progress, self.smooth = progress, SmoothPart(progress.problem)
        self.penalty, self.algorithm = penalty_of(progress.problem.prox), ""

    def run(self, x: np.ndarray, scaled: bool = True, thorough: bool = False) -> np.ndarray:
        if self.penalty is None:
            self.algorithm = "accelerated proximal gradient"
            return self._accelerated(x, MOST_ACCELERATED_STEPS)
        iterations, widest = FIRST_ITERATIONS, self.smooth.widths[0]
        if thorough:
            iterations, widest = THOROUGH_ITERATIONS, self.smooth.widths[-1]
        if self.penalty.total < np.inf:
            self.algorithm = "accelerated proximal gradient and Newton's method"
            near = self._accelerated(x, iterations)
        else:
            self.algorithm = "L-BFGS-B and Newton's method"
            scales = self.smooth.scales if scaled else np.ones(len(x))
            near = self._quasi_newton(x, self.penalty, scales, iterations)
        for now, settled in newton(self.progress, self.smooth, self.penalty, near, widest):
            near = now.x
            self.progress.visit(near, now.objective)
            if settled or self.smooth.nearly_overflows(near):
                break
        return near

    def _accelerated(self, x: np.ndarray, iterations: int) -> np.ndarray:
        steps, first = accelerated(x, self.progress.smooth, self.progress.problem.prox), None
        for step in filter(None, islice(steps, iterations)):
            if not np.isfinite(step.objective):
                break
            x = step.x
            self.progress.visit(x, step.objective)
            first = first or step.residual
            if step.residual <= 1e-12 * first:
                break
        return x

    def _quasi_newton(
        self, x: np.ndarray, penalty: Penalty, scales: np.ndarray, iterations: int
    ) -> np.ndarray:
        """With x as the difference of two nonnegative parts, the l1 term is linear."""
        from scipy.optimize import Bounds, minimize

        size, weights = len(x), np.tile(penalty.l1 / scales, 2)

        def split(x: Any) -> np.ndarray:
            return np.maximum(np.concatenate([x * scales, -x * scales]), 0)

        def joined(parts: np.ndarray) -> np.ndarray:
            return np.clip((parts[:size] - parts[size:]) / scales, penalty.low, penalty.high)

        def evaluate(parts: np.ndarray) -> tuple[float, np.ndarray]:
            value, gradient = self.progress.smooth(joined(parts)[None])
            slope = gradient[0] / scales
            return value[0] + weights @ parts, np.concatenate([slope, -slope]) + weights

        def visit(intermediate_result: Any) -> None:
            self.progress.visit(joined(intermediate_result.x), intermediate_result.fun)

        ends = split(penalty.low), split(penalty.high)
        found = minimize(
            evaluate,
            split(x),
            jac=True,
            method="L-BFGS-B",
            bounds=Bounds(np.minimum(*ends), np.maximum(*ends)),
            callback=visit,
            options={"maxiter": iterations, "ftol": 0, "gtol": NEAR},
        )
        return joined(found.x) if np.isfinite(found.fun) else x


def _shaken(
    x: np.ndarray, scales: np.ndarray, number: int, noise: np.random.Generator
) -> np.ndarray:
    """By turns a sharper copy of x, a blunter one, and a point at random."""
    jolt = noise.normal(size=len(x)) / scales / len(x) ** 0.5
    if number == 1:
        return 4 * x
    if number % 3 == 1:
        return 4 * x + jolt
    if number % 3 == 2:
        return x / 8 + jolt
    return 3 * jolt


def _restarts(problem: Problem) -> int:
    """Only a small linear model with no constraint and no given start gets any."""
    level, penalty = linear_model(problem), penalty_of(problem.prox)
    if level is None or problem.start is not None or penalty is None:
        return 0
    if penalty != Penalty(penalty.l1):
        return 0
    numbers = level.rows.matrix.size + 100 * problem.dimension
    return min(MOST_RESTARTS, int(RESTART_NUMBERS // numbers))
