"""The forms of SMVR that its theorems need, beyond the options of the usual ones."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

from nestopt.core.arrays import minimum
from nestopt.core.method import FOREVER, State, Steps
from nestopt.core.oracle import Oracle
from nestopt.methods import sizes
from nestopt.methods.estimators import Storm, start_tables
from nestopt.methods.smvr import SmvrFs
from nestopt.methods.smvr_stagewise import Regularised, SmvrFsStagewise, SmvrStagewise
from nestopt.methods.stages import stage


@dataclass
class SmvrLemmaStages(SmvrStagewise):
    """`SmvrStagewise` with both terms of Lemma 1's stage length:

        T_s = max(length · 2^(s-1), relaxation · √2^(s-1))

    Doubling the second term too would cost ε⁻³ in the convex case, where μ shrinks with ε.
    """

    relaxation: float = 1.0

    def stage_length(self, doublings: int) -> int:
        return sizes.whole(max(self.length * 2**doublings, self.relaxation * 2 ** (doublings / 2)))

    def plan(self, oracle: Oracle, state: State) -> Iterator[Steps]:
        yield next(super().plan(oracle, state))
        for doublings in count():
            storm = Storm(self.batch, minimum(self.momentum / 2**doublings, 1.0), self.radius)
            update = Regularised(self.step / math.sqrt(2**doublings), self.ridge)
            steps = [Steps.repeat(FOREVER, storm, update)]
            yield from stage(oracle, state, steps, self.stage_length(doublings), self.handover)


@dataclass
class SmvrFsSwept(SmvrFs):
    """`SmvrFs` whose tables start from one sweep. [ours]

    With β = 1/n, the error of a first estimate from one sample lasts about n steps, so a bound
    in √n can hold only from an accurate start.
    """

    def plan(self, oracle: Oracle, state: State) -> Iterator[Steps]:
        plan = super().plan(oracle, state)
        first = next(plan)
        start_tables(oracle, state, fill=True)
        yield first
        yield from plan


@dataclass
class SmvrFsStagewiseSwept(SmvrFsSwept, SmvrFsStagewise):
    """`SmvrFsStagewise` whose tables start from one sweep."""
