"""Each run has its own first weights, and is scored on its own fixed tasks."""

from collections.abc import Iterator, Sequence
from typing import Any, cast

import numpy as np

from nestopt.core.recorder import Metrics
from nestopt.core.sampling import seed_from
from nestopt.problems.maml.composition import Maml
from nestopt.problems.maml.tasks import Episode, split
from nestopt.replication.experiments.trial import Instance, Setting, build_problem, protocol_options
from nestopt.replication.planning.job import JOBS
from nestopt.replication.provenance.sources import digest

OPTIONS = {"tasks": 32}


def instances(
    setting: Setting, arrays: dict[str, Any], seeds: Sequence[int], tuning: bool
) -> Iterator[Instance]:
    """Option: `tasks` to score on, for each part of the split. Tuning sees no test character."""
    wanted = protocol_options(setting, **OPTIONS)["tasks"]
    characters = split(len(arrays["images"]))._asdict()
    _share_programs()
    unseeded = cast(Maml, build_problem(setting, arrays))
    for seed in seeds:
        problem = unseeded.seeded(seed_from("weights", seed))
        episodes = {
            part: problem.episode(characters[part], wanted, seed_from(part, seed))
            for part in (["validation"] if tuning else ["train", "test"])
        }
        yield Instance(problem, _metrics(problem, episodes), [seed])


def _share_programs() -> None:
    """Between jobs, and only between those on the same kind of processor."""
    from numpy._core._multiarray_umath import __cpu_features__

    from nestopt.autodiff.jax_setup import jax

    jax.config.update("jax_cpu_enable_async_dispatch", False)  # the calls are small
    if JOBS.is_dir():
        folder = JOBS.resolve() / f"jax-{digest(__cpu_features__)[:12]}"
        jax.config.update("jax_compilation_cache_dir", str(folder))
        jax.config.update("jax_persistent_cache_min_compile_time_secs", 0)


def _metrics(problem: Maml, episodes: dict[str, Episode]) -> Metrics:
    def metrics(x: np.ndarray) -> dict[str, np.ndarray]:
        measured: dict[str, np.ndarray] = {}
        for part, episode in episodes.items():
            loss, accuracy = problem.scores(x, episode)
            accuracy = np.where(np.isfinite(loss), accuracy, np.nan)
            measured.setdefault("objective", loss)
            measured |= {f"{part}_accuracy": accuracy, f"{part}_error": 1 - accuracy}
        return measured

    return metrics
