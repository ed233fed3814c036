"""The memory of SAGA-like estimators."""

from dataclasses import dataclass

from nestopt.core.arrays import Array, namespace, put
from nestopt.core.level import Batch, FiniteSum


@dataclass
class SagaTable:
    """The last value and slopes seen for each component of a finite sum, and their means."""

    values: Array  # (runs, size, outputs)
    slopes: Array  # (runs, size, s)
    mean_value: Array  # (runs, outputs)
    mean_jacobian: Array  # (runs, p)

    @classmethod
    def filled(cls, level: FiniteSum, y: Array) -> "SagaTable":
        values, slopes = level.all_terms(y)
        return cls(values, slopes, values.mean(axis=1), level.combine(slopes, None))

    @classmethod
    def empty(cls, level: FiniteSum, y: Array) -> "SagaTable":
        xp = namespace(y)
        first = xp.zeros((len(y), 1), dtype="int64")
        value, slopes = level.terms(y, level.select(first))  # for their shapes only
        return cls(
            xp.zeros((len(y), level.size, level.outputs), dtype=value.dtype),
            xp.zeros((len(y), level.size, slopes.shape[2]), dtype=slopes.dtype),
            xp.zeros_like(value[:, 0]),
            xp.zeros_like(level.combine(slopes, level.select(first))),
        )

    def exchange(
        self, level: FiniteSum, y: Array, indices: Array, batch: Batch, trust: Array
    ) -> tuple[Array, Array]:
        """The batch's value and Jacobian at y, less `trust` times the table's error on the batch.

        The components at y then replace the table's.
        """
        xp = namespace(y)
        runs = xp.arange(len(y))[:, None]
        values, slopes = level.terms(y, batch)
        old_values, old_slopes = self.values[runs, indices], self.slopes[runs, indices]
        value = values.mean(axis=1) - trust * (old_values.mean(axis=1) - self.mean_value)
        error = level.combine(old_slopes, batch) - self.mean_jacobian
        jacobian = level.combine(slopes, batch) - trust * error

        # An index drawn twice must move the means once, or they stay wrong for good.
        share = _distinct(indices)[:, :, None] * (indices.shape[1] / level.size)
        self.mean_value = self.mean_value + (share * (values - old_values)).mean(axis=1)
        self.mean_jacobian = self.mean_jacobian + level.combine(
            share * (slopes - old_slopes), batch
        )
        self.values = put(self.values, (runs, indices), values)
        self.slopes = put(self.slopes, (runs, indices), slopes)
        return value, jacobian


def _distinct(indices: Array) -> Array:
    """True at one occurrence of each index in a row."""
    xp = namespace(indices)
    order = xp.argsort(indices, axis=1)
    ranked = xp.take_along_axis(indices, order, axis=1)
    later = xp.arange(len(indices))[:, None], order[:, 1:]
    return put(xp.ones(indices.shape, dtype=bool), later, ranked[:, 1:] != ranked[:, :-1])
