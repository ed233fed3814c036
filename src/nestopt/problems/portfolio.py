"""What the portfolio problems share."""

from dataclasses import dataclass

import numpy as np

from nestopt.problems.builtin_links import identity
from nestopt.problems.ridge import Carry, Ridge


@dataclass(frozen=True, eq=False)
class _Tradeoff:
    """A problem's `exact`, whose terms the deterministic solver can read."""

    returns: np.ndarray
    mean: np.ndarray
    covariance: np.ndarray
    risk: float


class MeanVariance(_Tradeoff):
    def __call__(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        spread = self.risk * x @ self.covariance
        return ((spread - self.mean) * x).sum(axis=1), 2 * spread - self.mean


class MeanDeviation(_Tradeoff):
    def __call__(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        spread = x @ self.covariance
        deviation = np.sqrt(np.maximum((spread * x).sum(axis=1), 0.0))
        gradient = self.risk * spread / np.maximum(deviation, 1e-150)[:, None] - self.mean
        return self.risk * deviation - x @ self.mean, gradient


def mean_and_covariance(returns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The mean, and the covariance with divisor n."""
    mean = returns.mean(axis=0)
    centred = returns - mean
    return mean, centred.T @ centred / len(returns)


def lift(returns: np.ndarray, outer: Ridge) -> Ridge:
    """x -> (x, ⟨r_j, x⟩), under an `outer` level whose rows are the `deviations`."""
    level = Ridge(returns, identity, carry=Carry(0, returns.shape[1]))
    level.rows.wider = outer.rows
    return level


def deviations(returns: np.ndarray) -> np.ndarray:
    """Rows (r_j, -1), whose score at (x, mean) is the deviation ⟨r_j, x⟩ - mean."""
    return np.column_stack([returns, np.full(len(returns), -1.0)])
