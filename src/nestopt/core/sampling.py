"""Randomness: drawn on the host, in blocks, from one stream per run."""

import hashlib
import json
from collections.abc import Sequence
from types import ModuleType

import numpy as np

from nestopt.core.arrays import Array

BLOCK = 4096


def seed_from(*coordinates: str | int) -> int:
    """A seed that depends on these names and numbers alone."""
    return int.from_bytes(hashlib.sha256(json.dumps(coordinates).encode()).digest()[:8]) >> 1


def generators(seeds: Sequence[int], purpose: int) -> list[np.random.Generator]:
    """One generator per run. Different purposes get independent streams."""
    return [np.random.default_rng([seed, purpose]) for seed in seeds]


class Uniforms:
    """Each run's sequence of draws from [0, 1), which does not depend on how it is cut up."""

    def __init__(self, seeds: Sequence[int], xp: ModuleType) -> None:
        self._generators, self._xp = generators(seeds, 0), xp
        self._block = xp.asarray(np.empty((len(seeds), 0)))

    def take(self, count: int) -> Array:
        """The next draws of every run: (runs, count)."""
        held = self._block.shape[1]
        if held < count:
            self._refill(held, max(count - held, BLOCK))
        taken, self._block = self._block[:, :count], self._block[:, count:]
        return taken

    def _refill(self, held: int, more: int) -> None:
        block = np.empty((len(self._generators), held + more))
        for row, generator in zip(block, self._generators, strict=True):
            generator.random(out=row[held:])
        block = self._xp.asarray(block)
        block[:, :held] = self._block
        self._block = block
