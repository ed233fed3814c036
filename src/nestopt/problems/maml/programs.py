"""The four compiled programs from which every method's step on MAML is made.

A step is not compiled whole: its shape differs by method and by step, and each shape would take
longer to compile than these four together, which all methods and jobs share.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from nestopt.autodiff.jax_setup import jax, jnp
from nestopt.core.arrays import Array
from nestopt.problems.maml.network import Network
from nestopt.problems.maml.tasks import Episode

Layers = list[Array]


class Programs:
    """They take each task's weights side by side, (runs, pool · weights), and its images."""

    def __init__(self, network: Network, inner_step: float, precision: str) -> None:
        self.precision, self.weights = precision, network.size
        # An argument, so that one program serves every inner step.
        sizes = inner_step * network.adapted, np.ones(self.weights)
        self._steps, self._ones = (jax.device_put(each.astype(precision)) for each in sizes)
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
    """The arithmetic is done layer by layer, which spares a pass over the flat weights."""
    slopes, unpack = jax.grad(network.loss), network.unpack

    def each_task(function: Callable[..., Any], images: Array, *sides: Array) -> Any:
        tasks = images.shape[0] * images.shape[1]
        given = [side.reshape(tasks, -1) for side in sides]
        given.insert(1, images.reshape(tasks, *images.shape[2:]).astype(given[0].dtype))
        if network.kind == "dense":
            return jax.vmap(function)(*given)
        return jax.lax.map(lambda task: function(*task), given)  # one task stays in the cache

    def less(layers: Layers, steps: Array, changes: Layers) -> Layers:
        return jax.tree.map(
            lambda w, step, change: w - step * change, layers, unpack(steps), changes
        )

    def adapted(y: Array, images: Array, steps: Array) -> Array:
        def one(w: Array, own: Array) -> Array:
            return _packed(less(unpack(w), steps, slopes(unpack(w), own)))

        return each_task(one, images, y).reshape(y.shape)

    def bent(y: Array, images: Array, v: Array, before: Array, after: Array) -> Array:
        def one(w: Array, own: Array, v: Array) -> Array:
            along = jax.tree.map(jnp.multiply, unpack(before), unpack(v))
            _, curved = jax.jvp(lambda layers: slopes(layers, own), [unpack(w)], [along])
            return _packed(less(unpack(v), after, curved))

        return each_task(one, images, y, v).reshape(y.shape)

    def loss(y: Array, images: Array) -> tuple[Array, Array]:
        def one(w: Array, own: Array) -> tuple[Array, Array]:
            value, gradient = jax.value_and_grad(network.loss)(unpack(w), own)
            return value, _packed([layer / images.shape[1] for layer in gradient])

        losses, gradients = each_task(one, images, y)
        return losses.reshape(len(y), -1).mean(axis=1, keepdims=True), gradients.reshape(y.shape)

    def scores(x: Array, support: Array, queries: Array, steps: Array, count: Array) -> Array:
        def one(own: Array, its_queries: Array) -> Array:
            def step(_: Array, layers: Layers) -> Layers:
                return less(layers, steps, slopes(layers, own.astype(x.dtype)))

            layers = jax.lax.fori_loop(0, count, step, unpack(x))
            return jax.vmap(network.scores, (None, 0))(layers, its_queries.astype(x.dtype))

        return jax.lax.map(lambda task: one(*task), (support, queries)).mean(axis=(0, 1))

    return jax.jit(adapted), jax.jit(bent), jax.jit(loss), jax.jit(scores)


def _packed(layers: Layers) -> Array:
    return jnp.concatenate([layer.ravel() for layer in layers])
