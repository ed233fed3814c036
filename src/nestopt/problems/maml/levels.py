"""The levels of MAML on a pool of tasks. Between levels, each task has its own weights."""

from dataclasses import dataclass, field

import numpy as np

from nestopt.autodiff import Derivatives, MatrixFree
from nestopt.core.arrays import Array, Rate
from nestopt.core.implicit import Implicit, Term
from nestopt.core.level import Batch, FiniteSum
from nestopt.errors import NestoptError


class PoolLevel(MatrixFree, FiniteSum):
    """A mean over a pool's sets. A batch is a list of sets, each (runs, pool, images, side, side).

    The first level takes the shared weights, and hands each of `copies` tasks a copy.
    """

    def __init__(self, f: Derivatives, inputs: int, outputs: int, size: int, copies: int = 1):
        self.f, self.inputs, self.outputs, self.size, self.copies = f, inputs, outputs, size, copies

    def value(self, y: Array, batch: Batch) -> Array:
        first, *others = (self.f.value(self._spread(y), images) for images in batch)
        return sum(others, first) / len(batch) if others else first

    def jacobian(self, y: Array, batch: Batch) -> Array:
        terms = [self._term(y, images) for images in batch]
        if self.outputs == 1:
            return sum(term.formed() for term in terms) / len(terms)
        return Implicit(dict.fromkeys(terms, 1 / len(terms)), (len(y), self.outputs * self.inputs))

    def pullback(self, jacobian: Array, cotangent: Array) -> Array:
        return jacobian * cotangent if self.outputs == 1 else super().pullback(jacobian, cotangent)

    def _spread(self, y: Array) -> Array:
        return np.tile(y, self.copies) if self.copies > 1 else y

    def _term(self, y: Array, images: Array) -> Term:
        term = self.f.term(self._spread(y), images)
        if self.copies == 1:
            return term

        def gathered(rows: Array) -> Array:
            return (
                rows.reshape(len(y), -1, self.copies, self.inputs).sum(axis=2).reshape(len(y), -1)
            )

        return Term(
            lambda cotangent: gathered(term.pullback(cotangent)),
            lambda tangent: term.pushforward(self._spread(tangent)),
            lambda: gathered(term.formed()),
        )


@dataclass
class PoolTable:
    """SAGA's table for a `PoolLevel`, as a log of the evaluations that were entered.

    The first evaluation fills every entry. `holders[run, j]` is the place in the log of entry j.
    """

    holders: np.ndarray
    log: list[tuple[Array, Array]] = field(default_factory=list)

    def exchange(
        self, level: FiniteSum, y: Array, indices: Array, batch: Batch, trust: Rate
    ) -> tuple[Array, Array]:
        """As `Table.exchange`."""
        if len(batch) > 1:
            raise NestoptError("A table on MAML takes one set at a time. Give method.batch=1.")
        value, jacobian = fresh = level.evaluate(y, batch, True, True)
        drawn = np.take_along_axis(self.holders, indices, axis=1)
        for place, (old_value, old_jacobian) in enumerate(self.log):
            # How much of this evaluation is in (the drawn entry - the table's mean).
            share = trust * ((drawn == place) - (self.holders == place).mean(axis=1, keepdims=True))
            if share.any():
                value = value - share * old_value
                jacobian = jacobian - share * old_jacobian
        np.put_along_axis(self.holders, indices, len(self.log), axis=1)
        self.log.append(fresh)
        return value, jacobian
