"""A few steps of a run, too few for rounding to grow. They show a change of code on any machine."""

from collections.abc import Iterable, Iterator
from dataclasses import is_dataclass
from itertools import islice
from typing import TypedDict

import numpy as np

from nestopt.core.budget import Cost
from nestopt.core.driver import started, stretches
from nestopt.core.method import FOREVER, Method, Steps
from nestopt.core.problem import Problem

OPENING_STEPS = 6
PROBED_STRETCHES = 12  # several epochs or stages of every method
LATE = 1000  # stands for the end of an endless stretch


class ProbeLengths(TypedDict):
    opening: list[float]
    probe: list[float]


def probes(problem: Problem, method: Method, limit: Cost, seed: int) -> ProbeLengths:
    """Two lengths of one run's move in each set of steps. Earlier releases had only the opening.

    The probe leaves most steps out, so it adds two sums. That of its steps' numbers tells the
    stretches' lengths. That of their rates tells a cap that these few steps never reach.
    """
    found = {}
    for name, pick in (("opening", opening), ("probe", through_the_schedule)):
        oracle, state, plan = started(problem, method, [seed], limit, np)
        start, numbers, rates = np.asarray(state.x, dtype=float), 0, 0.0
        with np.errstate(all="ignore"):
            for steps, k in pick(stretches(plan, oracle, state)):
                steps.take(oracle, state, k)
                numbers += k
                rates += sum(map(_size_of_rates, steps.recipe(k)))
            move = (np.asarray(state.x, dtype=float) - start)[0]
            lengths = np.nan_to_num([np.linalg.norm(move, order) for order in (1, 2)])
        found[name] = [float(f"{length:.8g}") for length in lengths.clip(max=1e300)]
    return {"opening": found["opening"], "probe": [*found["probe"], numbers, float(f"{rates:.8g}")]}


def _size_of_rates(part: object) -> float:
    """Of an estimator or an update. Logarithms keep a large rate from hiding a small one."""
    values = vars(part).values() if is_dataclass(part) else ()
    rates = [value for value in values if isinstance(value, float) and 0 < value < np.inf]
    return float(np.abs(np.log(rates)).sum())


def opening(plan: Iterable[Steps]) -> Iterator[tuple[Steps, int]]:
    numbered = ((steps, steps.first + k) for steps in plan for k in range(steps.count))
    return islice(numbered, OPENING_STEPS)


def through_the_schedule(plan: Iterable[Steps]) -> Iterator[tuple[Steps, int]]:
    """The first two and the last step of each stretch, so that restarts and decays all act."""
    for steps in islice(plan, PROBED_STRETCHES):
        count = LATE if steps.count >= FOREVER else steps.count
        for k in sorted(k for k in {0, 1, count - 1} if 0 <= k < count):
            yield steps, steps.first + k
        if steps.count >= FOREVER:
            return
