"""CIVR: Zhang and Xiao, A Stochastic Composite Gradient Method with Incremental Variance
Reduction, NeurIPS 2019."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

from nestopt.core.method import Method, Needs, State, Steps, nonnegative, one_of
from nestopt.core.oracle import EVERYTHING, Oracle
from nestopt.methods import sizes
from nestopt.methods.estimators import MiniBatch, Spider
from nestopt.methods.stages import stage
from nestopt.methods.updates import Proximal


def _epoch(step: float, length: int, restart_batch: int, batch: int) -> Iterator[Steps]:
    yield Steps.repeat(1, MiniBatch(restart_batch), Proximal(step))
    yield Steps.repeat(length - 1, Spider(batch), Proximal(step))


@dataclass
class Civr(Method):
    """CIVR (Algorithm 1), for f(E g(x)) + r(x) with f deterministic.

    Each epoch starts from y = g_B(x) and z = g'_B(x). Every later step shares one batch S:

        y ← y + g_S(x) - g_S(x_old),   z ← z + g'_S(x) - g'_S(x_old),   x ← prox(x - η zᵀ∇f(y))

    Args:
        step: η.
        batch: |S|. Default ⌈√n⌉, as in Theorem 3.
        epoch: τ, the steps in an epoch. Default ⌈√n⌉.
        restart_batch: |B|. Default: a sweep of a finite sum, or 1024 draws from a stream.
    """

    needs = Needs(exact_outer=True)

    batch: int | None = None
    epoch: int | None = None
    restart_batch: int | None = None

    def plan(self, oracle: Oracle, state: State) -> Iterator[Steps]:
        root, restart = sizes.power(oracle, 1 / 2), sizes.restart_batch(oracle, self.restart_batch)
        while True:
            yield from _epoch(self.step, self.epoch or root, restart, self.batch or root)


@dataclass
class CivrAdp(Method):
    """CIVR with growing epochs (Theorems 2 and 4).

    Epoch t has τ = |S| = ⌈a t + b⌉ and |B| = ⌈σ² τ²⌉. On a finite sum, from T₀ = ⌈(√n - b) / a⌉
    on, τ = |S| = ⌈√n⌉ and B is a sweep. The paper prints T₀ with √(n - b).

    Args:
        step: η.
        slope: a.
        offset: b.
        variance: σ₀² of Theorem 2. Theorem 4 has 1.
    """

    needs = Needs(exact_outer=True)

    slope: float = 10.0
    offset: float = nonnegative(1.0)
    variance: float = 1.0

    def plan(self, oracle: Oracle, state: State) -> Iterator[Steps]:
        root = sizes.power(oracle, 1 / 2) if oracle.problem.size else EVERYTHING
        for epoch in count(1):
            length = min(sizes.whole(self.slope * epoch + self.offset), root)
            restart = sizes.whole(self.variance * length**2) if length < root else EVERYTHING
            yield from _epoch(self.step, length, restart, length)


@dataclass
class CivrRestarted(Civr):
    """Restarted CIVR (Algorithm 2): every T epochs, start again from a random iterate of them.

    Args:
        period: T.
        handover: `random`, as in the paper, or `last`, which is plain CIVR.
    """

    period: int = 2
    handover: str = one_of("random", "last")

    def plan(self, oracle: Oracle, state: State) -> Iterator[Steps]:
        length = self.period * (self.epoch or sizes.power(oracle, 1 / 2))
        while True:
            yield from stage(oracle, state, super().plan(oracle, state), length, self.handover)
