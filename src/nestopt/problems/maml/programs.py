"""The four compiled programs from which every method's step on MAML is made.

A step is not compiled whole: its shape differs by method and by step, and each shape would take
longer to compile than these four together, which all methods and jobs share.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from nestopt.autodiff.runtime import jax, jnp
from nestopt.core.arrays import Array
from nestopt.problems.maml.network import Network
from nestopt.problems.maml.tasks import Episode


class Programs:
    """They take each task's weights side by side, (runs, pool · weights), and its images."""

    def __init__(self, network: Network, inner_step: float, precision: str) -> None:
        self.precision, self.weights = precision, network.size
        # An argument, so that one program serves every inner step.
        self._steps = jnp.asarray(inner_step * network.adapted, precision)
        self._ones = jnp.ones_like(self._steps)
        self._adapted, self._bent, self.loss, self._scores = _compiled(network)

    def adapted(self, y: Array, images: Array) -> Array:
        return self._adapted(y, images, self._steps)

    def pulled(self, y: Array, images: Array, v: Array) -> Array:
        """Jᵀv, for the Jacobian J = I - diag(α) ∇²S of `adapted`."""
        return self._bent(y, images, v, self._steps, self._ones)

    def pushed(self, y: Array, images: Array, v: Array) -> Array:
        """Jv."""
        return self._bent(y, images, v, self._ones, self._steps)

    def scores(self, x: np.ndarray, count: int, episode: Episode) -> np.ndarray:
        """The mean loss and accuracy, once each task has taken `count` inner steps from x."""
        return np.asarray(self._scores(x.astype(self.precision), *episode, self._steps, count))


@cache
def _compiled(network: Network) -> tuple[Callable[..., Any], ...]:
    def flat_loss(w: Array, images: Array) -> Array:
        return network.loss(network.unpack(w), images)

    def descend(w: Array, steps: Array, gradient: Array) -> Array:
        return w - steps * gradient

    slopes = jax.grad(flat_loss)

    def each_task(function: Callable[..., Any], images: Array, *sides: Array) -> Any:
        tasks = images.shape[0] * images.shape[1]
        given = [side.reshape(tasks, -1) for side in sides]
        given.insert(1, images.reshape(tasks, *images.shape[2:]).astype(given[0].dtype))
        if network.kind == "dense":
            return jax.vmap(function)(*given)
        return jax.lax.map(lambda task: function(*task), given)  # one task stays in the cache

    def adapted(y: Array, images: Array, steps: Array) -> Array:
        return each_task(lambda w, own: descend(w, steps, slopes(w, own)), images, y).reshape(
            y.shape
        )

    def bent(y: Array, images: Array, v: Array, before: Array, after: Array) -> Array:
        def one(w: Array, own: Array, v: Array) -> Array:
            return v - after * jax.jvp(lambda w: slopes(w, own), [w], [before * v])[1]

        return each_task(one, images, y, v).reshape(y.shape)

    def loss(y: Array, images: Array) -> tuple[Array, Array]:
        losses, gradients = each_task(jax.value_and_grad(flat_loss), images, y)
        mean = losses.reshape(len(y), -1).mean(axis=1, keepdims=True)
        return mean, gradients.reshape(y.shape) / images.shape[1]

    def scores(x: Array, support: Array, queries: Array, steps: Array, count: Array) -> Array:
        def one(own: Array, its_queries: Array) -> Array:
            def step(_: Array, layers: list[Array]) -> list[Array]:
                gradient = jax.grad(network.loss)(layers, own.astype(x.dtype))
                return jax.tree.map(descend, layers, network.unpack(steps), gradient)

            layers = jax.lax.fori_loop(0, count, step, network.unpack(x))
            return jax.vmap(network.scores, (None, 0))(layers, its_queries.astype(x.dtype))

        return jax.lax.map(lambda task: one(*task), (support, queries)).mean(axis=(0, 1))

    return jax.jit(adapted), jax.jit(bent), jax.jit(loss), jax.jit(scores)
