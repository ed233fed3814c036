"""An answer, and the plain truth about it: whether it solves the problem, or how far off it is."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from nestopt.core.method import Method
from nestopt.core.problem import Problem
from nestopt.core.recorder import has_risen
from nestopt.core.result import Result, Status
from nestopt.core.watch import Watch
from nestopt.errors import NestoptError
from nestopt.problems import checks
from nestopt.solving.attempt import Attempt, Entrant, Runner, usual_entrants
from nestopt.solving.deterministic.path import Certificate
from nestopt.solving.deterministic.search import Search, can_search, is_known_convex, search
from nestopt.solving.narrowing import Narrowed, narrowed

DETERMINISTIC = "deterministic"
SOLVED = 1e-6  # the largest gap of a solved problem, relative to its objective
ROUNDING = 1e-14


@dataclass(frozen=True)
class Solution(Result):
    """A `Result` with a verdict on its best run.

    Args:
        solved: Whether that run is certified, or ends at the objective of a certified answer.
        message: The verdict in words, with the remedy if there is one.
        reference: The objective of the certified answer, if one was found.
        certificate: How that answer was found and checked.
        name: The method's name, or `deterministic`.
        method: The method, with the step that it ran with.
        pilot: What the search for that step tried and chose.
    """

    solved: bool = False
    message: str = ""
    reference: float | None = None
    certificate: Certificate | None = None
    name: str = DETERMINISTIC
    method: Method | None = None
    pilot: dict[str, Any] | None = None

    @property
    def gap(self) -> float | None:
        """How far the best run's objective is above the certified one."""
        if self.reference is None or self.diverged.all():
            return None
        return max(float(self.objective[self.best]) - self.reference, 0.0)


def started_at(problem: Problem, start: Any) -> Problem:
    if not isinstance(problem, Problem):
        raise NestoptError(
            f"The problem is of type {type(problem).__name__}. "
            "Give a nestopt.Problem, such as nestopt.mean_variance(returns)."
        )
    if start is None:
        return problem
    weights = checks.vector("starting weights", start, problem.dimension)
    return replace(problem, start=problem.feasible(weights))


def answer(problem: Problem, entrant: Entrant | None, runner: Runner, certify: bool) -> Solution:
    """With no entrant the deterministic solver answers, and a usual method only if it cannot."""
    # A user's metrics expect every column, and a run that is not judged stays as it is named.
    exactly = runner.metrics is not None or not (certify or entrant is None or entrant.tuned)
    narrow = Narrowed(problem, problem.dimension) if exactly else narrowed(problem)
    if callback := runner.watch.callback:
        runner.watch.callback = lambda x: callback(narrow.widened(x))
    solution = _answer(narrow.problem, entrant, runner, certify and can_search(problem))
    return replace(solution, x=narrow.widened(solution.x))


def reference_near(problem: Problem, result: Result, known: Search | None) -> Search | None:
    """A certified answer that is no worse than the result, if the solver finds one."""
    if known is not None and not known.certified:
        known = None
    if result.diverged.all():
        return known
    x = result.x[result.best]
    if known is None or _is_below(float(problem.objective(x)), known.objective):
        known = search(replace(problem, start=problem.feasible(x)))
    return known if known.certified else None


def _answer(problem: Problem, entrant: Entrant | None, runner: Runner, certify: bool) -> Solution:
    first, watch = None, runner.watch
    if entrant is None and certify and not _asks_for_sampling(runner):
        first = search(problem, watch, runner.metrics)
        if first.certified or first.went_uphill or watch.ended:
            return _searched(problem, first)
        runner.say("The deterministic solver certified no answer, so a method is tried as well.")
    chosen = entrant or usual_entrants(problem)[0]
    chosen.method.require(problem)
    runner.prepare(problem, [chosen])
    done, reference = runner.attempt(problem, chosen), None
    if certify and not watch.ended:
        try:
            with runner.working("Checking the answer", pilot=True):
                reference = reference_near(problem, done.result, first or search(problem))
        except KeyboardInterrupt:
            watch.ended = Status.INTERRUPTED
    result = done.result
    if first is not None and not watch.ended:
        if reference is not None and not _is_below(first.objective, reference.objective):
            return _searched(problem, reference)
        if result.diverged.all() or first.objective < result.objective[result.best]:
            return _searched(problem, first)
        reference = None
    return _judged(problem, done, reference, watch, certify)


def _asks_for_sampling(runner: Runner) -> bool:
    """These settings mean nothing to the deterministic solver."""
    several = runner.runs != 1 or np.size(runner.seed) > 1
    return several or runner.backend != "numpy" or runner.engine == "compiled"


def _is_below(objective: float, other: float) -> bool:
    return objective < other - 1e-10 * abs(other) - ROUNDING


def _searched(problem: Problem, found: Search) -> Solution:
    proof, fields = found.certificate, vars(found.result)
    if proof is None:
        return Solution(**fields, message=_cut_short(found.result.status[0]))
    measured = f"{proof.measure} is {proof.residual:.1e}"
    if found.went_uphill:
        message = (
            "Not solved: following the gradients led uphill, so a level's slope is probably wrong. "
            "Test the problem with nestopt.testing.check_problem."
        )
        return Solution(**fields, message=message, certificate=proof)
    if not proof.holds:
        message = (
            f"Not solved: no answer could be certified, so the distance to the optimum is unknown. "
            f"The {measured}. Drop columns that nearly repeat others, raise the penalty on the "
            "weights, or check that the problem is smooth and bounded."
        )
        return Solution(**fields, message=message, certificate=proof)
    message = f"Solved: {_kind(problem)} was found by {proof.algorithm}. Its {measured}."
    return Solution(
        **fields, solved=True, message=message, reference=found.objective, certificate=proof
    )


def _judged(
    problem: Problem, done: Attempt, reference: Search | None, watch: Watch, certify: bool
) -> Solution:
    result, best = done.result, done.result.best
    status, start = result.status[best], result.trace.metrics["objective"][best, 0]
    solution = Solution(**vars(result), name=done.name, method=done.method, pilot=done.pilot)
    risen = bool(has_risen(start, result.objective[best]))
    remedy = "Raise the budget."
    if status is Status.DIVERGED or risen:
        remedy = "Use a smaller step or a larger batch."
    elif status is Status.CONVERGED:
        remedy = "Lower budget.tolerance."
    fate = "diverged" if status is Status.DIVERGED else "ended above its start" * risen
    if reference is None:
        why = "no certified answer was found" if certify else "it was not checked"
        message = f"Not known to be solved: {why}. {status.message}"
        if fate:
            message = f"Not solved: {done.name} {fate}. {remedy}"
        elif watch.ended:
            message = _cut_short(watch.ended)
        return replace(solution, message=message)

    least = reference.objective
    solution = replace(solution, reference=least, certificate=reference.certificate)
    gap, target = solution.gap, f"{_kind(problem)}, {least:.6g}"
    # An optimum may be near zero, and the fall from the start then gives the scale.
    if gap is not None and gap <= SOLVED * max(abs(least), min(1.0, start - least)) + ROUNDING:
        message = f"Solved: {done.name} ended within {gap:.1e} of {target}."
        return replace(solution, solved=True, message=message)
    distance = "" if gap is None else f"{gap:.3g} above {target}"
    outcome = f"{fate}, and {distance}" if fate and distance else fate or f"ended {distance}"
    message = (
        f"Not solved: {done.name} {outcome}. For the certified answer, leave out the method, "
        "its options, runs, engine and backend."
    )
    return replace(solution, message=message)


def _kind(problem: Problem) -> str:
    return "the optimum" if is_known_convex(problem) else "a local optimum"


def _cut_short(status: Status) -> str:
    return f"Not known to be solved: the run was {status}. To go on, give its weights as the start."
