"""SCSC: Chen, Sun and Yin, Solving Stochastic Compositional Optimization is Nearly as Easy as
Solving Stochastic Optimization, IEEE Trans. Signal Process. 2021."""

from collections.abc import Iterator
from dataclasses import dataclass

from nestopt.core.arrays import minimum
from nestopt.core.method import FOREVER, Method, State, Steps, rate
from nestopt.core.oracle import Oracle
from nestopt.methods import sizes
from nestopt.methods.averages import Corrected
from nestopt.methods.estimators import MiniBatch
from nestopt.methods.updates import Proximal


@dataclass
class Scsc(Method):
    """SCSC, for any number of levels. [checked: third-party code and restatements]

        u_i ← f_i(u_{i-1}) + (1 - β)(u_i - f_i(old u_{i-1})),   x ← prox(x - α J_1ᵀ … J_Kᵀ)

    One batch per level serves both values and the Jacobian. For a budget of N steps,
    α = step / √N and β = min(momentum / √N, 1). The prox is ours. Beyond two levels, the
    Jacobians' draws and points are recalled.
    """

    step: float = rate(1.0)
    momentum: float = rate(1.0)
    batch: int = 1

    def plan(self, oracle: Oracle, state: State) -> Iterator[Steps]:
        drawn, inner = sizes.draws(oracle, self.batch)
        root = oracle.horizon(drawn, drawn + 2 * inner) ** 0.5
        update = Proximal(self.step / root)
        yield Steps.repeat(1, MiniBatch(self.batch), update)
        yield Steps.repeat(
            FOREVER, Corrected(self.batch, minimum(self.momentum / root, 1.0)), update
        )
