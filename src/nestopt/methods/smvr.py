"""SMVR: Jiang, Yang, Wang, Yang and Zhang, Revisiting Stochastic Multi-Level Compositional
Optimization, 2025."""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

from nestopt.core.arrays import Rate, maximum, minimum
from nestopt.core.method import FOREVER, Method, Needs, State, Steps, Update, one_of, rate
from nestopt.core.oracle import Oracle
from nestopt.methods import sizes
from nestopt.methods.estimators import (
    MiniBatch,
    OverallStorm,
    Remembered,
    Saga,
    Storm,
    TableStorm,
    start_tables,
)
from nestopt.methods.updates import Adaptive, Normalised, Proximal


@dataclass
class Smvr(Method):
    """SMVR (Algorithm 1): STORM on every level's value and Jacobian. On one batch per level,

        u_i ← (1 - β_t) u_i + f_i(u_{i-1}) - (1 - β_t) f_i(old u_{i-1})
        v_i ← Π[the same with Jacobians],   x ← prox(x - η_t v_1ᵀ … v_Kᵀ)

    with η_t = step (1 + t/a)^(-1/3) and β_t = min(momentum (1 + (t - 1)/a)^(-2/3), 1).

    Args:
        delay: a.
        smoothness: L₁. If given, Theorem 1 sets the three options above: a = (20 L₁³)^(3/2),
            η_t = (a + t)^(-1/3) / L₁ and β_t = 10 L₁² η_{t-1}², which needs the cap for L₁ < 0.8.
        radius: L_f, of the Frobenius ball that Π projects onto. Default: no projection.
            Π also acts in the first step, where the paper omits it, and on the exact Jacobian
            of a deterministic level. [ours]
        ball: Π acts on the `whole` Jacobian, or on the `varying` part that is left without a
            constant block such as an identity. The paper names no norm.
    """

    momentum: float = rate(0.1)
    delay: float = rate(100.0)
    smoothness: float | None = rate(None)
    radius: float | None = rate(None)
    batch: int = 1
    _: KW_ONLY
    ball: str = one_of("whole", "varying")

    def plan(self, oracle: Oracle, state: State) -> Iterator[Steps]:
        if self.ball == "varying":
            state.centres = [level.constant_block(oracle.runs) for level in oracle.levels]
        step, momentum, delay = self.step, self.momentum, self.delay
        if self.smoothness is not None:
            delay = (20 * self.smoothness**3) ** 1.5
            step, momentum = delay ** (-1 / 3) / self.smoothness, 10 * delay ** (-2 / 3)

        def update(t: Any) -> Update:
            return self.update(step * (1 + t / delay) ** (-1 / 3), t)

        def storm(t: Any) -> Storm:
            share = minimum(momentum * (1 + (t - 1) / delay) ** (-2 / 3), 1.0)
            return Storm(self.batch, share, self.radius)

        yield Steps.repeat(1, MiniBatch(self.batch, radius=self.radius), update(1))
        yield Steps(FOREVER, lambda t: (storm(t), update(t)), first=2)

    def update(self, step: Rate, t: Any) -> Update:
        return Proximal(step)


@dataclass
class SmvrAdagrad(Smvr):
    """Adaptive SMVR (8), AdaGrad form: steps η_t / (√h_t + δ), with h_t the mean of v² so far.

    Args:
        offset: δ.
    """

    step: float = rate(0.001)
    offset: float = rate(1e-8)

    def plan(self, oracle: Oracle, state: State) -> Iterator[Steps]:
        state.squares = state.peak = oracle.xp.zeros_like(state.x)
        return super().plan(oracle, state)

    def update(self, step: Rate, t: Any) -> Update:
        return Adaptive(step, 1 / t, self.offset)


@dataclass
class SmvrAdam(SmvrAdagrad):
    """Adaptive SMVR, Adam form: h_t = (1 - β'_t) h_{t-1} + β'_t v².

    Args:
        forgetting: β'_t = max(forgetting, 1/t). The paper leaves β'_t open; the 1/t does the
            work of Adam's bias correction. [ours]
    """

    forgetting: float = rate(0.001)

    def update(self, step: Rate, t: Any) -> Adaptive:
        return Adaptive(step, minimum(maximum(self.forgetting, 1 / t), 1.0), self.offset)


@dataclass
class SmvrAmsgrad(SmvrAdam):
    """Adaptive SMVR, AMSGrad form: as `SmvrAdam`, with the largest h so far."""

    def update(self, step: Rate, t: Any) -> Adaptive:
        return replace(super().update(step, t), keep_peak=True)


@dataclass
class SmvrNp(Method):
    """SMVR-NP (Algorithm 2): values as in `Smvr`, and STORM on the whole gradient.

        v ← (1 - β) v + Chain(u) - (1 - β) Chain(old u),   x ← prox(x - η v / ‖v‖)

    For a budget of T steps, η = step T^(-2/3) and β = min(momentum T^(-2/3), 1). The defaults
    are Theorem 2.

    Args:
        shared: One batch serves a level's value and its Jacobian, as in the paper. The next
            level's Jacobian then depends on that batch, which biases v. False draws two. [ours]
    """

    step: float = rate(1.0)
    momentum: float = rate(1.0)
    batch: int = 1
    shared: bool = True

    def plan(self, oracle: Oracle, state: State) -> Iterator[Steps]:
        drawn, inner = sizes.draws(oracle, self.batch)
        samples = drawn if self.shared else drawn + inner
        scale = oracle.horizon(samples, 2 * (drawn + inner)) ** (-2 / 3)
        storm = OverallStorm(self.batch, minimum(self.momentum * scale, 1.0), self.shared)
        yield Steps.repeat(1, Remembered(MiniBatch(self.batch)), Normalised(self.step * scale))
        yield Steps.repeat(FOREVER, storm, Normalised(self.step * scale))


@dataclass
class SmvrFs(Method):
    """SMVR-FS (Algorithm 4), for finite sums. With a table h of past values for each level,

        u ← (1 - β)(u + f_j(y) - f_j(old y)) + β (f_j(y) - h_j + mean h),   h_j ← f_j(y)

    and the same for the Jacobians, projected as in `Smvr`. The paper does not say how the tables
    start; here at 0, which needs no sweep and leaves the estimate unbiased. [ours]

    Args:
        step: η = step / √n_max.
        momentum: β = min(momentum / n_max, 1).
        n_max: Default: the size of the largest level. The paper tunes it.
    """

    needs = Needs(finite_sums=True)

    step: float = rate(1.0)
    momentum: float = rate(1.0)
    n_max: float | None = rate(None)
    radius: float | None = rate(None)
    batch: int = 1

    def plan(self, oracle: Oracle, state: State) -> Iterator[Steps]:
        start_tables(oracle, state, fill=False)
        storm, step = self.parts(oracle)
        yield Steps.repeat(1, Saga(self.batch, self.radius), Proximal(step))
        yield Steps.repeat(FOREVER, storm, Proximal(step))

    def parts(self, oracle: Oracle) -> tuple[TableStorm, Rate]:
        size = sizes.size(oracle) if self.n_max is None else self.n_max
        momentum = minimum(self.momentum / size, 1.0)
        return TableStorm(self.batch, momentum, self.radius), self.step / size**0.5
