"""Runs a method on one pool of tasks after another."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from types import ModuleType
from typing import Any

import numpy as np

from nestopt.core.arrays import Array
from nestopt.core.budget import Cost
from nestopt.core.level import indices_from
from nestopt.core.method import Estimator, Method, Recipe, State, Steps, Update
from nestopt.core.oracle import Oracle, Sample
from nestopt.core.problem import Problem
from nestopt.core.sampling import generators
from nestopt.errors import NestoptError
from nestopt.methods.averages import Linearised
from nestopt.methods.estimators import LevelByLevel, OverallStorm, Remembered
from nestopt.problems.maml.levels import PoolTable
from nestopt.problems.maml.tasks import QUERY, SUPPORT, Tasks


class PoolOracle(Oracle):
    """Every `pool_steps` steps each run gets new tasks, and forgets what it knew of the old ones.

    Within a step, all inner levels share their support sets. A sample is one set of one task.
    """

    def __init__(
        self,
        tasks: Tasks,
        pool_steps: int,
        problem: Problem,
        seeds: Sequence[int],
        limit: Cost,
        xp: ModuleType,
    ) -> None:
        super().__init__(problem, seeds, limit, xp)
        self.tasks, self.pool_steps = tasks, pool_steps
        self._task_generators = generators(seeds, 3)
        self._drawn: dict[tuple[int, int], Sample] = {}
        self._pools: list[np.ndarray] = []
        self._first: Estimator | None = None

    def follow(self, method: Method, state: State) -> Iterator[Steps]:
        self._batch = getattr(method, "batch", None) or 1
        for steps in method.plan(self, state):
            self._first = self._first or steps.recipe(steps.first)[0]
            yield replace(steps, recipe=partial(self._recipe, steps.recipe))

    def horizon(self, samples_per_step: int, calls_per_step: int) -> int:
        return super().horizon(2 * self._batch * self.tasks.pool, calls_per_step)

    def draw(self, i: int, size: int) -> Sample:
        if not self._pools:  # a draw before the first step
            raise _unsuited()
        half, size = QUERY if i == self.last else SUPPORT, min(size, self.tasks.sets)
        if (half, size) not in self._drawn:
            if size == self.tasks.sets:
                indices = np.tile(np.arange(size), (self.runs, 1))
            else:
                indices = indices_from(self.uniforms.take(size), self.tasks.sets)
            batch = [
                np.stack(
                    [self.tasks.set(pool, half, column[r]) for r, pool in enumerate(self._pools)]
                )
                for column in indices.T
            ]
            self._drawn[half, size] = Sample(size, batch, indices)
            self.samples += size * self.tasks.pool
        return self._drawn[half, size]

    def table(self, i: int, at: Array, *, fill: bool) -> Any:
        if fill:
            raise _unsuited()
        return self._empty_table()

    def _empty_table(self) -> PoolTable:
        return PoolTable(np.zeros((self.runs, self.tasks.sets), dtype=int))

    def _recipe(self, recipe: Recipe, k: Any) -> tuple[Estimator, Update]:
        estimator, update = recipe(k)
        if not isinstance(estimator, LevelByLevel | Remembered | OverallStorm | Linearised):
            raise _unsuited()
        return partial(self._estimate, estimator), update

    def _estimate(self, estimator: Estimator, oracle: Oracle, state: State) -> Array:
        self._drawn.clear()
        if self.steps % self.pool_steps:
            return estimator(self, state)
        self._pools = [self.tasks.draw(generator) for generator in self._task_generators]
        if hasattr(state, "tables"):
            state.tables = [self._empty_table() for _ in self.levels]
        if isinstance(estimator, OverallStorm | Linearised):
            # Their average of the whole gradient belongs to no task, so it carries on. It needs
            # the new tasks' points at the last iterate.
            state.points = state.points[:1]
            for i in range(self.last):
                state.points.append(self.value(i, self.draw(i, estimator.batch), state.points[i]))
            return estimator(self, state)
        assert self._first is not None
        return self._first(self, state)


def _unsuited() -> NestoptError:
    return NestoptError(
        "This method keeps a snapshot or a state that cannot outlive a pool of MAML's tasks. "
        "Use one of those in docs/maml.md."
    )
