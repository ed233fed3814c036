"""Accelerated proximal gradient with restarts. It needs nothing of a prox but its steps."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from nestopt.core.problem import Exact
from nestopt.core.prox import Prox


@dataclass(frozen=True)
class GradientStep:
    """`residual` is the norm of a subgradient of the objective at x."""

    x: np.ndarray
    objective: float
    residual: float


def accelerated(start: np.ndarray, smooth: Exact, prox: Prox) -> Iterator[GradientStep | None]:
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
        yield GradientStep(new[0], float((value + prox.value(new))[0]), residual)
        if np.vdot(move, new - x) < 0:
            momentum = 1.0
        following = (1 + np.sqrt(1 + 4 * momentum**2)) / 2
        ahead, x = new + (momentum - 1) / following * (new - x), new
        gradient, momentum, step = smooth(ahead)[1], following, step * 1.05
