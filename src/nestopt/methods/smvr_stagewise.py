"""The stage-wise forms of SMVR and SMVR-FS, for PL and for convex objectives."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

from nestopt.core.arrays import Array, Rate, minimum
from nestopt.core.method import FOREVER, Method, State, Steps, one_of, rate
from nestopt.core.oracle import Oracle
from nestopt.methods import sizes
from nestopt.methods.estimators import MiniBatch, Saga, Storm, start_tables
from nestopt.methods.smvr import SmvrFs
from nestopt.methods.stages import stage
from nestopt.methods.updates import Proximal


@dataclass
class Regularised:
    """A proximal step on F + (μ/2) ‖x‖²."""

    step: Rate
    ridge: Rate

    def __call__(self, oracle: Oracle, state: State, gradient: Array) -> Array:
        return Proximal(self.step)(oracle, state, gradient + self.ridge * state.x)


@dataclass
class SmvrStagewise(Method):
    """Stage-wise SMVR (Algorithm 3). Stage s runs `Smvr` from the last stage's x, u and v, with

        β_s = momentum / 2^(s-1),   η_s = step / √2^(s-1),   T_s = length · 2^(s-1)

    which is how Lemma 1 scales them from its second stage on.

    Args:
        length: T_1.
        ridge: 0 for the PL case (Theorem 3). For the convex case (Theorem 4), μ = ε / D² adds
            (μ/2) ‖x‖² to the objective. The paper does not give its reduction. [ours]
        handover: A stage ends at a `random` one of its steps, as in the paper, or at the `last`.
    """

    momentum: float = rate(0.1)
    length: int = 100
    ridge: float = rate(0.0, zero=True)
    radius: float | None = rate(None)
    batch: int = 1
    handover: str = one_of("random", "last")

    def plan(self, oracle: Oracle, state: State) -> Iterator[Steps]:
        first = MiniBatch(self.batch, radius=self.radius)
        yield Steps.repeat(1, first, Regularised(self.step, self.ridge))
        for doublings in count():
            scale = 2**doublings
            storm = Storm(self.batch, minimum(self.momentum / scale, 1.0), self.radius)
            steps = Steps.repeat(FOREVER, storm, Regularised(self.step / scale**0.5, self.ridge))
            yield from stage(oracle, state, [steps], self.length * scale, self.handover)


@dataclass
class SmvrFsStagewise(SmvrFs):
    """Stage-wise SMVR-FS (Theorems 6 and 7): `SmvrFs` in stages of one length, step and momentum.

    Args:
        length: T_s, which is 4 / (μ η) in Theorem 6. Default n.
        ridge: As in `SmvrStagewise`: 0 for the PL case, ε / D² for the convex one.
        handover: As in `SmvrStagewise`. The tables are handed over too.
    """

    length: int | None = None
    ridge: float = rate(0.0, zero=True)
    handover: str = one_of("random", "last")

    def plan(self, oracle: Oracle, state: State) -> Iterator[Steps]:
        start_tables(oracle, state, fill=False)
        storm, step = self.parts(oracle)
        update, length = Regularised(step, self.ridge), self.length or sizes.size(oracle)
        yield Steps.repeat(1, Saga(self.batch, self.radius), update)
        while True:
            steps = Steps.repeat(length, storm, update)
            yield from stage(oracle, state, [steps], length, self.handover)
