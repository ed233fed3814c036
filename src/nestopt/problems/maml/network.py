"""MAML's two kinds of network, as functions of one flat vector of weights."""

import math
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from nestopt.autodiff import Derivatives, jax, jnp
from nestopt.core.arrays import Array

VARIANCE_FLOOR = 1e-3  # of batch normalisation
HEAD_SPREAD = {"conv": 1.0, "dense": 0.1}  # the last layer's standard deviation at the start


@dataclass(frozen=True)
class Network:
    """Blocks of a linear map, batch normalisation with a shift, and ReLU; then a linear head.

    The map is dense, or a 3 × 3 convolution with stride 2, in which case the head reads the
    spatial mean. Normalisation always uses the statistics of the images at hand.
    """

    kind: str
    depth: int
    width: int
    side: int
    ways: int

    @property
    def shapes(self) -> list[tuple[int, ...]]:
        """A matrix and a shift for each block, then the head's matrix and bias."""
        first, later = (9, 9 * self.width) if self.kind == "conv" else (self.side**2, self.width)
        matrices = [(first, self.width), *[(later, self.width)] * (self.depth - 1)]
        matrices.append((self.width, self.ways))
        return [shape for matrix in matrices for shape in (matrix, matrix[1:])]

    def start(self, generator: np.random.Generator) -> np.ndarray:
        """Xavier's normal matrices in the blocks, and no shifts."""
        fan_out = self.width * (9 if self.kind == "conv" else 1)
        spreads = [(len(shape) - 1) * (2 / (shape[0] + fan_out)) ** 0.5 for shape in self.shapes]
        spreads[-2] = HEAD_SPREAD[self.kind]
        scale = np.repeat(spreads, [math.prod(shape) for shape in self.shapes])
        return scale * generator.normal(size=len(scale))

    def unpack(self, weights: Array) -> list[Array]:
        cuts = np.cumsum([math.prod(shape) for shape in self.shapes])[:-1]
        parts = zip(jnp.split(weights, cuts), self.shapes, strict=True)
        return [part.reshape(shape) for part, shape in parts]

    def logits(self, layers: list[Array], images: Array) -> Array:
        conv = self.kind == "conv"
        hidden = images[..., None] if conv else images.reshape(len(images), 1, 1, -1)
        for matrix, shift in zip(layers[:-2:2], layers[1:-2:2], strict=True):
            inputs = _patches(hidden) if conv else hidden
            z = inputs.reshape(-1, len(matrix)) @ matrix
            z = z - z.mean(axis=0)
            z = z * jax.lax.rsqrt((z * z).mean(axis=0) + VARIANCE_FLOOR) + shift
            hidden = jax.nn.relu(z).reshape(*inputs.shape[:3], -1)
        return hidden.mean(axis=(1, 2)) @ layers[-2] + layers[-1]

    def labels(self, images: int) -> np.ndarray:
        return np.repeat(np.arange(self.ways), images // self.ways)

    def loss(self, logits: Array) -> Array:
        """Cross-entropy on MAML's scale: summed over the classes, averaged over the shots."""
        own = np.eye(self.ways, dtype=logits.dtype)[self.labels(len(logits))]
        return -(own * jax.nn.log_softmax(logits)).sum() * (self.ways / len(logits))

    def adapted(self, weights: Array, images: Array, step: float) -> Array:
        """One gradient step on everything but the shifts."""
        layers = self.unpack(weights)
        slopes = jax.grad(lambda each: self.loss(self.logits(each, images)))(layers)
        for i in [*range(0, len(layers), 2), -1]:
            layers[i] = layers[i] - step * slopes[i]
        return jnp.concatenate([layer.ravel() for layer in layers])


class PoolFunctions(NamedTuple):
    """Functions of one copy of the weights for each task, and of one set of images for each."""

    adapted: Derivatives
    loss: Derivatives  # the mean over the tasks
    scores: Derivatives  # the mean loss and accuracy


@cache  # so that all the runs of a job share one compilation
def pool_functions(network: Network, inner_step: float, dtype: str) -> PoolFunctions:
    def adapted(weights: Array, images: Array) -> Array:
        return network.adapted(weights, images.astype(dtype), inner_step)

    def scores(weights: Array, images: Array) -> Array:
        logits = network.logits(network.unpack(weights), images.astype(dtype))
        correct = logits.argmax(axis=1) == network.labels(len(logits))
        return jnp.stack([network.loss(logits), correct.mean(dtype=dtype)])

    def mean_scores(y: Array, images: Array) -> Array:
        return jax.vmap(scores)(y.reshape(len(images), -1), images).mean(axis=0)

    return PoolFunctions(
        Derivatives(lambda y, images: jax.vmap(adapted)(y.reshape(len(images), -1), images), dtype),
        Derivatives(lambda y, images: mean_scores(y, images)[0], dtype),
        Derivatives(mean_scores, dtype),
    )


def _patches(hidden: Array) -> Array:
    """The 3 × 3 patches at stride 2. On a CPU, patches times a matrix beat XLA's convolution."""
    side = hidden.shape[1]
    padding, span = (side % 2, 1), side - 1 + side % 2  # what TensorFlow calls SAME
    padded = jnp.pad(hidden, [(0, 0), padding, padding, (0, 0)])
    rows = [jax.lax.slice_in_dim(padded, i, i + span, 2, axis=1) for i in range(3)]
    taps = [jax.lax.slice_in_dim(row, j, j + span, 2, axis=2) for row in rows for j in range(3)]
    return jnp.concatenate(taps, axis=3)
