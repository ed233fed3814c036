"""Runs a method, with several choices of its options, in one panel."""

import inspect
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import yaml

from nestopt import catalog
from nestopt.core.arrays import device_name
from nestopt.core.budget import Budget
from nestopt.core.problem import Problem
from nestopt.core.recorder import Metrics
from nestopt.core.result import Result, joined
from nestopt.core.sampling import seed_from
from nestopt.data.prepared import Prepared
from nestopt.errors import NestoptError, unknown
from nestopt.experiments.job import Job
from nestopt.files import read_json, write_text
from nestopt.tuning import Options, solve_each

Setting = dict[str, Any]
QUIET_SECONDS = 15  # between two lines of progress


class Instance(NamedTuple):
    """What a protocol yields: a problem, how to grade it, and the seeds to run on it."""

    problem: Problem
    metrics: Metrics
    seeds: Sequence[int]


def load_data(setting: Setting) -> Prepared:
    data = Prepared.load(Path(f"results/data/{setting['dataset']}.npz"))
    if most := setting["max_rows"]:
        for name in ("returns", "features", "labels"):
            if name in data.arrays and "transitions" not in data.arrays:
                rows = data.arrays[name].shape[0]
                # Evenly spaced, because some files are sorted by class.
                data.arrays[name] = data.arrays[name][:: -(-rows // most)]
    return data


def build_problem(setting: Setting, arrays: dict[str, Any]) -> Problem:
    options = dict(setting["problem"])
    build = catalog.load("problem", options.pop("name"))
    parameters = inspect.signature(build).parameters.values()
    wanted = [each.name for each in parameters if each.kind is not each.KEYWORD_ONLY]
    if missing := [name for name in wanted if name not in arrays]:
        raise NestoptError(
            f"Problem {setting['problem']['name']} needs {', '.join(missing)}, which data set "
            f"{setting['dataset']} lacks. Name another data set."
        )
    return build(*(arrays[name] for name in wanted), **options)


def protocol_options(setting: Setting, **defaults: Any) -> dict[str, Any]:
    given = {key: value for key, value in setting["protocol"].items() if key != "name"}
    for key in given.keys() - defaults.keys():
        raise unknown(f"option of protocol {setting['protocol']['name']}", key, defaults)
    return {**defaults, **given}


def seeds(job: Job, setting: Setting) -> list[int]:
    """Tuning and reported runs never share a seed; all methods on a data set do."""
    return [seed_from(job.stage, setting["dataset"], run) for run in job.config["runs"]]


def run_choices(job: Job, panel: str, data: Prepared, choices: Sequence[Options]) -> list[Result]:
    setting, tuning = job.config["panels"][panel], job.stage == "tune"
    options, protocol = dict(setting["method"]), setting["protocol"]["name"]
    method = catalog.load("method", options.pop("name"))(**options)
    budget = Budget(**setting["tuning_budget" if tuning else "budget"])
    where = protocol if protocol.endswith(".py") else f"nestopt.experiments.protocols.{protocol}"
    instances = catalog.attribute(where, "instances")
    optima = [read_json(path)["panels"][panel] for path in job.inputs_ending("/optimum.json")]
    progress, parts = _Progress(f"{job.output.parent} ({panel})"), []
    for problem, metrics, some in instances(setting, data.arrays, seeds(job, setting), tuning):
        how = {"records": setting["records"], "backend": job.config["backend"]}
        how["metrics"] = _with_gap(metrics, optima[0]["objective"]) if optima else metrics
        how["progress"] = progress.part(len(some) / len(job.config["runs"]))
        parts.append(solve_each(problem, method, choices, budget, some, **how))
    return [joined(results) for results in zip(*parts, strict=True)]


def save_config(job: Job) -> None:
    write_text(
        Path(job.outputs[1]), yaml.safe_dump(job.config, sort_keys=False, allow_unicode=True)
    )


def details(job: Job) -> dict[str, Any]:
    """What a solver job adds to its provenance record."""
    return {
        "seeds": {panel: seeds(job, setting) for panel, setting in job.config["panels"].items()},
        "device": device_name(job.config["backend"]),
    }


def _with_gap(metrics: Metrics, optimum: float) -> Metrics:
    def measure(x: np.ndarray) -> dict[str, np.ndarray]:
        measured = metrics(x)
        return {**measured, "gap": measured["objective"] - optimum}

    return measure


class _Progress:
    """Lines in the log of a long job, which has no terminal."""

    def __init__(self, title: str) -> None:
        self._title, self._done, self._shown = title, 0.0, time.monotonic()

    def part(self, size: float) -> Callable[[float], None]:
        before, self._done = self._done, self._done + size

        def show(share: float) -> None:
            if time.monotonic() - self._shown > QUIET_SECONDS:
                print(f"{self._title}: {before + share * size:.0%}", file=sys.stderr, flush=True)
                self._shown = time.monotonic()

        return show
