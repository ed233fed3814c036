"""Checks Lemma 4.3 of the Nested-SPIDER paper: E‖v - ∇F(x)‖² ≤ ε_k² at every step of epoch k."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from nestopt.core.arrays import Array
from nestopt.core.budget import Budget
from nestopt.core.method import Estimator, Method, Recipe, State, Steps, Update
from nestopt.core.oracle import Oracle
from nestopt.core.problem import Problem
from nestopt.core.sampling import seed_from
from nestopt.methods.npag import NestedSpider
from nestopt.methods.theorems import nested_spider_theorem_4_4
from nestopt.replication.experiments.rates import controls
from nestopt.replication.experiments.rates.fits import Fit, means
from nestopt.replication.experiments.rates.known_problems import instance
from nestopt.replication.stored.rate_file import BoundedFit, Fits
from nestopt.solving.solver import solve


@dataclass
class Watched(NestedSpider):
    """Gives `note` the squared error of each gradient estimate. It needs the array engine."""

    note: Callable[[np.ndarray], None] = print

    def plan(self, oracle: Oracle, state: State) -> Iterator[Steps]:
        for steps in super().plan(oracle, state):
            yield replace(steps, recipe=partial(self._watch, steps.recipe))

    def _watch(self, recipe: Recipe, k: int) -> tuple[Estimator, Update]:
        estimator, update = recipe(k)

        def noted(oracle: Oracle, state: State, gradient: Array) -> Array:
            self.note(((gradient - oracle.problem.smooth(state.x)[1]) ** 2).sum(axis=1))
            return update(oracle, state, gradient)

        return estimator, noted


def measure(settings: dict[str, Any]) -> dict[str, Any]:
    """For each of the `cases`, the worst mean squared error over its bound, in `runs` runs."""
    cases = [partial(_case, runs=settings["runs"], **case) for case in settings["cases"].values()]
    against = {controls.NAMES["memoryless"]: [case(control=True) for case in cases]}
    return {"rows": {"lemma": Fits(fits=[case() for case in cases], controls=against)}}


def _case(
    levels: int, first_epoch: int, epochs: int, runs: int, control: bool = False
) -> BoundedFit:
    """Theorem 4.4's schedule, with the θ that gives the first epoch this length."""
    wells = instance("wells", levels=levels)
    c = wells.constants
    precision = c.lipschitz / (2 * levels * first_epoch)
    method = nested_spider_theorem_4_4(c, precision * c.lipschitz / (levels * c.smoothness)).method
    epoch = np.arange(1, epochs + 1)
    bounds = np.repeat((precision / epoch) ** 2, first_epoch * epoch)
    # One run at a time, since the batches reach 10⁵.
    seeds = [seed_from("rates", "lemma", levels, run) for run in range(runs)]
    each = [squared_errors(wells.problem, method, len(bounds), seed, control) for seed in seeds]
    errors = means(np.array(each))
    fit = Fit((errors / bounds).max(axis=1), np.arange(len(bounds)), errors)
    name = f"worst mean squared error over its bound, {levels} levels"
    return {
        "name": name,
        "bound": 1.0,
        "levels": levels,
        "limits": bounds.tolist(),
        **fit.summary(),
    }


def squared_errors(
    problem: Problem, method: Method, steps: int, seed: int, control: bool = False
) -> np.ndarray:
    """‖v - ∇F(x)‖² at each step of one run of Nested-SPIDER."""
    errors: list[np.ndarray] = []
    kind = type(controls.memoryless(method) if control else method)
    watched = type("Watched", (Watched, kind), {})(**vars(method), note=errors.append)
    solve(problem, watched, Budget(steps=steps), seed=[seed], records=1, engine="array")
    return np.concatenate(errors)
