"""Hessians on some of the coordinates, and Newton's equations on them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np

ROUNDING = 1e-15
LEAST_CURVATURE = 1e-150
MOST_CONJUGATE_STEPS = 500
POINTS_AT_ONCE = 16


class Hessian(Protocol):
    @property
    def sizes(self) -> np.ndarray:
        """The root of each coordinate's curvature, or a guess at it."""

    def times(self, move: np.ndarray) -> np.ndarray: ...

    def formed(self) -> np.ndarray: ...


@dataclass(frozen=True)
class RowHessian:
    """rowsᵀ diag(bends) rows, plus jacobianᵀ outer jacobian for any outer levels."""

    rows: Any
    bends: np.ndarray
    jacobian: np.ndarray
    outer: np.ndarray

    @cached_property
    def sizes(self) -> np.ndarray:
        return root_of(np.abs(self.bends) @ squared(self.rows))

    def times(self, move: np.ndarray) -> np.ndarray:
        through_outer = self.outer @ (self.jacobian @ move) @ self.jacobian
        return self._transposed @ (self.bends * (self.rows @ move)) + through_outer

    def formed(self) -> np.ndarray:
        through_outer = self.jacobian.T @ self.outer @ self.jacobian
        if isinstance(self.rows, np.ndarray):
            return self.rows.T @ (self.bends[:, None] * self.rows) + through_outer
        return (self.rows.T @ self.rows.multiply(self.bends[:, None])).toarray() + through_outer

    @cached_property
    def _transposed(self) -> Any:
        return self.rows.T


@dataclass(frozen=True)
class DifferencedHessian:
    """Central differences of the gradient, by a step of its own in each column."""

    smooth: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]
    x: np.ndarray
    columns: np.ndarray
    steps: np.ndarray

    @cached_property
    def sizes(self) -> np.ndarray:
        """Each step is taken to meet the same curvature, which one random move measures."""
        signs = np.random.default_rng(0).choice([-1.0, 1.0], len(self.steps))
        return root_of(np.abs(self.steps * self.times(signs * self.steps)).mean() / self.steps**2)

    def times(self, move: np.ndarray) -> np.ndarray:
        length = np.abs(move / self.steps).max()
        return length * self._changes(move[None] / length)[0] if length else move

    def formed(self) -> np.ndarray:
        moves = np.diag(self.steps)
        parts = np.split(moves, range(POINTS_AT_ONCE, len(moves), POINTS_AT_ONCE))
        hessian = np.vstack([self._changes(part) for part in parts]) / self.steps[:, None]
        return (hessian + hessian.T) / 2

    def _changes(self, moves: np.ndarray) -> np.ndarray:
        """At the edge of the objective's domain, the difference is taken on the inner side."""
        wide = np.zeros((len(moves), len(self.x)))
        wide[:, self.columns] = moves
        ahead, behind = (self.smooth(self.x + side * wide)[1][:, self.columns] for side in (1, -1))
        if np.isfinite(ahead - behind).all():
            return (ahead - behind) / 2
        here = self.smooth(self.x[None])[1][:, self.columns]
        one_sided = np.where(np.isfinite(ahead), ahead - here, here - behind)
        return np.where(np.isfinite(ahead - behind), (ahead - behind) / 2, one_sided)


def squared(matrix: Any) -> Any:
    return matrix * matrix if isinstance(matrix, np.ndarray) else matrix.power(2)


def root_of(curvatures: np.ndarray) -> np.ndarray:
    return np.sqrt(np.maximum(curvatures, LEAST_CURVATURE))


def exact_move(hessian: np.ndarray, slope: np.ndarray, normal: np.ndarray | None) -> np.ndarray:
    """Newton's move. Where the matrix is singular it is huge, and so leads to the next face."""
    sizes = root_of(np.diag(hessian))
    if normal is None:
        scaled = np.clip(hessian / sizes / sizes[:, None], -1, 1)
        np.fill_diagonal(scaled, 1 + ROUNDING * (4 + len(slope)))
        return np.linalg.solve(scaled, -slope / sizes) / sizes
    # The least curved coordinate keeps the total, since it hides no other's scale.
    pivot = int(np.argmin(sizes))
    rest = np.arange(len(slope)) != pivot
    ratios = normal[rest] * normal[pivot]
    shared = np.outer(ratios, hessian[pivot, rest] - hessian[pivot, pivot] * ratios / 2)
    reduced = hessian[np.ix_(rest, rest)] - shared - shared.T
    move = exact_move(reduced, slope[rest] - slope[pivot] * ratios, None)
    return np.insert(move, pivot, -ratios @ move)


def conjugate_move(
    hessian: Hessian,
    slope: np.ndarray,
    normal: np.ndarray | None,
    precision: float,
    free: np.ndarray | bool = True,
) -> np.ndarray:
    """Newton's move on the free coordinates, for a Hessian that is too wide to form.

    The curvature is raised by the share `precision`, lest repeated columns make the move endless.
    """
    from scipy.sparse.linalg import LinearOperator, cg

    inverse = free / hessian.sizes
    across = np.zeros(len(slope)) if normal is None else normal * inverse
    across /= np.linalg.norm(across) or 1.0

    def along(move: np.ndarray) -> np.ndarray:
        return move - (across @ move) * across

    def times(move: np.ndarray) -> np.ndarray:
        return along(inverse * hessian.times(inverse * move)) + precision**2 * move

    operator = LinearOperator((len(slope),) * 2, times, dtype=float)
    move, _ = cg(operator, along(-slope * inverse), rtol=precision, maxiter=MOST_CONJUGATE_STEPS)
    return inverse * along(move)
