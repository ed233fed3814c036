"""`Oracle.exchange` on a `Ridge`, for one run.

An index may be drawn twice. The estimate then sees the table's old entry both times, but the
table's means move once.
"""

from nestopt.kernels import problem_layout as at
from nestopt.kernels.dense_rows import prefetch_floats
from nestopt.kernels.problem_layout import AHEAD, CHUNK
from nestopt.kernels.ridge_level import add_linked, place
from nestopt.kernels.row_batches import add_rows, link, scores
from nestopt.kernels.vectors import add_scaled, clear, scale
from nestopt.native.jit import part, small
from nestopt.native.memory import Pointer, floats, shift, shift_ints


@part
def exchange(
    level: Pointer,
    batch: Pointer,
    size: int,
    scratch: Pointer,
    y: Pointer,
    less: Pointer,
    weight: float,
    value: Pointer,
    jacobian: Pointer,
    wanted: int,
    table: Pointer,
) -> None:
    """`table` holds the addresses of a `SagaTable`'s four arrays."""
    outputs, gradients, packed = level[at.OUTPUTS], level[at.LINK_OUTPUTS], level[at.PACKED]
    count = gradients + 1 if level[at.CARRY_COUNT] > 0 else gradients
    ahead = min(size, AHEAD)
    values, slopes = floats(table[0]), floats(table[1])
    linked, old = shift(scratch, 2 * CHUNK), shift(scratch, 2 * CHUNK + 2 * size)
    trust, share, portion = 1 - weight, 1 / size, 1 / level[at.SIZE]
    # SAGA moves the mean by a multiple of its correction, so one sum of rows serves both.
    shared = weight == 0
    for k in range(count):
        for j in range(size):
            old[k * size + j] = slopes[batch[j] * count + k]
    scale(value, outputs, trust, floats(table[2]))
    clear(jacobian, packed)

    first = second = 0.0
    for done in range(0, size, CHUNK):
        rows, taken = shift_ints(batch, done), min(CHUNK, size - done)
        scores(level, rows, taken, ahead, y, less, weight != 0, scratch)
        for j in range(taken):
            row, seen = rows[j], shift(old, done + j)
            new, kept = link(level, row, scratch[j]), shift(slopes, row * count)
            past = link(level, row, scratch[CHUNK + j]) if weight != 0 else (0.0, 0.0, 0.0, 0.0)
            if wanted & at.VALUE:  # nothing reads the last level's values
                prefetch_floats(shift(values, rows[j + ahead] * outputs), outputs)
                add_scaled(value, outputs, -trust * share, shift(values, row * outputs), value)
                first += new[0] - weight * past[0]
                second += new[2] - weight * past[2]
                linked[2 * (done + j)], linked[2 * (done + j) + 1] = new[0], new[2]
            for k in range(count):
                slope, before = (new[1], past[1]) if k == 0 else (new[3], past[3])
                slope, before = (slope, before) if k < gradients else (1.0, 1.0)
                correction = share * (slope - weight * before - trust * seen[k * size])
                if k < gradients:
                    scratch[k * CHUNK + j] = correction
                else:
                    jacobian[packed - 1] += correction
                # From here on, `old` holds what is left to add to the mean.
                seen[k * size] = portion * ((seen[k * size] if shared else slope) - kept[k])
                kept[k] = slope
        for k in range(gradients):
            gradient = shift(jacobian, k * level[at.INPUTS])
            add_rows(level, rows, taken, shift(scratch, k * CHUNK), gradient)

    _finish_jacobians(level, batch, size, old, trust, shared, jacobian, floats(table[3]))
    if wanted & at.VALUE:
        sign, start = float(level[at.CARRY_SIGN]), level[at.CARRY_START]
        for k in range(level[at.CARRY_COUNT]):
            value[k] += sign * (y[start + k] - weight * less[start + k])
        add_linked(level, value, share * first, share * second)
        _replace_values(level, batch, size, y, linked, values, floats(table[2]))


@small
def _finish_jacobians(
    level: Pointer,
    batch: Pointer,
    size: int,
    left: Pointer,
    trust: float,
    shared: bool,
    correction: Pointer,
    mean: Pointer,
) -> None:
    """Add the table's mean to the correction, and move that mean."""
    ratio, gradients = size / level[at.SIZE] if shared else 0.0, level[at.LINK_OUTPUTS]
    for j in range(level[at.PACKED]):
        correction[j], mean[j] = correction[j] + trust * mean[j], mean[j] + ratio * correction[j]
    for k in range(gradients):
        gradient = shift(mean, k * level[at.INPUTS])
        for done in range(0, size, CHUNK):
            rows, weights = shift_ints(batch, done), shift(left, k * size + done)
            add_rows(level, rows, min(CHUNK, size - done), weights, gradient)
    if level[at.CARRY_COUNT] > 0:
        for j in range(size):
            mean[level[at.PACKED] - 1] += left[gradients * size + j]


@small
def _replace_values(
    level: Pointer,
    batch: Pointer,
    size: int,
    y: Pointer,
    linked: Pointer,
    values: Pointer,
    mean: Pointer,
) -> None:
    outputs, portion = level[at.OUTPUTS], 1 / level[at.SIZE]
    for j in range(size):
        entry = shift(values, batch[j] * outputs)
        add_scaled(mean, outputs, -portion, entry, mean)
        place(level, entry, 1.0, y, linked[2 * j], linked[2 * j + 1])
        add_scaled(mean, outputs, portion, entry, mean)
