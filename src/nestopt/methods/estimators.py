"""Estimators that follow each level's value and Jacobian.

They keep `state.points`, the input of each level at the last estimate (so `points[0]` is the
last iterate and `points[i + 1]` tracks level i), and `state.jacobians`. A deterministic level
needs no tracker and is evaluated exactly.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

from nestopt.core.arrays import Array, Rate
from nestopt.core.method import Estimator, State
from nestopt.core.oracle import EXACT, Oracle, Sample


class LevelByLevel(ABC):
    """Walks outwards through the levels, then multiplies the Jacobians."""

    trackers: ClassVar[tuple[str, ...]] = ("points", "jacobians", "tables")

    def renewed(self, oracle: Oracle, state: State, first: Estimator) -> Array:
        """Start again after the levels' components were replaced, as MAML's tasks are.

        Args:
            oracle: It draws and evaluates.
            state: The runs' state. Any tables in it are emptied.
            first: The estimator that the method began with.

        Returns:
            That estimator's gradient on the new components, shape (runs, d).
        """
        if hasattr(state, "tables"):
            start_tables(oracle, state, fill=False)
        return first(oracle, state)

    def __call__(self, oracle: Oracle, state: State) -> Array:
        """Estimate the gradient, and keep each level's estimates in the state.

        Args:
            oracle: It draws and evaluates.
            state: It holds the iterates `x`, and gets new `points` and `jacobians`.

        Returns:
            The estimate of ∇F(x), shape (runs, d).
        """
        points, jacobians = [state.x], []
        for i in range(oracle.last + 1):
            if oracle.is_exact(i):
                value, jacobian = oracle.evaluate(i, EXACT, points[i])
            else:
                value, jacobian = self.estimate(oracle, state, i, points[i])
            points.append(value)
            jacobians.append(self._projected(oracle, state, i, jacobian))
        state.points, state.jacobians = points, jacobians
        return oracle.chain(jacobians)

    def _projected(self, oracle: Oracle, state: State, i: int, jacobian: Array) -> Array:
        """Onto a ball around 0, or around the level's entry in `state.centres`."""
        radius = getattr(self, "radius", None)
        centre = state.centres[i] if hasattr(state, "centres") else None
        if centre is None:
            return oracle.project(i, jacobian, radius)
        return centre + oracle.project(i, jacobian - centre, radius)

    @abstractmethod
    def estimate(self, oracle: Oracle, state: State, i: int, at: Array) -> tuple[Array, Array]:
        """Estimate one sampled level.

        Args:
            oracle: It draws and evaluates.
            state: It still holds the last estimates.
            i: The level.
            at: Its input, shape (runs, inputs).

        Returns:
            The values (runs, outputs), or None for the last level, and the Jacobians (runs, p).
        """


def carried(old: Array, keep: Rate, change: Array) -> Array:
    """keep · old + change. The last level has no value to carry."""
    return None if change is None else keep * old + change


def draw_and_evaluate(
    oracle: Oracle, i: int, batch: int, value_batch: int | None, at: Array, less: Array = None
) -> tuple[Array, Array]:
    """Evaluate on one batch, or with a separate batch for the value, which is drawn first."""
    if value_batch is None or i == oracle.last:
        return oracle.evaluate(i, oracle.draw(i, batch), at, less)
    for_value: Sample = oracle.draw(i, value_batch)
    if for_value.batch is None and batch >= for_value.size:  # one sweep serves both
        return oracle.evaluate(i, for_value, at, less)
    value = oracle.value(i, for_value, at, less)
    return value, oracle.jacobian(i, oracle.draw(i, batch), at, less)


@dataclass
class MiniBatch(LevelByLevel):
    """The estimator u = f_B(y) and J = f'_B(y), with no memory. It starts every other one.

    Args:
        batch: The size of B, at each sampled level. `EVERYTHING` sweeps a finite sum.
        value_batch: The size of a separate batch for the values. By default B serves both.
        radius: Of a Frobenius ball that each J is projected onto. By default there is none.
    """

    batch: int
    value_batch: int | None = None
    radius: Rate | None = None

    def estimate(self, oracle: Oracle, state: State, i: int, at: Array) -> tuple[Array, Array]:
        return draw_and_evaluate(oracle, i, self.batch, self.value_batch, at)


@dataclass
class Spider(LevelByLevel):
    """The SARAH/SPIDER estimator, u ← u + f_B(y) - f_B(y_old), and the same for J.

    A step with `MiniBatch` must come before it.

    Args:
        batch: The size of B, at each sampled level.
        value_batch: The size of a separate batch for the values. By default B serves both.
    """

    batch: int
    value_batch: int | None = None

    def estimate(self, oracle: Oracle, state: State, i: int, at: Array) -> tuple[Array, Array]:
        value, jacobian = draw_and_evaluate(
            oracle, i, self.batch, self.value_batch, at, state.points[i]
        )
        return carried(state.points[i + 1], 1, value), state.jacobians[i] + jacobian


@dataclass
class Storm(LevelByLevel):
    """The STORM estimator, u ← (1 - β) u + f_B(y) - (1 - β) f_B(y_old), and the same for J.

    A step with `MiniBatch` must come before it.

    Args:
        batch: The size of B, at each sampled level.
        momentum: β, a number or of shape (runs, 1).
        radius: Of a Frobenius ball that each J is projected onto. By default there is none.
    """

    batch: int
    momentum: Rate
    radius: Rate | None = None

    def estimate(self, oracle: Oracle, state: State, i: int, at: Array) -> tuple[Array, Array]:
        keep = 1 - self.momentum
        value, jacobian = self.change(oracle, state, i, at, keep)
        return carried(state.points[i + 1], keep, value), keep * state.jacobians[i] + jacobian

    def change(
        self, oracle: Oracle, state: State, i: int, at: Array, keep: Rate
    ) -> tuple[Array, Array]:
        """The sampled part of the estimate, f_B(y) - (1 - β) f_B(y_old).

        Args:
            oracle: It draws and evaluates.
            state: It holds y_old.
            i: The level.
            at: y, shape (runs, inputs).
            keep: 1 - β.

        Returns:
            That difference of the values and of the Jacobians, as `Oracle.evaluate` gives them.
        """
        return oracle.evaluate(i, oracle.draw(i, self.batch), at, state.points[i], keep)


class TableStorm(Storm):
    """STORM whose fresh term β f_B(y) is replaced by β times the SAGA estimate."""

    def change(
        self, oracle: Oracle, state: State, i: int, at: Array, keep: Rate
    ) -> tuple[Array, Array]:
        sample = oracle.draw(i, self.batch)
        return oracle.exchange(i, state.tables[i], sample, at, state.points[i], keep)


@dataclass
class Saga(LevelByLevel):
    """u = mean of the table + f_B(y) - the table's entries for B, and the same for J."""

    batch: int
    radius: Rate | None = None

    def estimate(self, oracle: Oracle, state: State, i: int, at: Array) -> tuple[Array, Array]:
        return oracle.exchange(i, state.tables[i], oracle.draw(i, self.batch), at)


def start_tables(oracle: Oracle, state: State, *, fill: bool) -> None:
    """Give each finite sum a table: swept at the iterate, or of zeros."""
    state.tables, at = [], state.x
    for i, level in enumerate(oracle.levels):
        if not fill:
            at = oracle.xp.ones((oracle.runs, level.inputs), dtype=state.x.dtype)
        table = None if oracle.is_exact(i) else oracle.table(i, at, fill=fill)
        state.tables.append(table)
        if fill and i < max(oracle.problem.sampled, default=0):
            at = oracle.value(i, EXACT, at) if table is None else table.mean_value


class Overall(ABC):
    """Keeps an average of the gradient as a whole, in `state.gradient`."""

    batch: int
    trackers: ClassVar[tuple[str, ...]] = ("points", "gradient")

    @abstractmethod
    def __call__(self, oracle: Oracle, state: State) -> Array: ...

    def renewed(self, oracle: Oracle, state: State, first: Estimator) -> Array:
        """The average carries on. It needs the new components' points at the last iterate."""
        state.points = state.points[:1]
        for i in range(oracle.last):
            state.points.append(oracle.value(i, oracle.draw(i, self.batch), state.points[i]))
        return self(oracle, state)


@dataclass
class OverallStorm(Overall):
    """STORM on the values, and on the gradient as a whole in place of each Jacobian."""

    batch: int
    momentum: Rate
    shared: bool = True

    def __call__(self, oracle: Oracle, state: State) -> Array:
        keep = 1 - self.momentum
        points, here, there = [state.x], [], []
        for i in range(oracle.last + 1):
            sample, at, old = oracle.draw(i, self.batch), points[i], state.points[i]
            if oracle.is_exact(i) or i == oracle.last:
                value, jacobian = oracle.evaluate(i, sample, at)
            else:
                for_value = sample if self.shared else oracle.draw(i, self.batch)
                value = keep * state.points[i + 1] + oracle.value(i, for_value, at, old, keep)
                jacobian = oracle.jacobian(i, sample, at)
            points.append(value)
            here.append(jacobian)
            there.append(oracle.jacobian(i, sample, old))
        state.points = points
        state.gradient = oracle.chain(here) + keep * (state.gradient - oracle.chain(there))
        return state.gradient


@dataclass
class Remembered:
    """Keeps another estimator's result in `state.gradient`, to start one that averages it."""

    estimator: LevelByLevel
    trackers: ClassVar[tuple[str, ...]] = Overall.trackers

    def renewed(self, oracle: Oracle, state: State, first: Estimator) -> Array:
        return self(oracle, state)

    def __call__(self, oracle: Oracle, state: State) -> Array:
        state.gradient = self.estimator(oracle, state)
        return state.gradient
