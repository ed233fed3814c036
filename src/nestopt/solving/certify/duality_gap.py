"""The duality gap of a convex problem: a bound on the distance to its optimum.

Any plane below the loss turns the problem into a linear one, whose least value is a lower bound.
The bound is true however the plane was found. It is close only if the plane's slopes meet the
conditions of a minimum, so Newton's method corrects them.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from nestopt.core.problem import Problem
from nestopt.solving.certify.certificate import Certificate, Finding, allowance, scale_of
from nestopt.solving.certify.feasibility import outside
from nestopt.solving.certify.rays import separation, unbounded
from nestopt.solving.model.convex_form import ConvexForm, Loss, Plane
from nestopt.solving.model.hessian import conjugate_move, exact_move

TOLERANCE = 1e-7
SHARP = 1e-12  # a smaller gap is not worth another correction
CORRECTIONS = 3
LEAST_FALL = 1e-5
# A slope is a sum over the rows, so it is known to about this share of its terms' sizes.
SUM_ROUNDING = 1e-15


def certify_convex(
    problem: Problem, form: ConvexForm, x: np.ndarray, bound: float | None = None
) -> Certificate:
    """`bound` is a `lower_bound` that is already at hand."""
    objective, scale = form.objective(x), convex_scale(problem, form, x)
    if outside(problem, x[None])[0]:
        return Certificate(Finding.INFEASIBLE, "duality gap", math.inf, scale)
    bound = lower_bound(form, x, scale) if bound is None else bound
    gap = max(objective - bound, 0.0)
    found = Certificate(Finding.UNPROVEN, "duality gap", gap, scale, bound)
    if cause := separation(form, x):
        return replace(found, finding=Finding.NO_MINIMUM, cause=cause)
    if is_closed(objective, bound, scale):
        if np.isfinite(problem.objective(x)):
            return replace(found, finding=Finding.OPTIMUM)
        return replace(found, cause="The objective overflows, so the data must be scaled down.")
    if cause := unbounded(form, x):
        return replace(found, finding=Finding.UNBOUNDED, cause=cause)
    return found


def is_closed(objective: float, bound: float, scale: float) -> bool:
    return objective - bound <= allowance(TOLERANCE, scale, objective) < math.inf


def convex_scale(problem: Problem, form: ConvexForm, x: np.ndarray) -> float:
    """The start is the default one, so that the verdict depends on the data and x alone."""
    zero = np.zeros(len(x))
    start, terms = problem.feasible(zero), np.abs(form.linear) @ np.abs(x) + form.penalty.value(x)
    size = terms + form.loss.at(form.matrix @ x)[0] + form.objective(zero)
    fall = form.objective(start) - form.objective(x)
    if start.any():  # it may be the optimum, and the slopes' rounding then still counts
        fall = max(fall, LEAST_FALL * size)
    return scale_of(fall, size)


def lower_bound(
    form: ConvexForm, x: np.ndarray, scale: float, guide: tuple[Loss, np.ndarray] | None = None
) -> float:
    """No feasible point has a lower objective, up to the rounding of sums over the rows.

    Args:
        scale: That of the gap, so that the search for a plane can stop in time.
        guide: A smooth loss and its minimum, which suggest the plane where x is at a kink.
    """
    best, objective = -math.inf, form.objective(x)
    for plane in _planes(form, *guide or (form.loss, x)):
        best = max(best, _least_under(form, plane, x))  # a NaN is never the greater
        if objective - best <= SHARP * scale:
            break
    return best


def _least_under(form: ConvexForm, plane: Plane, x: np.ndarray) -> float:
    slope, slack = plane.slopes @ form.matrix + form.linear, _slack(form, plane.slopes)
    least = form.penalty.least(slope, slack)
    # What a slope gains by its slack is charged again, at the size of the answer.
    return plane.height + least - float(np.minimum(slack, np.abs(slope)) @ np.abs(x))


def _slack(form: ConvexForm, slopes: np.ndarray) -> np.ndarray:
    terms = np.abs(slopes) @ form.magnitudes + np.abs(form.linear)
    return SUM_ROUNDING * (4 + len(slopes) ** 0.5 / 4) * terms


def _planes(form: ConvexForm, guide: Loss, x: np.ndarray) -> Iterator[Plane]:
    scores, l1 = form.matrix @ x, form.penalty.l1
    slopes, bends = guide.at(scores)[1], guide.bends(scores)
    yield form.loss.plane(0 * slopes, scores)
    free = np.zeros(len(x), dtype=bool)
    for correction in range(CORRECTIONS + 1):
        yield form.loss.plane(slopes, scores)
        gradient, slack = slopes @ form.matrix + form.linear, _slack(form, slopes)
        if l1 and (steepest := (np.abs(gradient) - slack / 2).max()) > l1:
            yield form.loss.plane(slopes * (l1 / steepest), scores)
        face = form.penalty.face(x, gradient, form.scales)
        free |= face.inside | (np.abs(face.slope) > slack)
        if correction == CORRECTIONS or not free.any():
            return
        hessian = form.of_rows(bends, np.flatnonzero(free))
        slope, normal = face.slope[free], None if face.normal is None else face.normal[free]
        if len(slope) <= form.widths[0]:
            move = exact_move(hessian.formed(), slope, normal)
        else:
            move = conjugate_move(hessian, slope, normal, 1e-5)
        slopes = slopes + bends * (hessian.rows @ move)
