"""MAML's two kinds of network, as functions of one flat vector of weights."""

import math
from dataclasses import dataclass

import numpy as np

from nestopt.autodiff.jax_setup import jax, jnp
from nestopt.core.arrays import Array

VARIANCE_FLOOR = 1e-3  # of batch normalisation
HEAD_SPREAD = 0.1  # the last layer's standard deviation at the start; on a spatial mean it is 1


@dataclass(frozen=True)
class Network:
    """Blocks of a linear map, batch normalisation with a shift, and ReLU; then a linear head.

    The map is dense, or a 3 × 3 convolution with stride 2, in which case the `head` reads the
    spatial `mean` or all places, `flat`. Normalisation always uses the statistics of the
    images at hand.
    """

    kind: str
    depth: int
    width: int
    side: int
    ways: int
    head: str = "mean"

    @property
    def pools(self) -> bool:
        return self.kind == "conv" and self.head == "mean"

    @property
    def shapes(self) -> list[tuple[int, ...]]:
        """A matrix and a shift for each block, then the head's matrix and bias."""
        first, later = (9, 9 * self.width) if self.kind == "conv" else (self.side**2, self.width)
        matrices = [(first, self.width), *[(later, self.width)] * (self.depth - 1)]
        side = math.ceil(self.side / 2**self.depth) if self.kind == "conv" and not self.pools else 1
        matrices.append((self.width * side**2, self.ways))
        return [shape for matrix in matrices for shape in (matrix, matrix[1:])]

    @property
    def size(self) -> int:
        return len(self.adapted)

    @property
    def adapted(self) -> np.ndarray:
        """Which weights an inner step changes: all but the shifts."""
        changed = [len(shape) == 2 for shape in self.shapes[:-1]] + [True]
        return np.repeat(changed, [math.prod(shape) for shape in self.shapes])

    def start(self, generator: np.random.Generator) -> np.ndarray:
        """Xavier's normal matrices in the blocks, and no shifts."""
        fan_out = self.width * (9 if self.kind == "conv" else 1)
        spreads = [
            (2 / (shape[0] + fan_out)) ** 0.5 if len(shape) == 2 else 0.0 for shape in self.shapes
        ]
        spreads[-2] = 1.0 if self.pools else HEAD_SPREAD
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
        features = hidden.mean(axis=(1, 2)) if self.pools else hidden.reshape(len(images), -1)
        return features @ layers[-2] + layers[-1]

    def labels(self, images: int) -> np.ndarray:
        return np.repeat(np.arange(self.ways), images // self.ways)

    def scores(self, layers: list[Array], images: Array) -> Array:
        """The loss and the accuracy on a set, whose images are ordered by class.

        The cross-entropy is on MAML's scale: summed over the classes, averaged over the shots.
        """
        logits, labels = self.logits(layers, images), self.labels(len(images))
        own = np.eye(self.ways, dtype=logits.dtype)[labels]
        loss = -(own * jax.nn.log_softmax(logits)).sum() * (self.ways / len(logits))
        return jnp.stack([loss, (logits.argmax(axis=1) == labels).mean(dtype=loss.dtype)])

    def loss(self, layers: list[Array], images: Array) -> Array:
        return self.scores(layers, images)[0]


def _patches(hidden: Array) -> Array:
    """The 3 × 3 patches at stride 2. On a CPU, patches times a matrix beat XLA's convolution."""
    side = hidden.shape[1]
    padding, span = (side % 2, 1), side - 1 + side % 2  # what TensorFlow calls SAME
    padded = jnp.pad(hidden, [(0, 0), padding, padding, (0, 0)])
    rows = [jax.lax.slice_in_dim(padded, i, i + span, 2, axis=1) for i in range(3)]
    taps = [jax.lax.slice_in_dim(row, j, j + span, 2, axis=2) for row in rows for j in range(3)]
    return jnp.concatenate(taps, axis=3)
