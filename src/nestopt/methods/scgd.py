"""Methods on several time scales: SCGD (Wang, Fang and Liu, 2017), ASC-PG (Wang, Liu and Fang,
2017) and A-TSCGD (Yang, Wang and Fang, 2019)."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from nestopt.core.arrays import Rate, minimum
from nestopt.core.method import FOREVER, Estimator, Method, Needs, State, Steps, one_of, rate
from nestopt.core.oracle import Oracle
from nestopt.methods.averages import Extrapolated, MovingAverage
from nestopt.methods.estimators import MiniBatch
from nestopt.methods.updates import Proximal


@dataclass
class _Extrapolating(Method):
    momentum: float = rate(2.0)
    batch: int = 1
    case: str = one_of("general", "strongly_convex")
    period: float = 1.0

    @abstractmethod
    def exponents(self, levels: int) -> tuple[float, Sequence[float]]:
        """The decay of the step, and of each level's momentum."""

    def plan(self, oracle: Oracle, state: State) -> Iterator[Steps]:
        step_decay, decays = self.exponents(len(oracle.levels))

        def recipe(k: Any) -> tuple[Estimator, Proximal]:
            # Step k begins by finishing the trackers' update of step k - 1.
            then, now = 1 + (k - 2) / self.period, 1 + (k - 1) / self.period
            momenta = [minimum(self.momentum * then**-decay, 1.0) for decay in decays]
            return Extrapolated(self.batch, momenta), Proximal(self.step * now**-step_decay)

        yield Steps.repeat(1, MiniBatch(self.batch, self.batch), Proximal(self.step))
        yield Steps(FOREVER, recipe, first=2)


@dataclass
class AscPg(_Extrapolating):
    """ASC-PG, for two levels. [checked: its paper, JMLR 18, and third-party code]

        x_new = prox(x - α_k ∇g_j(x)ᵀ ∇f_i(y)),   y ← (1 - β_k) y + β_k g_j'(x + (x_new - x) / β_k)

    with independent draws j, i and j', α_k = step k^-a and β_k = min(momentum k^-b, 1).

    Args:
        case: Sets (a, b): `general` (5/9, 4/9), `strongly_convex` (1, 4/5), `linear` (1/2, 1/2),
            or `linear_strongly_convex` (1, 1), which the VRSC-PG and CIVR papers use.
        period: The steps in one unit of k, so that k can count passes.
    """

    needs = Needs(levels=2)

    case: str = one_of("general", "strongly_convex", "linear", "linear_strongly_convex")

    def exponents(self, levels: int) -> tuple[float, Sequence[float]]:
        step, momentum = {
            "general": (5 / 9, 4 / 9),
            "strongly_convex": (1, 4 / 5),
            "linear": (1 / 2, 1 / 2),
            "linear_strongly_convex": (1, 1),
        }[self.case]
        return float(step), [float(momentum)]


@dataclass
class ScgdAccelerated(_Extrapolating):
    """Accelerated SCGD: `AscPg` with (a, b) = (5/7, 4/7), or (1, 4/5) if strongly convex.
    [the second pair checked: ASC-PG's paper; the first recalled]"""

    needs = Needs(levels=2)

    def exponents(self, levels: int) -> tuple[float, Sequence[float]]:
        return (5 / 7, [4 / 7]) if self.case == "general" else (1.0, [4 / 5])


@dataclass
class ATscgd(_Extrapolating):
    """A-TSCGD: the extrapolation of `AscPg` at each of K levels. [recalled]

        α_k = step k^(-(K+3)/(K+7)),   β_{i,k} = min(momentum k^(-(K-i+3)/(K+7)), 1)

    For `case=strongly_convex`, K + 3 replaces K + 7.
    """

    def exponents(self, levels: int) -> tuple[float, Sequence[float]]:
        scale = levels + (7 if self.case == "general" else 3)
        return (levels + 3) / scale, [(levels - i + 3) / scale for i in range(1, levels)]


@dataclass
class Scgd(Method):
    """SCGD, for two levels. [checked: third-party code]

        y ← (1 - β_k) y + β_k g_j(x),   x ← prox(x - α_k ∇g_j(x)ᵀ ∇f_i(y))

    with α_k = step k^-a and β_k = min(momentum k^-b, 1). The first y is one sampled value.

    Args:
        case: Sets (a, b): `general` (3/4, 1/2) or `strongly_convex` (1, 2/3).
    """

    needs = Needs(levels=2)

    momentum: float = rate(1.0)
    batch: int = 1
    case: str = one_of("general", "strongly_convex")

    def plan(self, oracle: Oracle, state: State) -> Iterator[Steps]:
        step_decay, decay = (3 / 4, 1 / 2) if self.case == "general" else (1.0, 2 / 3)

        def recipe(k: Any) -> tuple[Estimator, Proximal]:
            momentum: Rate = minimum(self.momentum * k**-decay, 1.0)
            return MovingAverage(self.batch, momentum), Proximal(self.step * k**-step_decay)

        yield Steps.repeat(1, MiniBatch(self.batch), Proximal(self.step))
        yield Steps(FOREVER, recipe, first=2)
