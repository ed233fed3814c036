"""One row of a level's matrix, dense or sparse, and the links of its score."""

import math

from nestopt.kernels import layout as at
from nestopt.kernels.jit import part, small
from nestopt.kernels.memory import Pointer, floats, ints, prefetch, shift, short_ints
from nestopt.kernels.vectors import add_scaled, dot

LINE = 64  # bytes
PREFETCHED = 28 * LINE  # past this, the processor has seen the pattern


@small
def scores(level: Pointer, row: int, y: Pointer, other: Pointer, both: bool) -> tuple[float, float]:
    """⟨a_row, y⟩, and ⟨a_row, other⟩ if both are wanted."""
    entries, width = floats(level[at.ENTRIES]), level[at.INPUTS]
    if level[at.ROW_STARTS] != 0:
        return _sparse_scores(level, row, y, other if both else y)
    dense = shift(entries, row * width)
    return dot(dense, y, width), dot(dense, other, width) if both else 0.0


@part
def _sparse_scores(level: Pointer, row: int, y: Pointer, other: Pointer) -> tuple[float, float]:
    entries, starts = floats(level[at.ENTRIES]), ints(level[at.ROW_STARTS])
    columns, first, second = short_ints(level[at.COLUMNS]), 0.0, 0.0
    for k in range(starts[row], starts[row + 1]):
        first += entries[k] * y[columns[k]]
        second += entries[k] * other[columns[k]]
    return first, second


@small
def add_row(level: Pointer, row: int, weight: float, out: Pointer) -> None:
    """out += weight a_row."""
    entries, width = floats(level[at.ENTRIES]), level[at.INPUTS]
    if weight == 0:
        return
    if level[at.ROW_STARTS] == 0:
        add_scaled(out, width, weight, shift(entries, row * width), out)
        return
    starts, columns = ints(level[at.ROW_STARTS]), short_ints(level[at.COLUMNS])
    for k in range(starts[row], starts[row + 1]):
        out[columns[k]] += weight * entries[k]


@small
def prefetch_row(level: Pointer, row: int) -> None:
    if level[at.ROW_STARTS] == 0:
        prefetch_bytes(level[at.ENTRIES] + 8 * row * level[at.INPUTS], 8 * level[at.INPUTS])
        return
    starts = ints(level[at.ROW_STARTS])
    length = starts[row + 1] - starts[row]
    prefetch_bytes(level[at.ENTRIES] + 8 * starts[row], 8 * length)
    prefetch_bytes(level[at.COLUMNS] + 4 * starts[row], 4 * length)


@small
def prefetch_bytes(address: int, count: int) -> None:
    place, end = address & -LINE, address + min(count, PREFETCHED)
    while place < end:
        prefetch(place)
        place += LINE


@small
def link(level: Pointer, row: int, h: float) -> tuple[float, float, float, float]:
    """The first value and its slope, then the second's: `problems.links` for one score."""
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
def _loss(level: Pointer, label: float, h: float) -> tuple[float, float, float, float]:
    margin = label * h
    miss = 1 / (1 + math.exp(700.0 if margin > 700 else margin))
    if level[at.LINK] == at.NETWORK_LOSS:
        return miss * miss, -2 * label * miss * miss * (1 - miss), 0.0, 0.0
    if level[at.LINK] == at.LOGISTIC_DIFFERENCE:
        gap = 1 - 1 / math.e
        ratio = 1 - gap * miss
        return -math.log(ratio), -label * gap * miss * (1 - miss) / ratio, 0.0, 0.0
    parameters = floats(level[at.PARAMETERS])
    tilt, share = parameters[at.FIRST], parameters[at.SECOND]
    loss = -math.log(1 - miss) if margin > 0 else -margin - math.log(miss)
    value = math.exp(tilt * loss) / (share if label > 0 else 1 - share)
    slope = -tilt * value * label * miss
    return (0.0, 0.0, value, slope) if label > 0 else (value, slope, 0.0, 0.0)
