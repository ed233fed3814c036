"""Reference optima, from solvers that share nothing with the methods."""

from dataclasses import dataclass
from itertools import islice

import numpy as np

from nestopt.core.problem import Problem
from nestopt.errors import NestoptError, is_number
from nestopt.solving.argument_checks import started_at
from nestopt.solving.certify.certificate import Certificate
from nestopt.solving.deterministic.accelerated import GradientStep, accelerated
from nestopt.solving.deterministic.minimise import minimise
from nestopt.solving.empty_columns import without_empty_columns
from nestopt.solving.solution import why_not

HEAD_START = 5000  # iterations, within which a well-scaled smooth problem is solved
SAME = 1e-13  # objectives that differ by this share differ by rounding


@dataclass(frozen=True)
class Optimum:
    """A certified minimum, which may be a local one unless the certificate has a lower bound.

    Attributes:
        x: The minimiser, shape (d,).
        objective: The objective there.
        residual: The norm of a subgradient of the objective at x. Where bad scales or a kink keep
            that large, it is the certificate's residual.
        certificate: The evidence that it is a minimum.
    """

    x: np.ndarray
    objective: float
    residual: float
    certificate: Certificate


def optimum(problem: Problem, tolerance: float = 1e-10, iterations: int = 200_000) -> Optimum:
    """Find a minimum with the certificate of `solve(problem)`, and a small residual.

    Accelerated proximal gradient has the first try, so that of several local minima this is the
    one that gradient steps reach.

    Args:
        problem: What to minimise.
        tolerance: The largest residual. That of a certificate may be larger by its scale.
        iterations: The most steps of accelerated proximal gradient.

    Returns:
        The minimiser `x`, shape (d,), with its `objective`, `residual` and `certificate`.

    Raises:
        NestoptError: If no minimum was certified.

    Example:
        >>> import nestopt
        >>> best = nestopt.optimum(nestopt.mean_variance([[3.0], [-1.0]], risk=0.25, l1=0))
        >>> best.x.round(6).tolist(), round(best.objective, 6)
        ([0.5], -0.25)
    """
    problem = started_at(problem, None)
    if not (is_number(tolerance) and is_number(iterations) and iterations >= 0):
        raise NestoptError("The tolerance and the iterations must be numbers. Give them so.")
    reduced, cause = without_empty_columns(problem), "Raise the tolerance or the iterations."
    for most in sorted({min(int(iterations), HEAD_START), int(iterations)}):
        step = _by_gradient_steps(reduced.problem, tolerance, most)
        if step is None and iterations <= HEAD_START:
            break
        found = minimise(reduced.problem, near=step.x if step else None)
        if (certificate := found.certificate) and certificate.holds:
            rounding = SAME * max(abs(found.objective), certificate.scale)
            if step and step.objective <= found.objective + rounding:
                x = reduced.widened(step.x[None])[0]
                return Optimum(x, step.objective, step.residual, certificate)
            if certificate.residual <= tolerance * max(1.0, certificate.scale):
                x = reduced.widened(found.result.x)[0]
                return Optimum(x, found.objective, certificate.residual, certificate)
        elif certificate:
            cause = why_not(certificate)
        if step or (certificate and certificate.is_final and not certificate.holds):
            break
    raise NestoptError(f"No optimum was certified. {cause}")


def _by_gradient_steps(problem: Problem, tolerance: float, iterations: int) -> GradientStep | None:
    steps = accelerated(problem.first_iterate(), problem.smooth, problem.prox)
    with np.errstate(all="ignore"):
        reached = (
            step for step in islice(steps, iterations) if step and step.residual <= tolerance
        )
        step = next(reached, None)
        # At a kink the step collapses, and the residual is then lost in rounding.
        if step and problem.metrics(step.x[None])["gradient_mapping"][0] <= tolerance + 1e-8:
            return step
    return None
