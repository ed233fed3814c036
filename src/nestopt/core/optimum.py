"""Reference optima, from a deterministic solver that shares nothing with the methods."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from nestopt.core.problem import Exact, Problem
from nestopt.core.prox import Prox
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
    steps, residual = accelerated(problem.first_iterate(), problem.smooth, problem.prox), np.inf
    for step in filter(None, islice(steps, iterations)):
        if (residual := step.residual) <= tolerance:
            return step
    raise NestoptError(
        f"No optimum was certified: the KKT residual is {residual:.1e} after {iterations} "
        "iterations. Check that the problem is bounded, or raise the tolerance."
    )


def accelerated(start: np.ndarray, smooth: Exact, prox: Prox) -> Iterator[Optimum | None]:
    """Each iterate, or None for a step that proved too long."""
    x = ahead = start[None]
    gradient, step, momentum = smooth(x)[1], 1.0, 1.0
    while True:
        new = prox(ahead - step * gradient, step)
        move, (value, new_gradient) = new - ahead, smooth(new)
        # Gradients still tell the curvature where objective values are lost in rounding.
        if not step * np.vdot(new_gradient - gradient, move) <= np.vdot(move, move):
            step /= 2
            yield None
            continue
        residual = float(np.linalg.norm(new_gradient - gradient - move / step))
        yield Optimum(new[0], float((value + prox.value(new))[0]), residual)
        if np.vdot(move, new - x) < 0:
            momentum = 1.0
        following = (1 + np.sqrt(1 + 4 * momentum**2)) / 2
        ahead, x = new + (momentum - 1) / following * (new - x), new
        gradient, momentum, step = smooth(ahead)[1], following, step * 1.05
