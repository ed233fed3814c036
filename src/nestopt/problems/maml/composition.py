"""Multi-step MAML (Finn, Abbeel and Levine, 2017) as a composition. docs/maml.md derives it."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from nestopt.core.problem import Problem
from nestopt.errors import NestoptError, unknown
from nestopt.problems import validation
from nestopt.problems.maml.tasks import QUERY, SUPPORT, Episode, Tasks, split

if TYPE_CHECKING:
    from nestopt.problems.maml.network import Network
    from nestopt.problems.maml.programs import Programs

EXACT_POOLS = 4  # fixed pools of training tasks, whose mean stands in for F in `Problem.metrics`
CHOICES = {
    "network": ("conv", "dense"),
    "precision": ("float32", "float64"),
    "head": ("mean", "flat"),
    "trackers": ("pool", "fixed", "shared"),
    "support": ("shared", "independent", "single"),
}


class Form(NamedTuple):
    """How the mean over tasks becomes a composition. `maml` describes the fields."""

    trackers: str
    support: str
    pool_steps: int
    pools: int


@dataclass(kw_only=True)
class Maml(Problem):
    tasks: Tasks
    network: "Network"
    programs: "Programs"
    form: Form
    _fixed: list[Episode] = field(default_factory=list, init=False)

    def seeded(self, seed: int) -> "Maml":
        """The same problem from other first weights."""
        return replace(self, start=self.network.start(np.random.default_rng(seed)))

    def episode(self, characters: np.ndarray, count: int, seed: int) -> Episode:
        """At least `count` tasks to score on, each with all of its disjoint query sets."""
        tasks, generator, support, queries = self.tasks, np.random.default_rng(seed), [], []
        firsts = range(0, tasks.sets - tasks.shots + 1, tasks.shots)
        for _ in range(0, count, tasks.pool):
            pool = tasks.draw(generator, characters)
            support.append(tasks.set(pool, SUPPORT, 0))
            queries.append(
                np.stack([tasks.set(pool, QUERY, j, scored=True) for j in firsts], axis=1)
            )
        return Episode(np.concatenate(support), np.concatenate(queries))

    def scores(self, x: np.ndarray, episode: Episode) -> tuple[np.ndarray, np.ndarray]:
        """The query loss and accuracy after each task has adapted alone, for x (runs, d)."""
        each = [self.programs.scores(point, len(self.levels) - 1, episode) for point in x]
        loss, accuracy = np.array(each, dtype=float).T
        return loss, accuracy

    def smooth(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        self._fixed = self._fixed or [
            self.episode(self.tasks.characters, 1, n) for n in range(EXACT_POOLS)
        ]
        each = [[self._on(point[None], episode) for episode in self._fixed] for point in x]
        means = np.mean(each, axis=1, dtype=float)
        return means[:, 0], means[:, 1:]

    def _on(self, x: np.ndarray, episode: Episode) -> np.ndarray:
        """The loss on the first query set, followed by its gradient."""
        from nestopt.problems.maml.pool_levels import Images

        value, jacobians = x, []
        for level in self.levels:
            images = episode.queries[:, 0] if level is self.levels[-1] else episode.support
            value, jacobian = level.evaluate(value, [Images(images[None])], True, True)
            jacobians.append(jacobian)
        gradient = jacobians.pop()
        for level in self.levels[-2::-1]:
            gradient = level.pullback(jacobians.pop(), gradient)
        return np.append(value, gradient)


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
    queries: int | None = None,
    head: str = "mean",
    trackers: str = "pool",
    pools: int = 16,
    support: str = "shared",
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
        queries: Drawings of each character in a query set while training. Default: `shots`, as in
            scoring. More make the gradient less noisy at little cost.
        head: The last layer of `conv` reads the spatial `mean`, or every place, `flat`.
        trackers: With `pool`, each task has its own, until its pool ends. With `fixed`, so many
            `pools` come round in turn, and keep theirs. With `shared`, one tracker for each level
            follows the mean over a pool's tasks, through all pools.
        support: Whether the inner levels of a step have one `shared` set, or `independent` ones.
            With `single`, one set also serves a method that draws for values and Jacobians apart.
    """
    # Imported here, so that the options can be listed and checked without JAX.
    from nestopt.problems.maml.network import Network
    from nestopt.problems.maml.pool_levels import InnerStep, QueryLoss
    from nestopt.problems.maml.pool_oracle import PoolOracle
    from nestopt.problems.maml.programs import Programs

    images = np.asarray(images)
    if images.ndim != 4 or images.shape[2] != images.shape[3]:
        raise NestoptError(
            f"The images have shape {images.shape}. Give characters by drawings of square images."
        )
    counts = {"shots": shots, "inner_steps": inner_steps, "pool": pool, "pool_steps": pool_steps}
    counts |= {"pools": pools, "depth": depth, "width": width, "side": side}
    counts["queries"] = shots if queries is None else queries
    for name, count in counts.items():
        if count < 1:
            raise NestoptError(f"problem.{name} is {count}. Give a whole number, 1 or more.")
    for name, chosen in zip(CHOICES, (network, precision, head, trackers, support), strict=True):
        if chosen not in CHOICES[name]:
            raise unknown(f"problem.{name}", chosen, CHOICES[name])

    tasks = Tasks(images, split(len(images)).train, ways, shots, pool, side, queries)
    net = Network(network, depth, width, side, ways, head)
    programs = Programs(net, validation.weight("inner_step", inner_step), precision)
    between = net.size * (1 if trackers == "shared" else pool)
    levels = [
        InnerStep(programs, net.size, between, tasks.sets, pool),
        *[InnerStep(programs, between, between, tasks.sets, pool)] * (inner_steps - 1),
        QueryLoss(programs, between, 1, tasks.sets, pool),
    ]
    form = Form(trackers, support, pool_steps, pools)
    problem = Maml(
        levels, oracle=PoolOracle, tasks=tasks, network=net, programs=programs, form=form
    )
    return problem.seeded(seed)
