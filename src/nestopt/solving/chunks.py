"""Splits the runs into chunks that fit in memory. The runs of one chunk share each sweep."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from nestopt.core.arrays import Array
from nestopt.core.budget import Cost, limited_cost
from nestopt.core.level import FiniteSum, Level
from nestopt.core.oracle import OneRunAtATime, Oracle, Sample
from nestopt.core.problem import Problem
from nestopt.core.result import Result, aligned, joined
from nestopt.core.saga_table import SagaTable
from nestopt.problems.ridge import Ridge

CHUNK_BYTES = 400e6

Run = Callable[[Problem, np.ndarray], Result]


def in_chunks(run: Run, problem: Problem, runs: int, limit: Cost, on_host: bool) -> Result:
    """Call `run` with each chunk's run numbers, and join the results.

    Only a method's plan shows whether it needs room for tables or large batches. So large chunks
    are tried first, under an oracle that gives up at either. Nor does anything else show whether
    it makes random choices of its own.
    """
    with suppress(OneRunAtATime):
        return _together(run, problem, runs, on_host)
    parts = [run(problem, np.array([number])) for number in range(runs)]
    axis = limited_cost(limit)
    furthest = max((part.trace for part in parts), key=lambda trace: getattr(trace, axis)[-1])
    return joined(aligned(parts, axis, furthest))


def _together(run: Run, problem: Problem, runs: int, on_host: bool) -> Result:
    roomy, lean = _chunks(problem, runs, lean=False), _chunks(problem, runs, lean=True)
    if len(lean) < len(roomy) and problem.oracle is None and on_host:
        with suppress(_NoRoom):
            return joined([run(replace(problem, oracle=_LeanOracle), chunk) for chunk in lean])
    return joined([run(problem, chunk) for chunk in roomy])


class _NoRoom(Exception):
    pass


class _LeanOracle(Oracle):
    def table(self, i: int, at: Array, *, fill: bool) -> SagaTable:
        raise _NoRoom

    def _draw(self, i: int, size: int) -> Sample:
        if 8 * self.runs * size * (self.levels[i].inputs + 10) > CHUNK_BYTES:
            raise _NoRoom
        return super()._draw(i, size)


def _chunks(problem: Problem, runs: int, lean: bool) -> list[np.ndarray]:
    """Room for a few dozen vectors, and for a table or a sweep of every finite sum."""
    floats = 30 * sum(level.inputs for level in problem.levels)
    if lean:
        floats += 2 * (problem.size or 0)  # metrics may score every row
    for level in problem.levels:
        if isinstance(level, FiniteSum) and not (lean and _is_swept_in_blocks(level)):
            floats += level.size * (level.outputs + 10)
    return np.array_split(np.arange(runs), min(runs, int(8 * floats * runs // CHUNK_BYTES) + 1))


def _is_swept_in_blocks(level: Level) -> bool:
    return type(level) is Ridge and not level.rows.sparse
