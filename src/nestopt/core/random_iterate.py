"""The papers' output rule: an iterate chosen at random."""

import math
from collections.abc import Sequence

import numpy as np

from nestopt.core.arrays import Array, put
from nestopt.core.sampling import generators


class RandomIterate:
    """A weighted reservoir of one iterate per run.

    It skips ahead to each replacement, so a run of T steps is interrupted about ln T times.
    """

    def __init__(self, seeds: Sequence[int], x: Array) -> None:
        self.x = x.copy()
        self._generators = generators(seeds, 2)
        self._total = 0.0
        self._thresholds = np.zeros(len(seeds))

    def consider(self, x: Array, weight: float) -> int:
        """Offer the iterate that the next step starts from; return how many steps may follow."""
        total = self._total + weight
        for run in np.flatnonzero(self._thresholds < total).tolist():
            self.x = put(self.x, run, x[run])
            self._thresholds[run] = total / (1 - self._generators[run].random())
        return max(1, math.floor((self._thresholds.min() - self._total) / weight))

    def passed(self, steps: int, weight: float) -> None:
        self._total += steps * weight
