"""Runs a method, with several choices of its options, in one panel."""

import inspect
import math
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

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
from nestopt.replication import formats
from nestopt.replication.data.prepared import Prepared
from nestopt.replication.experiments.probes import ProbeLengths, probes
from nestopt.replication.files import write_text
from nestopt.replication.planning.job import Job
from nestopt.replication.planning.solver_config import (
    CurveConfig,
    ProblemSetting,
    RunSetting,
    Setting,
    TuningSetting,
    data_file,
)
from nestopt.replication.stored.optimum_file import OptimumFile, PanelOptimum
from nestopt.solving import catalog
from nestopt.solving.certify.feasibility import guarded
from nestopt.solving.tuning import Options, solve_each

Solved = TypeVar("Solved", TuningSetting, RunSetting)

QUIET_SECONDS = 15  # between two lines of progress
USUAL_ROUNDS = 4


class Instance(NamedTuple):
    """What a protocol yields: a problem, how to grade it, and the seeds to run on it."""

    problem: Problem
    metrics: Metrics
    seeds: Sequence[int]


def load_data(setting: ProblemSetting) -> Prepared:
    data = Prepared.load(Path(data_file(setting)))
    if most := setting["max_rows"]:
        for name in ("returns", "features", "labels"):
            if name in data.arrays and "transitions" not in data.arrays:
                rows = data.arrays[name].shape[0]
                # Evenly spaced, because some files are sorted by class.
                data.arrays[name] = data.arrays[name][:: -(-rows // most)]
    return data


def build_problem(setting: ProblemSetting, arrays: dict[str, Any]) -> Problem:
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


def seeds(setting: TuningSetting | RunSetting, runs: Iterable[int]) -> list[int]:
    """Tuning and reported runs never share a seed; all methods on a data set do."""
    if "tuning_budget" in setting:
        return [seed_from("tune", setting["dataset"], run) for run in runs]
    other = [setting["seed"]] if setting["seed"] else []
    return [seed_from("run", setting["dataset"], run, *other) for run in runs]


class Trial:
    """One curve in one panel. `folder` names it in the lines of progress."""

    def __init__(
        self,
        config: CurveConfig[Solved],
        panel: str,
        folder: Path,
        checkpointers: Callable[[], Checkpointer] | None = None,
    ) -> None:
        self._checkpointers, self._backend = checkpointers, config["backend"]
        self._title = f"{folder} ({panel})"
        self._setting: TuningSetting | RunSetting = config["panels"][panel]
        setting = self._setting
        self._tuning, self.data = "tuning_budget" in setting, load_data(setting)
        options, name = dict(setting["method"]), setting["protocol"]["name"]
        self._method = catalog.load("method", options.pop("name"))(**options)
        limits = setting["tuning_budget"] if "tuning_budget" in setting else setting["budget"]
        self._budget = Budget(**limits)
        where = (
            name if name.endswith(".py") else f"nestopt.replication.experiments.protocols.{name}"
        )
        self._protocol = catalog.attribute(where, "instances")
        # A job loads an engine once, for all its panels and all the rounds of a search.
        self._solves = len(config["panels"]) * (USUAL_ROUNDS if self._tuning else 1)
        self._kept: tuple[list[int], list[Instance]] = [], []
        self.axis = "calls" if self._budget.calls else "samples"

    def run(
        self, choices: Sequence[Options], runs: Sequence[int], share: float = 1.0
    ) -> list[Result]:
        """Each choice's runs, for this share of the budget."""
        optimum = _optimum_of(self._setting)
        records = max(math.ceil(share * self._setting["records"]), min(self._setting["records"], 2))
        progress, parts = _Progress(self._title), []
        for problem, metrics, some in self._instances(runs):
            metrics = _with_more(metrics, problem, self._setting.get("metrics", []))
            metrics = guarded(problem, metrics, optimum.floor if optimum else None)
            results = solve_each(
                problem,
                self._method,
                choices,
                self._budget,
                some,
                records=records,
                until=share,
                backend=self._backend,
                checkpointers=self._checkpointers,
                metrics=_with_gap(metrics, optimum.objective) if optimum else metrics,
                solves=self._solves * len(runs) // len(some),
                progress=progress.part(len(some) / len(runs)),
                pauses=True,
            )
            parts.append(results)
        return [joined(self._aligned(results)) for results in zip(*parts, strict=True)]

    def probes(self, options: Options) -> ProbeLengths:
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
        chosen = seeds(self._setting, runs)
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


def details(config: CurveConfig[Solved]) -> dict[str, Any]:
    """What a solver job adds to its provenance record, as arguments of `write_record`."""
    used = {
        panel: _all_seeds(setting, config["runs"]) for panel, setting in config["panels"].items()
    }
    return {"seeds": used, "device": _device(config["backend"])}


def _all_seeds(setting: TuningSetting | RunSetting, runs: list[int]) -> list[int]:
    """Tuning gives its finalists more runs."""
    more = range(len(runs), setting["final_runs"]) if "final_runs" in setting else []
    return seeds(setting, [*runs, *more])


def _optimum_of(setting: Setting) -> PanelOptimum | None:
    if setting["optimum"] is None:
        return None
    file, panel = setting["optimum"]
    return formats.read(OptimumFile, Path(file)).panels[panel]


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
