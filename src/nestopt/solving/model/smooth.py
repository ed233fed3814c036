"""The smooth part of any problem: its value, its gradient, and its Hessian by differences."""

from functools import cached_property
from typing import Any, Protocol

import numpy as np

from nestopt.core.problem import Problem
from nestopt.problems.ridge import Ridge
from nestopt.problems.value_and_slope import several, spread
from nestopt.solving.empty_columns import linear_model
from nestopt.solving.model.hessian import DifferencedHessian, Hessian, RowHessian, squared

DIFFERENCE = 1e-5  # about the cube root of the precision, as central differences want
# On how many coordinates a Hessian is formed: at first, and if conjugate gradients cannot finish.
WIDTHS_DIFFERENCED, WIDTHS_SPARSE, WIDEST_DENSE = (300, 1000), (200, 3000), 3000
NEAR_OVERFLOW = 1e100  # weights so large can be followed no further
MOST_PRODUCTS = 1e11  # for one Hessian of dense rows


class Smooth(Protocol):
    @property
    def scales(self) -> np.ndarray:
        """The size of each column of the data."""

    @property
    def widths(self) -> tuple[int, ...]:
        """On how many coordinates a Hessian is worth forming, in each try."""

    def at(self, x: np.ndarray) -> tuple[float, np.ndarray]: ...

    def hessian(self, x: np.ndarray, columns: np.ndarray) -> Hessian: ...


class SmoothPart:
    def __init__(self, problem: Problem) -> None:
        self.problem, first = problem, problem.levels[0]
        self._level = linear_model(problem)
        self.widths = widths_for(self._level.rows.matrix) if self._level else WIDTHS_DIFFERENCED
        self.scales = np.ones(problem.dimension)
        if isinstance(first, Ridge):
            self.scales = column_scales(first.rows.matrix)

    def at(self, x: np.ndarray) -> tuple[float, np.ndarray]:
        value, gradient = self.problem.smooth(x[None])
        return float(value[0]), gradient[0]

    def nearly_overflows(self, x: np.ndarray) -> bool:
        return bool(np.abs(x * self.scales).max() > NEAR_OVERFLOW)

    def lengths(self, x: np.ndarray) -> np.ndarray:
        """A move in each coordinate that is likely to matter."""
        return np.maximum(1 / self.scales, np.abs(x))

    def hessian(self, x: np.ndarray, columns: np.ndarray) -> Hessian:
        """For a linear model, the chain rule. Only the link and the outer levels are differenced,
        so that columns which nearly repeat keep the little curvature that tells them apart."""
        if (level := self._level) is not None:
            rows, scores = self._matrix[:, columns], level.rows.scores(x[None])
            steps = DIFFERENCE * np.maximum(1, DIFFERENCE * np.abs(scores[0]))
            scores = scores + steps * np.array([[-1.0], [0.0], [1.0]])
            values, slopes = (
                np.array([spread(entry, scores) for entry in several(part)])
                for part in level.link(scores, level.targets)
            )
            weights, outer = self._outer(values[:, 1].mean(axis=1))
            bends = weights @ (slopes[:, 2] - slopes[:, 0]) / (2 * steps * level.size)
            if np.isfinite(bends).all() and np.isfinite(outer).all():
                return RowHessian(rows, bends, slopes[:, 1] @ rows / level.size, outer)
        return DifferencedHessian(
            self.problem.smooth, x, columns, DIFFERENCE * self.lengths(x)[columns]
        )

    def _outer(self, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The gradient and the Hessian of the levels after the first."""
        if len(self.problem.levels) == 1:
            return np.ones(1), np.zeros((1, 1))
        smooth = Problem(self.problem.levels[1:]).smooth
        steps = DIFFERENCE * np.where(y == 0, 1.0, np.abs(y))
        return smooth(y[None])[1][0], DifferencedHessian(
            smooth, y, np.arange(len(y)), steps
        ).formed()

    @cached_property
    def _matrix(self) -> Any:
        return self._level and by_columns(self._level.rows.matrix)


def by_columns(matrix: Any) -> Any:
    return matrix if isinstance(matrix, np.ndarray) else matrix.tocsc()


def column_scales(matrix: Any) -> np.ndarray:
    """The root mean square of each column, or 1 where it is empty."""
    squares = np.full(matrix.shape[0], 1 / matrix.shape[0]) @ squared(matrix)
    return np.where(squares > 0, np.sqrt(squares), 1.0)


def widths_for(matrix: Any) -> tuple[int, ...]:
    if not isinstance(matrix, np.ndarray):
        return WIDTHS_SPARSE
    return (min(WIDEST_DENSE, int((MOST_PRODUCTS / len(matrix)) ** 0.5)),)
