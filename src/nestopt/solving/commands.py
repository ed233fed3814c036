"""`solve` and `compare` as Python calls them. They do what the commands of those names do."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

from nestopt.core.budget import Budget
from nestopt.core.early_stop import Callback, EarlyStop
from nestopt.core.method import Method
from nestopt.core.problem import Problem
from nestopt.core.recorder import Metrics
from nestopt.core.result import Status
from nestopt.errors import NestoptError
from nestopt.solving import argument_checks
from nestopt.solving.method_run import MethodRunner
from nestopt.solving.pipeline import answer
from nestopt.solving.ranking import Comparison, rank
from nestopt.solving.solution import Solution
from nestopt.solving.solver import require_output

Outcome = TypeVar("Outcome", Solution, Comparison)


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
        problem: What to minimise.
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

    Returns:
        Each run's `x`, `objective` and `status`, the `trace`, and whether the best run has
        `solved` the problem. Divergence is a status, and raises no error.

    Raises:
        NestoptError: If an argument is bad, the method does not suit the problem, or the problem
            is found to be unbounded.

    Example:
        >>> import nestopt
        >>> problem = nestopt.mean_variance([[1.0, 2.0], [3.0, -1.0], [-2.0, 2.0]])
        >>> nestopt.solve(problem).solved
        True
        >>> civr = nestopt.get_method("civr", step=0.1)
        >>> nestopt.solve(problem, civr, nestopt.Budget(passes=20), runs=3).x.shape
        (3, 2)
    """
    problem = argument_checks.started_at(problem, start)
    choice = None if method is None else argument_checks.method_choice(method)
    for name, function in (("metrics", metrics), ("progress", progress), ("callback", callback)):
        if function is not None and not callable(function):
            raise NestoptError(f"{name} is {function!r}. Give a function.")
    require_output(output)
    budget = argument_checks.checked_budget(problem, budget)
    argument_checks.require_settings(runs, seed, records, backend, engine)
    if metrics is not None:
        metrics = argument_checks.checked_metrics(metrics, budget)
    runner = MethodRunner(
        budget,
        runs,
        seed,
        records,
        backend,
        engine,
        metrics,
        output,
        pauses,
        progress,
        EarlyStop(callback),
    )
    certify = not isinstance(method, Method) if certify is None else certify
    return _unless_interrupted(answer(problem, choice, runner, certify), runner)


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
        problem: What to minimise.
        methods: Names or `Method` objects, in a list or by their labels. By default, the usual
            methods that suit the problem.
        budget: For each run. By default 100 passes, or 1000 with a tolerance.
        tune: Whether the pilot replaces the step of a `Method`. It always finds a name's.
        runs: Independent runs of each method.
        seed: The number from which each run's seed is derived.
        records: How many evenly spaced records to take.
        backend: As in `solve`.
        engine: As in `solve`.
        start: The first weights, shape (d,). They are projected onto any constraint.

    Returns:
        The `ranking` from best to worst, and the methods that `failed`.

    Raises:
        NestoptError: If an argument is bad, or no method could be ranked.

    Example:
        >>> import nestopt
        >>> problem = nestopt.mean_variance([[1.0, 2.0], [3.0, -1.0], [-2.0, 2.0]])
        >>> budget = nestopt.Budget(passes=30)
        >>> found = nestopt.compare(problem, ["sgd", "civr"], budget, engine="array")
        >>> [each.label for each in found.ranking]
        ['civr', 'sgd']
    """
    problem = argument_checks.started_at(problem, start)
    choices = argument_checks.method_choices(problem, methods, tune)
    budget = argument_checks.checked_budget(problem, budget)
    argument_checks.require_settings(runs, seed, records, backend, engine)
    runner = MethodRunner(budget, runs, seed, records, backend, engine)
    return _unless_interrupted(rank(problem, choices, runner), runner)


def _unless_interrupted(outcome: Outcome, runner: MethodRunner) -> Outcome:
    """Ctrl-C must still end a user's loop of many solves, so it is raised again."""
    if runner.early_stop.ended is Status.INTERRUPTED:
        interrupt = KeyboardInterrupt()
        interrupt.result = outcome  # type: ignore[attr-defined]
        raise interrupt
    return outcome
