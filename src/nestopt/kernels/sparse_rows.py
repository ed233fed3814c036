"""Rows of a sparse matrix, each padded to whole lines (`Rows.padded`).

So no loop has a remainder, whose length the processor could not predict.
"""

from nestopt.kernels import problem_layout as at
from nestopt.native.jit import part, small
from nestopt.native.memory import (
    LANES,
    LINE,
    Pointer,
    floats,
    gather,
    ints,
    lane_sum,
    load,
    multiply_add,
    prefetch,
    shift,
    short_ints,
    splat,
)


@small
def stored(level: Pointer, row: int) -> tuple[Pointer, Pointer, int]:
    """The row's entries, their columns and their number."""
    start, end = ints(level[at.ROW_STARTS])[row], ints(level[at.ROW_STARTS])[row + 1]
    entries = shift(floats(level[at.ENTRIES]), start)
    return entries, short_ints(level[at.COLUMNS] + 4 * start), end - start


@part
def scores(
    level: Pointer, row: int, later: int, y: Pointer, other: Pointer, both: bool
) -> tuple[float, float]:
    """The row's score at y and, if `both`, at the other point. The `later` row is prefetched."""
    entries, columns, count = stored(level, row)
    place, end = ints(level[at.ROW_STARTS])[later], ints(level[at.ROW_STARTS])[later + 1]
    first = second = splat(0.0)
    for line in range(0, count, LINE):
        _fetch_line(level, min(place + line, end - 1))
        for k in (line, line + LANES):
            first = multiply_add(load(entries, k), gather(y, columns, k), first)
            if both:
                second = multiply_add(load(entries, k), gather(other, columns, k), second)
    _fetch_lines(level, place + count, end)
    return lane_sum(first), lane_sum(second)


@part
def add(level: Pointer, row: int, weight: float, out: Pointer) -> None:
    entries, columns, count = stored(level, row)
    for line in range(0, count, LINE):
        for k in range(LINE):
            out[columns[line + k]] += weight * entries[line + k]


@small
def fetch(level: Pointer, row: int) -> None:
    _fetch_lines(level, ints(level[at.ROW_STARTS])[row], ints(level[at.ROW_STARTS])[row + 1])


@small
def fetch_start(level: Pointer, row: int) -> None:
    prefetch(floats(level[at.ROW_STARTS] + 8 * row))


@small
def _fetch_lines(level: Pointer, place: int, end: int) -> None:
    while place < end:
        _fetch_line(level, place)
        place += LINE


@small
def _fetch_line(level: Pointer, place: int) -> None:
    prefetch(floats(level[at.ENTRIES] + 8 * place))
    prefetch(floats(level[at.COLUMNS] + 4 * place))
