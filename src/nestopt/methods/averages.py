"""Estimators that average the levels' values over time, and sample the Jacobians afresh."""

from collections.abc import Sequence
from dataclasses import dataclass

from nestopt.core.arrays import Array, Rate
from nestopt.core.method import State
from nestopt.core.oracle import EXACT, Oracle
from nestopt.methods.estimators import LevelByLevel, Overall


@dataclass
class MovingAverage(LevelByLevel):
    """u ← (1 - β) u + β f_B(y), with the Jacobian from the same batch."""

    batch: int
    momentum: Rate

    def estimate(self, oracle: Oracle, state: State, i: int, at: Array) -> tuple[Array, Array]:
        value, jacobian = oracle.evaluate(i, oracle.draw(i, self.batch), at)
        return blend(state.points[i + 1], value, self.momentum), jacobian


@dataclass
class Corrected(LevelByLevel):
    """u ← f_B(y) + (1 - β)(u - f_B(y_old)), with the Jacobian from the same batch."""

    batch: int
    momentum: Rate

    def estimate(self, oracle: Oracle, state: State, i: int, at: Array) -> tuple[Array, Array]:
        sample, keep, value = oracle.draw(i, self.batch), 1 - self.momentum, None
        if i < oracle.last:
            value = keep * state.points[i + 1] + oracle.value(i, sample, at, state.points[i], keep)
        return value, oracle.jacobian(i, sample, at)


@dataclass
class Extrapolated(LevelByLevel):
    """u ← (1 - β_i) u + β_i f_A(y_old + (y - y_old) / β_i), with the Jacobian from a new batch."""

    batch: int
    momenta: Sequence[Rate]

    def estimate(self, oracle: Oracle, state: State, i: int, at: Array) -> tuple[Array, Array]:
        value = None
        if i < oracle.last:
            old, momentum = state.points[i], self.momenta[i]
            ahead = blend(old, at, 1 / momentum)
            fresh = oracle.value(i, oracle.draw(i, self.batch), ahead)
            value = blend(state.points[i + 1], fresh, momentum)
        return value, oracle.jacobian(i, oracle.draw(i, self.batch), at)


@dataclass
class AveragedGradient:
    """NASA: z ← (1 - τ) z + τ f_B'(x)ᵀ ∇f_I(u_old), then u ← (1 - τ) u + τ f_B(x)."""

    batch: int
    momentum: Rate

    def __call__(self, oracle: Oracle, state: State) -> Array:
        value, inner = oracle.evaluate(0, oracle.draw(0, self.batch), state.x)
        jacobians, at = [inner], value if oracle.is_exact(0) else state.points[1]
        for i in range(1, oracle.last + 1):
            at, jacobian = oracle.evaluate(i, oracle.draw(i, self.batch), at)
            jacobians.append(jacobian)
        state.points = [state.x, blend(state.points[1], value, self.momentum)]
        state.gradient = blend(state.gradient, oracle.chain(jacobians), self.momentum)
        return state.gradient


@dataclass
class Linearised(Overall):
    """NLASG. At the old points, with independent batches for each value G and Jacobian J:

    z ← (1 - τ) z + τ J_1ᵀ … J_Kᵀ,    u ← (1 - τ) u + τ G + J (y - y_old)
    """

    batch: int
    momentum: Rate

    def __call__(self, oracle: Oracle, state: State) -> Array:
        points, jacobians = [state.x], []
        for i in range(oracle.last + 1):
            old, value, inner = state.points[i], None, i < oracle.last
            if inner and not oracle.is_exact(i):
                value = oracle.value(i, oracle.draw(i, self.batch), old)
            jacobians.append(oracle.jacobian(i, oracle.draw(i, self.batch), old))
            if value is not None:
                drift = oracle.pushforward(i, jacobians[i], points[i] - old)
                value = blend(state.points[i + 1], value, self.momentum) + drift
            elif inner:
                value = oracle.value(i, EXACT, points[i])
            points.append(value)
        state.points = points
        state.gradient = blend(state.gradient, oracle.chain(jacobians), self.momentum)
        return state.gradient


def blend(old: Array, new: Array, share: Rate) -> Array:
    """(1 - share) old + share new. The last level has no value to blend."""
    return None if new is None else (1 - share) * old + share * new
