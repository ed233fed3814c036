"""Small deterministic levels.

A tracker can leave the domain of a root or a logarithm. Such a level then evaluates its value
and its derivative at a floor, in the same way for every method, and the oracle counts it.
"""

from dataclasses import dataclass

from nestopt.core.arrays import Array, namespace
from nestopt.core.level import Batch, Deterministic

LARGEST_EXPONENT = 600.0


@dataclass
class VarianceTradeoff(Deterministic):
    """(y, z) -> -y + risk (z - y²), from the first two moments."""

    risk: float
    inputs, outputs = 2, 1

    def value(self, y: Array, batch: Batch) -> Array:
        return -y[:, :1] + self.risk * (y[:, 1:] - y[:, :1] * y[:, :1])

    def jacobian(self, y: Array, batch: Batch) -> Array:
        xp, mean = namespace(y), y[:, 0]
        return xp.stack([-1 - 2 * self.risk * mean, xp.full_like(mean, self.risk)], axis=1)


@dataclass
class DeviationTradeoff(Deterministic):
    """(y, z) -> -y + risk √z, from the mean and the variance."""

    risk: float
    floor: float
    inputs, outputs = 2, 1

    def value(self, y: Array, batch: Batch) -> Array:
        return -y[:, :1] + self.risk * self._deviation(y)

    def jacobian(self, y: Array, batch: Batch) -> Array:
        xp, slope = namespace(y), self.risk / (2 * self._deviation(y))
        return xp.concatenate([xp.full_like(slope, -1.0), slope], axis=1)

    def outside(self, y: Array) -> Array:
        return y[:, 1] < self.floor

    def _deviation(self, y: Array) -> Array:
        xp = namespace(y)
        return xp.sqrt(xp.maximum(y[:, 1:], self.floor))


class ScaledLog(Deterministic):
    """y -> log(y) / tilt, in each coordinate.

    The floor stands in only for y ≤ 0: a true mean may be far below it, and must keep its slope.
    """

    def __init__(self, width: int, tilt: float, floor: float) -> None:
        self.inputs, self.outputs, self.tilt, self.floor = width, width, tilt, floor

    def value(self, y: Array, batch: Batch) -> Array:
        xp = namespace(y)
        return xp.log(self._inside(y)) / self.tilt

    def jacobian(self, y: Array, batch: Batch) -> Array:
        xp = namespace(y)
        slopes = 1 / (self.tilt * self._inside(y))
        return (slopes[:, :, None] * xp.eye(self.inputs)).reshape(len(y), -1)

    def outside(self, y: Array) -> Array:
        return (y <= 0).any(axis=1)

    def _inside(self, y: Array) -> Array:
        return namespace(y).where(y <= 0, self.floor, y)


@dataclass
class TiltedMean(Deterministic):
    """(y₋, y₊) -> the mean of e^(tilt y) over rows, of which `positive_share` have y₊."""

    tilt: float
    positive_share: float
    inputs, outputs = 2, 1

    def value(self, y: Array, batch: Batch) -> Array:
        return self._terms(y).sum(axis=1, keepdims=True)

    def jacobian(self, y: Array, batch: Batch) -> Array:
        return self.tilt * self._terms(y)

    def _terms(self, y: Array) -> Array:
        xp, share = namespace(y), self.positive_share
        powers = xp.exp(xp.minimum(self.tilt * y, LARGEST_EXPONENT))
        return xp.stack([(1 - share) * powers[:, 0], share * powers[:, 1]], axis=1)
