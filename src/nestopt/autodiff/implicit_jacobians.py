"""Jacobians that are applied to vectors without being formed."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from nestopt.autodiff.jax_setup import jax
from nestopt.core.arrays import Array, Rate
from nestopt.errors import NestoptError

SMALL = 2**14  # entries; a sum of Jacobians this small is cheaper to form than to keep in terms
LARGEST = 2**24  # entries that may be formed at all
NEGLIGIBLE = 1e-12  # a term whose weight has decayed to this in every run is forgotten


class Differentiable(Protocol):
    def pulled(self, y: Array, batch: Any, cotangent: Array, /) -> Array: ...

    def pushed(self, y: Array, batch: Any, tangent: Array, /) -> Array: ...

    def formed(self, y: Array, batch: Any, /) -> Array:
        """(runs, outputs · inputs)."""


@dataclass(frozen=True, eq=False)
class Term:
    """The Jacobian of f at one point on one batch, for every run."""

    f: Differentiable
    y: Array
    batch: Any
    step: int = 0  # in which it was taken


@dataclass(frozen=True, eq=False)
class ImplicitJacobian:
    """A weighted sum of terms, which stands in for a packed Jacobian of shape (runs, entries).

    Estimators only add and scale Jacobians, so they run on this unchanged and exactly. Applying
    it costs one product for each term.
    """

    weights: dict[Term, Rate]
    shape: tuple[int, int]

    ndim = 2
    __array_priority__ = 1.0  # NumPy then leaves `array * implicit` to this class

    def pullback(self, cotangent: Array) -> Array:
        return self._total(lambda term: term.f.pulled(term.y, term.batch, cotangent))

    def pushforward(self, tangent: Array) -> Array:
        return self._total(lambda term: term.f.pushed(term.y, term.batch, tangent))

    def since(self, step: int) -> "ImplicitJacobian":
        """As if the estimate had begun with the first term of that step, which takes the weights
        of the others up to it."""
        start = next((term for term in self.weights if term.step >= step), None)
        if start is None or all(term.step >= step for term in self.weights):
            return self
        earlier = sum(weight for term, weight in self.weights.items() if term.step <= start.step)
        later = {term: weight for term, weight in self.weights.items() if term.step > start.step}
        return ImplicitJacobian({start: earlier} | later, self.shape)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        require_formable(self.shape[1])
        return np.asarray(self._total(lambda term: term.f.formed(term.y, term.batch)), dtype)

    def __len__(self) -> int:
        return self.shape[0]

    def __rmul__(self, factor: Rate) -> "ImplicitJacobian":
        return ImplicitJacobian({term: factor * w for term, w in self.weights.items()}, self.shape)

    def __add__(self, other: Array) -> Array:
        if not isinstance(other, ImplicitJacobian) or self.shape[1] <= SMALL:
            return np.asarray(self) + np.asarray(other)
        weights = dict(self.weights)
        for term, weight in other.weights.items():
            weights[term] = weights.get(term, 0.0) + weight
        kept = {term: w for term, w in weights.items() if not _is_negligible(w)}
        return ImplicitJacobian(kept or {next(iter(weights)): 0.0}, self.shape)

    __radd__ = __add__

    def __sub__(self, other: Array) -> Array:
        return self + -1.0 * other

    def __rsub__(self, other: Array) -> Array:
        return -1.0 * self + other

    def _total(self, apply: Callable[[Term], Array]) -> Array:
        weights, parts = list(self.weights.values()), [apply(term) for term in self.weights]
        if len(parts) == 1 and isinstance(weights[0], float) and weights[0] == 1:
            return parts[0]
        if isinstance(parts[0], np.ndarray):
            return _weighted_sum(weights, parts)
        return _fused_sum(weights, parts)


def _is_negligible(weight: Rate) -> bool:
    return (abs(weight) if isinstance(weight, float) else abs(weight).max()) <= NEGLIGIBLE


def require_formable(entries: int) -> None:
    if entries > LARGEST:
        raise NestoptError(
            f"A Jacobian with {entries:,} entries is too large to form. Use a method "
            "without a table of Jacobians, and leave method.radius unset."
        )


def _weighted_sum(weights: list[Rate], parts: list[Array]) -> Array:
    first, *others = (weight * part for weight, part in zip(weights, parts, strict=True))
    return sum(others, first)


_fused_sum = jax.jit(_weighted_sum)
