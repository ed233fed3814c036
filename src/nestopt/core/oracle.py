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

EVERYTHING = 2**62
"""A batch size that sweeps any finite sum."""


class Sample(NamedTuple):
    """What `Oracle.draw` gives, to pass on to `Oracle.evaluate`.

    Attributes:
        size: The samples in it.
        batch: The level's batch, or None for a sweep or a deterministic level.
        indices: Of a finite sum's components, shape (runs, size), or None.
    """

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

    The driver makes the oracle, and hands it to `Method.plan`. A *rate* is a number, or an array
    of shape (runs, 1).

    Args:
        problem: The problem to answer for.
        seeds: One for each run.
        limit: The budget, as counts.
        xp: The array module, `numpy` or `cupy`.

    Attributes:
        levels: The problem's levels, on the device.
        last: The number of the outermost level.
        runs: The number of runs.
        steps: Updates so far, in each run.
        samples: Indices drawn so far.
        calls: Component values and Jacobians evaluated so far.
        lmo_calls: Linear minimisations so far.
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
        """The counts so far."""
        return Cost(self.steps, self.samples, self.calls, self.lmo_calls)

    def follow(self, method: Any, state: Any) -> Any:
        """Start a method. The driver calls this, and a problem's own oracle may extend it.

        Args:
            method: The method to run.
            state: The runs' state.

        Returns:
            The method's plan.
        """
        return method.plan(self, state)

    def estimate(self, estimator: Any, state: Any) -> Array:
        """Call a step's estimator. A problem's own oracle may act before and after it.

        Args:
            estimator: (oracle, state) -> gradient.
            state: The runs' state.

        Returns:
            The estimate of the gradient, shape (runs, d).
        """
        return estimator(self, state)

    def charge(self, cost: Cost, times: int) -> None:
        """Count steps that a compiled engine took.

        Args:
            cost: Of one step.
            times: How many were taken.
        """
        self.steps, self.samples, self.calls, self.lmo_calls = map(
            int, self.spent.plus(cost, times)
        )

    def horizon(self, samples_per_step: int, calls_per_step: int) -> int:
        """How many steps the budget holds, for schedules that depend on it.

        Args:
            samples_per_step: What one step draws.
            calls_per_step: What one step evaluates.

        Returns:
            The number of steps, rounded up.
        """
        return math.ceil(1 / Cost(1, samples_per_step, calls_per_step).share_of(self.limit) - 1e-9)

    def choose(self, count: int) -> np.ndarray:
        """Choose a number for each run, uniformly. It costs no sample.

        Args:
            count: The numbers are from 0 to `count - 1`.

        Returns:
            Shape (runs,), on the host.
        """
        return np.array([chooser.integers(count) for chooser in self._choosers])

    def is_exact(self, i: int) -> bool:
        """Whether a level needs no sampling.

        Args:
            i: The level.

        Returns:
            True if it is `Deterministic`.
        """
        return isinstance(self.levels[i], Deterministic)

    def is_affine(self, i: int) -> bool:
        """Whether a level's components are affine.

        Args:
            i: The level.

        Returns:
            True if it says that their Jacobians do not depend on the point.
        """
        return self.levels[i].affine_components

    def draw(self, i: int, size: int) -> Sample:
        """Draw a batch for each run, with replacement.

        Args:
            i: The level.
            size: The batch size. One as large as a finite sum is a sweep over it.

        Returns:
            A sample for `evaluate`. That of a deterministic level is empty and free.
        """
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
        """A sample's mean of f(at) - weight · f(less), and the same of the Jacobians.

        Args:
            i: The level f.
            sample: From `draw`.
            at: The points, shape (runs, inputs).
            less: Other points of that shape. By default nothing is subtracted.
            weight: A rate.
            value: Whether the value is wanted. The last level's never is, and costs nothing.
            jacobian: Whether the Jacobian is wanted.

        Returns:
            The values (runs, outputs) and the packed Jacobians (runs, p), or None for either.
        """
        value = value and i < self.last
        points = 1 if less is None else 2
        self.calls += sample.size * (int(value) + int(jacobian)) * points
        return self._evaluate(i, sample, at, less, weight, value, jacobian)

    def value(
        self, i: int, sample: Sample, at: Array, less: Array = None, weight: Rate = 1.0
    ) -> Array:
        """`evaluate`, for the value alone.

        Args:
            i: The level.
            sample: From `draw`.
            at: The points, shape (runs, inputs).
            less: Points whose value is subtracted.
            weight: The factor of what is subtracted.

        Returns:
            Shape (runs, outputs), or None for the last level.
        """
        return self.evaluate(i, sample, at, less, weight, jacobian=False)[0]

    def jacobian(
        self, i: int, sample: Sample, at: Array, less: Array = None, weight: Rate = 1.0
    ) -> Array:
        """`evaluate`, for the Jacobian alone.

        Args:
            i: The level.
            sample: From `draw`.
            at: The points, shape (runs, inputs).
            less: Points whose Jacobian is subtracted.
            weight: The factor of what is subtracted.

        Returns:
            The packed Jacobians, shape (runs, p).
        """
        return self.evaluate(i, sample, at, less, weight, value=False)[1]

    def table(self, i: int, at: Array, *, fill: bool) -> SagaTable:
        """Make a SAGA table for a finite sum.

        Args:
            i: The level.
            at: The points, shape (runs, inputs).
            fill: Whether one sweep at these points fills it. Otherwise it holds zeros, and is free.

        Returns:
            A table for `exchange`.
        """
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

        Args:
            i: The level.
            table: From `table`. It takes the sample's components at `at`, unless that is a sweep.
            sample: From `draw`.
            at: The points, shape (runs, inputs).
            less: Points whose value and Jacobian are subtracted.
            weight: The factor of what is subtracted. With 0 this is the SAGA estimate.

        Returns:
            The values (runs, outputs), or None for the last level, and the Jacobians (runs, p).
        """
        points = 1 if less is None else 2
        self.calls += sample.size * self._calls_per_entry(i) * points
        return self._exchange(i, table, sample, at, less, weight)

    def chain(self, jacobians: Sequence[Array]) -> Array:
        """Apply the chain rule.

        Args:
            jacobians: Each level's packed Jacobian, innermost first.

        Returns:
            The gradient J_1ᵀ J_2ᵀ … J_Kᵀ, shape (runs, d).
        """
        gradient = self._one()
        for i in range(self.last, -1, -1):
            gradient = self.pullback(i, jacobians[i], gradient)
        return gradient

    def pullback(self, i: int, jacobian: Array, cotangent: Array) -> Array:
        """Multiply by a level's transposed Jacobian.

        Args:
            i: The level.
            jacobian: J, packed, shape (runs, p).
            cotangent: v, shape (runs, outputs).

        Returns:
            Jᵀv, shape (runs, inputs).
        """
        return self.levels[i].pullback(jacobian, cotangent)

    def pushforward(self, i: int, jacobian: Array, tangent: Array) -> Array:
        """Multiply by a level's Jacobian.

        Args:
            i: The level.
            jacobian: J, packed, shape (runs, p).
            tangent: v, shape (runs, inputs).

        Returns:
            Jv, shape (runs, outputs).
        """
        return self.levels[i].pushforward(jacobian, tangent)

    def project(self, i: int, jacobian: Array, radius: Rate | None) -> Array:
        """Project a Jacobian onto the Frobenius ball, constant blocks included.

        Args:
            i: The level.
            jacobian: Packed, shape (runs, p).
            radius: A rate, or None for no projection.

        Returns:
            The packed projection, shape (runs, p).
        """
        if radius is None:
            return jacobian
        return self._ratio(radius, self._squared_norm(jacobian, i), True) * jacobian

    def shortening(self, v: Array, length: Rate) -> Array:
        """The factor that cuts a vector down to a length.

        Args:
            v: Shape (runs, d).
            length: A rate.

        Returns:
            min(length / ‖v‖, 1), shape (runs, 1).
        """
        return self._ratio(length, self._squared_norm(v, None), True)

    def scaling(self, v: Array, length: Rate) -> Array:
        """The factor that gives a vector a length.

        Args:
            v: Shape (runs, d).
            length: A rate.

        Returns:
            length / ‖v‖, or 0 where v is 0, shape (runs, 1).
        """
        return self._ratio(length, self._squared_norm(v, None), False)

    def prox(self, v: Array, step: Rate) -> Array:
        """Apply the problem's proximal operator.

        Args:
            v: Shape (runs, d).
            step: A rate, or a step for each coordinate, shape (runs, d).

        Returns:
            Shape (runs, d).
        """
        return self.problem.prox(v, step)

    def lmo(self, v: Array) -> Array:
        """Minimise a linear function over the constraint set. It needs `Needs(bounded=True)`.

        Args:
            v: Shape (runs, d).

        Returns:
            The point of the set with the least inner product with v, shape (runs, d).
        """
        self.lmo_calls += 1
        return self._lmo(v)

    def line_search(self, gradient: Array, direction: Array, curvature: Rate) -> Array:
        """Minimise γ ⟨gradient, direction⟩ + curvature ‖γ direction‖² / 2 over γ in [0, 1].

        Args:
            gradient: Shape (runs, d).
            direction: Shape (runs, d).
            curvature: A rate.

        Returns:
            γ, shape (runs, 1).
        """
        xp, bend = self.xp, curvature * arrays.squared_norm(direction)
        fall = xp.maximum(-(gradient * direction).sum(axis=1, keepdims=True), 0.0)
        return xp.where(fall < bend, fall / xp.where(bend == 0, 1.0, bend), 1.0)

    def move(self, x: Array, v: Array, step: Rate) -> Array:
        """The way from a point to a prox.

        Args:
            x: Shape (runs, d).
            v: Shape (runs, d).
            step: As in `prox`.

        Returns:
            prox(v) - x, shape (runs, d).
        """
        return self.prox(v, step) - x

    def maximum(self, first: Array, second: Array) -> Array:
        """`numpy.maximum`, in a form that can be compiled.

        Args:
            first: Shape (runs, d).
            second: Shape (runs, d).

        Returns:
            The larger in each coordinate, shape (runs, d).
        """
        return self.xp.maximum(first, second)

    def adaptive_steps(self, squares: Array, step: Rate, offset: Rate) -> Array:
        """A step for each coordinate, as in AdaGrad and Adam.

        Args:
            squares: Shape (runs, d).
            step: A rate.
            offset: A rate.

        Returns:
            step / (√squares + offset), shape (runs, d).
        """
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
