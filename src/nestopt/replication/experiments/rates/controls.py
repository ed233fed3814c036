"""Weaker methods to put in a row's place. A row that they pass too says nothing of its method."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from nestopt.core.arrays import Array
from nestopt.core.method import Estimator, Method, Recipe, State, Steps, Update
from nestopt.core.oracle import Oracle
from nestopt.methods.averages import Extrapolated, Linearised
from nestopt.methods.estimators import LevelByLevel, MiniBatch, Remembered, draw_and_evaluate
from nestopt.methods.plain import Sgd
from nestopt.replication.experiments.rates.known_problems import KnownProblem
from nestopt.replication.experiments.rates.observe import Observed, observe

NAMES = {"memoryless": "same schedule, no memory", "sgd": "tuned SGD at batch 1"}
SGD_STEPS, SGD_DECAYS, SGD_TUNING_RUNS = (0.3, 1.0, 3.0, 10.0), (0.5, 2 / 3, 1.0), 2


def memoryless(method: Method) -> Method:
    """The method's own steps, batches and restarts, with every estimate made from scratch."""

    class Memoryless(type(method)):  # type: ignore[misc]
        def plan(self, oracle: Oracle, state: State) -> Iterator[Steps]:
            for steps in super().plan(oracle, state):
                yield replace(steps, recipe=partial(_forgetting, steps.recipe))

    return Memoryless(**vars(method))


def _forgetting(recipe: Recipe, k: Any) -> tuple[Estimator, Update]:
    estimator, update = recipe(k)
    if isinstance(estimator, MiniBatch | Remembered):
        return estimator, update
    sizes = vars(estimator)
    separate = sizes["batch"] if isinstance(estimator, Extrapolated | Linearised) else None
    inner, values = sizes.get("jacobian_batch", sizes["batch"]), sizes.get("value_batch", separate)
    return _Fresh(sizes["batch"], inner, values), update


@dataclass
class _Fresh(LevelByLevel):
    batch: int
    inner_batch: int
    value_batch: int | None

    def estimate(self, oracle: Oracle, state: State, i: int, at: Array) -> tuple[Array, Array]:
        batch = self.batch if i == oracle.last else self.inner_batch
        return draw_and_evaluate(oracle, i, batch, self.value_batch, at)


def tuned_sgd(
    problem: KnownProblem, costs: np.ndarray, output: str, seeds: Sequence[int], **how: Any
) -> Observed:
    """SGD at these costs, with the step and the decay that end best on other seeds."""
    levels = len(problem.problem.sampled)
    per_step = levels if how["unit"] == "samples" else 2 * levels - 1
    ends = np.maximum(costs // per_step, 1).astype(int).tolist()
    windows = [(0 if output == "random" else end, end) for end in ends]
    others = [seed + 1 for seed in seeds[:SGD_TUNING_RUNS]]

    def final(method: Method) -> float:
        return float(observe(problem, method, windows[-1:], seeds=others, **how).precision.mean())

    unit = 1 / problem.constants.smoothness
    best = min((Sgd(unit * s, d) for s, d in product(SGD_STEPS, SGD_DECAYS)), key=final)
    return observe(problem, best, windows, seeds=seeds, **how)
