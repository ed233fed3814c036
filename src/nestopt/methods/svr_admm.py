"""com-SVR-ADMM: Yu and Huang, Fast Stochastic Variance Reduced ADMM for Stochastic Composition
Optimization, IJCAI 2017."""

from collections.abc import Iterator
from dataclasses import dataclass

from nestopt.core.arrays import Array, Rate
from nestopt.core.method import Method, Needs, State, Steps, rate
from nestopt.core.oracle import Oracle
from nestopt.methods import sizes
from nestopt.methods.svrg import Svrg, take_snapshot


@dataclass
class Admm:
    """One linearised ADMM step on x = w, which also adds the new x to `state.total`."""

    step: Rate
    penalty: Rate

    def __call__(self, oracle: Oracle, state: State, gradient: Array) -> Array:
        step, penalty = self.step, self.penalty
        w = oracle.prox(state.x + state.multiplier / penalty, 1 / penalty)
        x = (state.x / step + penalty * w - state.multiplier - gradient) / (1 / step + penalty)
        state.multiplier = state.multiplier + penalty * (x - w)
        state.answer, state.total = w, state.total + x
        return x


@dataclass
class SvrAdmm(Method):
    """com-SVR-ADMM, strongly convex variant, for x = w. [recalled; closed forms ours]

    Each epoch sweeps at a snapshot x̃ and sets u = -∇f(x̃). Then, with v as in `CompSvrg1`:

        w = prox_{r/ρ}(x + u/ρ),   x ← (x/η + ρ w - u - v) / (1/η + ρ),   u ← u + ρ (x - w)

    The next snapshot is the mean of the epoch's x. The answer is w, which is sparse or feasible.

    Args:
        step: η.
        penalty: ρ.
        batch: The draws of i, and of j.
        value_batch: |A|.
        epoch: m. Default ⌈n / |A|⌉, which is `VrscPg`'s at the same batch.
    """

    needs = Needs(levels=2, finite_sums=True)

    penalty: float = rate(1.0)
    batch: int = 1
    value_batch: int = 5
    epoch: int | None = None

    def plan(self, oracle: Oracle, state: State) -> Iterator[Steps]:
        svrg = Svrg(self.batch, self.value_batch, self.batch, track_jacobians=False)
        length = self.epoch or sizes.whole(sizes.size(oracle) / self.value_batch)
        while True:
            state.multiplier = -take_snapshot(oracle, state)
            state.total = oracle.xp.zeros_like(state.x)
            yield Steps.repeat(length, svrg, Admm(self.step, self.penalty))
            state.x = state.total / length
