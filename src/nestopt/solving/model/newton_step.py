"""One proximal Newton step, on the coordinates that are in use or most want to be."""

from dataclasses import replace

import numpy as np

from nestopt.solving.model.hessian import Hessian, conjugate_move
from nestopt.solving.model.penalty import Face, Penalty
from nestopt.solving.model.quadratic import Quadratic, most_wanting
from nestopt.solving.model.smooth import Smooth

FEWEST_ADDED, GROWTH = 100, 3  # coordinates added in one step: at least, and for each one in use
MOST_FACES = 4  # in one step by conjugate gradients


def newton_step(
    smooth: Smooth,
    penalty: Penalty,
    x: np.ndarray,
    gradient: np.ndarray,
    widest: int,
    precision: float,
) -> tuple[np.ndarray, float]:
    """The minimum of the quadratic model at x, and how far the model falls on the way there.

    On more than `widest` coordinates it is found by conjugate gradients, to this `precision`.
    """
    face, target = penalty.face(x, gradient, smooth.scales), x.copy()
    added = most_wanting(face, smooth.scales, FEWEST_ADDED + GROWTH * int(face.inside.sum()))
    columns = np.union1d(np.flatnonzero(face.inside), added)
    if not face.slope.any():
        return target, 0.0
    hessian, here, slope = smooth.hessian(x, columns), x[columns], gradient[columns]
    if len(columns) <= widest:
        convex = _convex(hessian.formed(), smooth.scales[columns])
        there = Quadratic(convex, slope, here, penalty).minimum()
    else:
        there = _by_conjugate_gradients(hessian, _on(face, columns), here, penalty, precision)
    target[columns] = there
    first_order = slope @ (there - here) + penalty.l1 * (np.abs(there) - np.abs(here)).sum()
    return target, -float(first_order)


def jacobi_sizes(hessian: np.ndarray, scales: np.ndarray) -> np.ndarray:
    """Units in which the diagonal is ±1, or those of the columns where it is 0."""
    diagonal = np.abs(np.diag(hessian))
    return np.where(diagonal > 0, np.sqrt(diagonal), scales)


def _convex(hessian: np.ndarray, scales: np.ndarray) -> np.ndarray:
    """The Hessian with the sign of any negative curvature reversed."""
    sizes = jacobi_sizes(hessian, scales)
    scaled = hessian / sizes / sizes[:, None]
    try:
        np.linalg.cholesky(scaled + 1e-12 * np.eye(len(sizes)))
    except np.linalg.LinAlgError:
        values, vectors = np.linalg.eigh(scaled)
        return (vectors * np.abs(values)) @ vectors.T * sizes * sizes[:, None]
    return hessian


def _on(face: Face, columns: np.ndarray) -> Face:
    return replace(face, **{name: it[columns] for name, it in vars(face).items() if np.ndim(it)})


def _by_conjugate_gradients(
    hessian: Hessian, face: Face, x: np.ndarray, penalty: Penalty, precision: float
) -> np.ndarray:
    """Coordinates that meet their end stay there, and the others are then moved again."""
    z, slope, free = x, face.slope, np.ones(len(x), dtype=bool)
    for _ in range(MOST_FACES):
        move = conjugate_move(hessian, slope, face.normal, precision, free)
        if slope @ move > 0:  # the curvature is negative
            move = -move
        for length in 0.5 ** np.arange(30):
            new = penalty.onto(face, z + length * move)
            bent = hessian.times(new - z)
            if (new - z) @ (slope + bent / 2) < 0:
                break
        else:
            break
        stopped = free & ((new == face.lower) | (new == face.upper)) & (slope + bent != 0)
        z, slope, free = new, slope + bent, free & ~stopped
        if not stopped.any():
            break
    return z
