"""Walks from a point along the directions in which its curvature proves nothing."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from nestopt.solving.certify.certificate import allowance
from nestopt.solving.certify.feasibility import outside
from nestopt.solving.model.hessian import Hessian
from nestopt.solving.model.newton_step import jacobi_sizes
from nestopt.solving.model.penalty import Face
from nestopt.solving.model.smooth import SmoothPart

FLAT = 1e-6
RANDOM_PROBES = 4
STRIDES = 2.0 ** np.r_[-12:4, 4:140:4]  # far enough to pass a no-data cell of 1e38
FAR = 1e3  # times the way that the weights have come
SHAKE = 1e-11
MOST_BISECTIONS = 200


@dataclass(frozen=True)
class Probes:
    """`way` leads from the default start to x. A change of the objective up to `level` is none."""

    smooth: SmoothPart
    x: np.ndarray
    way: np.ndarray
    objective: float
    scale: float
    level: float

    def directions(
        self, face: Face, columns: np.ndarray
    ) -> tuple[list[np.ndarray], list[np.ndarray]]:
        """The way with its flat parts, and other directions on these columns to try both ways."""
        rays, moves = [self.way], [face.slope / self.smooth.scales**2]
        if len(columns):
            hessian, way = self.smooth.hessian(self.x, columns), self.way[columns]
            lengths = self.smooth.lengths(self.x)[columns]
            jolts = lengths * np.random.default_rng(0).normal(size=(RANDOM_PROBES, len(columns)))
            if len(columns) > self.smooth.widths[-1]:
                parts: list[np.ndarray] = []
                bent, diagonal = [_least_curved(hessian, jolts[0])], hessian.sizes**2
            else:
                normal = None if face.normal is None else face.normal[columns]
                formed = hessian.formed()
                parts, bent = _doubtful(formed, lengths, normal, way, jolts)
                diagonal = np.abs(np.diag(formed))
            parts.append(np.where(diagonal * way**2 < FLAT * self.scale, way, 0.0))
            rays += [self._widened(part, columns) for part in parts]
            moves += [self._widened(move, columns) for move in [*bent, *jolts]]
        reaches = np.abs(np.array(moves) / self.smooth.lengths(self.x)).max(axis=1)
        moves = [move / reach for move, reach in zip(moves, reaches, strict=True) if reach]
        return [ray for ray in rays if ray.any()], [*moves, *(-move for move in moves)]

    def lowest_along(self, direction: np.ndarray) -> np.ndarray | None:
        """The lowest point before the objective first rises, if it is clearly below x."""
        problem, best, least = self.smooth.problem, None, self.objective - self.level
        for point, objective in self._walk(direction, STRIDES):
            if not -np.inf < objective <= least + 2 * self.level:
                break
            if objective < least:
                best, least = point, objective
        if best is None:
            return None
        # Far along a flat direction a fall can be mere rounding, which a slight shake undoes.
        shaken = problem.feasible(best * np.random.default_rng(0).normal(1, SHAKE, len(best)))
        return best if problem.objective(shaken) < self.objective else None

    def runs_off(self, ray: np.ndarray) -> bool:
        """Whether the objective falls along the ray as far as it is followed, however slightly."""
        problem, far = self.smooth.problem, self.x + FAR * ray
        if outside(problem, self.x[None] + STRIDES[-1] * ray)[0]:
            return False
        ahead = self._walk(ray, STRIDES[STRIDES <= FAR])
        if not all(objective <= self.objective + self.level for _, objective in ahead):
            return False
        floor = min(float(problem.objective(far)), self.objective)
        rise = allowance(FLAT, self.scale, FAR * self.objective)
        return floor < self.objective - rise or self._is_never_reached(ray, floor, rise)

    def _is_never_reached(self, ray: np.ndarray, floor: float, rise: float) -> bool:
        """A floor that is reached, as a squared hinge's is, lies within four Newton steps of any
        slight rise above it. An exponential tail keeps a share e⁻⁴ of that rise."""
        objective, back, forth = self.smooth.problem.objective, self.x - ray, self.x
        if not objective(back) > floor + rise:
            return False
        for _ in range(MOST_BISECTIONS):
            middle = (back + forth) / 2
            height = objective(middle) - floor
            if rise / 2 < height < 2 * rise:
                break
            back, forth = (middle, forth) if height > rise else (back, middle)
        beyond = middle - 4 * height / (self.smooth.at(middle)[1] @ ray) * ray
        return not objective(beyond) < floor + np.exp(-8) * height

    def _walk(self, way: np.ndarray, strides: np.ndarray) -> Iterator[tuple[np.ndarray, float]]:
        for stride in strides:
            point = self.smooth.problem.feasible(self.x + stride * way)
            yield point, float(self.smooth.problem.objective(point))

    def _widened(self, move: np.ndarray, columns: np.ndarray) -> np.ndarray:
        wide = np.zeros(len(self.x))
        wide[columns] = move
        return wide


def _doubtful(
    hessian: np.ndarray,
    lengths: np.ndarray,
    normal: np.ndarray | None,
    way: np.ndarray,
    jolts: np.ndarray,
) -> tuple[list[np.ndarray], list[np.ndarray]]:
    """The parts of the way and of the jolts in which the curvature is flat or negative.

    The jolts come with the least curved direction. What is flat depends on the units, so both
    those of the curvature and those of the weights are tried.
    """
    parts, moves = [], []
    for sizes in (jacobi_sizes(hessian, 1 / lengths), 1 / lengths):
        scaled = hessian / sizes / sizes[:, None]
        scaled /= np.abs(scaled).max() or 1.0
        if normal is not None:
            across = np.outer(normal / sizes, normal / sizes) / np.sum((normal / sizes) ** 2)
            along = np.eye(len(normal)) - across
            scaled = along @ scaled @ along + across
        curvatures, axes = np.linalg.eigh(scaled)
        flat = axes[:, curvatures <= FLAT]
        parts.append(way * sizes @ flat @ flat.T / sizes)
        moves += [axes[:, 0] / sizes, *(jolts * sizes @ flat @ flat.T / sizes)]
    return parts, moves


def _least_curved(hessian: Hessian, guess: np.ndarray) -> np.ndarray:
    from scipy.sparse.linalg import lobpcg

    sizes = np.maximum(hessian.sizes, FLAT * np.median(hessian.sizes))

    def times(moves: np.ndarray) -> np.ndarray:
        return np.column_stack([hessian.times(move / sizes) / sizes for move in moves.T])

    with warnings.catch_warnings(action="ignore"):  # it need not converge to find a way down
        _, axes = lobpcg(times, (guess * sizes)[:, None], largest=False, tol=1e-300, maxiter=50)
    return axes[:, 0] / sizes
