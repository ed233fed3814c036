"""A level of a composition: a finite sum, a stream or a deterministic map."""

from abc import ABC, abstractmethod
from types import ModuleType
from typing import Any, Self

from nestopt.core.arrays import Array, moved, namespace, squared_norm

Batch = Any  # whatever a level's `select` or `sample` returns; None asks for the exact mean


class Level(ABC):
    """A map from R^inputs to R^outputs, evaluated for many runs at once.

    A Jacobian is *packed*: any array (runs, p) on which the true Jacobian depends linearly.
    The default packing is the matrix (outputs, inputs), flattened by rows. A level with structure
    stores only what varies, and overrides `pullback`, `pushforward` and `squared_norm`.

    Derive a level from `FiniteSum`, `Stream` or `Deterministic`.

    Attributes:
        inputs: The size of its input.
        outputs: The size of its value.
        affine_components: True if no component's Jacobian depends on the point.
        differentiated_by_jax: True for the levels of `nestopt.autodiff`.
    """

    inputs: int
    outputs: int
    affine_components: bool = False
    differentiated_by_jax: bool = False

    @abstractmethod
    def value(self, y: Array, batch: Batch) -> Array:
        """The mean value over a batch.

        Args:
            y: The points, shape (runs, inputs).
            batch: From `select` or `sample`. None asks for the exact mean.

        Returns:
            Shape (runs, outputs).
        """

    @abstractmethod
    def jacobian(self, y: Array, batch: Batch) -> Array:
        """The mean Jacobian over a batch.

        Args:
            y: The points, shape (runs, inputs).
            batch: As in `value`.

        Returns:
            The packed Jacobians, shape (runs, p).
        """

    def evaluate(self, y: Array, batch: Batch, value: bool, jacobian: bool) -> tuple[Array, Array]:
        """The value and the Jacobian together. Override it if they can share work.

        Args:
            y: The points, shape (runs, inputs).
            batch: As in `value`.
            value: Whether the value is wanted.
            jacobian: Whether the Jacobian is wanted.

        Returns:
            The results of `value` and `jacobian`, with None for one that is not wanted.
        """
        return (
            self.value(y, batch) if value else None,
            self.jacobian(y, batch) if jacobian else None,
        )

    def exact(self, y: Array) -> tuple[Array, Array]:
        """The true value and Jacobian, for metrics. No floor acts on them.

        Args:
            y: The points, shape (runs, inputs).

        Returns:
            The values (runs, outputs) and the packed Jacobians (runs, p).
        """
        return self.evaluate(y, None, True, True)

    def pullback(self, jacobian: Array, cotangent: Array) -> Array:
        """Multiply by the transposed Jacobian.

        Args:
            jacobian: J, packed, shape (runs, p).
            cotangent: v, shape (runs, outputs).

        Returns:
            Jᵀv, shape (runs, inputs).
        """
        return (self._matrix(jacobian) * cotangent[:, :, None]).sum(axis=1)

    def pushforward(self, jacobian: Array, tangent: Array) -> Array:
        """Multiply by the Jacobian.

        Args:
            jacobian: J, packed, shape (runs, p).
            tangent: v, shape (runs, inputs).

        Returns:
            Jv, shape (runs, outputs).
        """
        return (self._matrix(jacobian) * tangent[:, None, :]).sum(axis=2)

    def squared_norm(self, jacobian: Array) -> Array:
        """The squared Frobenius norm of the whole Jacobian.

        Args:
            jacobian: Packed, shape (runs, p).

        Returns:
            Shape (runs, 1).
        """
        return squared_norm(jacobian)

    def constant_block(self, runs: int) -> Array | None:
        """The part of the packed Jacobian that no sample or point changes.

        Args:
            runs: The number of runs.

        Returns:
            Shape (runs, p), or None if there is no such part.
        """
        return None

    def outside(self, y: Array) -> Array | None:
        """Which runs' inputs this level raises to its floor.

        Args:
            y: The points, shape (runs, inputs).

        Returns:
            A mask of shape (runs,), or None if the level has no floor.
        """
        return None

    def refresh(self) -> None:  # noqa: B027
        """Forget what was compiled from a function that has changed since. Each solve calls it."""

    def to_backend(self, xp: ModuleType) -> Self:
        """Move the level's arrays to a device.

        Args:
            xp: The module `numpy` or `cupy`.

        Returns:
            A copy for CuPy, and the level itself for NumPy.
        """
        return moved(self, xp)

    def _matrix(self, jacobian: Array) -> Array:
        return jacobian.reshape(-1, self.outputs, self.inputs)


class Deterministic(Level):
    """A known map. Every method evaluates it exactly and at no cost; `batch` is always None."""


class Stream(Level):
    """An expectation that can only be sampled.

    Metrics ask for the exact mean with `batch=None`. A stream that cannot give it needs a
    problem with its own `exact`.

    Attributes:
        uniforms_per_sample: How many draws from [0, 1) make one sample.
    """

    uniforms_per_sample: int = 1

    @abstractmethod
    def sample(self, uniforms: Array) -> Batch:
        """Turn random numbers into a batch.

        Args:
            uniforms: Draws from [0, 1), shape (runs, batch, uniforms_per_sample).

        Returns:
            The batch, in whatever form `value` and `jacobian` take it.
        """


class FiniteSum(Level):
    """The mean of `size` components.

    With several `strata`, component j belongs to stratum j mod `strata`, and a batch takes from
    each in turn. They must be of one size. Every draw is still uniform, but not independent.

    Attributes:
        size: The number of components.
        strata: The number of strata.
        repeats: How many components only repeat another, to fill up a stratum.
    """

    size: int
    strata: int = 1
    repeats: int = 0

    @property
    def distinct(self) -> int:
        """The samples in one sweep."""
        return self.size - self.repeats

    def indices(self, uniforms: Array) -> Array:
        """Turn random numbers into component indices.

        Args:
            uniforms: Draws from [0, 1), shape (runs, batch).

        Returns:
            Integers below `size`, shape (runs, batch).
        """
        drawn = indices_from(uniforms, self.size)
        if self.strata == 1:
            return drawn
        turns = drawn[:, :1] + namespace(drawn).arange(drawn.shape[1])
        return drawn - drawn % self.strata + turns % self.strata

    def select(self, indices: Array) -> Batch:
        """Turn component indices into a batch. Gather data here, once per draw.

        Args:
            indices: Shape (runs, batch).

        Returns:
            The batch, in whatever form `value` and `jacobian` take it. By default, the indices.
        """
        return indices

    def terms(self, y: Array, batch: Batch) -> tuple[Array, Array]:
        """Each component's value and slopes, for the tables of SAGA.

        Slopes are what `combine` needs to rebuild the Jacobians. The default keeps the packed
        Jacobians themselves, and takes a batch to be an array of shape (runs, batch, ...).

        Args:
            y: The points, shape (runs, inputs).
            batch: From `select`.

        Returns:
            The values (runs, batch, outputs) and the slopes (runs, batch, s).
        """
        xp = namespace(y)
        singles = [batch[:, j : j + 1] for j in range(batch.shape[1])]
        values = xp.stack([self.value(y, single) for single in singles], axis=1)
        return values, xp.stack([self.jacobian(y, single) for single in singles], axis=1)

    def all_terms(self, y: Array) -> tuple[Array, Array]:
        """`terms` of all the components.

        Args:
            y: The points, shape (runs, inputs).

        Returns:
            The values (runs, size, outputs) and the slopes (runs, size, s).
        """
        xp = namespace(y)
        return self.terms(y, self.select(xp.tile(xp.arange(self.size), (len(y), 1))))

    def combine(self, slopes: Array, batch: Batch) -> Array:
        """The mean Jacobian of a batch with these slopes. It must be linear in them.

        Args:
            slopes: From `terms`, shape (runs, batch, s).
            batch: The batch that they belong to, or None for all the components.

        Returns:
            The packed Jacobians, shape (runs, p).
        """
        return slopes.mean(axis=1)


class Resampled(Stream):
    """A finite sum seen as a stream: its components are drawn, but never swept."""

    def __init__(self, level: FiniteSum) -> None:
        self.level, self.inputs, self.outputs = level, level.inputs, level.outputs

    def refresh(self) -> None:
        self.level.refresh()

    def sample(self, uniforms: Array) -> Batch:
        return self.level.select(self.level.indices(uniforms[:, :, 0]))

    def value(self, y: Array, batch: Batch) -> Array:
        return self.level.value(y, batch)

    def jacobian(self, y: Array, batch: Batch) -> Array:
        return self.level.jacobian(y, batch)

    def pullback(self, jacobian: Array, cotangent: Array) -> Array:
        return self.level.pullback(jacobian, cotangent)

    def pushforward(self, jacobian: Array, tangent: Array) -> Array:
        return self.level.pushforward(jacobian, tangent)

    def squared_norm(self, jacobian: Array) -> Array:
        return self.level.squared_norm(jacobian)

    def constant_block(self, runs: int) -> Array | None:
        return self.level.constant_block(runs)

    def outside(self, y: Array) -> Array | None:
        return self.level.outside(y)


def indices_from(uniforms: Array, size: int) -> Array:
    return (uniforms * size).astype("int64")
