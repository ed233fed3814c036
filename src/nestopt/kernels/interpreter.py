"""The kernel that replays a traced step, many times for each run.

Every operand is a slot, and `where[slot]` is its current address. The operands of each
instruction are listed where `Tracer` writes it.
"""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from nestopt.kernels import formula_jacobians, ridge_level, saga_exchange, vectors
from nestopt.kernels import problem_layout as at
from nestopt.native.jit import entry, part, small
from nestopt.native.memory import Pointer, call_formula, floats, ints, prefetch, shift, shift_ints


@cache
def machine() -> Callable[..., None]:
    rows = "int64[:, ::1]"
    return entry(
        _replay,
        f"void({rows}, {rows}, {rows}, {rows}, {rows}, float64[:, :], int64, int64, "
        "boolean[::1], int64[::1])",
    )


def _replay(
    program: np.ndarray,
    level_rows: np.ndarray,
    slots: np.ndarray,  # address, bytes per run, bytes per step
    loads: np.ndarray,  # slot, address of a (runs, size) array, size
    stores: np.ndarray,
    uniforms: np.ndarray,
    first: int,
    steps: int,
    active: np.ndarray,
    floored: np.ndarray,
) -> None:
    addresses, moving = np.empty(len(slots), np.int64), np.empty(len(slots), np.int64)
    where, count = ints(addresses.ctypes.data), 0
    for slot in range(len(slots)):
        if slots[slot, 2] != 0:
            moving[count] = slot
            count += 1
    per_step = uniforms.shape[1] // steps
    for run in range(len(active)):
        for slot in range(len(slots)):
            where[slot] = slots[slot, 0] + run * slots[slot, 1] + first * slots[slot, 2]
        for k in range(len(loads)):
            source = shift(floats(loads[k, 1]), run * loads[k, 2])
            _copy(floats(where[loads[k, 0]]), loads[k, 2], source)
        draws = floats(uniforms.ctypes.data + run * uniforms.strides[0])
        own_steps = steps if active[run] else 0
        for step in range(own_steps):
            upcoming = per_step if step + 1 < steps else 0
            floored[run] += _step(
                program.ctypes.data, len(program), level_rows.ctypes.data, where, draws, upcoming
            )
            draws = shift(draws, per_step)
            prefetch(shift(draws, 4 * per_step))
            for k in range(count):
                where[moving[k]] += slots[moving[k], 2]
        for k in range(len(stores)):
            target = shift(floats(stores[k, 1]), run * stores[k, 2])
            _copy(target, stores[k, 2], floats(where[stores[k, 0]]))
    addresses[0] = 0  # a pointer does not keep its array alive; this use does


@part
def _copy(out: Pointer, size: int, source: Pointer) -> None:
    for j in range(size):
        out[j] = source[j]


@part
def _step(
    program: int, length: int, level_rows: int, where: Pointer, draws: Pointer, upcoming: int
) -> int:
    floored = 0
    for position in range(length):
        op = ints(program + 8 * at.INSTRUCTION * position)
        code, out = op[0], floats(where[op[1]])
        level = ints(level_rows + 8 * at.FIELDS * op[2])  # op[2] is a size in other instructions
        if code == at.COMBINE:
            _combine(op, where, out)
        elif code == at.SWAP:
            where[op[1]], where[op[2]] = where[op[2]], where[op[1]]
        elif code == at.DRAW:
            _draw(level, ints(where[op[1]]), op[3], shift(draws, op[4]), upcoming)
        elif code == at.EVALUATE:
            floored += _evaluate(level, op, where)
        elif code == at.PULLBACK:
            jacobian, cotangent = floats(where[op[3]]), floats(where[op[4]])
            if level[at.KIND] == at.RIDGE:
                ridge_level.pullback(level, jacobian, cotangent, out)
            elif level[at.KIND] == at.BACKUP:
                formula_jacobians.backup_pullback(level, jacobian, cotangent, out)
            else:
                formula_jacobians.matrix_pullback(level, jacobian, cotangent, out)
        elif code == at.PUSHFORWARD:
            jacobian, tangent = floats(where[op[3]]), floats(where[op[4]])
            if level[at.KIND] == at.RIDGE:
                ridge_level.pushforward(level, jacobian, tangent, out)
            else:
                formula_jacobians.matrix_pushforward(level, jacobian, tangent, out)
        elif code == at.SOFT_THRESHOLD:
            _soft_threshold(op, where, out)
        elif code == at.SOFT_THRESHOLDS:
            vectors.soft_thresholds(out, op[2], floats(where[op[3]]), floats(where[op[4]]))
        elif code == at.PROJECT:
            _project(op, out, floats(where[op[3]]), floats(where[op[4]])[0], floats(where[op[5]]))
        else:
            _elementwise(op, out, floats(where[op[3]]), floats(where[op[4]]), floats(where[op[5]]))
    return floored


@small
def _terms(op: Pointer, where: Pointer) -> tuple:
    return (
        floats(where[op[4]])[0],
        floats(where[op[5]]),
        floats(where[op[6]])[0],
        floats(where[op[7]]),
        floats(where[op[8]])[0],
        floats(where[op[9]]),
    )


@small
def _combine(op: Pointer, where: Pointer, out: Pointer) -> None:
    size, terms, (a, x, b, y, c, z) = op[2], op[3], _terms(op, where)
    if terms == 1:
        vectors.scale(out, size, a, x)
    elif terms == 2:
        vectors.blend(out, size, a, x, b, y)
    else:
        vectors.combine(out, size, a, x, b, y, c, z)


@small
def _soft_threshold(op: Pointer, where: Pointer, out: Pointer) -> None:
    threshold, origin = floats(where[op[10]])[0], floats(where[op[11]])
    squares = vectors.soft_threshold(out, op[2], _terms(op, where), threshold, origin, op[11] != 0)
    if op[11] != 0:
        floats(where[op[12]])[0] = squares


@part
def _project(op: Pointer, out: Pointer, v: Pointer, radius: float, metric: Pointer) -> None:
    """Onto the simplex if the radius is 0, and else onto the l1 ball."""
    if radius == 0 and op[5] == 0:  # the usual case, compiled without the others' branches
        vectors.project(out, op[2], v, 0.0, metric, False)
    else:
        vectors.project(out, op[2], v, radius, metric, op[5] != 0)


@small
def _draw(level: Pointer, batch: Pointer, size: int, draws: Pointer, upcoming: int) -> None:
    """The batch, and after it the next step's first rows, for prefetching."""
    count = level[at.SIZE]
    for j in range(size):
        batch[j] = int(draws[j] * count)
    if level[at.PAIRED]:
        for j in range(size):
            batch[j] += (batch[0] + j) % 2 - batch[j] % 2
    for j in range(min(size, at.AHEAD)):
        batch[size + j] = int(draws[upcoming + j] * count)


@small
def _evaluate(level: Pointer, op: Pointer, where: Pointer) -> bool:
    value, jacobian = floats(where[op[1]]), floats(where[op[3]])
    y, less, weight = floats(where[op[4]]), floats(where[op[5]]), floats(where[op[6]])[0]
    batch, size, wanted = ints(where[op[7]]), op[8], op[9]
    scratch = shift(floats(where[op[7]]), size + at.AHEAD)
    if op[10]:
        arrays = shift_ints(where, op[10])
        saga_exchange.exchange(
            level, batch, size, scratch, y, less, weight, value, jacobian, wanted, arrays
        )
    elif level[at.KIND] == at.RIDGE:
        known = floats(where[op[11]])
        ridge_level.evaluate(
            level, batch, size, scratch, y, less, weight, value, jacobian, wanted, known
        )
    elif level[at.KIND] == at.BACKUP:
        if wanted & at.VALUE:
            formula_jacobians.backup_value(level, batch, size, y, less, weight, value)
        if wanted & at.JACOBIAN:
            formula_jacobians.backup_jacobian(level, batch, size, weight, jacobian)
    else:
        return call_formula(level[at.CODE], y, value, jacobian, floats(level[at.CONSTANTS])) != 0
    return False


@part
def _elementwise(op: Pointer, out: Pointer, a: Pointer, b: Pointer, c: Pointer) -> None:
    code, size = op[0], op[2]
    if code == at.NORM:
        out[0] = vectors.dot(a, a, size) + b[0] * a[size - 1] ** 2
    elif code == at.RATIO:
        ratio = a[0] / math.sqrt(b[0])
        capped = 1.0 if ratio > 1 else ratio
        out[0] = capped if op[6] else (0.0 if b[0] == 0 else ratio)
    elif code == at.PRODUCT:
        for j in range(size):
            out[j] = a[j] * b[j]
    elif code == at.BOX:
        for j in range(size):
            out[j] = vectors.clamp(a[j], b[0], c[0])
    elif code == at.CORNER:
        for j in range(size):
            out[j] = c[0] if a[j] < 0 else b[0]
    elif code == at.VERTEX:
        vectors.vertex(out, size, a, b[0])
    elif code == at.LINE_SEARCH:
        fall, bend = max(-vectors.dot(a, b, size), 0.0), c[0] * vectors.dot(b, b, size)
        out[0] = fall / bend if fall < bend else 1.0
    elif code == at.MAXIMUM:
        for j in range(size):
            out[j] = b[j] if b[j] > a[j] else a[j]
    else:
        for j in range(size):
            out[j] = b[0] / (math.sqrt(a[j]) + c[0])
