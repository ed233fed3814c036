"""Vector arithmetic and proxes on pointers."""

import math

from nestopt.native.jit import part, small
from nestopt.native.memory import (
    LANES,
    Pointer,
    address,
    clamped,
    lane_sum,
    load,
    minus,
    multiply_add,
    splat,
    store,
    times,
)


@small
def dot(a: Pointer, b: Pointer, size: int) -> float:
    # Two sums, so that an addition need not wait for the one before it.
    even, odd, j = splat(0.0), splat(0.0), 0
    while j + 2 * LANES <= size:
        even = multiply_add(load(a, j), load(b, j), even)
        odd = multiply_add(load(a, j + LANES), load(b, j + LANES), odd)
        j += 2 * LANES
    if j + LANES <= size:
        even = multiply_add(load(a, j), load(b, j), even)
        j += LANES
    total = lane_sum(multiply_add(splat(1.0), even, odd))
    for k in range(LANES - 1):
        if j + k < size:
            total += a[j + k] * b[j + k]
    return total


@small
def combine(
    out: Pointer, size: int, a: float, x: Pointer, b: float, y: Pointer, c: float, z: Pointer
) -> None:
    """out = a x + b y + c z."""
    j = 0
    while j + LANES <= size:
        partial = multiply_add(splat(b), load(y, j), times(splat(a), load(x, j)))
        store(out, j, multiply_add(splat(c), load(z, j), partial))
        j += LANES
    for k in range(LANES - 1):
        if j + k < size:
            out[j + k] = a * x[j + k] + b * y[j + k] + c * z[j + k]


@small
def blend(out: Pointer, size: int, a: float, x: Pointer, b: float, y: Pointer) -> None:
    """out = a x + b y."""
    j = 0
    while j + LANES <= size:
        store(out, j, multiply_add(splat(b), load(y, j), times(splat(a), load(x, j))))
        j += LANES
    for k in range(LANES - 1):
        if j + k < size:
            out[j + k] = a * x[j + k] + b * y[j + k]


@small
def add_scaled(out: Pointer, size: int, a: float, x: Pointer, y: Pointer) -> None:
    """out = a x + y."""
    j = 0
    while j + LANES <= size:
        store(out, j, multiply_add(splat(a), load(x, j), load(y, j)))
        j += LANES
    for k in range(LANES - 1):
        if j + k < size:
            out[j + k] = a * x[j + k] + y[j + k]


@small
def scale(out: Pointer, size: int, a: float, x: Pointer) -> None:
    if a == 1 and address(out) == address(x):
        return
    j = 0
    while j + LANES <= size:
        store(out, j, times(splat(a), load(x, j)))
        j += LANES
    for k in range(LANES - 1):
        if j + k < size:
            out[j + k] = a * x[j + k]


@small
def clear(out: Pointer, size: int) -> None:
    for j in range(size):
        out[j] = 0.0


@small
def clamp(v: float, low: float, high: float) -> float:
    """Like NumPy's clip, it keeps NaN."""
    raised = low if v < low else v
    return high if raised > high else raised


@small
def soft_threshold(
    out: Pointer, size: int, terms: tuple, threshold: float, origin: Pointer, moving: bool
) -> float:
    """out = soft(a x + b y + c z). If `moving`, less the origin, and its squared norm results."""
    a, x, b, y, c, z = terms
    squares, j = splat(0.0), 0
    while j + LANES <= size:
        v = multiply_add(splat(b), load(y, j), times(splat(a), load(x, j)))
        v = multiply_add(splat(c), load(z, j), v)
        v = minus(v, clamped(v, splat(-threshold), splat(threshold)))
        if moving:
            v = minus(v, load(origin, j))
            squares = multiply_add(v, v, squares)
        store(out, j, v)
        j += LANES
    total = lane_sum(squares)
    for k in range(j, j + LANES - 1):
        if k < size:
            last = a * x[k] + b * y[k] + c * z[k]
            last -= clamp(last, -threshold, threshold)
            out[k] = last - origin[k] if moving else last
            total += out[k] * out[k]
    return total


@part
def soft_thresholds(out: Pointer, size: int, v: Pointer, thresholds: Pointer) -> None:
    for j in range(size):
        out[j] = v[j] - clamp(v[j], -thresholds[j], thresholds[j])


@small
def project(
    out: Pointer, size: int, v: Pointer, radius: float, metric: Pointer, weighted: bool
) -> None:
    """Michelot's iteration: raise the water level until no more coordinates sink.

    Heights are measured from the top, or huge inputs would lose the sum.
    """
    ball, top = radius > 0, -math.inf
    for j in range(size):
        out[j] = (abs(v[j]) if ball else v[j]) / (metric[j] if weighted else 1.0)
        top = out[j] if out[j] > top else top
    level, above = -math.inf if ball or weighted else -1.0, size + 1.0
    while True:
        total = width = count = 0.0
        for j in range(size):
            height, weight = out[j] - top, metric[j] if weighted else 1.0
            total += weight * height if height > level else 0.0
            width += weight if height > level else 0.0
            count += 1.0 if height > level else 0.0
        if not 0 < count < above:
            break
        level, above = (total - (radius if ball else 1.0)) / (width if weighted else count), count
    for j in range(size):
        out[j] -= top
    for j in range(size):
        out[j] = 0.0 if out[j] < level else (out[j] - level) * (metric[j] if weighted else 1.0)
    if ball:
        for j in range(size):
            out[j] = v[j] if level < -top else math.copysign(out[j], v[j])


@small
def vertex(out: Pointer, size: int, v: Pointer, radius: float) -> None:
    """The least inner product with v: on the simplex if the radius is 0, else on the l1 ball."""
    best = 0
    for j in range(size):
        if abs(v[j]) > abs(v[best]) if radius > 0 else v[j] < v[best]:
            best = j
    sign = 0.0
    if v[best] > 0:
        sign = 1.0
    elif v[best] < 0:
        sign = -1.0
    clear(out, size)
    out[best] = -radius * sign if radius > 0 else 1.0
