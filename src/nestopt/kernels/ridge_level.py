"""`problems.ridge.Ridge`, for one run."""

from nestopt.kernels import problem_layout as at
from nestopt.kernels.problem_layout import AHEAD, CHUNK
from nestopt.kernels.row_batches import add_rows, fetch_row, link, link_change, scores
from nestopt.kernels.vectors import add_scaled, blend, clear, dot, scale
from nestopt.native.jit import part, small
from nestopt.native.memory import Pointer, prefetch, shift, shift_ints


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
    known: Pointer,
) -> None:
    """f(y) - weight f(less) on the batch, and the same of the Jacobians."""
    both, affine = weight != 0 and not wanted & at.DIFFERENCE, level[at.AFFINE] != 0
    share, ahead, first, second = 1 / size, min(size, AHEAD), 0.0, 0.0
    slope_share = share * (1 - weight) if affine and not both else share
    if wanted & at.JACOBIAN:
        clear(jacobian, level[at.PACKED])
        if level[at.CARRY_COUNT] > 0:
            jacobian[level[at.PACKED] - 1] = 1 - weight
    for start in range(0, size, CHUNK):
        rows, count = shift_ints(batch, start), min(CHUNK, size - start)
        if wanted & at.VALUE or not affine:
            scores(level, rows, count, ahead, y, less, both and not wanted & at.KNOWN, scratch)
        else:
            for j in range(count):
                fetch_row(level, rows[j + ahead])
        for j in range(count):
            if wanted & at.KNOWN:
                prefetch(shift(known, rows[j + ahead]))
                scratch[CHUNK + j] = known[rows[j]]
            if both:
                linked = link_change(level, rows[j], scratch[j], scratch[CHUNK + j], weight)
            else:
                linked = link(level, rows[j], scratch[j])
            value0, slope0, value1, slope1 = linked
            first, second = first + value0, second + value1
            scratch[j], scratch[CHUNK + j] = slope_share * slope0, slope_share * slope1
        for k in range(level[at.LINK_OUTPUTS] if wanted & at.JACOBIAN else 0):
            gradient = shift(jacobian, k * level[at.INPUTS])
            add_rows(level, rows, count, shift(scratch, k * CHUNK), gradient)
    if wanted & at.VALUE:
        place(level, value, 1.0, y, share * first, share * second)
        if both:
            sign = float(level[at.CARRY_SIGN])
            carried = shift(less, level[at.CARRY_START])
            add_scaled(value, level[at.CARRY_COUNT], -weight * sign, carried, value)


@small
def pullback(level: Pointer, jacobian: Pointer, cotangent: Pointer, out: Pointer) -> None:
    width, first = level[at.INPUTS], level[at.OUTPUTS] - level[at.LINK_OUTPUTS]
    constant = float(level[at.CARRY_SIGN]) * jacobian[level[at.PACKED] - 1]
    if level[at.CARRY_COUNT] == width and level[at.LINK_OUTPUTS] == 1:
        blend(out, width, cotangent[first], jacobian, constant, cotangent)
        return
    scale(out, width, cotangent[first], jacobian)
    if level[at.LINK_OUTPUTS] == 2:
        add_scaled(out, width, cotangent[first + 1], shift(jacobian, width), out)
    carried = shift(out, level[at.CARRY_START])
    add_scaled(carried, level[at.CARRY_COUNT], constant, cotangent, carried)


@part
def pushforward(level: Pointer, jacobian: Pointer, tangent: Pointer, out: Pointer) -> None:
    width, paired = level[at.INPUTS], level[at.LINK_OUTPUTS] == 2
    second = dot(shift(jacobian, width), tangent, width) if paired else 0.0
    constant = jacobian[level[at.PACKED] - 1]
    place(level, out, constant, tangent, dot(jacobian, tangent, width), second)


@small
def place(
    level: Pointer, out: Pointer, constant: float, y: Pointer, first: float, second: float
) -> None:
    count, sign = level[at.CARRY_COUNT], float(level[at.CARRY_SIGN])
    out[level[at.OUTPUTS] - 1] = out[level[at.OUTPUTS] - level[at.LINK_OUTPUTS]] = 0.0
    scale(out, count, constant * sign, shift(y, level[at.CARRY_START]))
    add_linked(level, out, first, second)


@small
def add_linked(level: Pointer, out: Pointer, first: float, second: float) -> None:
    out[level[at.OUTPUTS] - level[at.LINK_OUTPUTS]] += first
    if level[at.LINK_OUTPUTS] == 2:
        out[level[at.OUTPUTS] - 1] += second
