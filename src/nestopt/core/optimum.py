"""Reference optima, from a deterministic solver that shares nothing with the methods."""

from dataclasses import dataclass

import numpy as np

from nestopt.core.problem import Problem
from nestopt.errors import NestoptError


@dataclass(frozen=True)
class Optimum:
    """A stationary point, which is a minimum if the problem is convex.

    `residual` certifies it: the norm of a subgradient of the objective at x, so 0 under KKT.
    """

    x: np.ndarray
    objective: float
    residual: float


def optimum(problem: Problem, tolerance: float = 1e-10, iterations: int = 200_000) -> Optimum:
    """Accelerated proximal gradient with restarts, until the KKT residual is within tolerance."""
    x = ahead = problem.first_iterate()[None]
    gradient, step, momentum, residual = problem.smooth(x)[1], 1.0, 1.0, np.inf
    for _ in range(iterations):
        new = problem.prox(ahead - step * gradient, step)
        move, new_gradient = new - ahead, problem.smooth(new)[1]
        # Gradients still tell the curvature where objective values are lost in rounding.
        if not step * np.vdot(new_gradient - gradient, move) <= np.vdot(move, move):
            step /= 2
            continue
        residual = float(np.linalg.norm(new_gradient - gradient - move / step))
        if residual <= tolerance:
            return Optimum(new[0], float(problem.objective(new[0])), residual)
        if np.vdot(move, new - x) < 0:
            momentum = 1.0
        following = (1 + np.sqrt(1 + 4 * momentum**2)) / 2
        ahead, x = new + (momentum - 1) / following * (new - x), new
        gradient, momentum, step = problem.smooth(ahead)[1], following, step * 1.05
    raise NestoptError(
        f"No optimum was certified: the KKT residual is {residual:.1e} after {iterations} "
        "iterations. Check that the problem is bounded, or raise the tolerance."
    )
