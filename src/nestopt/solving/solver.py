"""Runs one method with the step that it has: checks the request and picks an engine."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from numbers import Integral
from typing import Any

import numpy as np

from nestopt.core.arrays import load_backend
from nestopt.core.budget import Budget
from nestopt.core.driver import drive
from nestopt.core.early_stop import EarlyStop
from nestopt.core.method import Method
from nestopt.core.problem import Problem
from nestopt.core.recorder import Metrics
from nestopt.core.result import Result
from nestopt.core.resume import Checkpointer
from nestopt.core.sampling import seed_from
from nestopt.errors import NestoptError, is_number, unknown
from nestopt.solving.chunks import in_chunks
from nestopt.solving.engine_choice import array_seconds, engine_for

OUTPUTS = ("last", "random")


def run_method(
    problem: Problem,
    method: Method,
    budget: Budget,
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
    until: float = 1.0,
    checkpointers: Callable[[], Checkpointer] | None = None,
    solves: int = 1,
    early_stop: EarlyStop | None = None,
) -> Result:
    """Run a method on a problem, several times at once.

    The other arguments are those of `nestopt.solve`.

    Args:
        until: Stop at this share of the budget, with the schedules of the whole.
        checkpointers: Gives each chunk of runs a place for its checkpoints.
        solves: How many such solves `auto` may count on, to repay loading an engine.
        early_stop: Sees each record, and turns Ctrl-C into a status.
    """
    xp = load_backend(backend)
    method.require(problem)
    limit, seeds = budget.limit(problem), run_seeds(seed, runs)
    require_output(output)
    per_run = _rates_per_run(method, len(seeds))
    seconds = until * array_seconds(problem, method, limit, len(seeds))
    run_chunk = partial(
        drive,
        limit=limit,
        tolerance=budget.tolerance,
        marks=until * record_marks(records),
        metrics=metrics or problem.metrics,
        random_output=output == "random",
        pauses=pauses,
        engine=engine_for(engine, backend, problem, solves * seconds),
        xp=xp,
        early_stop=early_stop,
    )

    def report(chunk: np.ndarray, share: float) -> None:
        if progress is not None:
            progress(float(chunk[0] + share * len(chunk)) / len(seeds))

    def run(problem: Problem, chunk: np.ndarray) -> Result:
        options = replace(method, **{name: rates[chunk] for name, rates in per_run.items()})
        checkpointer = checkpointers() if checkpointers else None
        if checkpointer and checkpointer.result:
            return checkpointer.result
        own = [seeds[run] for run in chunk]
        with np.errstate(all="ignore"):  # overflow is reported as divergence
            result = run_chunk(
                problem, options, own, progress=partial(report, chunk), checkpointer=checkpointer
            )
        if checkpointer:
            checkpointer.result = result
        return result

    return in_chunks(run, problem, len(seeds), limit, on_host=xp is np)


def require_output(output: str) -> None:
    if output not in OUTPUTS:
        raise unknown("output", output, OUTPUTS)


def run_seeds(seed: Any, runs: int) -> list[int]:
    if not isinstance(runs, Integral) or runs < 1:
        raise NestoptError(f"runs is {runs}. Give a whole number, 1 or more.")
    if not all(map(is_number, np.ravel(np.array(seed, dtype=object)))):
        raise NestoptError(f"seed is {seed!r}. Give a whole number, or one for each run.")
    if np.ndim(seed) == 0:
        return [seed_from(int(seed), run) for run in range(runs)]
    seeds = [int(each) for each in seed]
    if not seeds or min(seeds) < 0 or runs not in (1, len(seeds)):
        raise NestoptError("A list of seeds needs one number, 0 or more, for each run.")
    return seeds


def _rates_per_run(method: Method, runs: int) -> dict[str, Any]:
    rates = {name: np.asarray(getattr(method, name)) for name in method.rates()}
    for name, rate in rates.items():
        if rate.ndim and rate.shape != (runs,):
            raise NestoptError(
                f"method.{name} has {rate.size} values for {runs} runs. Give one, or one per run."
            )
    return {name: rate for name, rate in rates.items() if rate.ndim}


def record_marks(records: int | Sequence[float]) -> np.ndarray:
    shares = np.asarray(records if np.asarray(records).dtype.kind in "biuf" else 0, dtype=float)
    if shares.ndim == 0 and shares >= 1:
        return np.arange(1, int(shares) + 1) / int(shares)
    if shares.ndim != 1 or not ((shares > 0) & (shares <= 1)).all():
        raise NestoptError(f"records is {records}. Give a count, or shares in (0, 1].")
    return np.union1d(shares, [1.0])


solve = run_method  # its name in the first release
