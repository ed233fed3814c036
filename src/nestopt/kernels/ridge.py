"""`problems.ridge.Ridge`, for one run."""

from nestopt.kernels import layout as at
from nestopt.kernels.jit import part, small
from nestopt.kernels.memory import Pointer, floats, shift
from nestopt.kernels.rows import add_row, link, prefetch_bytes, prefetch_row, scores
from nestopt.kernels.vectors import add_scaled, clear, dot, scale

AHEAD = 8  # rows between a prefetch and its use


@small
def evaluate(
    level: Pointer,
    batch: Pointer,
    size: int,
    y: Pointer,
    less: Pointer,
    weight: float,
    value: Pointer,
    jacobian: Pointer,
    wants_value: bool,
    wants_jacobian: bool,
) -> None:
    """f(y) - weight f(less) on the batch, and the same of the Jacobians, in one pass."""
    width, paired, share = level[at.INPUTS], level[at.LINK_OUTPUTS] == 2, 1 / size
    if wants_jacobian:
        clear(jacobian, level[at.PACKED])
    first = second = 0.0
    for j in range(size):
        if j + AHEAD < size:
            prefetch_row(level, batch[j + AHEAD])
        row, here, there = batch[j], 0.0, 0.0
        if wants_value or level[at.LINK] != at.IDENTITY:
            here, there = scores(level, row, y, less, weight != 0)
        value0, slope0, value1, slope1 = link(level, row, here)
        if weight != 0:
            old = link(level, row, there)
            value0, slope0 = value0 - weight * old[0], slope0 - weight * old[1]
            value1, slope1 = value1 - weight * old[2], slope1 - weight * old[3]
        first, second = first + value0, second + value1
        if wants_jacobian:
            add_row(level, row, share * slope0, jacobian)
            if paired:
                add_row(level, row, share * slope1, shift(jacobian, width))
    if wants_jacobian and level[at.CARRY_COUNT] > 0:
        jacobian[level[at.PACKED] - 1] = 1 - weight
    if wants_value:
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
    y: Pointer,
    less: Pointer,
    weight: float,
    value: Pointer,
    jacobian: Pointer,
    where: Pointer,
    table: int,
) -> None:
    """`Oracle.exchange`. Five slots from `table` on hold a `Table`'s arrays, then scratch."""
    width, outputs, gradients = level[at.INPUTS], level[at.OUTPUTS], level[at.LINK_OUTPUTS]
    carried, packed = level[at.CARRY_COUNT], level[at.PACKED]
    count = gradients + (carried > 0)
    values, slopes = floats(where[table]), floats(where[table + 1])
    mean_value, mean_jacobian = floats(where[table + 2]), floats(where[table + 3])
    old = floats(where[table + 4])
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
    for j in range(size):
        if j + AHEAD < size:
            prefetch_row(level, batch[j + AHEAD])
        row = batch[j]
        here, there = scores(level, row, y, less, weight != 0)
        new = link(level, row, here)
        past = link(level, row, there) if weight != 0 else (0.0, 0.0, 0.0, 0.0)
        first, second = first + new[0] - weight * past[0], second + new[2] - weight * past[2]
        entry, kept = shift(values, row * outputs), shift(slopes, row * count)
        add_scaled(mean_value, outputs, -portion, entry, mean_value)
        _place(level, entry, 1.0, y, new[0], new[2])
        add_scaled(mean_value, outputs, portion, entry, mean_value)
        for k in range(gradients):
            slope, past_slope = (new[1], past[1]) if k == 0 else (new[3], past[3])
            change = slope - weight * past_slope - trust * old[j * count + k]
            add_row(level, row, share * change, shift(jacobian, k * width))
            add_row(level, row, portion * (slope - kept[k]), shift(mean_jacobian, k * width))
            kept[k] = slope
        if carried > 0:
            jacobian[packed - 1] += share * trust * (1 - old[j * count + gradients])
            mean_jacobian[packed - 1] += portion * (1 - kept[gradients])
            kept[gradients] = 1.0
    sign, start = floats(level[at.PARAMETERS])[at.CARRY_SIGN], level[at.CARRY_START]
    for k in range(carried):
        value[k] += sign * (y[start + k] - weight * less[start + k])
    _add_linked(level, value, share * first, share * second)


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
