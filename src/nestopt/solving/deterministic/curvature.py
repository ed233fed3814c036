"""The scale of a problem's coordinates, and its Hessian on some of them."""

from collections.abc import Callable

import numpy as np

from nestopt.core.problem import Problem
from nestopt.problems.functions import several, spread
from nestopt.problems.portfolio import MeanVariance
from nestopt.problems.ridge import Ridge
from nestopt.solving.deterministic.path import Path
from nestopt.solving.narrowing import linear_model

DIFFERENCE = 1e-5  # about the cube root of the precision, as central differences want
POINTS_AT_ONCE = 16
MOST_DIFFERENCED, MOST_FROM_ROWS = 300, 3000  # coordinates
MOST_PRODUCTS = 1e11  # for one Hessian of dense rows


def column_scales(problem: Problem) -> np.ndarray:
    """The root mean square of each column of the data, or 1 where there is none."""
    level = problem.levels[0]
    if not isinstance(level, Ridge):
        return np.ones(problem.dimension)
    matrix = level.rows.matrix
    if level.rows.sparse:
        squares = np.bincount(matrix.indices, matrix.data**2, problem.dimension)
    else:
        squares = np.einsum("nd,nd->d", matrix, matrix)
    return np.where(squares > 0, np.sqrt(squares / level.size), 1.0)


def widest_hessian(problem: Problem) -> int:
    """On how many coordinates a Hessian is worth its cost."""
    if isinstance(problem.exact, MeanVariance):
        return problem.dimension
    if (level := linear_model(problem)) is None:
        return MOST_DIFFERENCED
    dense = int((MOST_PRODUCTS / level.size) ** 0.5)
    return MOST_FROM_ROWS if level.rows.sparse else min(MOST_FROM_ROWS, dense)


def convex_hessian(
    path: Path, x: np.ndarray, columns: np.ndarray, scales: np.ndarray
) -> np.ndarray:
    """The Hessian on these columns, with the sign of any negative curvature reversed."""
    problem, sizes = path.problem, scales[columns]
    if isinstance(problem.exact, MeanVariance):
        return 2 * problem.exact.risk * problem.exact.covariance[np.ix_(columns, columns)]
    if (level := linear_model(problem)) is not None:
        hessian = _from_rows(problem, level, x, columns)
    else:
        steps = DIFFERENCE * np.maximum(1 / sizes, np.abs(x[columns]))
        hessian = _differenced(path.smooth, x, columns, steps)
    scaled = hessian / sizes / sizes[:, None]
    try:
        np.linalg.cholesky(scaled + 1e-14 * np.diag(np.diag(scaled)))
    except np.linalg.LinAlgError:
        values, vectors = np.linalg.eigh(scaled)
        return (vectors * np.abs(values)) @ vectors.T * sizes * sizes[:, None]
    return hessian


def _from_rows(problem: Problem, level: Ridge, x: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """The chain rule. Only the link and the outer levels are differenced, so that columns which
    nearly repeat each other keep the little curvature that tells them apart."""
    rows = level.rows.matrix[:, columns]
    scores = level.rows.scores(x[None]) + DIFFERENCE * np.array([[-1.0], [0.0], [1.0]])
    values, slopes = (
        np.array([spread(entry, scores) for entry in several(part)])
        for part in level.link(scores, level.targets)
    )
    bends = (slopes[:, 2] - slopes[:, 0]) / (2 * DIFFERENCE * level.size)
    weights, through_outer = np.ones(1), 0.0
    if outer := problem.levels[1:]:
        smooth, y = Problem(outer).smooth, values[:, 1].mean(axis=1)
        steps = DIFFERENCE * np.where(y == 0, 1.0, np.abs(y))
        jacobian = slopes[:, 1] @ rows / level.size
        weights = smooth(y[None])[1][0]
        through_outer = jacobian.T @ _differenced(smooth, y, np.arange(len(y)), steps) @ jacobian
    bend = (weights @ bends)[:, None]
    if level.rows.sparse:
        return (rows.T @ rows.multiply(bend)).toarray() + through_outer
    return rows.T @ (bend * rows) + through_outer


def _differenced(
    smooth: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]],
    x: np.ndarray,
    columns: np.ndarray,
    steps: np.ndarray,
) -> np.ndarray:
    hessian = np.empty((len(columns), len(columns)))
    for first in range(0, len(columns), POINTS_AT_ONCE):
        part = slice(first, first + POINTS_AT_ONCE)
        moves = steps[part, None] * (columns[part, None] == np.arange(len(x)))
        change = smooth(x + moves)[1] - smooth(x - moves)[1]
        hessian[part] = change[:, columns] / (2 * steps[part, None])
    return (hessian + hessian.T) / 2
