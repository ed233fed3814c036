"""The one loop: it owns the budget, the counts, the records and divergence."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from types import ModuleType
from typing import Protocol

import numpy as np

from nestopt.core.arrays import to_host
from nestopt.core.budget import Cost
from nestopt.core.method import Method, State, Steps
from nestopt.core.oracle import Oracle
from nestopt.core.output import RandomIterate
from nestopt.core.problem import Problem
from nestopt.core.recorder import Metrics, Moment, Recorder
from nestopt.core.result import Result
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
) -> Result:
    """Advance all runs together, recording after the first step at or past each mark.

    Marks are rising shares of the limit, ending at 1. With `pauses`, a step that takes over half
    the way between two marks, as a sweep does, is recorded at both of its ends.
    """
    oracle = (problem.oracle or Oracle)(problem, seeds, limit, xp)
    start = np.tile(problem.first_iterate(), (len(seeds), 1))
    state = State(x=xp.asarray(start))
    chosen = RandomIterate(seeds, state.x) if random_output else None
    recorder = Recorder(metrics, start, tolerance)
    recorder.record(start, oracle.spent, np.zeros(len(seeds)), 0.0)
    # A device works while the host waits, so only the wall clock sees it.
    clock = time.process_time if xp is np else time.perf_counter
    seconds, resumed, mark = 0.0, clock(), 0
    now, spacing = Moment(state.x, oracle.spent, 0.0), 1 / len(marks)

    for steps in oracle.follow(_with_rates_on(method, xp), state):
        done = 0
        while done < steps.count:
            most = steps.count - done
            if chosen is not None:
                most = min(most, chosen.offer(state.x, steps.weight))
            allowed = partial(_steps_to_mark, oracle, marks[mark], most)
            taken = engine(oracle, state, steps, done, allowed, recorder.active)
            done += taken
            if chosen is not None:
                chosen.passed(taken, steps.weight)
            x = getattr(state, "answer", state.x) if chosen is None else chosen.x
            before, now = now, Moment(x, oracle.spent, seconds + clock() - resumed)
            share = now.spent.share_of(limit)
            if share < marks[mark]:
                continue
            x, floored = to_host(x), to_host(oracle.floored)
            seconds += clock() - resumed
            if pauses and taken == 1 and share - before.spent.share_of(limit) > spacing / 2:
                recorder.pause(before._replace(x=to_host(before.x)), now, floored)
            recorder.record(x, now.spent, floored, seconds)
            progress(min(share, 1.0))
            if share >= 1 or not recorder.active.any():
                return recorder.result()
            mark, resumed = int(np.searchsorted(marks, share, side="right")), clock()
    raise NestoptError(
        f"The plan of {type(method).__name__} ended before the budget. Yield steps without end."
    )


def first_move(problem: Problem, method: Method, limit: Cost, seed: int, count: int) -> np.ndarray:
    """How far one run moves in its first `count` steps."""
    oracle = (problem.oracle or Oracle)(problem, [seed], limit, np)
    state = State(x=problem.first_iterate()[None])
    plan = oracle.follow(method, state)
    numbered = ((steps, steps.first + k) for steps in plan for k in range(steps.count))
    for steps, k in islice(numbered, count):
        steps.take(oracle, state, k)
    return state.x[0] - problem.first_iterate()


def _steps_to_mark(oracle: Oracle, mark: float, most: int, cost: Cost) -> int:
    needed = min(
        (mark * limit - spent) / each
        for spent, each, limit in zip(oracle.spent, cost, oracle.limit, strict=True)
        if each > 0
    )
    # Rounding must never carry a run past the mark; stopping short only costs one more call.
    return max(1, math.ceil(min(needed - 1e-6, most)))


def _with_rates_on(method: Method, xp: ModuleType) -> Method:
    per_run = {
        name: xp.asarray(np.asarray(value, dtype=float).reshape(-1, 1))
        for name in method.rates()
        if np.ndim(value := getattr(method, name))
    }
    return replace(method, **per_run)
