"""Each run has its own first weights, and is scored on its own fixed tasks."""

from collections.abc import Iterator, Sequence
from typing import Any, cast

import numpy as np

from nestopt.core.recorder import Metrics
from nestopt.core.sampling import seed_from
from nestopt.problems.maml.problem import Maml
from nestopt.problems.maml.tasks import split
from nestopt.replication.experiments.trial import Instance, Setting, build_problem, protocol_options

OPTIONS = {"tasks": 32}


def instances(
    setting: Setting, arrays: dict[str, Any], seeds: Sequence[int], tuning: bool
) -> Iterator[Instance]:
    """Option: `tasks` to score on, for each part of the split. Tuning sees no test character."""
    wanted = protocol_options(setting, **OPTIONS)["tasks"]
    characters = split(len(arrays["images"]))._asdict()
    for seed in seeds:
        options = {**setting["problem"], "seed": seed_from("weights", seed)}
        problem = cast(Maml, build_problem({**setting, "problem": options}, arrays))
        count = -(-wanted // problem.tasks.pool)
        pools = {
            part: problem.pools(characters[part], count, seed_from(part, seed))
            for part in (["validation"] if tuning else ["train", "test"])
        }
        yield Instance(problem, _metrics(problem, pools), [seed])


def _metrics(problem: Maml, pools: dict[str, list[np.ndarray]]) -> Metrics:
    def metrics(x: np.ndarray) -> dict[str, np.ndarray]:
        measured: dict[str, np.ndarray] = {}
        for part, its_pools in pools.items():
            loss, accuracy = problem.scores(x, its_pools)
            accuracy = np.where(np.isfinite(loss), accuracy, np.nan)
            measured.setdefault("objective", loss)
            measured |= {f"{part}_accuracy": accuracy, f"{part}_error": 1 - accuracy}
        return measured

    return metrics
