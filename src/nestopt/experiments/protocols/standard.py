"""All runs solve one problem, on the whole data set."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from nestopt.core.prox import L1
from nestopt.experiments.trial import Instance, Setting, build_problem, protocol_options


def instances(
    setting: Setting, arrays: dict[str, Any], seeds: Sequence[int], tuning: bool
) -> Iterator[Instance]:
    """Options: `mapping_step` of the gradient mapping; `subgradient` to record the squared norm
    of the least subgradient too."""
    options = protocol_options(setting, mapping_step=1.0, subgradient=False)
    problem = build_problem(setting, arrays)

    def metrics(x: np.ndarray) -> dict[str, np.ndarray]:
        measured = problem.metrics(x, options["mapping_step"])
        if options["subgradient"] and isinstance(problem.prox, L1):
            least = problem.prox.least_subgradient(x, problem.smooth(x)[1])
            measured["squared_subgradient"] = (least * least).sum(axis=1)
        return measured

    yield Instance(problem, metrics, seeds)
