"""`solve` and `compare` as Python calls them. They do what the commands of those names do."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeVar

from nestopt.core import optimum as plain
from nestopt.core.budget import Budget
from nestopt.core.method import Method
from nestopt.core.problem import Problem
from nestopt.core.recorder import Metrics
from nestopt.core.result import Status
from nestopt.core.watch import Callback, Watch
from nestopt.errors import NestoptError, is_number, unknown
from nestopt.solving.answer import Solution, answer, started_at
from nestopt.solving.attempt import Runner, default_budget, entrant_from, usual_entrants
from nestopt.solving.deterministic.search import search
from nestopt.solving.narrowing import narrowed
from nestopt.solving.ranking import Comparison, rank

Outcome = TypeVar("Outcome", Solution, Comparison)

HEAD_START = 5000  # iterations, within which a well-scaled smooth problem is solved


def solve(
    problem: Problem,
    method: Method | str | None = None,
    budget: Budget | None = None,
    *,
    runs: int = 1,
    seed: int | Sequence[int] = 0,
    records: int | Sequence[float] = 100,
    metrics: Metrics | None = None,
    output: str = "last",
    backend: str = "numpy",
    engine: str = "auto",
    progress: Callable[[float], None] | None = None,
    pauses: bool = False,
    start: Any = None,
    callback: Callback | None = None,
    certify: bool | None = None,
) -> Solution:
    """Solve a problem. After Ctrl-C, the `KeyboardInterrupt` has what was reached as `result`.

    Args:
        method: By default the deterministic solver gives a certified answer where it can. A name
            gets its step from the pilot. A `Method` runs with the step that it has.
        budget: For a method. By default 100 passes, or 1000 with a tolerance.
        runs: Independent runs. A run's result does not depend on the others.
        seed: One number from which each run's seed is derived, or a seed for each run.
        records: How many evenly spaced records to take, or the shares of the budget to take
            them at.
        metrics: x (runs, d) -> named arrays (runs,), `objective` among them. By default,
            `problem.metrics`.
        output: `last`, or `random` for the iterate that the papers' theorems are about.
        backend: `numpy` or `cupy`.
        engine: `array` runs each step as array operations. `compiled` runs what it can in
            Numba kernels, with the same result up to rounding. `auto` compiles all but tiny jobs.
        progress: Called with the share of a method's work that is done.
        pauses: Add records at both ends of a sweep, during which the iterate stands still. A line
            through the records then shows no progress that was not made.
        start: The first weights, shape (d,). They are projected onto any constraint.
        callback: Called with the iterates (runs, d) at each record. A true result stops the runs.
        certify: Whether to use the deterministic solver, to answer or to judge the method's
            answer. By default it is used unless `method` is a `Method`.
    """
    problem = started_at(problem, start)
    entrant = None if method is None else entrant_from(method)
    for name, function in (("metrics", metrics), ("progress", progress), ("callback", callback)):
        if function is not None and not callable(function):
            raise NestoptError(f"{name} is {function!r}. Give a function.")
    if output not in ("last", "random"):
        raise unknown("output", output, ["last", "random"])
    runner = _runner(problem, budget, runs, seed, records, backend, engine)
    runner = replace(runner, output=output, pauses=pauses, progress=progress, watch=Watch(callback))
    runner.metrics = metrics and _checked(metrics, runner.budget)
    certify = not isinstance(method, Method) if certify is None else certify
    return _unless_interrupted(answer(problem, entrant, runner, certify), runner)


def compare(
    problem: Problem,
    methods: Sequence[Method | str] | Mapping[str, Method | str] | None = None,
    budget: Budget | None = None,
    *,
    tune: bool = True,
    runs: int = 5,
    seed: int = 0,
    records: int = 100,
    backend: str = "numpy",
    engine: str = "auto",
    start: Any = None,
) -> Comparison:
    """Rank methods by the mean of log10(gap) over the budget. One that fails is only reported.

    Args:
        methods: Names or `Method`s, in a list or by their labels. By default, the usual methods
            that suit the problem.
        tune: Whether the pilot replaces the step of a `Method`. It always finds a name's.
    """
    problem = started_at(problem, start)
    if isinstance(methods, Mapping):
        entrants = {str(label): entrant_from(each, tune) for label, each in methods.items()}
    elif methods is None or isinstance(methods, list | tuple):
        listed = [entrant_from(each, tune) for each in methods or ()]
        entrants = {}
        for entrant in usual_entrants(problem) if methods is None else listed:
            repeats = sum(each.label == entrant.label for each in entrants.values())
            entrants[entrant.label + f" ({repeats + 1})" * bool(repeats)] = entrant
    else:
        entrants = {}
    if not entrants:
        raise NestoptError(f"methods is {methods!r}. Give a list, such as ['civr', 'smvr'].")
    runner = _runner(problem, budget, runs, seed, records, backend, engine)
    return _unless_interrupted(rank(problem, entrants, runner), runner)


def optimum(problem: Problem, tolerance: float = 1e-10, iterations: int = 200_000) -> plain.Optimum:
    """A stationary point whose residual is within the tolerance.

    Accelerated proximal gradient has the first try. Where bad scales or a kink hold it up, the
    answer is that of `solve(problem)`, and the residual is that of its certificate.
    """
    problem = started_at(problem, None)
    if not (is_number(tolerance) and is_number(iterations) and iterations >= 0):
        raise NestoptError("The tolerance and the iterations must be numbers. Give them so.")
    if iterations > HEAD_START:
        with suppress(NestoptError):
            found = plain.optimum(problem, tolerance, HEAD_START)
            # At a kink the step collapses, and the residual is then lost in rounding.
            if problem.metrics(found.x[None])["gradient_mapping"][0] <= tolerance + 1e-8:
                return found
        narrow = narrowed(problem)
        searched = search(narrow.problem)
        if (proof := searched.certificate) and proof.holds and proof.residual <= tolerance:
            x = narrow.widened(searched.result.x)[0]
            return plain.Optimum(x, searched.objective, proof.residual)
    return plain.optimum(problem, tolerance, int(iterations))


def _runner(problem: Problem, budget: Budget | None, *settings: Any) -> Runner:
    runner = Runner(default_budget(problem, budget), *settings)
    runner.check(problem)
    return runner


def _unless_interrupted(outcome: Outcome, runner: Runner) -> Outcome:
    """Ctrl-C must still end a user's loop of many solves, so it is raised again."""
    if runner.watch.ended is Status.INTERRUPTED:
        interrupt = KeyboardInterrupt()
        interrupt.result = outcome  # type: ignore[attr-defined]
        raise interrupt
    return outcome


def _checked(metrics: Metrics, budget: Budget) -> Metrics:
    needed = ["objective", *["gradient_mapping"] * (budget.tolerance is not None)]

    def measured(x: Any) -> dict[str, Any]:
        found = metrics(x)
        if not isinstance(found, Mapping) or any(name not in found for name in needed):
            raise NestoptError(
                f"metrics must return a dictionary with {' and '.join(needed)}. "
                "Add your own to those of problem.metrics(x)."
            )
        return found

    return measured
