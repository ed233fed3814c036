"""The levels of MAML on a pool of tasks."""

from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from nestopt.autodiff.implicit_jacobians import ImplicitJacobian, Term
from nestopt.autodiff.jax_levels import MatrixFree
from nestopt.autodiff.jax_setup import jax, jnp
from nestopt.core.arrays import Array, Rate
from nestopt.core.level import Batch, FiniteSum
from nestopt.errors import NestoptError
from nestopt.problems.maml.programs import Programs


class Images(NamedTuple):
    """One set of each task in a pool. A batch is a list of these."""

    images: Array  # (runs, pool, images, side, side)
    step: int = 0  # in which it was drawn


class PoolLevel(MatrixFree, FiniteSum):
    """A mean over a pool's sets. Its input holds each task's weights, or one copy for all."""

    def __init__(self, programs: Programs, inputs: int, outputs: int, size: int, pool: int) -> None:
        self.programs, self.inputs, self.outputs, self.size = programs, inputs, outputs, size
        self._pool = pool

    def evaluate(self, y: Array, batch: Batch, value: bool, jacobian: bool) -> tuple[Array, Array]:
        return super().evaluate(self._spread(y), batch, value, jacobian)

    def _spread(self, y: Array) -> Array:
        y = y.astype(self.programs.precision) if isinstance(y, np.ndarray) else y
        return _copies(y, self._pool) if y.shape[1] == self.programs.weights else y

    def _gathered(self, y: Array, size: int, weight: float = 1.0) -> Array:
        return y if y.shape[1] == size else _total(y, self._pool, weight)


class InnerStep(PoolLevel):
    """w -> w - α ∇S(w) for each task, and then their mean if the output has room for one only."""

    def value(self, y: Array, batch: list[Images]) -> Array:
        y = self._spread(y)
        adapted = _mean([self.programs.adapted(y, each.images) for each in batch])
        return self._gathered(adapted, self.outputs, 1 / self._pool)

    def jacobian(self, y: Array, batch: list[Images]) -> Array:
        y = self._spread(y)
        terms = [Term(self, y, each.images, each.step) for each in batch]
        return ImplicitJacobian(
            dict.fromkeys(terms, 1 / len(terms)), (len(y), self.outputs * self.inputs)
        )

    def pulled(self, y: Array, images: Array, cotangent: Array) -> Array:
        pulled = self.programs.pulled(y, images, self._spread(cotangent))
        averages = self.outputs == self.programs.weights
        return self._gathered(pulled, self.inputs, 1 / self._pool if averages else 1.0)

    def pushed(self, y: Array, images: Array, tangent: Array) -> Array:
        pushed = self.programs.pushed(y, images, self._spread(tangent))
        return self._gathered(pushed, self.outputs, 1 / self._pool)

    def formed(self, y: Array, images: Array) -> Array:
        units = np.eye(self.outputs)[:, None].repeat(len(y), axis=1)
        return np.hstack([self.pulled(y, images, unit) for unit in units])


class QueryLoss(PoolLevel):
    """The mean of the tasks' losses."""

    def value(self, y: Array, batch: list[Images]) -> Array:
        return _mean([self.programs.loss(self._spread(y), each.images)[0] for each in batch])

    def jacobian(self, y: Array, batch: list[Images]) -> Array:
        slopes = _mean([self.programs.loss(self._spread(y), each.images)[1] for each in batch])
        return self._gathered(slopes, self.inputs)

    def pullback(self, jacobian: Array, cotangent: Array) -> Array:
        return jacobian if isinstance(cotangent, float) and cotangent == 1 else jacobian * cotangent


@partial(jax.jit, static_argnums=1)
def _copies(y: Array, pool: int) -> Array:
    return jnp.tile(y, pool)


@partial(jax.jit, static_argnums=(1, 2))
def _total(y: Array, pool: int, weight: float) -> Array:
    return weight * y.reshape(len(y), pool, -1).sum(axis=1)


@jax.jit
def _less(y: Array, weight: float, other: Array) -> Array:
    return y - weight * other


def _mean(parts: list[Array]) -> Array:
    return sum(parts[1:], parts[0]) / len(parts) if len(parts) > 1 else parts[0]


@dataclass
class PoolTable:
    """One run's SAGA table for a `PoolLevel`, as a log of the evaluations that were entered.

    The first evaluation fills every entry. `holders[j]` is the key in the log of entry j.
    """

    holders: list[int]
    log: dict[int, tuple[Array, Array]] = field(default_factory=dict)

    def exchange(
        self, level: FiniteSum, y: Array, indices: Array, batch: list[Images], trust: Rate
    ) -> tuple[Array, Array]:
        """As `SagaTable.exchange`."""
        if len(batch) > 1:
            raise NestoptError("A table on MAML takes one set at a time. Give method.batch=1.")
        value, jacobian = fresh = level.evaluate(y, batch, True, True)
        entry = indices.item()
        for key, (old_value, old_jacobian) in self.log.items():
            # How much of this evaluation is in (the drawn entry - the table's mean).
            in_entry = 1 if self.holders[entry] == key else 0
            if share := in_entry - self.holders.count(key) / len(self.holders):
                value = _less(value, trust * share, old_value)
                jacobian = jacobian - trust * share * old_jacobian
        self.holders[entry] = newest = max(self.log, default=-1) + 1
        self.log = {key: it for key, it in self.log.items() if key in self.holders}
        self.log[newest] = fresh
        return value, jacobian
