"""All that a method can ask of a problem, counted."""

import math
from collections.abc import Sequence
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from nestopt.core import arrays
from nestopt.core.arrays import Array, Rate
from nestopt.core.budget import Cost
from nestopt.core.level import Batch, Deterministic, FiniteSum, Stream
from nestopt.core.problem import Problem
from nestopt.core.saga_table import SagaTable
from nestopt.core.sampling import Uniforms, generators

EVERYTHING = 2**62  # a batch size that sweeps any finite sum


class Sample(NamedTuple):
    size: int
    batch: Batch = None
    indices: Array = None


EXACT = Sample(0)  # of a deterministic level


class OneRunAtATime(Exception):
    """The runs cannot advance together, as when a method asks for its run's own randomness."""


class Uncompilable(Exception):
    """A compiled engine cannot do this, so the array engine will. The message says why.

    There is none for a sweep, which is left to BLAS on purpose.
    """


class Mismatch(Uncompilable):
    """Compiled code gave other numbers than the function that it was made from."""


class Oracle:
    """Draws samples and evaluates levels for all runs at once, and counts what that costs.

    Levels are numbered from 0, innermost first. A step that uses only these methods and linear
    combinations of their results can be compiled.
    """

    # What an engine has to supply, beside `_draw`, `_evaluate` and `_exchange`.
    VECTOR_OPERATIONS = (
        *("pullback", "pushforward", "prox", "maximum", "adaptive_steps", "line_search"),
        *("_lmo", "_one", "_squared_norm", "_ratio"),
    )
    precision = "float64"  # of the iterate and the rates

    def __init__(self, problem: Problem, seeds: Sequence[int], limit: Cost, xp: ModuleType) -> None:
        self.problem, self.limit, self.xp, self.runs = problem, limit, xp, len(seeds)
        for level in problem.levels:
            level.refresh()
        self.levels = [level.to_backend(xp) for level in problem.levels]
        self.last = len(self.levels) - 1
        self.uniforms = Uniforms(seeds, xp)
        self.steps = self.samples = self.calls = self.lmo_calls = 0
        self.floored = xp.zeros(self.runs, dtype="int64")
        self._choosers = generators(seeds, 1)
        self._own = generators(seeds, 4)

    @property
    def random(self) -> np.random.Generator:
        """The run's generator for a method's own choices, such as a coin. Its draws cost nothing.

        Runs that choose differently take different steps, so they are then made one by one.
        """
        if self.runs > 1:
            raise OneRunAtATime
        return self._own[0]

    @property
    def spent(self) -> Cost:
        return Cost(self.steps, self.samples, self.calls, self.lmo_calls)

    def follow(self, method: Any, state: Any) -> Any:
        """The method's plan."""
        return method.plan(self, state)

    def estimate(self, estimator: Any, state: Any) -> Array:
        """A step's estimate of the gradient. A problem's own oracle may act before and after it."""
        return estimator(self, state)

    def charge(self, cost: Cost, times: int) -> None:
        self.steps, self.samples, self.calls, self.lmo_calls = map(
            int, self.spent.plus(cost, times)
        )

    def horizon(self, samples_per_step: int, calls_per_step: int) -> int:
        """How many such steps the budget holds."""
        return math.ceil(1 / Cost(1, samples_per_step, calls_per_step).share_of(self.limit) - 1e-9)

    def choose(self, count: int) -> np.ndarray:
        """One number below `count` for each run, on the host. It costs no sample."""
        return np.array([chooser.integers(count) for chooser in self._choosers])

    def is_exact(self, i: int) -> bool:
        return isinstance(self.levels[i], Deterministic)

    def is_affine(self, i: int) -> bool:
        return self.levels[i].affine_components

    def draw(self, i: int, size: int) -> Sample:
        """Draw with replacement. A batch as large as a finite sum is one sweep over it."""
        level = self.levels[i]
        if self.is_exact(i):
            return EXACT
        sweep = isinstance(level, FiniteSum) and size >= level.distinct
        sample = Sample(level.distinct) if sweep else self._draw(i, size)  # type: ignore[attr-defined]
        self.samples += sample.size
        return sample

    def evaluate(
        self,
        i: int,
        sample: Sample,
        at: Array,
        less: Array = None,
        weight: Rate = 1.0,
        *,
        value: bool = True,
        jacobian: bool = True,
    ) -> tuple[Array, Array]:
        """The sample's mean f(at) - weight f(less), and the same of the Jacobians.

        The last level's value is never needed: it is None, and costs nothing.
        """
        value = value and i < self.last
        points = 1 if less is None else 2
        self.calls += sample.size * (int(value) + int(jacobian)) * points
        return self._evaluate(i, sample, at, less, weight, value, jacobian)

    def value(
        self, i: int, sample: Sample, at: Array, less: Array = None, weight: Rate = 1.0
    ) -> Array:
        return self.evaluate(i, sample, at, less, weight, jacobian=False)[0]

    def jacobian(
        self, i: int, sample: Sample, at: Array, less: Array = None, weight: Rate = 1.0
    ) -> Array:
        return self.evaluate(i, sample, at, less, weight, value=False)[1]

    def table(self, i: int, at: Array, *, fill: bool) -> SagaTable:
        """A table for a finite sum: filled by one sweep, or of zeros and free."""
        level = self.levels[i]
        assert isinstance(level, FiniteSum)
        if not fill:
            return SagaTable.empty(level, at)
        self.samples += level.distinct
        self.calls += level.distinct * self._calls_per_entry(i)
        return SagaTable.filled(level, at)

    def exchange(
        self,
        i: int,
        table: SagaTable,
        sample: Sample,
        at: Array,
        less: Array = None,
        weight: Rate = 0.0,
    ) -> tuple[Array, Array]:
        """As `evaluate`, less (1 - weight) times the table's error on the sample.

        With weight 0 this is the SAGA estimate. The table then takes the components at `at`.
        """
        points = 1 if less is None else 2
        self.calls += sample.size * self._calls_per_entry(i) * points
        return self._exchange(i, table, sample, at, less, weight)

    def chain(self, jacobians: Sequence[Array]) -> Array:
        """The gradient J_1ᵀ J_2ᵀ … J_Kᵀ."""
        gradient = self._one()
        for i in range(self.last, -1, -1):
            gradient = self.pullback(i, jacobians[i], gradient)
        return gradient

    def pullback(self, i: int, jacobian: Array, cotangent: Array) -> Array:
        return self.levels[i].pullback(jacobian, cotangent)

    def pushforward(self, i: int, jacobian: Array, tangent: Array) -> Array:
        return self.levels[i].pushforward(jacobian, tangent)

    def project(self, i: int, jacobian: Array, radius: Rate | None) -> Array:
        """Project a Jacobian onto the Frobenius ball, constant blocks included."""
        if radius is None:
            return jacobian
        return self._ratio(radius, self._squared_norm(jacobian, i), True) * jacobian

    def shortening(self, v: Array, length: Rate) -> Array:
        """min(length / ‖v‖, 1)."""
        return self._ratio(length, self._squared_norm(v, None), True)

    def scaling(self, v: Array, length: Rate) -> Array:
        """length / ‖v‖, and 0 where v is 0."""
        return self._ratio(length, self._squared_norm(v, None), False)

    def prox(self, v: Array, step: Rate) -> Array:
        return self.problem.prox(v, step)

    def lmo(self, v: Array) -> Array:
        """The point of the constraint set that minimises the inner product with v."""
        self.lmo_calls += 1
        return self._lmo(v)

    def line_search(self, gradient: Array, direction: Array, curvature: Rate) -> Array:
        """The γ in [0, 1] with the least γ ⟨gradient, direction⟩ + curvature ‖γ direction‖² / 2."""
        xp, bend = self.xp, curvature * arrays.squared_norm(direction)
        fall = xp.maximum(-(gradient * direction).sum(axis=1, keepdims=True), 0.0)
        return xp.where(fall < bend, fall / xp.where(bend == 0, 1.0, bend), 1.0)

    def move(self, x: Array, v: Array, step: Rate) -> Array:
        """prox(v) - x."""
        return self.prox(v, step) - x

    def maximum(self, first: Array, second: Array) -> Array:
        return self.xp.maximum(first, second)

    def adaptive_steps(self, squares: Array, step: Rate, offset: Rate) -> Array:
        """step / (√squares + offset), by coordinate."""
        return step / (self.xp.sqrt(squares) + offset)

    def _draw(self, i: int, size: int) -> Sample:
        level = self.levels[i]
        if isinstance(level, Stream):
            uniforms = self.uniforms.take(size * level.uniforms_per_sample)
            return Sample(size, level.sample(uniforms.reshape(self.runs, size, -1)))
        assert isinstance(level, FiniteSum)
        indices = level.indices(self.uniforms.take(size))
        return Sample(size, level.select(indices), indices)

    def _evaluate(
        self,
        i: int,
        sample: Sample,
        at: Array,
        less: Array,
        weight: Rate,
        value: bool,
        jacobian: bool,
    ) -> tuple[Array, Array]:
        level = self.levels[i]
        self._count_floors(i, at)
        here = level.evaluate(at, sample.batch, value, jacobian)
        if less is None:
            return here
        there = level.evaluate(less, sample.batch, value, jacobian)
        return (
            here[0] - weight * there[0] if value else None,
            here[1] - weight * there[1] if jacobian else None,
        )

    def _exchange(
        self, i: int, table: SagaTable, sample: Sample, at: Array, less: Array, weight: Rate
    ) -> tuple[Array, Array]:
        level = self.levels[i]
        assert isinstance(level, FiniteSum)
        if sample.indices is None:  # on a sweep the table makes no error
            return self._evaluate(i, sample, at, less, weight, i < self.last, True)
        self._count_floors(i, at)
        value, jacobian = table.exchange(level, at, sample.indices, sample.batch, 1 - weight)
        if less is not None:
            there = level.evaluate(less, sample.batch, True, True)
            value, jacobian = value - weight * there[0], jacobian - weight * there[1]
        return value if i < self.last else None, jacobian

    def _calls_per_entry(self, i: int) -> int:
        """A table's entry takes a value and a Jacobian, but the last level's value is free."""
        return 2 if i < self.last else 1

    def _count_floors(self, i: int, at: Array) -> None:
        if (outside := self.levels[i].outside(at)) is not None:
            self.floored += outside

    def _lmo(self, v: Array) -> Array:
        return self.problem.prox.lmo(v)

    def _one(self) -> Array:
        return self.xp.ones((self.runs, 1), self.precision)

    def _squared_norm(self, v: Array, level: int | None) -> Array:
        return arrays.squared_norm(v) if level is None else self.levels[level].squared_norm(v)

    def _ratio(self, length: Rate, squares: Array, capped: bool) -> Array:
        ratio = length / self.xp.sqrt(squares)
        return self.xp.minimum(ratio, 1.0) if capped else self.xp.where(squares == 0, 0.0, ratio)


class SymbolicOracle(Oracle):
    """An oracle for an engine that writes a step down in place of computing it."""

    def __init__(self, oracle: Oracle) -> None:
        self.problem, self.levels, self.last = oracle.problem, oracle.levels, oracle.last
        self.steps = self.samples = self.calls = self.lmo_calls = 0

    @property
    def random(self) -> np.random.Generator:
        raise Uncompilable("a step draws from oracle.random")  # a program would repeat one draw

    def trace(self, steps: Any, symbolic: Any, k: np.ndarray) -> None:
        """Take the steps numbered k as one, on a state of symbols."""
        try:
            steps.take(self, symbolic, k)
        except (TypeError, AttributeError, ValueError) as error:
            raise Uncompilable(f"a step works on arrays directly ({error})") from error
