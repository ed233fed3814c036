"""Runs a method on one pool of tasks after another."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from nestopt.autodiff.implicit_jacobians import ImplicitJacobian
from nestopt.autodiff.jax_setup import jnp
from nestopt.core.arrays import Array, Rate
from nestopt.core.budget import Cost
from nestopt.core.level import indices_from
from nestopt.core.method import Estimator, Method, Renewable, State, Steps
from nestopt.core.oracle import OneRunAtATime, Oracle, Sample
from nestopt.core.sampling import generators
from nestopt.errors import NestoptError
from nestopt.problems.maml.maml_problem import Maml
from nestopt.problems.maml.pool_levels import Images, PoolTable
from nestopt.problems.maml.tasks import QUERY, SUPPORT, Pool


class _PausedPool(NamedTuple):
    """One of the fixed pools, until its turn comes again."""

    pool: Pool
    visit: int
    trackers: dict[str, Any]  # attributes of the state


class PoolOracle(Oracle):
    """Every `pool_steps` steps the run turns to other tasks. A sample is one set of one task."""

    problem: Maml

    def __init__(self, problem: Maml, seeds: Sequence[int], limit: Cost, xp: ModuleType) -> None:
        if len(seeds) > 1:  # each number of runs would be compiled anew, and gain nothing
            raise OneRunAtATime
        super().__init__(problem, seeds, limit, xp)
        self.xp, self.precision = jnp, problem.programs.precision
        self._task_generator = generators(seeds, 3)[0]
        self._drawn: dict[tuple[int, int, int], Sample] = {}
        self._latest = -1, 0  # the level of the last draw, and how often it drew just before that
        self._pool: Pool | None = None
        self._first: Estimator | None = None
        self._visit = 0  # the steps taken on the current trackers
        self._paused: dict[int, _PausedPool] = {}

    def follow(self, method: Method, state: State) -> Iterator[Steps]:
        self._batch = getattr(method, "batch", None) or 1
        # There is one run, and plain numbers cost less than arrays of one.
        rates = {name: np.asarray(getattr(method, name)).item() for name in method.rates()}
        return super().follow(replace(method, **rates), state)

    def horizon(self, samples_per_step: int, calls_per_step: int) -> int:
        batch = min(self._batch, self.problem.tasks.sets)
        sets = {
            "single": 2 * batch,
            "shared": batch + (samples_per_step - batch) // self.last,
            "independent": samples_per_step,
        }[self.problem.form.support]
        return super().horizon(sets * self.problem.tasks.pool, calls_per_step)

    def draw(self, i: int, size: int) -> Sample:
        if self._pool is None:  # a draw before the first step
            raise _unsuited()
        tasks, half = self.problem.tasks, QUERY if i == self.last else SUPPORT
        size = min(size, tasks.sets)
        # A level's second draw, such as a Jacobian's after a value's, is independent of its first.
        support = self.problem.form.support
        repeats = self._latest[1] + 1 if self._latest[0] == i and support != "single" else 0
        self._latest = i, repeats
        key = i if support == "independent" else half, size, repeats
        if key not in self._drawn:
            if size == tasks.sets:
                indices = np.arange(size)[None]
            else:
                indices = indices_from(self.uniforms.take(size), tasks.sets)
            sets = (tasks.set(self._pool, half, j)[None] for j in indices[0])
            batch = [Images(images, self._visit) for images in sets]
            self._drawn[key] = Sample(size, batch, indices)
            self.samples += size * tasks.pool
        return self._drawn[key]

    def table(self, i: int, at: Array, *, fill: bool) -> Any:
        if fill:
            raise _unsuited()
        return PoolTable([0] * self.problem.tasks.sets)

    def estimate(self, estimator: Any, state: State) -> Array:
        self._first = first = self._first or estimator
        if not isinstance(estimator, Renewable):
            raise _unsuited()
        self._drawn.clear()
        self._visit += 1
        if self.steps % self.problem.form.pool_steps == 0 and self._turn(estimator, state):
            return estimator.renewed(self, state, first)
        # Each remembered step of a Jacobian costs two Hessian-vector products in every later one.
        oldest = self._visit - self.problem.form.pool_steps + 1
        if oldest > 1 and hasattr(state, "jacobians"):
            state.jacobians = [
                each.since(oldest) if isinstance(each, ImplicitJacobian) else each
                for each in state.jacobians
            ]
        return super().estimate(estimator, state)

    def _evaluate(
        self, i: int, sample: Sample, at: Array, less: Array, weight: Rate, *wanted: bool
    ) -> tuple[Array, Array]:
        # A tracker that is turned off needs no pass at the old point.
        return super()._evaluate(i, sample, at, less if weight else None, weight, *wanted)

    def _one(self) -> Array:
        return 1.0

    def _turn(self, estimator: Renewable, state: State) -> bool:
        """Turn to the next pool, and say whether the trackers have to start anew."""
        form, turn = self.problem.form, self.steps // self.problem.form.pool_steps
        if form.trackers == "fixed" and self._pool is not None:
            held = {name: it for name, it in vars(state).items() if name in estimator.trackers}
            self._paused[(turn - 1) % form.pools] = _PausedPool(self._pool, self._visit, held)
            if paused := self._paused.get(turn % form.pools):
                self._pool, self._visit = paused.pool, paused.visit
                vars(state).update(paused.trackers)
                return False
        self._pool = self.problem.tasks.draw(self._task_generator)
        if form.trackers == "shared" and turn:
            return False
        self._visit = 1
        return True


def _unsuited() -> NestoptError:
    return NestoptError(
        "This method keeps a snapshot or a state that cannot outlive a pool of MAML's tasks. "
        "Use one of those in docs/maml.md."
    )
