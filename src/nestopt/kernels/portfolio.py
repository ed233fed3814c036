"""VRSC-PG at small batches on the two-layer portfolio, in two passes over the vectors a step.

The inner level is linear and the outer one quadratic. So with δ = x - x̃, inner rows a_j, their
mean ā and outer rows b_i, which have one more entry, `Svrg`'s estimate is

    c = mean of ⟨a_j, δ⟩,   G = 2 risk · mean of ⟨b_i, (δ, c)⟩ b_i,   v = ∇F(x̃) + G[:d] + G[d] ā
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from nestopt.core.problem import Problem
from nestopt.kernels import layout as at
from nestopt.kernels.dense import prefetch_four
from nestopt.kernels.jit import entry, small
from nestopt.kernels.memory import (
    LANES,
    LINE,
    Lanes,
    Pointer,
    clamped,
    floats,
    ints,
    lane_sum,
    load,
    minus,
    multiply_add,
    prefetch,
    shift,
    splat,
    store,
)
from nestopt.problems.ridge import Ridge

LARGEST_BATCH = 5  # a smaller one repeats its last row, with no weight

Five = tuple  # of rows, or of a sum or a weight for each


def is_portfolio(problem: Problem, levels: np.ndarray) -> bool:
    """Whether the problem has that form, with rows that are padded to whole lines."""
    inner, kinds = problem.levels[0], [type(level) for level in problem.levels]
    if kinds != [Ridge, Ridge] or levels[:, at.PAIRED].any():
        return False
    width, shape = levels[0, at.INPUTS], [at.LINK, at.OUTPUTS, at.CARRY_START, at.CARRY_COUNT]
    expected = [[at.IDENTITY, width + 1, 0, width], [at.SQUARE, 1, width, 1]]
    padded = all(stride > 0 and stride % LINE == 0 for stride in levels[:, at.STRIDE])
    lifts = isinstance(inner, Ridge) and inner.carry.sign == 1
    return padded and lifts and levels[:, shape].tolist() == expected


@cache
def portfolio() -> Callable[..., None]:
    return entry(
        _run, "void(i8[:, ::1], f8[:, :, ::1], f8[:, :], i8, UniTuple(i8, 3), f8[::1], f8, b1[::1])"
    )


def _run(
    level_rows: np.ndarray,
    vectors: np.ndarray,  # (runs, 5, d up to whole lines): x, δ, x̃, ∇F(x̃) and ā, then zeros
    uniforms: np.ndarray,
    steps: int,
    batches: tuple[int, int, int],  # in the order of their draws
    step_sizes: np.ndarray,
    l1: float,
    active: np.ndarray,
) -> None:
    inner, outer = ints(level_rows[0].ctypes.data), ints(level_rows[1].ctypes.data)
    (values, jacobians, batch), per_step = batches, sum(batches)
    width, size = inner[at.INPUTS], vectors.shape[2]
    risk, weights = floats(outer[at.PARAMETERS])[at.FIRST], np.zeros(LARGEST_BATCH)
    for run in np.flatnonzero(active):
        x, step = floats(vectors[run].ctypes.data), step_sizes[run]
        change, draws = shift(x, size), floats(uniforms[run].ctypes.data)
        rows = _five(inner, draws, values), _five(outer, shift(draws, values + jacobians), batch)
        for done in range(1, steps + 1):
            draws = shift(draws, per_step if done < steps else 0)
            prefetch(shift(draws, 4 * per_step))
            (a, b), later = rows, shift(draws, values + jacobians)
            rows = _five(inner, draws, values), _five(outer, later, batch)
            inside, outside = _scores(a, b, change, size, rows[0])
            c = last = 0.0
            for j in range(LARGEST_BATCH):
                c += lane_sum(inside[j]) if j < values else 0.0
            for j in range(LARGEST_BATCH):
                score = lane_sum(outside[j]) + c / values * b[j][width]
                weights[j] = -2 * step * risk / batch * score if j < batch else 0.0
                last += weights[j] * b[j][width]
            five = weights[0], weights[1], weights[2], weights[3], weights[4]
            _update(x, size, step, step * l1, b, five, last, rows[1])
            if width < size:  # b's extra entry has reached the padding
                x[width] = change[width] = 0.0


@small
def _five(level: Pointer, draws: Pointer, size: int) -> Five:
    def row(j: int) -> Pointer:
        number = int(draws[min(j, size - 1)] * level[at.SIZE])
        return shift(floats(level[at.ENTRIES]), number * level[at.STRIDE])

    return row(0), row(1), row(2), row(3), row(4)


@small
def _scores(a: Five, b: Five, y: Pointer, size: int, coming: Five) -> tuple[Five, Five]:
    first = second = (splat(0.0), splat(0.0), splat(0.0), splat(0.0), splat(0.0))
    for line in range(0, size, LINE):
        _fetch(coming, line)
        for k in (line, line + LANES):
            first, second = _plus(first, a, k, load(y, k)), _plus(second, b, k, load(y, k))
    return first, second


@small
def _update(
    x: Pointer,
    size: int,
    step: float,
    threshold: float,
    rows: Five,
    weights: Five,
    last: float,
    coming: Five,
) -> None:
    for line in range(0, size, LINE):
        _fetch(coming, line)
        for k in (line, line + LANES):
            v = multiply_add(splat(-step), load(x, 3 * size + k), load(x, k))
            v = multiply_add(splat(last), load(x, 4 * size + k), v)
            for j in range(LARGEST_BATCH):
                v = multiply_add(splat(weights[j]), load(rows[j], k), v)
            v = minus(v, clamped(v, splat(-threshold), splat(threshold)))
            store(x, k, v)
            store(x, size + k, minus(v, load(x, 2 * size + k)))


@small
def _fetch(rows: Five, k: int) -> None:
    prefetch_four(rows, k)
    prefetch(shift(rows[4], k))


@small
def _plus(sums: Five, rows: Five, k: int, y: Lanes) -> Five:
    return (
        multiply_add(load(rows[0], k), y, sums[0]),
        multiply_add(load(rows[1], k), y, sums[1]),
        multiply_add(load(rows[2], k), y, sums[2]),
        multiply_add(load(rows[3], k), y, sums[3]),
        multiply_add(load(rows[4], k), y, sums[4]),
    )
