"""Smooth problems with an l1 term or none: L-BFGS-B comes near, and Newton's method finishes."""

from typing import Any

import numpy as np

from nestopt.core.prox import L1
from nestopt.solving.deterministic.curvature import column_scales, convex_hessian, widest_hessian
from nestopt.solving.deterministic.path import TOLERANCE, Certificate, Path, Point
from nestopt.solving.deterministic.quadratic import Quadratic

MOST_NEWTON_STEPS, MOST_HALVINGS = 100, 60
APPROACHES = (300, 3000)  # iterations of L-BFGS-B: at first, and if Newton's method cannot finish
SUFFICIENT = 1e-4  # of the predicted fall
ROUNDING = 1e-14
MOST_PREDICTED = 1e-9  # along columns that nearly repeat, a tiny slope can still lead far down


class Descent:
    """Sizes are measured in units of each column's scale. The objective is never changed."""

    def __init__(self, path: Path) -> None:
        prox = path.problem.prox
        self.path, self.penalty = path, prox if isinstance(prox, L1) else L1(0.0)
        self.scales, self._widest = column_scales(path.problem), widest_hessian(path.problem)

    def run(self, x: np.ndarray, scaled: bool = True) -> Point:
        for iterations in APPROACHES:
            near = self._approach(x, self.scales if scaled else np.ones(len(x)), iterations)
            point = self.finish(near, "L-BFGS-B and Newton's method")
            if point.certificate.holds:
                break
            x, scaled = point.x, True
        return point

    def finish(self, x: np.ndarray, algorithm: str = "Newton's method") -> Point:
        """Proximal Newton steps on the coordinates that are not zero, or should not be."""
        objective, gradient = self.path.at(x)
        predicted = 0.0
        for _ in range(MOST_NEWTON_STEPS):
            columns = np.flatnonzero((x != 0) | (np.abs(gradient) > self.penalty.weight))
            if not 0 < len(columns) <= self._widest:
                break
            try:
                move, predicted = self._newton_step(x, gradient, columns)
            except np.linalg.LinAlgError:
                predicted = np.inf
                break
            if (step := self._searched(x, objective, gradient, move, predicted)) is None:
                break
            x, objective, gradient = step
            self.path.visit(x, objective)
        residual = self._residual(x, gradient)
        holds = residual <= TOLERANCE and predicted <= MOST_PREDICTED * max(1.0, abs(objective))
        return Point(x, objective, Certificate(algorithm, "scaled subgradient", residual, holds))

    def _newton_step(
        self, x: np.ndarray, gradient: np.ndarray, columns: np.ndarray
    ) -> tuple[np.ndarray, float]:
        hessian = convex_hessian(self.path, x, columns, self.scales)
        here, slope, move = x[columns], gradient[columns], np.zeros(len(x))
        model = Quadratic(hessian, slope - hessian @ here, self.penalty.weight)
        there = model.minimum(here)
        move[columns] = there - here
        return move, -model.change(here, there, slope)

    def _searched(
        self,
        x: np.ndarray,
        objective: float,
        gradient: np.ndarray,
        move: np.ndarray,
        predicted: float,
    ) -> tuple[np.ndarray, float, np.ndarray] | None:
        noise = ROUNDING * max(abs(objective), ROUNDING)
        for length in 0.5 ** np.arange(MOST_HALVINGS):
            new = x + length * move
            value, slope = self.path.at(new)
            if not length * predicted > noise:  # only the gradient can still tell progress
                closer = self._residual(new, slope) < self._residual(x, gradient) / 2
                level = value <= objective + MOST_PREDICTED * abs(objective)
                return (new, value, slope) if closer and level else None
            if -np.inf < value <= objective - SUFFICIENT * length * predicted:
                return new, value, slope
        return None

    def _residual(self, x: np.ndarray, gradient: np.ndarray) -> float:
        return float(np.abs(self.penalty.least_subgradient(x, gradient) / self.scales).max())

    def _approach(self, x: np.ndarray, scales: np.ndarray, iterations: int) -> np.ndarray:
        """With x as the difference of two nonnegative parts, the l1 term is linear."""
        from scipy.optimize import Bounds, minimize

        size, weights = len(x), np.tile(self.penalty.weight / scales, 2)

        def joined(parts: np.ndarray) -> np.ndarray:
            return (parts[:size] - parts[size:]) / scales

        def evaluate(parts: np.ndarray) -> tuple[float, np.ndarray]:
            value, gradient = self.path.smooth(joined(parts)[None])
            slope = gradient[0] / scales
            return value[0] + weights @ parts, np.concatenate([slope, -slope]) + weights

        def visit(intermediate_result: Any) -> None:
            self.path.visit(joined(intermediate_result.x), intermediate_result.fun)

        found = minimize(
            evaluate,
            np.maximum(np.concatenate([x * scales, -x * scales]), 0),
            jac=True,
            method="L-BFGS-B",
            bounds=Bounds(0, np.inf),
            callback=visit,
            options={"maxiter": iterations, "ftol": 0, "gtol": TOLERANCE / 2},
        )
        return joined(found.x) if np.isfinite(found.fun) else x
