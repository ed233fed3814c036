"""Controls that track nothing: the chain rule on fresh mini-batches."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from nestopt.core.arrays import Array, Rate, minimum
from nestopt.core.method import FOREVER, Estimator, Method, State, Steps, Update, nonnegative, rate
from nestopt.core.oracle import Oracle
from nestopt.methods.averages import blend
from nestopt.methods.estimators import MiniBatch
from nestopt.methods.updates import Adaptive, Proximal


@dataclass
class Sgd(Method):
    """Proximal SGD on the chained mini-batch gradient. On one batch per level,

        u_i = f_i(u_{i-1}),   x ← prox(x - η_t J_1ᵀ … J_Kᵀ),   η_t = step t^(-decay)

    The gradient is biased wherever a sampled level feeds a nonlinear one, by O(1 / batch).
    """

    decay: float = nonnegative(0.0)
    batch: int = 1

    def plan(self, oracle: Oracle, state: State) -> Iterator[Steps]:
        def recipe(t: Any) -> tuple[Estimator, Update]:
            return MiniBatch(self.batch), self.update(self.step * t ** -float(self.decay), t)

        yield Steps(FOREVER, recipe)

    def update(self, step: Rate, t: Any) -> Update:
        return Proximal(step)


@dataclass
class Adam(Sgd):
    """Adam (Kingma and Ba, 2015) on the gradient of `Sgd`, with both bias corrections.

    The prox is taken in Adam's diagonal metric. [ours]

    Args:
        momentum: 1 - β₁.
        forgetting: 1 - β₂.
        offset: ε.
    """

    step: float = rate(0.001)
    momentum: float = rate(0.1)
    forgetting: float = rate(0.001)
    offset: float = rate(1e-8)

    def plan(self, oracle: Oracle, state: State) -> Iterator[Steps]:
        state.gradient = state.squares = oracle.xp.zeros_like(state.x)
        return super().plan(oracle, state)

    def update(self, step: Rate, t: Any) -> Update:
        adaptive = Adaptive(step, _unbiased(self.forgetting, t), self.offset)

        def move(oracle: Oracle, state: State, gradient: Array) -> Array:
            state.gradient = blend(state.gradient, gradient, _unbiased(self.momentum, t))
            return adaptive(oracle, state, gradient, state.gradient)

        return move


def _unbiased(share: Rate, t: Any) -> Rate:
    """The share of the t-th term in an exponential average, after Adam's bias correction."""
    share = minimum(share, 1.0)
    return share / (1 - (1 - share) ** t)
