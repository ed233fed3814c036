"""`problems.links`, for one score."""

import math

from nestopt.kernels import layout as at
from nestopt.kernels.jit import part, small
from nestopt.kernels.memory import Pointer, floats


@small
def link(level: Pointer, row: int, h: float) -> tuple[float, float, float, float]:
    """The first value and its slope, then the second's."""
    kind = level[at.LINK]
    if kind == at.MOMENTS:
        return h, 1.0, h * h, 2 * h
    if kind == at.IDENTITY:
        return h, 1.0, 0.0, 0.0
    if kind == at.SQUARE:
        weight = floats(level[at.PARAMETERS])[at.FIRST]
        return weight * h * h, 2 * weight * h, 0.0, 0.0
    if kind >= at.RESIDUAL:
        return _of_residual(level, h - floats(level[at.TARGETS])[row])
    return _loss(level, floats(level[at.TARGETS])[row], h)


@part
def _of_residual(level: Pointer, r: float) -> tuple[float, float, float, float]:
    weight = floats(level[at.PARAMETERS])[at.FIRST]
    if level[at.LINK] == at.RESIDUAL:
        return weight * r * r, 2 * weight * r, 0.0, 0.0
    if level[at.LINK] == at.HINGE:
        root = math.sqrt(1 + r * r)
        value = weight * (r + root) / 2
        return value, value / root, 0.0, 0.0
    depth = 1 / (1 + r * r)
    return weight * (2 - depth), 2 * weight * r * depth * depth, 0.0, 0.0


@part
def _loss(level: Pointer, target: float, h: float) -> tuple[float, float, float, float]:
    label = 1.0 if target > 0 else -1.0
    margin = label * h
    miss = 1 / (1 + math.exp(700.0 if margin > 700 else margin))
    if level[at.LINK] == at.NETWORK_LOSS:
        return miss * miss, -2 * label * miss * miss * (1 - miss), 0.0, 0.0
    if level[at.LINK] == at.LOGISTIC_DIFFERENCE:
        gap = 1 - 1 / math.e
        ratio = 1 - gap * miss
        return -math.log(ratio), -label * gap * miss * (1 - miss) / ratio, 0.0, 0.0
    tilt = floats(level[at.PARAMETERS])[at.FIRST]
    loss = -math.log(1 - miss) if margin > 0 else -margin - math.log(miss)
    value = abs(target) * math.exp(tilt * loss)
    slope = -tilt * value * label * miss
    return (0.0, 0.0, value, slope) if label > 0 else (value, slope, 0.0, 0.0)
