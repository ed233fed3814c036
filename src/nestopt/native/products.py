"""A sparse matrix times the vectors of many runs, for sweeps and metrics.

The runs lie side by side, so that each nonzero is read once and serves four at a time.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from nestopt.native.jit import entry, small
from nestopt.native.memory import (
    LANES,
    LINE,
    Pointer,
    floats,
    load,
    multiply_add,
    prefetch_four,
    shift,
    short_ints,
    splat,
    store,
)

AHEAD = 24  # nonzeros between a prefetch and its use
NEAR = 2**19  # bytes that stay in a cache without one

Padded = tuple[np.ndarray, np.ndarray, np.ndarray]


def scores(matrix: Padded, y: np.ndarray) -> np.ndarray:
    """(runs, d) -> (runs, rows)."""
    out = np.empty((len(y), len(matrix[2]) - 1))
    _kernel()(*matrix, np.ascontiguousarray(y, float), out, False)
    return out


def total(matrix: Padded, weights: np.ndarray, width: int) -> np.ndarray:
    """(runs, rows) -> (runs, d)."""
    out = np.empty((len(weights), width))
    _kernel()(*matrix, np.ascontiguousarray(weights, float), out, True)
    return out


@cache
def _kernel() -> Callable[..., None]:
    given = "Array(float64, 2, 'C', readonly=True)"
    return entry(_product, f"void(float64[::1], int32[::1], int64[::1], {given}, f8[:, ::1], b1)")


def _product(
    entries: np.ndarray,
    columns: np.ndarray,
    starts: np.ndarray,
    given: np.ndarray,
    out: np.ndarray,
    transposed: bool,
) -> None:
    runs, width = len(given), out.shape[1] if transposed else given.shape[1]
    stride = -(-runs // LANES) * LANES
    # One line for each column, then one for the current row.
    lines = np.zeros((width + 1, stride))
    first = floats(lines.ctypes.data)
    current, far = shift(first, width * stride), lines.nbytes > NEAR
    numbers, indices = floats(entries.ctypes.data), short_ints(columns.ctypes.data)
    for column in range(0 if transposed else width):
        for run in range(runs):
            lines[column, run] = given[run, column]
    for row in range(len(starts) - 1):
        for run in range(runs):
            current[run] = given[run, row] if transposed else 0.0
        for k in range(starts[row], starts[row + 1], 4):
            four = _lines(first, stride, indices, k)
            coming = _lines(first, stride, indices, min(k + AHEAD, len(columns) - 4))
            weights = numbers[k], numbers[k + 1], numbers[k + 2], numbers[k + 3]
            for j in range(0, stride if far else 0, LINE):
                prefetch_four(coming, j)
            if transposed:
                _spread(current, stride, weights, four)
            else:
                _collect(current, stride, weights, four)
        for run in range(0 if transposed else runs):
            out[run, row] = current[run]
    for column in range(width if transposed else 0):
        for run in range(runs):
            out[run, column] = lines[column, run]
    lines[0, 0] = 0.0  # a pointer does not keep its array alive; this use does


@small
def _lines(first: Pointer, stride: int, columns: Pointer, k: int) -> tuple[Pointer, ...]:
    a, b = shift(first, columns[k] * stride), shift(first, columns[k + 1] * stride)
    return a, b, shift(first, columns[k + 2] * stride), shift(first, columns[k + 3] * stride)


@small
def _collect(current: Pointer, size: int, weights: tuple, four: tuple) -> None:
    for j in range(0, size, LANES):
        total = load(current, j)
        for k in range(4):
            total = multiply_add(splat(weights[k]), load(four[k], j), total)
        store(current, j, total)


@small
def _spread(current: Pointer, size: int, weights: tuple, four: tuple) -> None:
    for j in range(0, size, LANES):
        some = load(current, j)
        for k in range(4):
            store(four[k], j, multiply_add(splat(weights[k]), some, load(four[k], j)))
