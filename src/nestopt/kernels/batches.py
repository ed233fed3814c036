"""The rows of a whole batch. Dense ones go four at a time, which shares the loads and stores."""

from nestopt.kernels import layout as at
from nestopt.kernels.jit import part, small
from nestopt.kernels.memory import (
    LANES,
    Pointer,
    floats,
    lane_sum,
    load,
    multiply_add,
    shift,
    splat,
    store,
)
from nestopt.kernels.rows import add_row, prefetch_row, score

AHEAD = 8  # rows between a prefetch and its use


@small
def scores(level: Pointer, batch: Pointer, size: int, y: Pointer, out: Pointer, cold: int) -> None:
    """out_j = ⟨a_j, y⟩. The first `cold` rows from here on, past `size` too, are prefetched."""
    done = _dense_scores(level, batch, size, y, out, cold) if _in_fours(level, size) else 0
    for j in range(done, size):
        if j + AHEAD < cold:
            prefetch_row(level, batch[j + AHEAD])
        out[j] = score(level, batch[j], y)


@small
def add_rows(level: Pointer, batch: Pointer, size: int, weights: Pointer, out: Pointer) -> None:
    """out += Σ weights_j a_j."""
    done = _add_dense(level, batch, size, weights, out) if _in_fours(level, size) else 0
    for j in range(done, size):
        add_row(level, batch[j], weights[j], out)


@small
def _in_fours(level: Pointer, size: int) -> bool:
    return size >= 4 and level[at.ROW_STARTS] == 0


@small
def _four(entries: Pointer, width: int, batch: Pointer, j: int) -> tuple[Pointer, ...]:
    return (
        shift(entries, batch[j] * width),
        shift(entries, batch[j + 1] * width),
        shift(entries, batch[j + 2] * width),
        shift(entries, batch[j + 3] * width),
    )


@part
def _dense_scores(
    level: Pointer, batch: Pointer, size: int, y: Pointer, out: Pointer, cold: int
) -> int:
    entries, width, j = floats(level[at.ENTRIES]), level[at.INPUTS], 0
    while j + 4 <= size:
        for ahead in range(j + AHEAD, min(j + AHEAD + 4, cold)):
            prefetch_row(level, batch[ahead])
        a, b, c, d = _four(entries, width, batch, j)
        p = q = r = s = splat(0.0)
        k = 0
        while k + LANES <= width:
            some = load(y, k)
            p, q = multiply_add(load(a, k), some, p), multiply_add(load(b, k), some, q)
            r, s = multiply_add(load(c, k), some, r), multiply_add(load(d, k), some, s)
            k += LANES
        t, u, v, w = lane_sum(p), lane_sum(q), lane_sum(r), lane_sum(s)
        for last in range(k, k + LANES - 1):
            if last < width:
                t, u = t + a[last] * y[last], u + b[last] * y[last]
                v, w = v + c[last] * y[last], w + d[last] * y[last]
        out[j], out[j + 1], out[j + 2], out[j + 3] = t, u, v, w
        j += 4
    return j


@part
def _add_dense(level: Pointer, batch: Pointer, size: int, weights: Pointer, out: Pointer) -> int:
    entries, width = floats(level[at.ENTRIES]), level[at.INPUTS]
    for j in range(0, size - 3, 4):
        p, q, r, s, k = weights[j], weights[j + 1], weights[j + 2], weights[j + 3], 0
        if p == q == r == s == 0:
            continue
        a, b, c, d = _four(entries, width, batch, j)
        while k + LANES <= width:
            total = multiply_add(splat(p), load(a, k), load(out, k))
            total = multiply_add(splat(q), load(b, k), total)
            total = multiply_add(splat(r), load(c, k), total)
            store(out, k, multiply_add(splat(s), load(d, k), total))
            k += LANES
        for last in range(k, k + LANES - 1):
            if last < width:
                out[last] += p * a[last] + q * b[last] + r * c[last] + s * d[last]
    return size - size % 4
