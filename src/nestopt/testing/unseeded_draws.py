"""Finds random draws that did not come from a run's own streams.

No test of results could: a generator with a fixed seed looks like any fixed schedule.
"""

import gc
import pickle
import random
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any
from unittest.mock import patch

import numpy as np

from nestopt.core.oracle import Oracle


@contextmanager
def unseeded_draws(seeds: Collection[int]) -> Iterator[list[Any]]:
    """Give a list, which afterwards holds the generators that were made or used in the block."""
    before = {id(source): (source, state) for source, state in _sources()}
    unseeded: list[Any] = []
    kept: list[Any] = []  # what would otherwise be gone by the end

    def keeping(function: Any) -> Any:
        def call(*arguments: Any, **keywords: Any) -> Any:
            kept.append(function(*arguments, **keywords))
            return kept[-1]

        return call

    with (
        patch.object(np.random, "default_rng", keeping(np.random.default_rng)),
        patch.object(Oracle, "follow", keeping(Oracle.follow)),  # a plan holds its locals
    ):
        yield unseeded
    unseeded += [
        source
        for source, state in _sources()
        if state != before.get(id(source), (None, None))[1] and not _is_a_runs(source, seeds)
    ]


def _sources() -> list[tuple[Any, bytes]]:
    # Not isinstance, which would wake lazy proxies.
    kinds = (np.random.BitGenerator, random.Random)
    found = [each for each in gc.get_objects() if issubclass(type(each), kinds)]
    return [(each, pickle.dumps(each)) for each in found if type(each) is not random.SystemRandom]


def _is_a_runs(source: Any, seeds: Collection[int]) -> bool:
    entropy = getattr(getattr(source, "seed_seq", None), "entropy", None)
    return isinstance(entropy, list) and entropy[0] in seeds
