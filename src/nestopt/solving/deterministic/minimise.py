"""The one way to a certified answer, for `solve`, `compare`, `optimum` and the workflow."""

from dataclasses import dataclass

import numpy as np

from nestopt.core.early_stop import EarlyStop
from nestopt.core.problem import Problem
from nestopt.core.recorder import Metrics
from nestopt.core.result import Result, Status
from nestopt.errors import NestoptError
from nestopt.solving.certify.certificate import Certificate, Finding
from nestopt.solving.deterministic.convex_solver import solve_convex
from nestopt.solving.deterministic.descent import descend
from nestopt.solving.deterministic.progress import SolverProgress, Stopped
from nestopt.solving.model.convex_form import convex_form


@dataclass(frozen=True)
class SolverRun:
    """One run, and the problem's objective at its end. It has no certificate if it ended early."""

    result: Result
    objective: float
    certificate: Certificate | None

    @property
    def certified(self) -> bool:
        return self.certificate is not None and self.certificate.holds


def can_minimise(problem: Problem) -> bool:
    """A problem with an oracle of its own, as MAML is, reports only an estimate of itself."""
    return problem.oracle is None


def minimise(
    problem: Problem,
    early_stop: EarlyStop | None = None,
    metrics: Metrics | None = None,
    near: np.ndarray | None = None,
) -> SolverRun:
    """Solve the problem and certify the answer. One that is proven unbounded is refused.

    Args:
        early_stop: Without one, Ctrl-C is an exception as usual.
        near: Look for the minimum that is near this point.
    """
    with np.errstate(all="ignore"):
        start = problem.feasible(problem.first_iterate() if near is None else near)
        progress = SolverProgress(problem, start, early_stop or EarlyStop(), metrics)
        try:
            if form := convex_form(problem):
                x, certificate = solve_convex(progress, form, start)
            else:
                x, certificate = descend(progress, start, restarts=near is None)
        except (Stopped, KeyboardInterrupt):
            if early_stop is None:
                raise
            early_stop.ended = early_stop.ended or Status.INTERRUPTED
            return SolverRun(progress.result(progress.best, early_stop.ended), progress.least, None)
        if certificate.finding is Finding.UNBOUNDED:
            raise NestoptError(certificate.cause)
        if not certificate.holds and not problem.objective(x) <= progress.least:
            x = progress.best
        status = Status.CONVERGED if certificate.holds else Status.BUDGET_SPENT
        return SolverRun(progress.result(x, status), float(problem.objective(x)), certificate)
