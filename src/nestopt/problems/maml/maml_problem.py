"""The problem that `maml` builds: its tasks, its network, and how a point is scored."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from nestopt.core.problem import Problem
from nestopt.problems.maml.tasks import QUERY, SUPPORT, Episode, Tasks

if TYPE_CHECKING:
    from nestopt.problems.maml.network import Network
    from nestopt.problems.maml.programs import Programs

EXACT_POOLS = 4  # fixed pools of training tasks, whose mean stands in for F in `Problem.metrics`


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
