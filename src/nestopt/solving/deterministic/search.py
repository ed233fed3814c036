"""Chooses the algorithm that suits a problem, and the points to start it from."""

from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from nestopt.core.optimum import accelerated
from nestopt.core.problem import Problem
from nestopt.core.prox import L1, NoProx, Simplex
from nestopt.core.recorder import Metrics
from nestopt.core.result import Result, Status
from nestopt.core.watch import Watch
from nestopt.problems.formulas import ScaledLog
from nestopt.problems.links import Tilted, logistic
from nestopt.problems.portfolio import MeanDeviation, MeanVariance
from nestopt.solving.deterministic.deviation import least_deviation
from nestopt.solving.deterministic.newton import Descent
from nestopt.solving.deterministic.path import TOLERANCE, Certificate, Path, Point, Stopped
from nestopt.solving.narrowing import linear_model

MOST_ACCELERATED_STEPS = 10_000
MOST_RESTARTS = 12
RESTART_NUMBERS = 1e6  # the restarts times the size of the data
SAME = 1e-9  # objectives that are this close belong to one minimum
RISE = 1e-6  # a descent that ends this far above its start has followed wrong gradients


@dataclass(frozen=True)
class Search:
    """One run. It has no certificate if it was ended early."""

    result: Result
    certificate: Certificate | None
    went_uphill: bool = False  # to a point that its gradients call stationary

    @property
    def certified(self) -> bool:
        return self.certificate is not None and self.certificate.holds

    @property
    def objective(self) -> float:
        return float(self.result.objective[0])


def can_search(problem: Problem) -> bool:
    """A problem with an oracle of its own, as MAML is, reports only an estimate of itself."""
    return problem.oracle is None


def is_known_convex(problem: Problem) -> bool:
    """The portfolios, and logistic regression, whether plain or robust."""
    if isinstance(problem.exact, MeanVariance | MeanDeviation):
        return True
    if (level := linear_model(problem)) is None:
        return False
    outer = [getattr(each, "function", None) for each in problem.levels[1:]]
    if isinstance(level.link, Tilted):
        return level.link.tilt > 0 and outer == [ScaledLog(level.link.tilt)]
    return level.link is logistic and not outer


def search(problem: Problem, watch: Watch | None = None, metrics: Metrics | None = None) -> Search:
    """Without a `watch`, Ctrl-C is an exception as usual."""
    with np.errstate(all="ignore"):
        path = Path(problem, watch or Watch(), metrics)
        start = path.least
        try:
            point = _best_point(path)
        except (Stopped, KeyboardInterrupt):
            if watch is None:
                raise
            watch.ended = watch.ended or Status.INTERRUPTED
            return Search(path.result(path.best, watch.ended), None)
        uphill = point.certificate.holds and point.objective > start + RISE * max(abs(start), 1)
        if point.certificate.holds and not uphill:
            return Search(path.result(point.x, Status.CONVERGED), point.certificate)
        refused = replace(point.certificate, holds=False)
        return Search(path.result(path.best, Status.BUDGET_SPENT), refused, uphill)


def _best_point(path: Path) -> Point:
    problem, start = path.problem, path.best
    if isinstance(problem.exact, MeanDeviation) and type(problem.prox) is Simplex:
        return least_deviation(path, problem.exact)
    if type(problem.prox) not in (L1, NoProx):
        return _by_acceleration(path)
    descent = Descent(path)
    if isinstance(problem.exact, MeanVariance):
        return descent.finish(start)
    best, restarts = descent.run(start), _restarts(problem)
    # Which local minimum is found depends on the start and on the units, so both are varied.
    noise = np.random.default_rng(0)
    for number in range(restarts):
        if number == 0:
            point = descent.run(start, scaled=False)
        else:
            point = descent.run(_shaken(best.x, descent.scales, number, noise))
        margin = SAME * abs(best.objective) * (1 if best.certificate.holds else -1)
        if point.objective < best.objective - margin:
            best = point
    return best


def _shaken(
    x: np.ndarray, scales: np.ndarray, number: int, noise: np.random.Generator
) -> np.ndarray:
    """By turns a sharper copy of x, a blunter one, and a point at random."""
    jolt = noise.normal(size=len(x)) / scales / len(x) ** 0.5
    return [3 * jolt, 4 * x + (number > 1) * jolt, x / 8 + jolt][number % 3]


def _restarts(problem: Problem) -> int:
    """Only a small linear model that may have several minima, and no given start, gets any."""
    level = linear_model(problem)
    if level is None or problem.start is not None or is_known_convex(problem):
        return 0
    numbers = level.rows.matrix.size + 100 * problem.dimension
    return min(MOST_RESTARTS, int(RESTART_NUMBERS // numbers))


def _by_acceleration(path: Path) -> Point:
    steps = accelerated(path.best, path.smooth, path.problem.prox)
    for step in filter(None, islice(steps, MOST_ACCELERATED_STEPS)):
        path.visit(step.x, step.objective)
        if step.residual <= 1e-3 * TOLERANCE:
            path.best = step.x
            break
    # At a kink the step collapses, and its own residual with it. This measure does not.
    found = {name: float(each[0]) for name, each in path.problem.metrics(path.best[None]).items()}
    residual, algorithm = found["gradient_mapping"], "accelerated proximal gradient"
    certificate = Certificate(algorithm, "gradient mapping", residual, residual <= TOLERANCE)
    return Point(path.best, found["objective"], certificate)
