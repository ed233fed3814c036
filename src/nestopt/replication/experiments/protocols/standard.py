"""All runs solve one problem, on the whole data set."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from nestopt.core.prox import L1
from nestopt.replication.experiments.trial import Instance, Setting, build_problem, protocol_options

OPTIONS = {"mapping_step": 1.0, "subgradient": False, "equal_start": False}


def instances(
    setting: Setting, arrays: dict[str, Any], seeds: Sequence[int], tuning: bool
) -> Iterator[Instance]:
    """Options: `mapping_step` of the gradient mapping; `subgradient` to record the squared norm
    of the least subgradient too; `equal_start` to start from equal weights that sum to 1."""
    options = protocol_options(setting, **OPTIONS)
    problem = build_problem(setting, arrays)
    if options["equal_start"]:
        problem = replace(problem, start=np.full(problem.dimension, 1 / problem.dimension))

    def metrics(x: np.ndarray) -> dict[str, np.ndarray]:
        measured = problem.metrics(x, options["mapping_step"])
        if options["subgradient"] and isinstance(problem.prox, L1):
            least = problem.prox.least_subgradient(x, problem.smooth(x)[1])
            measured["squared_subgradient"] = (least * least).sum(axis=1)
        return measured

    yield Instance(problem, metrics, seeds)
