"""Multi-step MAML (Finn, Abbeel and Levine, 2017) as a composition. docs/maml.md derives it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from nestopt.core.problem import Problem
from nestopt.errors import NestoptError, unknown
from nestopt.problems import checks
from nestopt.problems.maml.tasks import QUERY, SUPPORT, Tasks, split

if TYPE_CHECKING:
    from nestopt.problems.maml.network import Network, PoolFunctions

EXACT_POOLS = 4  # fixed pools of training tasks, whose mean stands in for F in `Problem.metrics`


@dataclass(kw_only=True)
class Maml(Problem):
    tasks: Tasks
    network: "Network"
    functions: "PoolFunctions"
    _fixed: list[np.ndarray] = field(default_factory=list, init=False)

    def pools(self, characters: np.ndarray, count: int, seed: int) -> list[np.ndarray]:
        tasks, generator = replace(self.tasks, characters=characters), np.random.default_rng(seed)
        return [tasks.draw(generator) for _ in range(count)]

    def scores(self, x: np.ndarray, pools: Sequence[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        """The query loss and accuracy after adapting on one support set, for x (runs, d).

        Each task is scored on all of its disjoint query sets.
        """
        scores, shots = [], self.tasks.shots
        for pool in pools:
            adapted = self._points(x, self._set(x, pool, SUPPORT, 0))[-1]
            for j in range(0, self.tasks.sets - shots + 1, shots):
                scores.append(self.functions.scores.value(adapted, self._set(x, pool, QUERY, j)))
        loss, accuracy = np.mean(scores, axis=0, dtype=float).T
        return loss, accuracy

    def meta_gradient(
        self, x: np.ndarray, support: np.ndarray, query: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Plain MAML's loss and gradient, on sets of shape (runs, pool, images, side, side)."""
        *points, adapted = self._points(x, support)
        gradient = self.levels[-1].jacobian(adapted, [query])
        for level, point in zip(self.levels[-2::-1], points[::-1], strict=True):
            gradient = level.pullback(level.jacobian(point, [support]), gradient)
        return self.levels[-1].value(adapted, [query])[:, 0], gradient

    def smooth(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        self._fixed = self._fixed or self.pools(self.tasks.characters, EXACT_POOLS, 0)
        each = [
            self.meta_gradient(x, self._set(x, pool, SUPPORT, 0), self._set(x, pool, QUERY, 0))
            for pool in self._fixed
        ]
        value, gradient = (np.mean(part, axis=0, dtype=float) for part in zip(*each, strict=True))
        return value, gradient

    def _points(self, x: np.ndarray, support: np.ndarray) -> list[np.ndarray]:
        points = [x]
        for level in self.levels[:-1]:
            points.append(level.value(points[-1], [support]))
        return points

    def _set(self, x: np.ndarray, pool: np.ndarray, half: int, j: int) -> np.ndarray:
        images = self.tasks.set(pool, half, j)
        return np.broadcast_to(images, (len(x), *images.shape))


def maml(
    images: Any,
    *,
    ways: int = 5,
    shots: int = 1,
    inner_steps: int = 5,
    inner_step: float = 0.03,
    pool: int = 4,
    pool_steps: int = 4,
    network: str = "dense",
    depth: int = 1,
    width: int = 32,
    side: int = 14,
    precision: str = "float32",
    seed: int = 0,
) -> Maml:
    """MAML on the training characters, as `inner_steps` + 1 levels.

    Args:
        images: Shape (characters, drawings, pixels, pixels), from 0 to 255 for ink.
        pool: Tasks in a meta-batch.
        pool_steps: Steps taken on a pool before the next is drawn.
        network: `dense` or `conv`, with `depth` blocks of `width` units or filters.
        side: Images are shrunk to this many pixels a side.
        precision: Of the network's arithmetic: `float32` or `float64`.
        seed: Of the first weights.
    """
    # Imported here, so that the options can be listed and checked without JAX.
    from nestopt.problems.maml.levels import PoolLevel
    from nestopt.problems.maml.network import HEAD_SPREAD, Network, pool_functions
    from nestopt.problems.maml.oracle import PoolOracle

    images = np.asarray(images)
    if images.ndim != 4 or images.shape[2] != images.shape[3]:
        raise NestoptError(
            f"The images have shape {images.shape}. Give characters by drawings of square images."
        )
    counts = {"shots": shots, "inner_steps": inner_steps, "pool": pool, "pool_steps": pool_steps}
    for name, count in (counts | {"depth": depth, "width": width, "side": side}).items():
        if count < 1:
            raise NestoptError(f"problem.{name} is {count}. Give a whole number, 1 or more.")
    if network not in HEAD_SPREAD:
        raise unknown("problem.network", network, HEAD_SPREAD)
    if precision not in ("float32", "float64"):
        raise unknown("problem.precision", precision, ["float32", "float64"])

    tasks = Tasks(images, split(len(images)).train, ways, shots, pool, side)
    net = Network(network, depth, width, side, ways)
    functions = pool_functions(net, checks.weight("inner_step", inner_step), precision)
    start = net.start(np.random.default_rng(seed))
    wide = pool * len(start)
    levels = [
        PoolLevel(functions.adapted, len(start), wide, tasks.sets, copies=pool),
        *[PoolLevel(functions.adapted, wide, wide, tasks.sets)] * (inner_steps - 1),
        PoolLevel(functions.loss, wide, 1, tasks.sets),
    ]
    oracle = partial(PoolOracle, tasks, pool_steps)
    return Maml(levels, start=start, oracle=oracle, tasks=tasks, network=net, functions=functions)
