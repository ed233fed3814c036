"""Tunes several methods equally on one problem, and ranks them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from traceback import extract_tb

import numpy as np

from nestopt.core.budget import limited_cost
from nestopt.core.method import Method
from nestopt.core.problem import Problem
from nestopt.core.result import Result, Status
from nestopt.errors import NestoptError
from nestopt.solving.argument_checks import MethodChoice
from nestopt.solving.certify.feasibility import floor_of, guarded, outside
from nestopt.solving.deterministic.minimise import can_minimise, minimise
from nestopt.solving.empty_columns import without_empty_columns
from nestopt.solving.method_run import MethodRun, MethodRunner, PilotRecord
from nestopt.solving.pilot import gap_scores, gaps_to
from nestopt.solving.pipeline import is_below, reference_near


@dataclass(frozen=True)
class Ranked:
    """One method's place in a `Comparison`.

    Attributes:
        label: What the comparison calls it.
        name: The method's name.
        method: The method, with the step that it ran with.
        pilot: What the search for that step tried and chose, if there was one.
        result: Its runs.
        gaps: To the reference, shape (runs, records). NaN once a run has diverged.
        scores: Each run's mean of log10(gap) over the budget, shape (runs,).
        engine: The engine that was asked for, or in a command the one that ran.
    """

    label: str
    name: str
    method: Method
    pilot: PilotRecord | None
    result: Result
    gaps: np.ndarray
    scores: np.ndarray
    engine: str

    @property
    def score(self) -> float:
        """The mean of log10(gap) over the budget and the runs. Lower is better."""
        return float(self.scores.mean())


@dataclass(frozen=True)
class Comparison:
    """What `compare` found.

    Attributes:
        ranking: The methods from best to worst, each with its `label`, `score` and `result`.
        failed: By label, why each of the other methods could not be ranked.
        reference: The objective that gaps are measured from.
        certified: Whether that is a certified optimum, and not just the least that a run reached.
    """

    ranking: list[Ranked]
    failed: dict[str, str]
    reference: float
    certified: bool


def rank(problem: Problem, choices: Mapping[str, MethodChoice], runner: MethodRunner) -> Comparison:
    """After Ctrl-C, which the runner's `EarlyStop` then shows, the finished methods are ranked."""
    reduced = without_empty_columns(problem)
    problem, limit = reduced.problem, runner.budget.limit(problem)
    known = minimise(problem) if can_minimise(problem) else None
    floor = floor_of(known.certificate) if known and known.certificate else None
    runner.metrics = guarded(problem, problem.metrics, floor)
    runner.prepare(problem, list(choices.values()))
    attempts: dict[str, MethodRun] = {}
    failed = {}
    least = known.objective if known is not None and known.certified else math.inf
    for label, choice in choices.items():
        if runner.early_stop.ended:
            break
        try:
            choice.method.require(problem)
            done = runner.tune_and_run(problem, replace(choice, name=label), least)
            if not runner.early_stop.ended:
                attempts[label] = done
        except KeyboardInterrupt:
            runner.early_stop.ended = Status.INTERRUPTED
        except Exception as error:  # a user's method may raise anything
            failed[label] = _cause(error)
    results = [done.result for done in attempts.values() if not done.result.diverged.all()]
    if runner.early_stop.ended:
        if not results:
            raise KeyboardInterrupt
        failed = {n: failed.get(n, "It was interrupted.") for n in choices if n not in attempts}
    if not results:
        causes = [f"{label}: {cause}" for label, cause in failed.items()]
        if attempts:
            causes.append("Every run diverged. Check that the problem is bounded.")
        raise NestoptError(f"No method could be ranked. {' '.join(causes)}")

    leader = min(results, key=lambda result: result.objective[result.best])
    found = reference_near(problem, leader, known) if known else None
    starts_outside = outside(problem, problem.first_iterate()[None])[0]
    first = 1 if starts_outside else 0  # the first record that counts
    curves = [result.trace.metrics["objective"][~result.diverged, first:] for result in results]
    least = min(float(np.nanmin(each)) for each in curves)
    # A convex optimum is never replaced. A local one is, by a lower point that a run passed.
    reference, certified = least, False
    if found and found.certified and (floor is not None or not is_below(least, found.objective)):
        reference, certified = found.objective, True
    cost, ranking = limited_cost(limit), []
    for label, done in attempts.items():
        result = replace(done.result, x=reduced.widened(done.result.x))
        gaps = gaps_to(reference, held(result)["objective"], result.diverged)
        scores = gap_scores(result, gaps, cost, getattr(limit, cost))
        name = choices[label].name
        ranking.append(
            Ranked(label, name, done.method, done.pilot, result, gaps, scores, done.engine)
        )
    return Comparison(sorted(ranking, key=lambda each: each.score), failed, reference, certified)


def held(result: Result) -> dict[str, np.ndarray]:
    """A result's metrics, in which a run that has stopped without diverging keeps its last."""
    metrics = {name: values.copy() for name, values in result.trace.metrics.items()}
    for run, status in enumerate(result.status):
        if status not in (Status.BUDGET_SPENT, Status.DIVERGED):
            last = np.flatnonzero(np.isfinite(metrics["objective"][run]))[-1]
            for values in metrics.values():
                values[run, last:] = values[run, last]
    return metrics


def _cause(error: Exception) -> str:
    if isinstance(error, NestoptError):
        return str(error)
    frame = extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__} in {frame.filename}, line {frame.lineno}: {error}."
