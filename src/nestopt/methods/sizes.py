"""Default batch sizes and epoch lengths."""

import math

from nestopt.core.level import FiniteSum, Stream
from nestopt.core.oracle import EVERYTHING, Oracle

NOMINAL_SIZE = 1024  # stands in for n when every sampled level is a stream


def whole(amount: float) -> int:
    """The ceiling, forgiving rounding error: 1000^(2/3) is 100."""
    return max(1, math.ceil(amount - 1e-9))


def size(oracle: Oracle) -> int:
    return oracle.problem.size or NOMINAL_SIZE


def power(oracle: Oracle, exponent: float) -> int:
    """⌈n^exponent⌉."""
    return whole(size(oracle) ** exponent)


def restart_batch(oracle: Oracle, given: int | None) -> int:
    """The batch that starts an epoch: by default a sweep, or n draws if any level is a stream."""
    streams = any(isinstance(level, Stream) for level in oracle.levels)
    return given or (size(oracle) if streams else EVERYTHING)


def draws(oracle: Oracle, batch: int) -> tuple[int, int]:
    """The samples in one batch from every level, and those of them whose value is needed too."""
    drawn = {
        i: min(batch, level.distinct) if isinstance(level, FiniteSum) else batch
        for i, level in enumerate(oracle.levels)
        if not oracle.is_exact(i)
    }
    return sum(drawn.values()), sum(size for i, size in drawn.items() if i < oracle.last)
