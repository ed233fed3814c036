"""Scalar functions of a row's score h, and their derivatives.

A link maps scores and targets, both (runs, batch), to one or two values and as many slopes.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

from nestopt.core.arrays import Array, namespace

Columns = tuple[Array, ...]


class Link(ABC):
    outputs: ClassVar[int] = 1

    @abstractmethod
    def __call__(self, score: Array, target: Array) -> tuple[Columns, Columns]: ...


@dataclass(frozen=True)
class Identity(Link):
    """h."""

    def __call__(self, score: Array, target: Array) -> tuple[Columns, Columns]:
        return (score,), (namespace(score).ones_like(score),)


@dataclass(frozen=True)
class Square(Link):
    """weight · h²."""

    weight: float = 1.0

    def __call__(self, score: Array, target: Array) -> tuple[Columns, Columns]:
        weighted = self.weight * score
        return (weighted * score,), (weighted + weighted,)


@dataclass(frozen=True)
class Moments(Link):
    """(h, h²)."""

    outputs = 2

    def __call__(self, score: Array, target: Array) -> tuple[Columns, Columns]:
        return (score, score * score), (namespace(score).ones_like(score), 2 * score)


@dataclass(frozen=True)
class NetworkLoss(Link):
    """1 / (1 + e^s)² of the margin s = label · h."""

    def __call__(self, score: Array, target: Array) -> tuple[Columns, Columns]:
        miss = _miss(target * score)
        return (miss * miss,), (-2 * target * miss * miss * (1 - miss),)


@dataclass(frozen=True)
class LogisticDifference(Link):
    """log(1 + e^-s) - log(1 + e^(-s-1)) of the margin s = label · h."""

    def __call__(self, score: Array, target: Array) -> tuple[Columns, Columns]:
        miss = _miss(target * score)
        ratio = 1 - SHIFT * miss  # (1 + e^(-s-1)) / (1 + e^-s)
        return (-namespace(score).log(ratio),), (-target * SHIFT * miss * (1 - miss) / ratio,)


@dataclass(frozen=True)
class TiltedLoss(Link):
    """weight · e^(tilt · logistic loss), in its class's output. The target is label · weight."""

    outputs = 2

    tilt: float

    def __call__(self, score: Array, target: Array) -> tuple[Columns, Columns]:
        xp = namespace(score)
        label = xp.sign(target)
        margin = label * score
        tilted = xp.exp(self.tilt * xp.logaddexp(0.0, -margin))
        slope = -self.tilt * tilted * label * _miss(margin)
        weights = xp.maximum(-target, 0.0), xp.maximum(target, 0.0)
        return tuple(w * tilted for w in weights), tuple(w * slope for w in weights)


@dataclass(frozen=True)
class Residual(Link):
    """weight · r² of the residual r = h - target."""

    weight: float = 1.0

    def __call__(self, score: Array, target: Array) -> tuple[Columns, Columns]:
        return Square(self.weight)(score - target, target)


@dataclass(frozen=True)
class Hinge(Link):
    """weight · (r + √(1 + r²)) / 2 of the residual: convex, rising and positive."""

    weight: float = 1.0

    def __call__(self, score: Array, target: Array) -> tuple[Columns, Columns]:
        residual = score - target
        root = namespace(score).sqrt(1 + residual * residual)
        value = self.weight * (residual + root) / 2
        return (value,), (value / root,)


@dataclass(frozen=True)
class Well(Link):
    """weight · (2 - 1 / (1 + r²)) of the residual: bounded, positive and not convex."""

    weight: float = 1.0

    def __call__(self, score: Array, target: Array) -> tuple[Columns, Columns]:
        residual = score - target
        depth = 1 / (1 + residual * residual)
        return (self.weight * (2 - depth),), (2 * self.weight * residual * depth * depth,)


SHIFT = 0.6321205588285577  # 1 - 1/e


def _miss(margin: Array) -> Array:
    """1 / (1 + e^margin), free of overflow."""
    xp = namespace(margin)
    return 1 / (1 + xp.exp(xp.minimum(margin, 700.0)))
