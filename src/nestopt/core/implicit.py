"""Jacobians that are applied to vectors without being formed."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from nestopt.core.arrays import Array, Rate
from nestopt.errors import NestoptError

SMALL = 2**14  # entries; a sum of Jacobians this small is cheaper to form than to keep in terms
LARGEST = 2**24  # entries that may be formed at all
NEGLIGIBLE = 1e-12  # a term whose weight has decayed to this in every run is forgotten


@dataclass(frozen=True, eq=False)
class Term:
    """The Jacobian at one point on one batch, as what it does to vectors, for every run."""

    pullback: Callable[[Array], Array]
    pushforward: Callable[[Array], Array]
    formed: Callable[[], Array]  # (runs, outputs · inputs)


@dataclass(frozen=True, eq=False)
class Implicit:
    """A weighted sum of terms, which stands in for a packed Jacobian of shape (runs, entries).

    Estimators only add and scale Jacobians, so they run on this unchanged and exactly. Applying
    it costs one product for each term.
    """

    weights: dict[Term, Rate]
    shape: tuple[int, int]

    ndim = 2
    __array_priority__ = 1.0  # NumPy then leaves `array * implicit` to this class

    def pullback(self, cotangent: Array) -> Array:
        return self._total(lambda term: term.pullback(cotangent))

    def pushforward(self, tangent: Array) -> Array:
        return self._total(lambda term: term.pushforward(tangent))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        if self.shape[1] > LARGEST:
            raise NestoptError(
                f"A Jacobian with {self.shape[1]:,} entries is too large to form. Use a method "
                "without a table of Jacobians, and leave method.radius unset."
            )
        return np.asarray(self._total(lambda term: term.formed()), dtype)

    def __len__(self) -> int:
        return self.shape[0]

    def __rmul__(self, factor: Rate) -> "Implicit":
        return Implicit({term: factor * w for term, w in self.weights.items()}, self.shape)

    def __add__(self, other: Array) -> Array:
        if not isinstance(other, Implicit) or self.shape[1] <= SMALL:
            return np.asarray(self) + np.asarray(other)
        weights = dict(self.weights)
        for term, weight in other.weights.items():
            weights[term] = weights.get(term, 0.0) + weight
        kept = {term: w for term, w in weights.items() if not np.all(np.abs(w) <= NEGLIGIBLE)}
        return Implicit(kept or {next(iter(weights)): 0.0}, self.shape)

    __radd__ = __add__

    def __sub__(self, other: Array) -> Array:
        return self + -1.0 * other

    def __rsub__(self, other: Array) -> Array:
        return -1.0 * self + other

    def _total(self, apply: Callable[[Term], Array]) -> Array:
        first, *others = self.weights
        total = self.weights[first] * apply(first)
        for term in others:
            total = total + self.weights[term] * apply(term)
        return total
