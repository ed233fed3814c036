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

from nestopt.kernels import layout as at
from nestopt.kernels.jit import entry, part, small
from nestopt.kernels.memory import Pointer, floats, ints, shift, short_ints
from nestopt.kernels.rows import add_row, link, prefetch_row, score
from nestopt.kernels.vectors import clamp

# Shrinking coordinates would otherwise end among the subnormal numbers, which are slow.
NEGLIGIBLE = 1e-100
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
    here, there, last = floats(x.ctypes.data), floats(previous.ctypes.data), len(rows) - 1
    old = score(level, rows[0], there)
    for t in range(len(rows)):
        prefetch_row(level, rows[min(t + 2, last)])
        new = score(level, rows[t], here)
        change = link(level, rows[t], new)[1] - link(level, rows[t], old)[1]
        add_row(level, rows[t], change, floats(v.ctypes.data))
        if lazy:
            return _lazily(level, x, previous, v, rows, shares, step, threshold)
        # Scoring the next row now saves copying x in every step.
        old, share = score(level, rows[min(t + 1, last)], here), shares[t]
        for j in range(len(x) if t == last else 0):
            previous[j] = x[j]
        for j in range(len(x)):
            x[j] = _one_step(x[j], step * v[j], threshold, share)
    return None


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
    entries, starts = floats(level[at.ENTRIES]), ints(level[at.ROW_STARTS])
    columns = short_ints(level[at.COLUMNS])
    for t in range(1, steps):
        prefetch_row(level, rows[min(t + 1, steps - 1)])
        row, new, old, share = rows[t], 0.0, 0.0, shares[t - 1]
        for k in range(starts[row], starts[row + 1]):
            cell = shift(first_cell, 3 * columns[k])
            pull = step * cell[1]
            before = _skip(cell[0], pull, threshold, sums, int(cell[2]), t - 1)
            cell[0], cell[2] = _one_step(before, pull, threshold, share), t
            new, old = new + entries[k] * cell[0], old + entries[k] * before
        change = link(level, row, new)[1] - link(level, row, old)[1]
        for k in range(starts[row], starts[row + 1]):
            first_cell[3 * columns[k] + 1] += change * entries[k]
    for j in range(len(x)):
        v[j], pull = cells[j, 1], step * cells[j, 1]
        previous[j] = _skip(cells[j, 0], pull, threshold, sums, int(cells[j, 2]), steps - 1)
        x[j] = _one_step(previous[j], pull, threshold, shares[steps - 1])
    totals[0, 0] = 0.0  # a pointer does not keep its array alive; this use does


@small
def _one_step(x: float, pull: float, threshold: float, share: float) -> float:
    moved = x - share * (pull + clamp(x - pull, -threshold, threshold))
    return 0.0 if abs(moved) < NEGLIGIBLE else moved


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
