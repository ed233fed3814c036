"""Checks of a point of any other problem. They prove nothing about points far away.

The point must be feasible, its gradient must match finite differences, and Newton's model must
predict no fall. The objective is then probed wherever its curvature is flat or negative.
"""

import math
from dataclasses import replace

import numpy as np

from nestopt.solving.certify.certificate import Certificate, Finding, allowance, scale_of
from nestopt.solving.certify.feasibility import outside
from nestopt.solving.certify.flat_directions import FLAT, Probes
from nestopt.solving.certify.slopes import wrong_slope
from nestopt.solving.model.newton_step import newton_step
from nestopt.solving.model.penalty import Face, penalty_of
from nestopt.solving.model.smooth import SmoothPart

TOLERANCE = 1e-9  # of the predicted fall, and of a probe's
STATIONARY = 1e-6  # of the first-order change, if each weight moved as far again as it has
RUNS_OFF = (
    "The weights run off: the objective keeps falling as they grow, so the problem is unbounded "
    "below or never reaches its least value that way. Add an l1 penalty, or limit the weights "
    "with a Box or an L1Ball."
)


def certify_locally(smooth: SmoothPart, x: np.ndarray) -> tuple[Certificate, np.ndarray | None]:
    """The certificate, and a lower point if a probe found one."""
    problem = smooth.problem
    start, origin = problem.feasible(problem.first_iterate()), problem.feasible(np.zeros(len(x)))
    objective, gradient = float(problem.objective(x)), smooth.at(x)[1]
    scale = _scale(smooth, objective, np.array([start, origin]))
    found = Certificate(Finding.UNPROVEN, "predicted fall", math.inf, scale)
    if outside(problem, x[None])[0]:
        return replace(found, finding=Finding.INFEASIBLE), None

    if smooth.nearly_overflows(x) and scale > 0:
        return replace(found, finding=Finding.RUNS_OFF, cause=RUNS_OFF), None

    # A slope that is wrong by a factor is still 0 at the right place, so a second point is tried.
    jolt = np.random.default_rng(1).normal(0, 0.01, len(x)) * smooth.lengths(start)
    for point in (problem.feasible(start + jolt), x):
        if cause := wrong_slope(problem, point, smooth.lengths(point), scale):
            return replace(found, finding=Finding.WRONG_SLOPE, cause=cause), None

    level = allowance(TOLERANCE, scale, objective)
    probes, face = (
        Probes(smooth, x, x - origin, objective, scale, level),
        _face(smooth, x, gradient),
    )
    try:
        found = replace(found, residual=_predicted_fall(smooth, x, gradient, face))
        rays, moves = probes.directions(face, _loose_columns(smooth, x, gradient, face, scale))
    except np.linalg.LinAlgError:  # the curvature is not finite
        found, rays, moves = replace(found, residual=math.inf), [probes.way], []
    lowest = map(probes.lowest_along, [*rays, *moves])
    lower = next((point for point in lowest if point is not None), None)
    if any(map(probes.runs_off, rays)):
        return replace(found, finding=Finding.RUNS_OFF, cause=RUNS_OFF), lower
    if lower is not None:
        return replace(found, cause="A point nearby is lower."), lower

    # At a kink the curvature is huge, and so Newton's model alone predicts too little.
    change = np.abs(face.slope) @ np.abs(probes.way)
    if found.residual <= level < math.inf and change <= level * STATIONARY / TOLERANCE:
        return replace(found, finding=Finding.LOCAL_OPTIMUM), None
    return found, None


def _scale(smooth: SmoothPart, objective: float, starts: np.ndarray) -> float:
    first = smooth.problem.objective(starts)
    fall = float(first[np.isfinite(first)].max(initial=objective)) - objective
    return scale_of(fall, abs(objective) + abs(smooth.at(0 * starts[0])[0]) + TOLERANCE * fall)


def _face(smooth: SmoothPart, x: np.ndarray, gradient: np.ndarray) -> Face:
    """Of a user's prox only its steps are known, and they give the gradient mapping."""
    prox = smooth.problem.prox
    if penalty := penalty_of(prox):
        return penalty.face(x, gradient, smooth.scales)
    step = FLAT * smooth.lengths(x).max() / (np.abs(gradient).max() or 1.0)
    ends = np.full(len(x), np.inf)
    return Face((x - prox((x - step * gradient)[None], step)[0]) / step, ends > 0, -ends, ends)


def _predicted_fall(smooth: SmoothPart, x: np.ndarray, gradient: np.ndarray, face: Face) -> float:
    """By Newton's step, or under a user's prox by the best step along the gradient mapping."""
    if penalty := penalty_of(smooth.problem.prox):
        return abs(newton_step(smooth, penalty, x, gradient, smooth.widths[-1], 1e-5)[1])
    if not face.slope.any():
        return 0.0
    bent = smooth.hessian(x, np.arange(len(x))).times(face.slope)
    return float((face.slope @ face.slope) ** 2 / abs(face.slope @ bent))


def _loose_columns(
    smooth: SmoothPart, x: np.ndarray, gradient: np.ndarray, face: Face, scale: float
) -> np.ndarray:
    """Those inside the face, and those at a bound or a kink that nothing presses there."""
    pressure = np.abs(np.abs(gradient) - abs(face.weight)) * smooth.lengths(x)
    return np.flatnonzero(face.inside | (pressure <= FLAT * scale))
