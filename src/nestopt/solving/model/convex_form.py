"""The convex built-in problems, each as loss(matrix · x) + linear · x + penalty(x)."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np

from nestopt.core.problem import Problem
from nestopt.problems.builtin_formulas import ScaledLog
from nestopt.problems.builtin_links import Tilted, logistic
from nestopt.problems.policy_evaluation import BellmanResidual
from nestopt.problems.portfolio import MeanDeviation, MeanVariance
from nestopt.solving.empty_columns import linear_model
from nestopt.solving.model.hessian import RowHessian
from nestopt.solving.model.penalty import Penalty, penalty_of
from nestopt.solving.model.smooth import by_columns, column_scales, widths_for


class Plane(NamedTuple):
    """No loss is below height + slopes · scores."""

    height: float
    slopes: np.ndarray


class Loss(Protocol):
    def at(self, scores: np.ndarray) -> tuple[float, np.ndarray]:
        """The value and the slopes."""

    def bends(self, scores: np.ndarray) -> np.ndarray:
        """The Hessian is their diagonal matrix, or lies below it."""

    def plane(self, slopes: np.ndarray, scores: np.ndarray) -> Plane:
        """A plane below the loss, with these slopes or the nearest that one can have."""


@dataclass(frozen=True)
class Squares:
    """weight · ‖scores - targets‖²."""

    weight: float
    targets: np.ndarray

    def at(self, scores: np.ndarray) -> tuple[float, np.ndarray]:
        errors = scores - self.targets
        return self.weight * float(errors @ errors), 2 * self.weight * errors

    def bends(self, scores: np.ndarray) -> np.ndarray:
        return np.full(len(scores), 2 * self.weight)

    def plane(self, slopes: np.ndarray, scores: np.ndarray) -> Plane:
        return Plane(-float(slopes @ (self.targets + slopes / (4 * self.weight))), slopes)


@dataclass(frozen=True)
class Norm:
    """weight · ‖scores‖."""

    weight: float

    def at(self, scores: np.ndarray) -> tuple[float, np.ndarray]:
        return self.weight * float(np.linalg.norm(scores)), self.bends(scores) * scores

    def bends(self, scores: np.ndarray) -> np.ndarray:
        return np.full(len(scores), self.weight / (np.linalg.norm(scores) or 1.0))

    def plane(self, slopes: np.ndarray, scores: np.ndarray) -> Plane:
        length = np.linalg.norm(slopes)
        return Plane(0.0, slopes * (self.weight / length) if length > self.weight else slopes)


@dataclass(frozen=True)
class Logistic:
    """The mean logistic loss, or with a tilt, log mean e^(tilt · loss) / tilt.

    Either is the greatest of Σ shares · losses - KL(shares) / tilt over the rows' shares. And a
    row's loss is the greatest of entropy(miss) - miss · margin over its chance of a miss.
    """

    labels: np.ndarray
    tilt: float = 0.0

    def at(self, scores: np.ndarray) -> tuple[float, np.ndarray]:
        losses, slopes = logistic(scores, self.labels)
        shares, charge = self._shares(losses)
        return float(shares @ losses) - charge, shares * slopes

    def bends(self, scores: np.ndarray) -> np.ndarray:
        losses, slopes = logistic(scores, self.labels)
        hit, miss = np.exp(-losses), np.abs(slopes)
        return self._shares(losses)[0] * miss * (hit + self.tilt * miss)

    def plane(self, slopes: np.ndarray, scores: np.ndarray) -> Plane:
        shares, charge = self._shares(logistic(scores, self.labels)[0])
        miss = np.clip(-self.labels * slopes / np.where(shares > 0, shares, 1.0), 0, 1)
        entropy = -_times_log(miss) - _times_log(1 - miss)
        return Plane(float(shares @ entropy) - charge, -self.labels * shares * miss)

    def _shares(self, losses: np.ndarray) -> tuple[np.ndarray, float]:
        if not self.tilt:
            return np.full(len(losses), 1 / len(losses)), 0.0
        ratios = np.exp(self.tilt * (losses - losses.max()))
        ratios /= ratios.mean()
        return ratios / len(losses), float(_times_log(ratios).mean()) / self.tilt


class ConvexForm:
    def __init__(self, matrix: Any, loss: Loss, linear: np.ndarray, penalty: Penalty) -> None:
        self.matrix, self.loss, self.linear, self.penalty = (
            by_columns(matrix),
            loss,
            linear,
            penalty,
        )
        self.scales, self.widths = column_scales(self.matrix), widths_for(matrix)

    @cached_property
    def magnitudes(self) -> Any:
        return abs(self.matrix)

    def at(self, x: np.ndarray) -> tuple[float, np.ndarray]:
        value, slopes = self.loss.at(self.matrix @ x)
        return value + float(self.linear @ x), slopes @ self.matrix + self.linear

    def objective(self, x: np.ndarray) -> float:
        return self.loss.at(self.matrix @ x)[0] + float(self.linear @ x) + self.penalty.value(x)

    def hessian(self, x: np.ndarray, columns: np.ndarray) -> RowHessian:
        scores = self.matrix @ x
        within = self.of_rows(self.loss.bends(scores), columns)
        if not (isinstance(self.loss, Logistic) and self.loss.tilt):
            return within
        gradient = self.loss.at(scores)[1] @ within.rows
        return replace(within, jacobian=gradient[None], outer=np.array([[-self.loss.tilt]]))

    def of_rows(self, bends: np.ndarray, columns: np.ndarray) -> RowHessian:
        return RowHessian(
            self.matrix[:, columns], bends, np.zeros((0, len(columns))), np.zeros((0, 0))
        )


def convex_form(problem: Problem) -> ConvexForm | None:
    """None unless the levels are those of a convex built-in problem, and the prox is built in."""
    exact, penalty, nothing = problem.exact, penalty_of(problem.prox), np.zeros(problem.dimension)
    if penalty is None:
        return None
    if isinstance(exact, MeanVariance | MeanDeviation):
        if not exact.risk:
            return ConvexForm(nothing[None], Squares(1.0, np.zeros(1)), -exact.mean, penalty)
        centred = exact.returns - exact.mean
        centred -= centred.mean(axis=0)  # which leaves a constant column exactly 0
        centred /= len(centred) ** 0.5
        squares = Squares(exact.risk, np.zeros(len(centred)))
        loss = squares if isinstance(exact, MeanVariance) else Norm(exact.risk)
        return ConvexForm(centred, loss, -exact.mean, penalty)
    if isinstance(exact, BellmanResidual):
        squares = Squares(exact.weight / len(exact.payoffs), exact.payoffs)
        return ConvexForm(exact.design, squares, nothing, penalty)
    level = linear_model(problem)
    if level is None or exact is not None or (np.abs(level.targets) != 1).any():
        return None
    outer = [getattr(each, "function", None) for each in problem.levels[1:]]
    tilt = level.link.tilt if isinstance(level.link, Tilted) else 0.0
    if (level.link is logistic and not outer) or (tilt > 0 and outer == [ScaledLog(tilt)]):
        return ConvexForm(level.rows.matrix, Logistic(level.targets, tilt), nothing, penalty)
    return None


def _times_log(numbers: np.ndarray) -> np.ndarray:
    return numbers * np.log(np.where(numbers > 0, numbers, 1.0))
