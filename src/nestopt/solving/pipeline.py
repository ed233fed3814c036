"""The way from a checked request to a solution: run, certify, report."""

from dataclasses import replace

import numpy as np

from nestopt.core.problem import Problem
from nestopt.core.result import Result, Status
from nestopt.problems.portfolio import MeanVariance
from nestopt.solving.argument_checks import MethodChoice, usual_methods
from nestopt.solving.certify.certificate import ROUNDING
from nestopt.solving.certify.feasibility import floor_of, outside, require_above
from nestopt.solving.deterministic.minimise import SolverRun, can_minimise, minimise
from nestopt.solving.empty_columns import ReducedProblem, without_empty_columns
from nestopt.solving.method_run import MethodRunner
from nestopt.solving.model.penalty import penalty_of
from nestopt.solving.solution import Solution, report_method_run, report_solver_run


def answer(
    problem: Problem, choice: MethodChoice | None, runner: MethodRunner, certify: bool
) -> Solution:
    """With no choice the deterministic solver answers, and a usual method only if it cannot."""
    # A user's metrics expect every column, and a run that is not judged stays as it is named.
    as_named = choice is not None and not choice.tuned and not certify
    if runner.metrics is not None or as_named:
        reduced = ReducedProblem(problem, problem.dimension)
    else:
        reduced = without_empty_columns(problem)
    if callback := runner.early_stop.callback:
        runner.early_stop.callback = lambda x: callback(reduced.widened(x))
    solution = _answer(reduced.problem, choice, runner, certify and can_minimise(problem))
    return replace(solution, x=reduced.widened(solution.x))


def _answer(
    problem: Problem, choice: MethodChoice | None, runner: MethodRunner, certify: bool
) -> Solution:
    early_stop, known = runner.early_stop, None
    by_default = choice is None and certify and not _asks_for_sampling(runner)
    if by_default:
        known = minimise(problem, early_stop, runner.metrics)
        if known.certificate is None or known.certificate.is_final:
            return report_solver_run(problem, known)
        runner.say("The deterministic solver certified no answer, so a method is tried as well.")
    elif _may_be_unbounded(problem):
        known = minimise(problem)

    chosen = choice or usual_methods(problem)[0]
    chosen.method.require(problem)
    runner.prepare(problem, [chosen])
    done = runner.tune_and_run(problem, chosen)
    done = replace(done, result=_with_feasibility(problem, done.result))

    reference = None
    if certify and not early_stop.ended:
        try:
            with runner.working("Checking the answer", pilot=True):
                reference = reference_near(problem, done.result, known or minimise(problem))
        except KeyboardInterrupt:
            early_stop.ended = Status.INTERRUPTED

    if by_default and known and reference:
        better = known if is_below(known.objective, reference.objective) else reference
        return report_solver_run(problem, better)
    return report_method_run(problem, done, reference, early_stop.ended)


def reference_near(problem: Problem, result: Result, known: SolverRun) -> SolverRun:
    """The known answer, or a search from the best run if that may find a better one."""
    if result.status[result.best] in (Status.DIVERGED, Status.INFEASIBLE):
        return known
    x, certificate = result.x[result.best], known.certificate
    objective = problem.objective(x[None])
    if certificate and certificate.lower_bound is not None and certificate.is_final:
        require_above(objective, floor_of(certificate))
        return known
    if known.certified and not is_below(objective[0], known.objective):
        return known
    return minimise(problem, near=x)


def is_below(objective: float, other: float) -> bool:
    return objective < other - 1e-10 * abs(other) - ROUNDING


def _asks_for_sampling(runner: MethodRunner) -> bool:
    """These settings mean nothing to the deterministic solver."""
    several = runner.runs != 1 or np.size(runner.seed) > 1
    return several or runner.backend != "numpy" or runner.engine == "compiled"


def _may_be_unbounded(problem: Problem) -> bool:
    """A portfolio that may have no risk. It is judged before any method runs, certified or not."""
    penalty = penalty_of(problem.prox)
    if not isinstance(problem.exact, MeanVariance) or penalty is None or penalty.is_bounded:
        return False
    mean, covariance, risk = problem.exact.mean, problem.exact.covariance, problem.exact.risk
    try:
        np.linalg.cholesky(covariance - 1e-12 * np.diag(np.diag(covariance) + mean * mean))
    except np.linalg.LinAlgError:
        return True
    return risk == 0


def _with_feasibility(problem: Problem, result: Result) -> Result:
    infeasible = outside(problem, result.x) & ~result.diverged
    pairs = zip(infeasible, result.status, strict=True)
    return replace(result, status=tuple(Status.INFEASIBLE if out else it for out, it in pairs))
