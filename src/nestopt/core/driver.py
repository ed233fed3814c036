"""The one loop: it owns the budget, the counts, the records and divergence."""

import math
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from types import ModuleType
from typing import Protocol

import numpy as np

from nestopt.core.arrays import to_host
from nestopt.core.budget import Cost
from nestopt.core.early_stop import EarlyStop
from nestopt.core.method import Method, NotResumable, State, Steps
from nestopt.core.oracle import Oracle, Uncompilable
from nestopt.core.problem import Problem
from nestopt.core.random_iterate import RandomIterate
from nestopt.core.recorder import Metrics, Recorder, TracePoint
from nestopt.core.result import Result, Status
from nestopt.core.resume import Checkpointer, wound_forward
from nestopt.errors import NestoptError

Allowance = Callable[[Cost], int]  # the cost of one step -> how many may be taken now


class Engine(Protocol):
    def __call__(
        self,
        oracle: Oracle,
        state: State,
        steps: Steps,
        done: int,
        allowed: Allowance,
        active: np.ndarray,
    ) -> int:
        """Take the next one or more of the steps, at least for the active runs; say how many."""


def array_engine(
    oracle: Oracle, state: State, steps: Steps, done: int, allowed: Allowance, active: np.ndarray
) -> int:
    steps.take(oracle, state, steps.first + done)
    return 1


def leave_to_arrays(obstacle: Uncompilable, warn: bool) -> None:
    if warn and str(obstacle):
        warnings.warn(
            f"engine=compiled falls back to array operations, because {obstacle}.", stacklevel=2
        )


@dataclass
class _RunState:
    """All that changes as the runs advance."""

    oracle: Oracle
    state: State
    recorder: Recorder
    chosen: RandomIterate | None
    now: TracePoint
    mark: int = 0


def drive(
    problem: Problem,
    method: Method,
    seeds: Sequence[int],
    *,
    limit: Cost,
    tolerance: float | None,
    marks: np.ndarray,
    metrics: Metrics,
    random_output: bool,
    pauses: bool,
    engine: Engine,
    xp: ModuleType,
    progress: Callable[[float], None],
    checkpointer: Checkpointer | None = None,
    early_stop: EarlyStop | None = None,
) -> Result:
    """Advance all runs together, recording after the first step at or past each mark.

    Marks are rising shares of the limit, and the last ends the run. With `pauses`, a step that
    takes over half the way between two marks, as a sweep does, is recorded at both of its ends.
    """

    def begin() -> tuple[_RunState, Iterator[Steps]]:
        oracle, state, plan = started(problem, method, seeds, limit, xp)
        chosen = RandomIterate(seeds, state.x) if random_output else None
        start = problem.first_iterate()
        feasible = tolerance is None or np.allclose(problem.feasible(start), start, 1e-12, 1e-15)
        recorder = Recorder(metrics, np.tile(start, (len(seeds), 1)), tolerance, feasible)
        return _RunState(oracle, state, recorder, chosen, TracePoint(state.x, Cost(), 0.0)), plan

    run, plan = begin()
    if checkpointer and (stored := checkpointer.restored([problem, metrics, *run.oracle.levels])):
        try:
            run, plan = _resumed(run, plan, stored)
        except NotResumable:
            run, plan = begin()
    oracle, state, recorder, chosen = run.oracle, run.state, run.recorder, run.chosen
    if not run.now.spent.steps:
        recorder.begin()
    # A device works while the host waits, so only the wall clock sees it.
    clock = time.process_time if xp is np else time.perf_counter
    seconds, resumed, spacing = run.now.seconds, clock(), marks[-1] / len(marks)

    def cut_short(status: Status) -> Result:
        now = run.now._replace(x=to_host(run.now.x))
        return recorder.cut_short(status, now, to_host(oracle.floored))

    if early_stop and early_stop.ended:
        return cut_short(early_stop.ended)
    try:
        for steps in stretches(plan, oracle, state):
            done = 0
            while done < steps.count:
                if checkpointer and oracle.steps:
                    checkpointer.save_if_due(lambda: run, [problem, metrics, *oracle.levels])
                most = steps.count - done
                if chosen is not None:
                    most = min(most, chosen.consider(state.x, steps.weight))
                allowed = partial(_steps_to_mark, oracle, marks[run.mark], most)
                taken = engine(oracle, state, steps, done, allowed, recorder.active)
                done += taken
                if chosen is not None:
                    chosen.passed(taken, steps.weight)
                x = getattr(state, "answer", state.x) if chosen is None else chosen.x
                before, run.now = run.now, TracePoint(x, oracle.spent, seconds + clock() - resumed)
                share = run.now.spent.share_of(limit)
                if share < marks[run.mark]:
                    continue
                x, floored = to_host(x), to_host(oracle.floored)
                seconds += clock() - resumed
                if pauses and taken == 1 and share - before.spent.share_of(limit) > spacing / 2:
                    recorder.pause(before._replace(x=to_host(before.x)), run.now, floored)
                recorder.record(x, run.now.spent, floored, seconds)
                progress(min(share / marks[-1], 1.0))
                if early_stop:
                    early_stop.show(recorder.x)
                if share >= marks[-1] or not recorder.active.any():
                    return recorder.result()
                if early_stop and early_stop.ended:
                    return cut_short(early_stop.ended)
                run.mark, resumed = int(np.searchsorted(marks, share, side="right")), clock()
    except KeyboardInterrupt:
        if early_stop is None:
            raise
        early_stop.ended = Status.INTERRUPTED
        return cut_short(early_stop.ended)
    raise NestoptError(
        f"The plan of {type(method).__name__} ended before the budget. Yield steps without end."
    )


def started(
    problem: Problem, method: Method, seeds: Sequence[int], limit: Cost, xp: ModuleType
) -> tuple[Oracle, State, Iterator[Steps]]:
    oracle = (problem.oracle or Oracle)(problem, seeds, limit, xp)
    start = np.tile(problem.first_iterate(), (len(seeds), 1)).astype(oracle.precision)
    state = State(x=oracle.xp.asarray(start))
    per_run = {
        name: xp.asarray(np.asarray(value, dtype=oracle.precision).reshape(-1, 1))
        for name in method.rates()
        if np.ndim(value := getattr(method, name))
    }
    return oracle, state, iter(oracle.follow(replace(method, **per_run), state))


def _resumed(
    fresh: _RunState, plan: Iterator[Steps], stored: _RunState
) -> tuple[_RunState, Iterator[Steps]]:
    """The plan holds the fresh oracle and state, so these take the stored ones' contents."""
    plan = wound_forward(plan, stored.oracle.steps, fresh.oracle, fresh.state)
    for ours, theirs in ((fresh.oracle, stored.oracle), (fresh.state, stored.state)):
        vars(ours).update(vars(theirs))
    return replace(stored, oracle=fresh.oracle, state=fresh.state), plan


def stretches(plan: Iterator[Steps], oracle: Oracle, state: State) -> Iterator[Steps]:
    """The plan's steps, each once what comes before it is done."""
    for steps in plan:
        if steps.before:
            steps.before(oracle, state)
        yield steps


def _steps_to_mark(oracle: Oracle, mark: float, most: int, cost: Cost) -> int:
    needed = min(
        (mark * limit - spent) / each
        for spent, each, limit in zip(
            oracle.spent.limited, cost.limited, oracle.limit.limited, strict=True
        )
        if each > 0
    )
    # Rounding must never carry a run past the mark; stopping short only costs one more call.
    return max(1, math.ceil(min(needed - 1e-6, most)))
