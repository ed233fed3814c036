"""com-SVR-ADMM: Yu and Huang, Fast Stochastic Variance Reduced ADMM for Stochastic Composition
Optimization, IJCAI 2017."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import cycle

from nestopt.core.arrays import Array, Rate
from nestopt.core.method import Method, Needs, State, Steps, one_of, rate
from nestopt.core.oracle import Oracle
from nestopt.methods import sizes
from nestopt.methods.svrg import Svrg, take_snapshot


@dataclass
class Admm:
    """One linearised ADMM step on x = w, which also adds the new x and w to their totals."""

    step: Rate
    penalty: Rate
    terms: int | None  # the answer is w if this is 1, the mean of so many w if more, or stays

    def __call__(self, oracle: Oracle, state: State, gradient: Array) -> Array:
        step, penalty = self.step, self.penalty
        w = oracle.prox(state.x + state.multiplier / penalty, 1 / penalty)
        x = (state.x / step + penalty * w - state.multiplier - gradient) / (1 / step + penalty)
        state.multiplier = state.multiplier + penalty * (x - w)
        state.total = state.total + x
        if self.terms == 1:
            state.answer = w
            return x
        state.sparse_total = state.sparse_total + w
        if self.terms:
            state.answer = state.sparse_total / self.terms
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
        answer: The `last` w, or the `mean` of the w of the last whole epoch, as in the paper.
    """

    needs = Needs(levels=2, finite_sums=True)

    penalty: float = rate(1.0)
    batch: int = 1
    value_batch: int = 5
    epoch: int | None = None
    answer: str = one_of("last", "mean")

    def plan(self, oracle: Oracle, state: State) -> Iterator[Steps]:
        svrg = Svrg(self.batch, self.value_batch, self.batch, track_jacobians=False)
        length = self.epoch or sizes.whole(sizes.size(oracle) / self.value_batch)
        phases = [(length, 1)] if self.answer == "last" else [(length - 1, None), (1, length)]
        state.answer = state.x

        def begin(oracle: Oracle, state: State) -> None:
            if hasattr(state, "total"):
                state.x = state.total / length
            state.multiplier = -take_snapshot(oracle, state)
            state.total = state.sparse_total = oracle.xp.zeros_like(state.x)

        first, *rest = (
            Steps.repeat(count, svrg, Admm(self.step, self.penalty, terms))
            for count, terms in phases
        )
        return cycle([replace(first, before=begin), *rest])
