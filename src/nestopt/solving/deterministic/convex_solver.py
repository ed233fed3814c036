"""Solves the convex built-in problems until their duality gap closes."""

import copy
import math
from dataclasses import replace

import numpy as np

from nestopt.solving.certify.certificate import Certificate
from nestopt.solving.certify.duality_gap import (
    SHARP,
    certify_convex,
    convex_scale,
    is_closed,
    lower_bound,
)
from nestopt.solving.certify.rays import separation, unbounded
from nestopt.solving.deterministic.newton import newton
from nestopt.solving.deterministic.progress import SolverProgress
from nestopt.solving.model.convex_form import ConvexForm, Norm, Squares

MOST_PROGRAMS = 40
LEAP = 100.0  # in the deviation, until there is one on each side of the best


def solve_convex(
    progress: SolverProgress, form: ConvexForm, x: np.ndarray
) -> tuple[np.ndarray, Certificate]:
    x = min([x, *_simple_points(progress, form)], key=lambda point: _or_inf(form.objective(point)))
    bound: float | None
    if isinstance(form.loss, Norm):
        (x, bound), algorithm = (
            _least_deviation(progress, form, form.loss, x),
            "quadratic programming",
        )
    else:
        (x, bound), algorithm = _by_newton(progress, form, x), "Newton's method"
    return x, replace(certify_convex(progress.problem, form, x, bound), algorithm=algorithm)


def _simple_points(progress: SolverProgress, form: ConvexForm) -> list[np.ndarray]:
    """The default start, and on the simplex the corner of the smallest column."""
    places = np.arange(len(form.linear))
    points = [progress.problem.feasible(np.zeros(len(places)))]
    if form.penalty.is_simplex:
        spreads = np.where(form.magnitudes.sum(axis=0) > 0, form.scales, 0.0).ravel()
        corner = np.lexsort((form.linear, spreads))[0]
        points.append((places == corner).astype(float))
    return points


def _by_newton(
    progress: SolverProgress, form: ConvexForm, x: np.ndarray
) -> tuple[np.ndarray, float | None]:
    has_settled = False
    for widest in form.widths:
        for now, settled in newton(progress, form, form.penalty, x, widest):
            x = now.x
            progress.visit(x, now.objective)
            if unbounded(form, x):
                return x, -math.inf
            if not settled:
                continue
            scale = convex_scale(progress.problem, form, x)
            bound = lower_bound(form, x, scale)
            if is_closed(now.objective, bound, scale) or (not has_settled and separation(form, x)):
                return x, bound
            has_settled = True
    return x, None


def _least_deviation(
    progress: SolverProgress, form: ConvexForm, loss: Norm, best: np.ndarray
) -> tuple[np.ndarray, float]:
    """The objective has a kink wherever a portfolio is riskless, so Newton's method would stall.

    A deviation σ is the least of σ² / 2t + t / 2 over t > 0. At a fixed t the problem is
    quadratic, and the best t is the deviation of its own solution, or 0 at a kink.
    """
    smoothed, z, bound = copy.copy(form), best, -math.inf
    t = float(np.linalg.norm(form.matrix @ z)) or float(np.median(form.scales))
    tried: list[tuple[float, float]] = []
    for _ in range(MOST_PROGRAMS):
        smoothed.loss = Squares(loss.weight / (2 * t), np.zeros(len(form.matrix)))
        for step, settled in newton(progress, smoothed, form.penalty, z, form.widths[0]):
            z = step.x
            if unbounded(form, z):
                return z, -math.inf
            if settled:
                break
        progress.visit(z, form.objective(z))
        best = min(best, z, key=lambda point: _or_inf(form.objective(point)))
        scale = convex_scale(progress.problem, form, best)
        bound = max(bound, lower_bound(form, best, scale, (smoothed.loss, z)))
        if form.objective(best) - bound <= SHARP * scale:
            break
        tried.append((t, float(np.linalg.norm(form.matrix @ z))))
        t = _next_width(tried)
    return best, bound


def _next_width(tried: list[tuple[float, float]]) -> float:
    """A t that is just above its own σ, from the pairs (t, σ) so far."""
    low = max((t for t, deviation in tried if deviation > t), default=0.0)
    high = min((t for t, deviation in tried if deviation <= t), default=math.inf)
    last, guess = tried[-1]
    if len(tried) > 1:
        # While the same assets are held, σ² is linear in t².
        (before, variance_before), (now, variance) = np.square(tried[-2:])
        slope = (variance - variance_before) / (now - before)
        guess = float(np.sqrt((variance - slope * now) / (1 - slope)))
    guess *= 1 + 1e-15 * 2 ** len(tried)
    if low < guess < high:
        return max(guess, last / LEAP**2)
    if high == math.inf:
        return low * LEAP
    return math.sqrt(low * high) if low else high / LEAP


def _or_inf(objective: float) -> float:
    return objective if math.isfinite(objective) else math.inf
