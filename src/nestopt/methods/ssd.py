"""SSD: Zhang and Lan, Optimal Algorithms for Convex Nested Stochastic Composite Optimization,
arXiv:2011.10076."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from nestopt.core.arrays import Array, Rate, maximum
from nestopt.core.method import FOREVER, Method, State, Steps, rate
from nestopt.core.oracle import Oracle
from nestopt.methods.averages import blend
from nestopt.methods.updates import Proximal


@dataclass
class SequentialDual:
    """Moves each level's linearisation point, then samples the chain rule at the new points."""

    batch: int
    extrapolation: Rate
    inertia: Rate

    def __call__(self, oracle: Oracle, state: State) -> Array:
        levels = range(oracle.last + 1)
        points: list[Array] = []
        for i in levels:
            linearised, drift = state.x, state.x - state.previous
            for j in range(i):
                value, jacobian = oracle.evaluate(j, oracle.draw(j, self.batch), points[j])
                linearised = value + oracle.pushforward(j, jacobian, linearised - points[j])
            for j in range(i):
                jacobian = oracle.jacobian(j, oracle.draw(j, self.batch), state.points[j])
                drift = oracle.pushforward(j, jacobian, drift)
            target = linearised + self.extrapolation * drift
            points.append(blend(state.points[i], target, 1 / (1 + self.inertia)))
        state.points, state.previous = points, state.x
        return oracle.chain(
            [oracle.jacobian(i, oracle.draw(i, self.batch), points[i]) for i in levels]
        )


@dataclass
class AveragedAnswer:
    """A proximal step whose result also enters a running mean, the answer."""

    step: Rate
    share: Rate

    def __call__(self, oracle: Oracle, state: State, gradient: Array) -> Array:
        x = Proximal(self.step)(oracle, state, gradient)
        state.answer = blend(state.answer, x, self.share)
        return x


@dataclass
class Ssd(Method):
    """SSD, for smooth convex levels. [recalled; the least certain method here]

    Level i + 1 is linearised at p_i. In step t, with θ = (t - 1)/t and τ = (t - 1)/2:

        p_i ← (τ p_i + l_i + θ e_i) / (1 + τ),   x ← prox(x - J_1ᵀ … J_Kᵀ / η_t)

    where l_i passes x through the new linearisations of the first i levels, and e_i passes the
    last move of x through their old Jacobians. The answer is the mean of the x_t with weights t.

    Args:
        step: 1 / L, in η_t = max(2 L / (t + 1), noise L √t, convexity (t - 1) / 2).
        noise: The gradient's noise over the domain's diameter, relative to L.
        convexity: The modulus of strong convexity, if known. [ours]
    """

    noise: float = rate(1.0, zero=True)
    convexity: float = rate(0.0, zero=True)
    batch: int = 1

    def plan(self, oracle: Oracle, state: State) -> Iterator[Steps]:
        def recipe(t: Any) -> tuple[SequentialDual, AveragedAnswer]:
            weight = maximum(2 / (t + 1), self.noise * t**0.5) / self.step
            weight = maximum(weight, self.convexity * (t - 1) / 2)
            estimator = SequentialDual(self.batch, (t - 1) / t, (t - 1) / 2)
            return estimator, AveragedAnswer(1 / weight, 2 / (t + 1))

        state.previous = state.answer = state.x
        state.points = [state.x]
        for i in range(oracle.last):
            state.points.append(oracle.value(i, oracle.draw(i, self.batch), state.points[i]))
        yield Steps(FOREVER, recipe)
