"""Machine code is compared with the function that it came from, before a kernel may call it.

A tracer cannot see all that a function does: it may ask for a type, or count its calls.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from nestopt.core.level import Batch, FiniteSum, Level
from nestopt.core.oracle import Mismatch
from nestopt.core.problem import Problem
from nestopt.kernels.function_compiler import MachineCode
from nestopt.problems.ridge import Ridge

ROWS = 17  # a prime, so that the inputs of a formula get `SIZES` in many pairings
SIZES = np.geomspace(1e-3, 1e2, ROWS) * (-1.0) ** np.arange(ROWS)  # for where a run may go later
ROUNDING = 1e-9


def first_inputs(problem: Problem) -> np.ndarray:
    """The start, and a point beside it, since at a start of 0 all scores are the same."""
    start, d = problem.first_iterate(), problem.dimension
    return np.stack([start, start + np.resize(np.sin(SIZES), d) / np.sqrt(d)])


def next_inputs(level: Level, y: np.ndarray) -> np.ndarray:
    return level.value(y, _some_rows(level) if isinstance(level, FiniteSum) else None)


def link_inputs(level: Ridge, y: np.ndarray) -> np.ndarray:
    """Rows of a score, its target, another score and a weight."""
    rows, targets = _some_rows(level)
    real = rows.scores(y)
    scores = np.vstack([real, real[1] * SIZES, SIZES, targets[0] + SIZES])
    columns = np.broadcast_arrays(scores, targets[0], scores[::-1], 0.7)
    return np.stack(columns, axis=-1).reshape(-1, 4)


def formula_inputs(y: np.ndarray) -> np.ndarray:
    sizes = np.resize(SIZES, (ROWS, y.shape[1]))
    return np.vstack([y, y[1] * sizes, sizes])


def require_same(
    code: MachineCode, plain: Callable[..., Sequence[Any]], inputs: np.ndarray
) -> None:
    results = plain(*inputs.T[:, None].copy())
    expected = np.empty((len(results), 1, len(inputs)))
    for place, result in enumerate(results):
        expected[place] = result
    expected = expected[:, 0].T
    got = code.on_rows(inputs)[:, : len(results)]
    # Where terms cancel, the last digits of two libraries weigh more than the result does.
    usual = np.sort(np.where(np.isfinite(expected), abs(expected), 0), axis=0)[len(inputs) // 2]
    same = np.isclose(got, expected, ROUNDING, ROUNDING * usual, equal_nan=True)
    if not same.all():
        row, place = np.argwhere(~same)[0]
        raise Mismatch(
            f"gives {expected[row, place]:.10g} on arrays but {got[row, place]:.10g} as machine "
            f"code, where its first argument is {inputs[row, 0]:.6g}; let its result depend on "
            "the values of its arguments alone"
        )


def _some_rows(level: FiniteSum) -> Batch:
    return level.select(np.tile(np.arange(ROWS) * level.size // ROWS, (2, 1)))
