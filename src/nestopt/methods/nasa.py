"""Methods that average the gradient on one time scale: NASA (Ghadimi, Ruszczyński and Wang, 2020)
and NLASG (Balasubramanian, Ghadimi and Nguyen, 2022)."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from nestopt.core.arrays import Rate, minimum
from nestopt.core.method import FOREVER, Estimator, Method, Needs, State, Steps, rate
from nestopt.core.oracle import Oracle
from nestopt.methods import sizes
from nestopt.methods.averages import AveragedGradient, Linearised
from nestopt.methods.estimators import MiniBatch, Remembered
from nestopt.methods.updates import Averaged


@dataclass
class _Averaging(Method):
    step: float = rate(1.0)
    momentum: float = rate(1.0)
    batch: int = 1

    def _plan(
        self, first: MiniBatch, later: Callable[[int, Rate], Estimator], horizon: int
    ) -> Iterator[Steps]:
        share = minimum(self.momentum / horizon**0.5, 1.0)
        update = Averaged(self.step, share)
        yield Steps.repeat(1, Remembered(first), Averaged(self.step, 1.0))
        # Each step begins by finishing the trackers' update of the one before, so τ₀ comes here.
        yield Steps.repeat(1, later(self.batch, 1.0), update)
        yield Steps.repeat(FOREVER, later(self.batch, share), update)


@dataclass
class Nasa(_Averaging):
    """NASA, for two levels. [checked: third-party code; schedule recalled]

        x ← x + τ (prox(x - z/β) - x)
        z ← (1 - τ) z + τ ∇g_j(x)ᵀ ∇f_i(u),   then   u ← (1 - τ) u + τ g_j(x)

    τ is 1 in the first step, then min(momentum / √N, 1) for a budget of N steps.

    Args:
        step: 1 / β.
    """

    needs = Needs(levels=2)

    def plan(self, oracle: Oracle, state: State) -> Iterator[Steps]:
        drawn, inner = sizes.draws(oracle, self.batch)
        horizon = oracle.horizon(drawn, drawn + inner)
        return self._plan(MiniBatch(self.batch), AveragedGradient, horizon)


@dataclass
class Nlasg(_Averaging):
    """NLASG: NASA with linearised trackers, for any number of levels. [recalled]

    With values G_i and Jacobians J_i drawn independently at the old points, and τ as in `Nasa`:

        x ← x + τ (prox(x - z/β) - x),   z ← (1 - τ) z + τ J_1ᵀ … J_Kᵀ
        u_i ← (1 - τ) u_i + τ G_i + J_i (u_{i-1} - old u_{i-1})

    Args:
        step: 1 / β.
    """

    def plan(self, oracle: Oracle, state: State) -> Iterator[Steps]:
        cost = sum(sizes.draws(oracle, self.batch))
        return self._plan(MiniBatch(self.batch, self.batch), Linearised, oracle.horizon(cost, cost))
