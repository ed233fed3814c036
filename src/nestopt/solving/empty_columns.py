"""A sparse problem without its empty columns. It has the same objective, and far cheaper steps."""

from dataclasses import dataclass, replace

import numpy as np

from nestopt.core.problem import Problem
from nestopt.core.prox import L1, NoProx
from nestopt.problems.ridge import Ridge

FEWEST_EMPTY = 1000  # fewer than this, or than the columns in use, cost little


def linear_model(problem: Problem) -> Ridge | None:
    """The first level, if the problem sees x only through the scores of its rows."""
    level = problem.levels[0]
    return level if type(level) is Ridge and not level.carry.count else None


@dataclass(frozen=True)
class ReducedProblem:
    problem: Problem
    width: int
    columns: np.ndarray | None = None

    def widened(self, x: np.ndarray) -> np.ndarray:
        """Iterates (runs, columns in use), with zeros for the other columns."""
        if self.columns is None:
            return x
        wide = np.zeros((len(x), self.width))
        wide[:, self.columns] = x
        return wide


def without_empty_columns(problem: Problem) -> ReducedProblem:
    level, whole = linear_model(problem), ReducedProblem(problem, problem.dimension)
    separable = type(problem.prox) in (L1, NoProx) and problem.oracle is None
    if level is None or not level.rows.sparse or not separable:
        return whole
    matrix, start = level.rows.matrix, problem.start
    used = np.zeros(problem.dimension, dtype=bool) if start is None else np.asarray(start) != 0
    used[matrix.indices] = True
    columns = np.flatnonzero(used)
    if problem.dimension - len(columns) < max(FEWEST_EMPTY, len(columns)) or not len(columns):
        return whole
    first = Ridge(matrix[:, columns], level.link, level.targets)
    first.strata, first.repeats = level.strata, level.repeats
    start = None if start is None else np.asarray(start)[columns]
    reduced = replace(problem, levels=[first, *problem.levels[1:]], start=start, exact=None)
    return ReducedProblem(reduced, problem.dimension, columns)
