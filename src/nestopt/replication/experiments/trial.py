"""Runs a method, with several choices of its options, in one panel."""

import inspect
import math
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import yaml

from nestopt.core.arrays import device_name
from nestopt.core.budget import Budget
from nestopt.core.problem import Problem
from nestopt.core.recorder import Metrics
from nestopt.core.result import Result, aligned, joined
from nestopt.core.resume import Checkpointer
from nestopt.core.sampling import seed_from
from nestopt.errors import NestoptError, unknown
from nestopt.replication.data.prepared import Prepared
from nestopt.replication.experiments.probes import probes
from nestopt.replication.files import read_json, write_text
from nestopt.replication.planning.job import Job, data_file
from nestopt.solving import catalog
from nestopt.solving.certify.feasibility import guarded
from nestopt.solving.tuning import Options, solve_each

Setting = dict[str, Any]
QUIET_SECONDS = 15  # between two lines of progress
USUAL_ROUNDS = 4


class Instance(NamedTuple):
    """What a protocol yields: a problem, how to grade it, and the seeds to run on it."""

    problem: Problem
    metrics: Metrics
    seeds: Sequence[int]


def load_data(setting: Setting) -> Prepared:
    data = Prepared.load(Path(data_file(setting)))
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


def seeds(job: Job, setting: Setting, runs: Iterable[int]) -> list[int]:
    """Tuning and reported runs never share a seed; all methods on a data set do."""
    other = [setting["seed"]] if setting.get("seed") else []
    return [seed_from(job.stage, setting["dataset"], run, *other) for run in runs]


def looked_up(place: Sequence[str] | dict[str, Any] | None) -> Any:
    """A panel's entry in another job's file. A search, which writes none, gives the entry."""
    if place is None or isinstance(place, dict):
        return place
    return read_json(Path(place[0]))["panels"][place[1]]


class Trial:
    """One curve in one panel."""

    def __init__(
        self, job: Job, panel: str, checkpointers: Callable[[], Checkpointer] | None = None
    ) -> None:
        self._checkpointers = checkpointers
        self._job, self._title = job, f"{job.output.parent} ({panel})"
        self._setting = setting = job.config["panels"][panel]
        self._tuning, self.data = job.stage == "tune", load_data(setting)
        options, name = dict(setting["method"]), setting["protocol"]["name"]
        self._method = catalog.load("method", options.pop("name"))(**options)
        self._budget = Budget(**setting["tuning_budget" if self._tuning else "budget"])
        where = (
            name if name.endswith(".py") else f"nestopt.replication.experiments.protocols.{name}"
        )
        self._protocol = catalog.attribute(where, "instances")
        # A job loads an engine once, for all its panels and all the rounds of a search.
        self._solves = len(job.config["panels"]) * (USUAL_ROUNDS if self._tuning else 1)
        self._kept: tuple[list[int], list[Instance]] = [], []
        self.axis = "calls" if self._budget.calls else "samples"

    def run(
        self, choices: Sequence[Options], runs: Sequence[int], share: float = 1.0
    ) -> list[Result]:
        """Each choice's runs, for this share of the budget."""
        optimum = looked_up(self._setting["optimum"])
        records = max(math.ceil(share * self._setting["records"]), min(self._setting["records"], 2))
        how = {"records": records, "until": share, "backend": self._job.config["backend"]}
        how["checkpointers"] = self._checkpointers
        progress, parts = _Progress(self._title), []
        for problem, metrics, some in self._instances(runs):
            metrics = _with_more(metrics, problem, self._setting.get("metrics", []))
            metrics = guarded(problem, metrics, optimum.get("floor") if optimum else None)
            how["metrics"] = _with_gap(metrics, optimum["objective"]) if optimum else metrics
            how["solves"] = self._solves * len(runs) // len(some)
            how["progress"] = progress.part(len(some) / len(runs))
            parts.append(
                solve_each(problem, self._method, choices, self._budget, some, pauses=True, **how)
            )
        return [joined(self._aligned(results)) for results in zip(*parts, strict=True)]

    def probes(self, options: Options) -> dict[str, list[float]]:
        """Those of the first run."""
        runs = self._kept[0] if self._kept[0][:1] == [0] else [0]
        problem, _, (seed, *_) = next(self._instances(runs))
        method, limit = replace(self._method, **options), self._budget.limit(problem)
        return probes(problem, method, limit, seed)

    def _instances(self, runs: Sequence[int]) -> Iterator[Instance]:
        """One that serves all the runs is kept, since the rounds of a search ask for it again."""
        if self._kept[0] == list(runs):
            yield from self._kept[1]
            return
        chosen = seeds(self._job, self._setting, runs)
        for instance in self._protocol(self._setting, self.data.arrays, chosen, self._tuning):
            if len(instance.seeds) == len(runs):
                self._kept = list(runs), [instance]
            yield instance

    def _aligned(self, results: Sequence[Result]) -> list[Result]:
        """Runs on training sets of different sizes are recorded at different costs."""
        common = max(results, key=lambda r: (not r.diverged.all(), len(r.trace.steps))).trace
        return aligned(results, self.axis, common)


def save_config(job: Job) -> None:
    write_text(
        Path(job.outputs[1]), yaml.safe_dump(job.config, sort_keys=False, allow_unicode=True)
    )


def details(job: Job) -> dict[str, Any]:
    """What a solver job adds to its provenance record."""
    runs = job.config["runs"]
    return {
        "seeds": {
            panel: seeds(job, setting, [*runs, *range(len(runs), setting.get("final_runs", 0))])
            for panel, setting in job.config["panels"].items()
        },
        "device": _device(job.config["backend"]),
    }


def _with_more(metrics: Metrics, problem: Problem, names: Sequence[str]) -> Metrics:
    """Each name is a method of `Problem`, or FILE.py:NAME for a function of the problem and x."""
    functions = {
        catalog.short_name(name): catalog.attribute(*name.rsplit(":", 1))
        if ":" in name
        else getattr(Problem, name)
        for name in names
    }

    def measure(x: np.ndarray) -> dict[str, np.ndarray]:
        more = {name: np.asarray(f(problem, x), dtype=float) for name, f in functions.items()}
        for name, values in more.items():
            if values.shape != (len(x),):
                raise NestoptError(
                    f"The metric {name} has the shape {values.shape} for {len(x)} runs. "
                    "Return one number for each row of x."
                )
        return metrics(x) | more

    return measure


def _device(backend: str) -> str:
    """JAX chooses its own, whatever the backend."""
    if backend == "numpy" and (jax := sys.modules.get("jax")):
        return jax.devices()[0].device_kind
    return device_name(backend)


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
