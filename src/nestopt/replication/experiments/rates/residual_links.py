"""The links of the test problems, as functions of the residual r = score - target."""

from dataclasses import dataclass

import numpy as np

from nestopt.core.arrays import Array
from nestopt.problems.builtin_links import Pair, Square


@dataclass(frozen=True)
class Residual:
    """weight · r²."""

    weight: float = 1.0

    def __call__(self, score: Array, target: Array) -> Pair:
        return Square(self.weight)(score - target, target)


@dataclass(frozen=True)
class Hinge:
    """weight · (r + √(1 + r²)) / 2: convex, rising and positive."""

    weight: float = 1.0

    def __call__(self, score: Array, target: Array) -> Pair:
        residual = score - target
        root = np.sqrt(1 + residual * residual)
        value = self.weight * (residual + root) / 2
        return value, value / root


@dataclass(frozen=True)
class Well:
    """weight · (2 - 1 / (1 + r²)): bounded, positive and not convex."""

    weight: float = 1.0

    def __call__(self, score: Array, target: Array) -> Pair:
        residual = score - target
        depth = 1 / (1 + residual * residual)
        return self.weight * (2 - depth), 2 * self.weight * residual * depth * depth
