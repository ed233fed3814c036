"""Rows of a dense matrix. Four at a time, they share the loads and stores of the vector.

Rows that will be needed soon are prefetched a line at a time, among the arithmetic: all at once,
they would fill the processor's queue and stall it.
"""

from nestopt.kernels import problem_layout as at
from nestopt.kernels.vectors import add_scaled
from nestopt.native.jit import small
from nestopt.native.memory import (
    LANES,
    LINE,
    Lanes,
    Pointer,
    floats,
    lane_sum,
    last_lanes,
    load,
    multiply_add,
    prefetch,
    prefetch_four,
    shift,
    splat,
    store,
)


@small
def score(level: Pointer, row: int, later: int, y: Pointer) -> float:
    entries, coming, width = _row(level, row), _row(level, later), level[at.INPUTS]
    even, odd, k = splat(0.0), splat(0.0), 0
    while k + LINE <= width:
        prefetch(shift(coming, k))
        even = multiply_add(load(entries, k), load(y, k), even)
        odd = multiply_add(load(entries, k + LANES), load(y, k + LANES), odd)
        k += LINE
    prefetch(shift(coming, min(k, width - 1)))
    prefetch(shift(coming, width - 1))
    if k + LANES <= width:
        even = multiply_add(load(entries, k), load(y, k), even)
        k += LANES
    total = lane_sum(multiply_add(splat(1.0), even, odd))
    for last in range(k, k + LANES - 1):
        if last < width:
            total += entries[last] * y[last]
    return total


@small
def add(level: Pointer, row: int, weight: float, out: Pointer) -> None:
    add_scaled(out, level[at.INPUTS], weight, _row(level, row), out)


@small
def fetch(level: Pointer, row: int) -> None:
    prefetch_floats(_row(level, row), level[at.INPUTS])


@small
def prefetch_floats(first: Pointer, count: int) -> None:
    """The loop's length does not depend on the alignment, so its end is predicted."""
    k = 0
    while k < count:
        prefetch(shift(first, k))
        k += LINE
    prefetch(shift(first, count - 1))


@small
def four_scores(level: Pointer, rows: Pointer, later: Pointer, y: Pointer, out: Pointer) -> None:
    """The matrix has at least `LANES` columns."""
    four, coming, width = _four(level, rows), _four(level, later), level[at.INPUTS]
    sums, k = (splat(0.0), splat(0.0), splat(0.0), splat(0.0)), 0
    while k + LINE <= width:
        prefetch_four(coming, k)
        sums = _accumulate(sums, four, k, load(y, k))
        sums = _accumulate(sums, four, k + LANES, load(y, k + LANES))
        k += LINE
    prefetch_four(coming, min(k, width - 1))
    prefetch_four(coming, width - 1)
    if k + LANES <= width:
        sums = _accumulate(sums, four, k, load(y, k))
        k += LANES
    if k < width:
        sums = _accumulate(sums, four, width - LANES, last_lanes(load(y, width - LANES), width - k))
    out[0], out[1] = lane_sum(sums[0]), lane_sum(sums[1])
    out[2], out[3] = lane_sum(sums[2]), lane_sum(sums[3])


@small
def add_four(level: Pointer, rows: Pointer, weights: Pointer, out: Pointer) -> None:
    p, q, r, s = weights[0], weights[1], weights[2], weights[3]
    if p == q == r == s == 0:
        return
    (a, b, c, d), width, k = _four(level, rows), level[at.INPUTS], 0
    while k + LANES <= width:
        total = multiply_add(splat(p), load(a, k), load(out, k))
        total = multiply_add(splat(q), load(b, k), total)
        total = multiply_add(splat(r), load(c, k), total)
        store(out, k, multiply_add(splat(s), load(d, k), total))
        k += LANES
    for last in range(k, k + LANES - 1):
        if last < width:
            out[last] += p * a[last] + q * b[last] + r * c[last] + s * d[last]


@small
def _row(level: Pointer, row: int) -> Pointer:
    return shift(floats(level[at.ENTRIES]), row * level[at.STRIDE])


@small
def _four(level: Pointer, rows: Pointer) -> tuple[Pointer, ...]:
    return _row(level, rows[0]), _row(level, rows[1]), _row(level, rows[2]), _row(level, rows[3])


@small
def _accumulate(
    sums: tuple[Lanes, ...], four: tuple[Pointer, ...], k: int, y: Lanes
) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    return (
        multiply_add(load(four[0], k), y, sums[0]),
        multiply_add(load(four[1], k), y, sums[1]),
        multiply_add(load(four[2], k), y, sums[2]),
        multiply_add(load(four[3], k), y, sums[3]),
    )
