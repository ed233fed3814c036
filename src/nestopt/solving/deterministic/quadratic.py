"""Convex quadratic programs with an l1 term or on the simplex, by an active-set method."""

from dataclasses import dataclass

import numpy as np

ROUNDING = 1e-15
FEWEST_ENTERING = 8
SPARE_CHANGES = 100  # of the active set, beyond a few for each coordinate


@dataclass(frozen=True)
class Quadratic:
    """½ zᵀ hessian z + linear · z + l1 ‖z‖₁, on the simplex if that is set."""

    hessian: np.ndarray
    linear: np.ndarray
    l1: float = 0.0
    simplex: bool = False

    def minimum(self, z: np.ndarray) -> np.ndarray:
        """From a feasible z. Coordinates that do not help end exactly at zero."""
        settled = 0  # steps in a row that reached the minimum of their face
        for _ in range(4 * len(z) + SPARE_CHANGES):
            held = np.flatnonzero(z)
            rows = self.hessian[held]
            slope = self.linear + z[held] @ rows
            entering = held[:0]
            if settled or not len(held):
                noise = ROUNDING * (np.abs(self.linear) + np.abs(z[held]) @ np.abs(rows))
                entering = self._entering(z, slope, noise)
            signs = np.where(z != 0, np.sign(z), 1.0 if self.simplex else -np.sign(slope))
            while True:
                move = self._newton(np.concatenate([held, entering]), slope + self.l1 * signs)
                inward = move[entering] * signs[entering] > 0
                if inward.all() or not self._has_faces:
                    break
                entering = entering[inward]
            # A second step on the same face removes the rounding of the first.
            if settled > 1 and not len(entering):
                break
            crossing = np.flatnonzero((signs * (z + move) < 0) & self._has_faces)
            if len(crossing):
                z, settled = self._to_a_face(z, move, crossing, slope), 0
            elif len(entering) and not self.change(z, z + move, slope) < 0:
                break
            else:
                z, settled = z + move, 1 if len(entering) else settled + 1
        return z

    def change(self, z: np.ndarray, new: np.ndarray, slope: np.ndarray) -> float:
        """The value at `new` less that at z, where the smooth part has this slope."""
        moved = np.flatnonzero(new != z)
        move = (new - z)[moved]
        curved = move @ self.hessian[np.ix_(moved, moved)] @ move / 2
        return float(slope[moved] @ move + curved + self.l1 * (np.abs(new) - np.abs(z)).sum())

    @property
    def _has_faces(self) -> bool:
        return self.simplex or self.l1 > 0

    def _entering(self, z: np.ndarray, slope: np.ndarray, noise: np.ndarray) -> np.ndarray:
        """The zero coordinates that would gain most, at most as many as are held."""
        if self.simplex:
            pivot = self._pivot(np.flatnonzero(z))
            gain = slope[pivot] - slope - noise[pivot] - noise
        else:
            gain = np.abs(slope) - self.l1 - noise
        wanting = np.flatnonzero((gain > 0) & (z == 0))
        order = np.argsort(-gain[wanting] / _sizes(self.hessian)[wanting])
        return wanting[order[: max(FEWEST_ENTERING, np.count_nonzero(z))]]

    def _pivot(self, free: np.ndarray) -> int:
        """The coordinate that keeps the sum at 1. The least curved one hides no other's scale."""
        return int(free[np.argmin(self.hessian[free, free])])

    def _newton(self, free: np.ndarray, slope: np.ndarray) -> np.ndarray:
        move = np.zeros(len(slope))
        if not self.simplex:
            move[free] = _solved(self.hessian[np.ix_(free, free)], -slope[free])
            return move
        pivot = self._pivot(free)
        rest = free[free != pivot]
        shared = self.hessian[pivot, rest]
        reduced = self.hessian[np.ix_(rest, rest)] - shared - shared[:, None]
        move[rest] = _solved(reduced + self.hessian[pivot, pivot], slope[pivot] - slope[rest])
        move[pivot] = -move.sum()
        return move

    def _to_a_face(
        self, z: np.ndarray, move: np.ndarray, crossing: np.ndarray, slope: np.ndarray
    ) -> np.ndarray:
        """Stop where the first coordinate reaches zero, or where several have if that is better."""
        reach = -z[crossing] / move[crossing]

        def stopped_at(length: float) -> np.ndarray:
            new = z + length * move
            new[crossing[reach <= length]] = 0.0
            return np.maximum(new, 0) / np.maximum(new, 0).sum() if self.simplex else new

        lengths = np.sort(reach)[2 ** np.arange(len(reach).bit_length()) - 1]
        return min(map(stopped_at, lengths), key=lambda new: self.change(z, new, slope))


def _sizes(hessian: np.ndarray) -> np.ndarray:
    return np.sqrt(np.maximum(np.diag(hessian), 1e-100))


def _solved(hessian: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Where the matrix is singular the solution is huge, and so leads to the next face."""
    sizes = _sizes(hessian)
    scaled = np.clip(hessian / sizes / sizes[:, None], -1, 1)
    np.fill_diagonal(scaled, 1 + ROUNDING * (4 + len(right)))
    return np.linalg.solve(scaled, right / sizes) / sizes
