"""Finite sums whose components see their input through one row of a matrix."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from nestopt.core.arrays import Array, namespace, squared_norm
from nestopt.core.level import FiniteSum
from nestopt.errors import NestoptError
from nestopt.problems import validation
from nestopt.problems.builtin_links import identity
from nestopt.problems.data_matrix import Rows, RowSet
from nestopt.problems.value_and_slope import several, spread, trial_call

Link = Callable[[Any, Any], tuple[Any, Any]]
Columns = tuple[Array, ...]


def over_rows(matrix: Any, link: Link, targets: Any = None) -> "Ridge":
    """A level that is the mean over rows of link(score, target), where score = row · input.

    Args:
        matrix: Shape (rows, inputs), dense or sparse.
        link: (score, target) -> (value, slope), of arithmetic and NumPy's ufuncs. For several
            outputs, the value and the slope are tuples.
        targets: Shape (rows,). By default, zeros.

    Returns:
        A `FiniteSum` with a component for each row.

    Raises:
        NestoptError: If the data are not finite numbers, or the link fails on arrays.

    Example:
        >>> import nestopt
        >>> def square(score, target):
        ...     return (score - target) ** 2, 2 * (score - target)
        >>> level = nestopt.over_rows([[1.0, 0.0], [1.0, 1.0]], square, targets=[1.0, 3.0])
        >>> float(nestopt.Problem([level]).objective([1.0, 0.0]))
        2.0
    """
    matrix = validation.matrix("rows", matrix)
    if targets is not None:
        targets = validation.vector("targets", targets, matrix.shape[0])
    return Ridge(matrix, link, targets)


@dataclass(frozen=True)
class Carry:
    """sign · y[start : start + count], which passes to the first outputs without noise."""

    start: int = 0
    count: int = 0
    sign: Literal[1, -1] = 1


class RidgeBatch(NamedTuple):
    rows: RowSet
    targets: Array


class Ridge(FiniteSum):
    """f_j(y) = the carried inputs in the first outputs, plus link(⟨a_j, y⟩, t_j) in the last.

    The packed Jacobian holds one gradient per output of the link, then, if anything is carried,
    the coefficient of that constant block.
    """

    def __init__(
        self,
        matrix: Any,
        link: Link,
        targets: np.ndarray | None = None,
        carry: Carry = Carry(),
        outputs: int | None = None,
    ) -> None:
        self.rows, self.link, self.carry = Rows(matrix), link, carry
        self.links, slopes = (len(several(part)) for part in trial_call(link, 2, "link"))
        if slopes != self.links:
            raise NestoptError(
                f"The link gives {self.links} values and {slopes} slopes. Pair them."
            )
        self.size, self.inputs = self.rows.count, self.rows.width
        self.outputs = outputs or carry.count + self.links
        self.targets = np.zeros(self.size) if targets is None else np.array(targets, dtype=float)
        self.affine_components = link is identity
        if self.affine_components:
            self._mean_row = Rows(self.rows.total(np.ones((1, self.size))) / self.size)
        self._carried = slice(carry.start, carry.start + carry.count)
        self._linked = range(self.outputs - self.links, self.outputs)

    def select(self, indices: Array) -> RidgeBatch:
        return RidgeBatch(self.rows.pick(indices), self.targets[indices])

    def value(self, y: Array, batch: RidgeBatch | None) -> Array:
        return self.evaluate(y, batch, True, False)[0]

    def jacobian(self, y: Array, batch: RidgeBatch | None) -> Array:
        return self.evaluate(y, batch, False, True)[1]

    def evaluate(
        self, y: Array, batch: RidgeBatch | None, value: bool, jacobian: bool
    ) -> tuple[Array, Array]:
        if batch is None and self.affine_components:  # then the mean row serves for all
            batch = RidgeBatch(self._mean_row.pick(namespace(y).zeros((len(y), 1), "int64")), None)
        xp, count = namespace(y), 0
        sums: list[Array] = [None] * self.links
        totals = sums.copy()
        for rows, targets in [batch] if batch else self._blocks(len(y)):
            values, slopes = self._linked_at(rows.scores(y), targets)
            count += values[0].shape[1]
            for k in range(self.links):
                sums[k] = _plus(sums[k], values[k].sum(axis=1)) if value else None
                totals[k] = _plus(totals[k], rows.total(slopes[k])) if jacobian else None
        return (
            self._place(y[:, self._carried], tuple(s / count for s in sums)) if value else None,
            self._pack(totals, count, xp.ones((len(y), 1))) if jacobian else None,
        )

    def terms(self, y: Array, batch: RidgeBatch | None) -> tuple[Array, Array]:
        xp = namespace(y)
        rows, targets = batch or (self.rows, self.targets)
        values, slopes = self._linked_at(rows.scores(y), targets)
        constant = (xp.ones_like(slopes[0]),) if self.carry.count else ()
        return self._place(y[:, None, self._carried], values), xp.stack(slopes + constant, axis=2)

    def all_terms(self, y: Array) -> tuple[Array, Array]:
        return self.terms(y, None)

    def combine(self, slopes: Array, batch: RidgeBatch | None) -> Array:
        rows = batch.rows if batch else self.rows
        totals = [rows.total(slopes[:, :, k]) for k in range(self.links)]
        return self._pack(totals, slopes.shape[1], slopes[:, :, -1:].mean(axis=1))

    def pullback(self, jacobian: Array, cotangent: Array) -> Array:
        gradients = self._gradients(jacobian)
        result = (gradients * cotangent[:, self._linked.start :, None]).sum(axis=1)
        carried = cotangent[:, : self.carry.count]
        result[:, self._carried] += self.carry.sign * jacobian[:, -1:] * carried
        return result

    def pushforward(self, jacobian: Array, tangent: Array) -> Array:
        products = (self._gradients(jacobian) * tangent[:, None, :]).sum(axis=2)
        columns = tuple(products[:, k] for k in range(self.links))
        return self._place(jacobian[:, -1:] * tangent[:, self._carried], columns)

    def squared_norm(self, jacobian: Array) -> Array:
        constant = jacobian[:, -1:]
        if not self.carry.count:
            return squared_norm(jacobian)
        total = squared_norm(jacobian[:, :-1]) + self.carry.count * constant * constant
        for k, output in enumerate(self._linked):
            if output < self.carry.count:  # the constant block overlaps this gradient
                shared = self._gradients(jacobian)[:, k, self.carry.start + output, None]
                total = total + 2 * self.carry.sign * constant * shared
        return total

    def constant_block(self, runs: int) -> Array | None:
        xp = namespace(self.targets)
        nothing = [xp.zeros((runs, self.inputs))] * self.links
        return self._pack(nothing, 1, xp.ones((runs, 1))) if self.carry.count else None

    def _linked_at(self, scores: Array, targets: Array) -> tuple[Columns, ...]:
        own = None if targets is None else targets.copy()  # the link may write into it
        parts = self.link(scores, own)
        return tuple(tuple(spread(entry, scores) for entry in several(part)) for part in parts)

    def _blocks(self, runs: int) -> list[RidgeBatch]:
        return [RidgeBatch(rows, self.targets[part]) for part, rows in self.rows.blocks(runs)]

    def _place(self, carried: Array, columns: Columns) -> Array:
        result = namespace(carried).zeros((*columns[0].shape, self.outputs))
        result[..., : self.carry.count] = self.carry.sign * carried
        for output, column in zip(self._linked, columns, strict=True):
            result[..., output] += column
        return result

    def _pack(self, totals: list[Array], count: int, constant: Array) -> Array:
        parts = [total / count for total in totals] + ([constant] if self.carry.count else [])
        return parts[0] if len(parts) == 1 else namespace(constant).concatenate(parts, axis=1)

    def _gradients(self, jacobian: Array) -> Array:
        width = self.links * self.inputs
        return jacobian[:, :width].reshape(-1, self.links, self.inputs)


def _plus(total: Array | None, more: Array) -> Array:
    return more if total is None else total + more
