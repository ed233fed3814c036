"""The outer levels of the built-in problems, as functions for `formula`."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from nestopt.core.arrays import Array

LARGEST_EXPONENT = 600.0


@dataclass(frozen=True)
class VarianceTradeoff:
    """-mean + risk · variance, from the first two moments."""

    risk: float

    def __call__(self, mean: Array, square: Array) -> tuple[Array, Any]:
        return -mean + self.risk * (square - mean * mean), (-1 - 2 * self.risk * mean, self.risk)


@dataclass(frozen=True)
class DeviationTradeoff:
    """-mean + risk · √variance."""

    risk: float

    def __call__(self, mean: Array, variance: Array) -> tuple[Array, Any]:
        deviation = np.sqrt(variance)
        return -mean + self.risk * deviation, (-1.0, self.risk / (2 * deviation))


@dataclass(frozen=True)
class ScaledLog:
    """log(y) / tilt."""

    tilt: float

    def __call__(self, y: Array) -> tuple[Array, Array]:
        return np.log(y) / self.tilt, 1 / (self.tilt * y)


@dataclass(frozen=True)
class TiltedMean:
    """The mean of e^(tilt y) over rows, of which `positive_share` have the second y."""

    tilt: float
    positive_share: float

    def __call__(self, negative: Array, positive: Array) -> tuple[Array, Any]:
        first, second = (
            share * np.exp(np.minimum(self.tilt * y, LARGEST_EXPONENT))
            for share, y in ((1 - self.positive_share, negative), (self.positive_share, positive))
        )
        return first + second, (self.tilt * first, self.tilt * second)
