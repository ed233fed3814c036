"""The links of the built-in problems, as functions for `over_rows`: (score, target) -> (value,
slope). Those with parameters are small classes."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from nestopt.core.arrays import Array

Pair = tuple[Any, Any]


def identity(score: Array, target: Array) -> Pair:
    return score, 1.0


def moments(score: Array, target: Array) -> Pair:
    return (score, score * score), (1.0, 2 * score)


def logistic(score: Array, label: Array) -> Pair:
    """log(1 + e^-s) of the margin s = label · score."""
    margin = label * score
    tail = np.exp(-abs(margin))
    miss = np.where(margin > 0, tail, 1.0) / (1 + tail)
    return np.maximum(-margin, 0.0) + np.log1p(tail), -label * miss


def network_loss(score: Array, label: Array) -> Pair:
    """1 / (1 + e^s)² of the margin."""
    miss = _miss(label * score)
    return miss * miss, -2 * label * miss * miss * (1 - miss)


def logistic_difference(score: Array, label: Array) -> Pair:
    """log(1 + e^-s) - log(1 + e^(-s-1)) of the margin."""
    miss, shift = _miss(label * score), 1 - 1 / math.e
    ratio = 1 - shift * miss  # (1 + e^(-s-1)) / (1 + e^-s)
    return -np.log(ratio), -label * shift * miss * (1 - miss) / ratio


@dataclass(frozen=True)
class Square:
    """weight · score²."""

    weight: float = 1.0

    def __call__(self, score: Array, target: Array) -> Pair:
        weighted = self.weight * score
        return weighted * score, weighted + weighted


@dataclass(frozen=True)
class Tilted:
    """e^(tilt · logistic loss)."""

    tilt: float

    def __call__(self, score: Array, label: Array) -> Pair:
        loss, slope = logistic(score, label)
        tilted = np.exp(self.tilt * loss)
        return tilted, self.tilt * tilted * slope


def _miss(margin: Array) -> Array:
    """1 / (1 + e^margin), free of overflow."""
    return 1 / (1 + np.exp(np.minimum(margin, 700.0)))
