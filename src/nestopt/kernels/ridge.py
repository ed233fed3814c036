"""`problems.ridge.Ridge`, for one run."""

from nestopt.kernels import layout as at
from nestopt.kernels.batches import AHEAD, add_rows, scores
from nestopt.kernels.jit import part, small
from nestopt.kernels.layout import CHUNK
from nestopt.kernels.memory import Pointer, floats, shift, shift_ints
from nestopt.kernels.rows import link, prefetch_bytes
from nestopt.kernels.vectors import add_scaled, clear, dot, scale


@small
def evaluate(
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
) -> None:
    """f(y) - weight f(less) on the batch, and the same of the Jacobians."""
    share, first, second = 1 / size, 0.0, 0.0
    if wanted & at.JACOBIAN:
        clear(jacobian, level[at.PACKED])
        if level[at.CARRY_COUNT] > 0:
            jacobian[level[at.PACKED] - 1] = 1 - weight
    for start in range(0, size, CHUNK):
        rows, count = shift_ints(batch, start), min(CHUNK, size - start)
        if wanted & at.VALUE or level[at.LINK] != at.IDENTITY:
            _both_scores(level, rows, size - start, y, less, weight, scratch)
        for j in range(count):
            value0, slope0, value1, slope1 = link(level, rows[j], scratch[j])
            if weight != 0:
                old = link(level, rows[j], scratch[CHUNK + j])
                value0, slope0 = value0 - weight * old[0], slope0 - weight * old[1]
                value1, slope1 = value1 - weight * old[2], slope1 - weight * old[3]
            first, second = first + value0, second + value1
            scratch[j], scratch[CHUNK + j] = share * slope0, share * slope1
        if wanted & at.JACOBIAN:
            _add_gradients(level, rows, count, scratch, jacobian)
    if wanted & at.VALUE:
        _place(level, value, 1.0, y, share * first, share * second)
        if weight != 0:
            sign = floats(level[at.PARAMETERS])[at.CARRY_SIGN]
            carried = shift(less, level[at.CARRY_START])
            add_scaled(value, level[at.CARRY_COUNT], -weight * sign, carried, value)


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
    where: Pointer,
    table: int,
) -> None:
    """`Oracle.exchange`. Four slots from `table` on hold a `Table`'s arrays."""
    outputs, gradients = level[at.OUTPUTS], level[at.LINK_OUTPUTS]
    carried, packed = level[at.CARRY_COUNT], level[at.PACKED]
    count = gradients + (carried > 0)
    values, slopes = floats(where[table]), floats(where[table + 1])
    mean_value, mean_jacobian = floats(where[table + 2]), floats(where[table + 3])
    moves, old = shift(scratch, 2 * CHUNK), shift(scratch, 4 * CHUNK)
    trust, share, portion = 1 - weight, 1 / size, 1 / level[at.SIZE]

    # Read the table before any of it is replaced: an index may be drawn twice.
    scale(value, outputs, trust, mean_value)
    scale(jacobian, packed, trust, mean_jacobian)
    for j in range(size):
        if j + 2 * AHEAD < size:
            prefetch_bytes(where[table] + 8 * outputs * batch[j + 2 * AHEAD], 8 * outputs)
            prefetch_bytes(where[table + 1] + 8 * count * batch[j + 2 * AHEAD], 8)
        add_scaled(value, outputs, -trust * share, shift(values, batch[j] * outputs), value)
        for k in range(count):
            old[j * count + k] = slopes[batch[j] * count + k]

    first = second = 0.0
    for done in range(0, size, CHUNK):
        rows, taken = shift_ints(batch, done), min(CHUNK, size - done)
        _both_scores(level, rows, size - done, y, less, weight, scratch)
        for j in range(taken):
            row, seen = rows[j], shift(old, (done + j) * count)
            new = link(level, row, scratch[j])
            past = link(level, row, scratch[CHUNK + j]) if weight != 0 else (0.0, 0.0, 0.0, 0.0)
            first, second = first + new[0] - weight * past[0], second + new[2] - weight * past[2]
            entry, kept = shift(values, row * outputs), shift(slopes, row * count)
            add_scaled(mean_value, outputs, -portion, entry, mean_value)
            _place(level, entry, 1.0, y, new[0], new[2])
            add_scaled(mean_value, outputs, portion, entry, mean_value)
            for k in range(gradients):
                slope, past_slope = (new[1], past[1]) if k == 0 else (new[3], past[3])
                scratch[k * CHUNK + j] = share * (slope - weight * past_slope - trust * seen[k])
                moves[k * CHUNK + j], kept[k] = portion * (slope - kept[k]), slope
            if carried > 0:
                jacobian[packed - 1] += share * trust * (1 - seen[gradients])
                mean_jacobian[packed - 1] += portion * (1 - kept[gradients])
                kept[gradients] = 1.0
        _add_gradients(level, rows, taken, scratch, jacobian)
        _add_gradients(level, rows, taken, moves, mean_jacobian)
    sign, start = floats(level[at.PARAMETERS])[at.CARRY_SIGN], level[at.CARRY_START]
    for k in range(carried):
        value[k] += sign * (y[start + k] - weight * less[start + k])
    _add_linked(level, value, share * first, share * second)


@small
def _both_scores(
    level: Pointer, rows: Pointer, left: int, y: Pointer, less: Pointer, weight: float, out: Pointer
) -> None:
    """Of the next chunk among the rows that are left."""
    for k in range(2 if weight != 0 else 1):
        point, cold = (less, 0) if k else (y, left)
        scores(level, rows, min(CHUNK, left), point, shift(out, k * CHUNK), cold)


@small
def _add_gradients(
    level: Pointer, batch: Pointer, size: int, weights: Pointer, jacobian: Pointer
) -> None:
    for k in range(level[at.LINK_OUTPUTS]):
        add_rows(
            level, batch, size, shift(weights, k * CHUNK), shift(jacobian, k * level[at.INPUTS])
        )


@small
def pullback(level: Pointer, jacobian: Pointer, cotangent: Pointer, out: Pointer) -> None:
    width, first = level[at.INPUTS], level[at.OUTPUTS] - level[at.LINK_OUTPUTS]
    scale(out, width, cotangent[first], jacobian)
    if level[at.LINK_OUTPUTS] == 2:
        add_scaled(out, width, cotangent[first + 1], shift(jacobian, width), out)
    carried = shift(out, level[at.CARRY_START])
    constant = floats(level[at.PARAMETERS])[at.CARRY_SIGN] * jacobian[level[at.PACKED] - 1]
    add_scaled(carried, level[at.CARRY_COUNT], constant, cotangent, carried)


@part
def pushforward(level: Pointer, jacobian: Pointer, tangent: Pointer, out: Pointer) -> None:
    width, paired = level[at.INPUTS], level[at.LINK_OUTPUTS] == 2
    second = dot(shift(jacobian, width), tangent, width) if paired else 0.0
    constant = jacobian[level[at.PACKED] - 1]
    _place(level, out, constant, tangent, dot(jacobian, tangent, width), second)


@small
def _place(
    level: Pointer, out: Pointer, constant: float, y: Pointer, first: float, second: float
) -> None:
    count, sign = level[at.CARRY_COUNT], floats(level[at.PARAMETERS])[at.CARRY_SIGN]
    out[level[at.OUTPUTS] - 1] = out[level[at.OUTPUTS] - level[at.LINK_OUTPUTS]] = 0.0
    scale(out, count, constant * sign, shift(y, level[at.CARRY_START]))
    _add_linked(level, out, first, second)


@small
def _add_linked(level: Pointer, out: Pointer, first: float, second: float) -> None:
    out[level[at.OUTPUTS] - level[at.LINK_OUTPUTS]] += first
    if level[at.LINK_OUTPUTS] == 2:
        out[level[at.OUTPUTS] - 1] += second
