"""Convex quadratic programs under a built-in prox, by an active-set method.

It ends with exact zeros and within rounding of the minimum, whatever the columns' scales. An
interior-point solver does neither.
"""

from dataclasses import dataclass

import numpy as np

from nestopt.solving.model.hessian import ROUNDING, exact_move, root_of
from nestopt.solving.model.penalty import TIGHT, Face, Penalty

FEWEST_ENTERING = 8
SPARE_CHANGES = 100  # of the active set, beyond a few for each coordinate


@dataclass(frozen=True)
class Quadratic:
    """gradient · (z - x) + ½ (z - x)ᵀ hessian (z - x), plus the penalty of z. x is feasible."""

    hessian: np.ndarray
    gradient: np.ndarray
    x: np.ndarray
    penalty: Penalty

    def minimum(self) -> np.ndarray:
        """If there is none, a point far along a direction in which the value keeps falling."""
        if self.penalty.total < np.inf and not self.penalty.is_simplex:
            return self._within_a_ball()
        z, sizes = self.x, root_of(np.diag(self.hessian))
        settled = 0  # steps in a row that reached the minimum of their face
        for _ in range(4 * len(z) + SPARE_CHANGES):
            slope = self.gradient + self.hessian @ (z - self.x)
            face = self.penalty.face(z, slope, sizes)
            entering = np.zeros(0, dtype=int)
            if settled or not face.inside.any():
                noise = ROUNDING * (np.abs(self.gradient) + sizes * (sizes @ np.abs(z - self.x)))
                most = max(FEWEST_ENTERING, int(face.inside.sum()))
                entering = most_wanting(face, sizes, most, noise)
            move, entering = self._move(face, entering)
            # A second step on the same face removes the rounding of the first.
            if settled > 1 and not len(entering):
                break
            if ((z + move < face.lower) | (z + move > face.upper)).any():
                z, settled = self._to_a_face(z, move, face), 0
                continue
            fall = -face.slope @ move
            if len(entering) and not self._change(face, move) < 0:
                break
            if move @ self.hessian @ move < fall / 2 and fall > np.abs(slope) @ np.abs(z):
                return z + move
            z, settled = z + move, 1 if len(entering) else settled + 1
        return z

    def _move(self, face: Face, entering: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Newton's move, and those of the entering coordinates that it takes inwards."""
        while True:
            free = np.concatenate([np.flatnonzero(face.inside), entering])
            move, normal = np.zeros(len(self.x)), None if face.normal is None else face.normal[free]
            move[free] = exact_move(self.hessian[np.ix_(free, free)], face.slope[free], normal)
            inward = move[entering] * face.slope[entering] < 0
            if inward.all():
                return move, entering
            entering = entering[inward]

    def _change(self, face: Face, move: np.ndarray) -> float:
        return float(move @ (face.slope + self.hessian @ move / 2))

    def _to_a_face(self, z: np.ndarray, move: np.ndarray, face: Face) -> np.ndarray:
        """Stop where the first coordinate meets its end, or where several have if that is lower."""
        ends = np.where(move > 0, face.upper, face.lower)
        reach = np.where(move != 0, (ends - z) / move, np.inf)
        blocking = max(int((reach < 1).sum()), 1)
        counts = 2 ** np.arange(blocking.bit_length())  # 1, 2, 4, … of them meet their ends
        lengths = np.sort(reach)[counts - 1]
        stops = [np.where(reach <= length, ends, z + length * move) for length in lengths]
        points = [self.penalty.onto(face, stop) for stop in stops]
        return min(points, key=lambda point: self._change(face, point - z))

    def _within_a_ball(self) -> np.ndarray:
        """The positive parts, the negative parts and the room that is left lie on a simplex."""
        hessian, x, total = self.hessian, self.x, self.penalty.total
        room = total - np.abs(x).sum()
        parts = Quadratic(
            np.pad(np.block([[hessian, -hessian], [-hessian, hessian]]), (0, 1)),
            np.r_[self.gradient, -self.gradient, 0.0],
            np.r_[np.maximum(x, 0), np.maximum(-x, 0), room if room > TIGHT * total else 0.0],
            Penalty(low=0.0, total=total),
        ).minimum()
        return parts[: len(x)] - parts[len(x) : -1]


def most_wanting(
    face: Face, sizes: np.ndarray, most: int, noise: np.ndarray | float = 0.0
) -> np.ndarray:
    """The coordinates that gain most by leaving a bound or a kink."""
    wanting = np.flatnonzero((np.abs(face.slope) > noise) & ~face.inside)
    order = np.argsort(-np.abs(face.slope[wanting]) / sizes[wanting])
    return wanting[order[:most]]
