"""Single-sample ProxSARAH on an l1-regularised linear model, with exact lazy updates.

While no sample touches a coordinate, its v is constant and x ← (1 - γ) x + γ soft(x - ηv, ηλ) is
affine in each of three regions. Where the threshold gives 0, x shrinks by the product of the
1 - γ. On either side it drifts by the sum of the γ. So any number of steps can be skipped, with a
search for the step at which x changes region. x moves one way, so that happens at most twice.
"""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from nestopt.kernels.row_batches import add_row, both_scores, fetch_row, link_change
from nestopt.kernels.sparse_rows import stored
from nestopt.kernels.vectors import clamp
from nestopt.native.jit import entry, part, small
from nestopt.native.memory import Pointer, floats, ints, shift

# Shrinking coordinates would otherwise end among the subnormal numbers, which are slow.
NEGLIGIBLE = 1e-100
FLUSH_EVERY = 32  # steps
# Lazy updates pay once a row touches less than this share of the coordinates.
LAZY_BELOW = 0.03


@cache
def sarah() -> Callable[..., None]:
    vector = "float64[::1]"
    return entry(
        _run, f"void(int64[::1], {vector}, {vector}, {vector}, int64[::1], {vector}, f8, f8, b1)"
    )


def _run(
    level_row: np.ndarray,
    x: np.ndarray,
    previous: np.ndarray,
    v: np.ndarray,
    rows: np.ndarray,
    shares: np.ndarray,
    step: float,
    threshold: float,
    lazy: bool,
) -> None:
    """Take one step per row for one run, in place."""
    level = ints(level_row.ctypes.data)
    here, there = floats(x.ctypes.data), floats(previous.ctypes.data)
    if lazy:
        add_row(
            level, rows[0], _change(level, rows[0], rows[0], here, there), floats(v.ctypes.data)
        )
        return _lazily(level, x, previous, v, rows, shares, step, threshold)
    v *= step
    for t in range(len(rows)):
        change = _change(level, rows[t], rows[min(t + 1, len(rows) - 1)], here, there)
        add_row(level, rows[t], step * change, floats(v.ctypes.data))
        share = shares[t]
        for j in range(len(x)):
            there[j] = _one_step(here[j], v[j], threshold, share)
        for j in range(len(x) if t % FLUSH_EVERY == 0 else 0):
            there[j] = _flushed(there[j])
        here, there = there, here
    v /= step
    for j in range(len(x)):
        x[j], previous[j] = here[j], there[j]
    return None


@small
def _change(level: Pointer, row: int, later: int, x: Pointer, previous: Pointer) -> float:
    new, old = both_scores(level, row, later, x, previous, True)
    return link_change(level, row, new, old, 1.0)[1]


@part
def _lazily(
    level: Pointer,
    x: np.ndarray,
    previous: np.ndarray,
    v: np.ndarray,
    rows: np.ndarray,
    shares: np.ndarray,
    step: float,
    threshold: float,
) -> None:
    """v already holds the first row's change."""
    steps = len(rows)
    totals = np.zeros((steps + 1, 2))  # of γ, and of log(1 - γ), over the steps before
    for t in range(steps):
        totals[t + 1, 0] = totals[t, 0] + shares[t]
        totals[t + 1, 1] = totals[t, 1] + (math.log1p(-shares[t]) if shares[t] < 1 else -300.0)
    cells = np.zeros((len(x), 3))  # x, v and the steps taken, together for the cache's sake
    for j in range(len(x)):
        cells[j, 0], cells[j, 1] = x[j], v[j]
    sums, first_cell = floats(totals.ctypes.data), floats(cells.ctypes.data)
    for t in range(1, steps):
        fetch_row(level, rows[min(t + 1, steps - 1)])
        row, new, old, share = rows[t], 0.0, 0.0, shares[t - 1]
        entries, columns, count = stored(level, row)
        while count > 0 and entries[count - 1] == 0:
            count -= 1
        for k in range(count):
            cell = shift(first_cell, 3 * columns[k])
            pull = step * cell[1]
            before = _skip(cell[0], pull, threshold, sums, int(cell[2]), t - 1)
            cell[0], cell[2] = _flushed(_one_step(before, pull, threshold, share)), t
            new, old = new + entries[k] * cell[0], old + entries[k] * before
        change = link_change(level, row, new, old, 1.0)[1]
        for k in range(count):
            first_cell[3 * columns[k] + 1] += change * entries[k]
    for j in range(len(x)):
        v[j], pull = cells[j, 1], step * cells[j, 1]
        previous[j] = _skip(cells[j, 0], pull, threshold, sums, int(cells[j, 2]), steps - 1)
        x[j] = _flushed(_one_step(previous[j], pull, threshold, shares[steps - 1]))
    totals[0, 0] = 0.0  # a pointer does not keep its array alive; this use does


@small
def _one_step(x: float, pull: float, threshold: float, share: float) -> float:
    return x - share * (pull + clamp(x - pull, -threshold, threshold))


@small
def _flushed(x: float) -> float:
    return 0.0 if abs(x) < NEGLIGIBLE else x


@small
def _skip(x: float, pull: float, threshold: float, sums: Pointer, now: int, end: int) -> float:
    """x after the steps from `now` to `end`."""
    if x == 0 and abs(pull) <= threshold:
        return 0.0
    while now < end:
        region = _region(x, pull, threshold)
        arrived = _follow(x, pull, threshold, region, sums, now, end)
        if _region(arrived, pull, threshold) == region:
            return arrived
        inside, outside = now, end
        while outside - inside > 1:
            middle = (inside + outside) // 2
            there = _follow(x, pull, threshold, region, sums, now, middle)
            if _region(there, pull, threshold) == region:
                inside = middle
            else:
                outside = middle
        x, now = _follow(x, pull, threshold, region, sums, now, outside), outside
    return x


@small
def _region(x: float, pull: float, threshold: float) -> int:
    return int(x - pull > threshold) - int(x - pull < -threshold)


@small
def _follow(
    x: float, pull: float, threshold: float, region: int, sums: Pointer, now: int, end: int
) -> float:
    if region == 0:
        return x * math.exp(sums[2 * end + 1] - sums[2 * now + 1])
    return x - (pull + region * threshold) * (sums[2 * end] - sums[2 * now])
