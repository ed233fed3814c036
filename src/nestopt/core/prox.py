"""Regularisers and constraints, by their proximal operators.

A new one is a frozen dataclass here, exported in `nestopt/__init__.py`. Write it with
`namespace(v)` and write into no array, since CuPy and JAX's engine run this code too. Every method
then works with it. Two faster paths know the proxes by their exact types, and are optional:

- Numba's engine leaves an unknown prox to array operations. To compile it, list it in
  `kernels/problem_layout.py`, give it a branch in `Tracer.prox` and `Tracer._lmo`, and add its
  instruction to `kernels/interpreter.py`, with the loop in `kernels/vectors.py`.
- The deterministic solver takes gradient steps under an unknown prox, and certifies only a local
  optimum. Newton's method and the duality gap need a case in `solving/model/penalty.py`.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from nestopt.core.arrays import Array, Rate, namespace
from nestopt.errors import NestoptError


class Prox(ABC):
    """A convex regulariser or constraint r, given by its proximal operator.

    A subclass defines `__call__`. A regulariser also defines `value`, and a bounded set may define
    `lmo`. Under a prox of your own, methods run as array operations.

    Example:
        >>> import numpy as np
        >>> import nestopt
        >>> class Nonnegative(nestopt.Prox):
        ...     def __call__(self, v, step):
        ...         return np.maximum(v, 0.0)
        >>> Nonnegative()(np.array([[-1.0, 2.0]]), 0.1).tolist()
        [[0.0, 2.0]]
    """

    @abstractmethod
    def __call__(self, v: Array, step: Rate) -> Array:
        """Apply the proximal operator.

        Args:
            v: Shape (runs, d).
            step: A float, or of shape (runs, 1), or (runs, d) for adaptive methods.

        Returns:
            The x that minimises r(x) + Σ (x_j - v_j)² / (2 step_j), shape (runs, d).
        """

    def value(self, x: np.ndarray) -> np.ndarray:
        """The regulariser's value. It is 0 for a constraint, which the reported iterates satisfy.

        Args:
            x: Shape (runs, d).

        Returns:
            r(x), shape (runs,).
        """
        return np.zeros(len(x))

    @property
    def is_bounded(self) -> bool:
        """Whether r is a bounded constraint set that offers `lmo`."""
        return type(self).lmo is not Prox.lmo

    def lmo(self, v: Array) -> Array:
        """Minimise a linear function over the set.

        Args:
            v: Shape (runs, d).

        Returns:
            The point of the set with the least inner product with v, shape (runs, d).

        Raises:
            NestoptError: If r is no bounded set.
        """
        raise NestoptError(
            f"{self} is no bounded set, so it has no linear minimiser. "
            "Use Simplex, L1Ball or a finite Box."
        )


@dataclass(frozen=True)
class NoProx(Prox):
    """No regulariser and no constraint, so r = 0."""

    def __call__(self, v: Array, step: Rate) -> Array:
        return v


@dataclass(frozen=True)
class L1(Prox):
    """The regulariser r(x) = weight ‖x‖₁.

    Args:
        weight: Finite, and 0 or more.

    Example:
        >>> import numpy as np
        >>> from nestopt import L1
        >>> L1(0.5)(np.array([[2.0, -0.25]]), step=1.0).tolist()
        [[1.5, 0.0]]
    """

    weight: float

    def __post_init__(self) -> None:
        if not 0 <= self.weight < np.inf:
            raise NestoptError(f"The l1 weight is {self.weight}. Give a finite number, 0 or more.")

    def __call__(self, v: Array, step: Rate) -> Array:
        xp, threshold = namespace(v), step * self.weight
        return v - xp.minimum(xp.maximum(v, -threshold), threshold)

    def value(self, x: np.ndarray) -> np.ndarray:
        return self.weight * np.abs(x).sum(axis=1)

    def least_subgradient(self, x: np.ndarray, gradient: np.ndarray) -> np.ndarray:
        """How far a point is from stationary.

        Args:
            x: Shape (d,) or (runs, d).
            gradient: Of the smooth part at x, in the same shape.

        Returns:
            The element of gradient + ∂r(x) with the least norm, in the same shape.
        """
        return np.where(x == 0, self(gradient, 1.0), gradient + self.weight * np.sign(x))


@dataclass(frozen=True)
class Box(Prox):
    """The constraint low ≤ x ≤ high in every coordinate.

    Args:
        low: A number, which may be minus infinity.
        high: A number no less than `low`, which may be infinity.

    Example:
        >>> import numpy as np
        >>> from nestopt import Box
        >>> Box(0, 1)(np.array([[2.0, 0.25, -1.0]]), step=1.0).tolist()
        [[1.0, 0.25, 0.0]]
    """

    low: float
    high: float

    def __post_init__(self) -> None:
        if not self.low <= self.high:
            raise NestoptError(f"The box [{self.low}, {self.high}] is empty. Give low ≤ high.")

    def __call__(self, v: Array, step: Rate) -> Array:
        xp = namespace(v)
        return xp.minimum(xp.maximum(v, self.low), self.high)

    @property
    def is_bounded(self) -> bool:
        return bool(np.isfinite([self.low, self.high]).all())

    def lmo(self, v: Array) -> Array:
        if not self.is_bounded:
            return super().lmo(v)
        return namespace(v).where(v < 0, float(self.high), float(self.low))


@dataclass(frozen=True)
class Simplex(Prox):
    """The constraint x ≥ 0 and Σ x = 1.

    Example:
        >>> import numpy as np
        >>> from nestopt import Simplex
        >>> Simplex()(np.array([[1.0, 0.5, -1.0]]), step=1.0).tolist()
        [[0.75, 0.25, 0.0]]
    """

    def __call__(self, v: Array, step: Rate) -> Array:
        xp, weights = namespace(v), _metric(v, step)
        # The projection ignores a shift along the weights, and without it huge inputs lose Σx = 1.
        v = v - (v / weights).max(axis=1, keepdims=True) * weights
        return xp.maximum(v - _water_level(v, weights, 1.0) * weights, 0.0)

    def lmo(self, v: Array) -> Array:
        return _vertex(v)


@dataclass(frozen=True)
class L1Ball(Prox):
    """The constraint ‖x‖₁ ≤ radius.

    Args:
        radius: A positive number.

    Example:
        >>> import numpy as np
        >>> from nestopt import L1Ball
        >>> L1Ball(1.0)(np.array([[1.0, -0.5]]), step=1.0).tolist()
        [[0.75, -0.25]]
    """

    radius: float

    def __post_init__(self) -> None:
        if not self.radius > 0:
            raise NestoptError(f"The l1 ball's radius is {self.radius}. Give a positive number.")

    def __call__(self, v: Array, step: Rate) -> Array:
        xp, weights = namespace(v), _metric(v, step)
        level = xp.maximum(_water_level(xp.abs(v), weights, self.radius), 0.0)
        return xp.sign(v) * xp.maximum(xp.abs(v) - level * weights, 0.0)

    def lmo(self, v: Array) -> Array:
        xp = namespace(v)
        return -self.radius * xp.sign(v) * _vertex(-xp.abs(v))


def _vertex(v: Array) -> Array:
    """1 at the first of each run's least entries, and 0 elsewhere."""
    xp = namespace(v)
    return xp.where(xp.arange(v.shape[1]) == xp.argmin(v, axis=1)[:, None], 1.0, 0.0)


def _metric(v: Array, step: Rate) -> Array:
    """A projection depends on the step only if that differs between coordinates."""
    return step if getattr(step, "shape", ())[1:] > (1,) else namespace(v).ones_like(v)


def _water_level(v: Array, weights: Array, total: float) -> Array:
    """The θ with Σ max(v - θ weights, 0) = total."""
    xp = namespace(v)
    order = xp.argsort(-v / weights, axis=1)
    heights = xp.cumsum(xp.take_along_axis(v, order, axis=1), axis=1)
    widths = xp.cumsum(xp.take_along_axis(weights, order, axis=1), axis=1)
    return ((heights - total) / widths).max(axis=1, keepdims=True)
