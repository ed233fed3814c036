"""Adds jobs to a plan. A variant reuses each panel that an earlier job already computes."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import NamedTuple

from nestopt.errors import NestoptError
from nestopt.replication import formats
from nestopt.replication.files import sha256
from nestopt.replication.memo import recalled
from nestopt.replication.planning import compose, settings
from nestopt.replication.planning.job import Job
from nestopt.replication.planning.output_config import GivenLayout, ResultsIndex
from nestopt.replication.planning.overrides import slug
from nestopt.replication.planning.plan import Plan
from nestopt.replication.planning.schema import Experiment, Layout, Scale
from nestopt.replication.planning.solver_config import (
    CurveConfig,
    Each,
    OptimumConfig,
    Place,
    ProblemSetting,
    RunSetting,
    TuningSetting,
    data_file,
)
from nestopt.replication.provenance.record import record_path
from nestopt.replication.provenance.sources import PACKAGE, digest, source_files
from nestopt.solving import catalog


class NamedPanel(NamedTuple):
    """A panel, by its name in this config of an experiment."""

    experiment: Experiment
    name: str


class JobBuilder:
    def __init__(self, scale: Scale, backend: str) -> None:
        self.plan, self._scale, self._backend = Plan({}, {}, {}), scale, backend
        self._datasets, self._sources = compose.Group("dataset"), compose.Group("source")
        self._places: dict[str, Place] = {}
        self._code: dict[frozenset[str], dict[str, str]] = {}

    def add(
        self,
        stage: str,
        inputs: Iterable[str],
        outputs: list[str],
        config: object,
        modules: Iterable[str] = (),
        resources: dict[str, int] | None = None,
    ) -> str:
        imported = frozenset([f"nestopt.replication.workflow.stages.{stage}", *modules])
        if imported not in self._code:
            own = sorted(module for module in imported if module.endswith(".py"))
            ours = sorted(imported.difference(own))
            found = recalled(ours, partial(source_files, ours)) | source_files(own)
            self._code[imported] = dict(sorted(found.items()))
        sources = dict(self._code[imported])
        self.plan.user_files |= {f: h for f, h in sources.items() if not f.startswith("nestopt/")}
        if stage == "report":
            template = "nestopt/replication/analysis/report.html"
            sources[template] = sha256(PACKAGE.parent / template)
        # An input's record is an input too: the new record holds its hash.
        made = [self.plan.jobs[name].outputs[-1] for name in inputs if name in self.plan.jobs]
        inputs = list(dict.fromkeys([*inputs, *made]))
        outputs = [*outputs, record_path(Path(outputs[0])).as_posix()]
        job = Job(stage, inputs, outputs, formats.plain(config), sources, resources or {})
        job.digest = digest(stage, inputs, outputs, repr(job.config), sources)[:24]
        self.plan.jobs[outputs[0]] = job
        return outputs[0]

    def results(
        self, experiment: Experiment, panels: dict[str, NamedPanel], folder: str, reuse: bool
    ) -> ResultsIndex:
        """Plan an experiment's runs and measurements, and tell a reader where to find them."""
        parts = {slug(p): [p] for p in panels} if experiment.split else {"all": list(panels)}
        if experiment.split and len(parts) < len(panels):
            raise NestoptError("Two panels' names differ only in punctuation. Rename one.")
        optima = self.optima(experiment, panels, folder, reuse)
        picks: dict[str, dict[str, str]] = {}
        for key in experiment.curves:
            for part, members in parts.items():
                resolved = {
                    p: settings.curve_settings(*panels[p], key, self._scale, optima.get(p))
                    for p in members
                }
                stem = f"{folder}/{slug(key)}/{part}"
                for panel, place in self._curve(experiment, key, stem, resolved, reuse):
                    picks.setdefault(place.file, {})[panel] = place.panel
        files = [*picks, *self._measurements(experiment, folder, reuse)]
        index = _index(experiment, list(panels), files)
        if reuse:
            index["picks"] = picks
        return index

    def optima(
        self, experiment: Experiment, panels: dict[str, NamedPanel], folder: str, reuse: bool
    ) -> dict[str, Place]:
        if not (experiment.optimum and experiment.curves):
            return {}
        output = f"{folder}/optimum.json"

        def add(new: dict[str, ProblemSetting]) -> None:
            inputs = [self.dataset(setting) for setting in new.values()]
            modules = map(settings.problem_module, new.values())
            self.add("optimum", inputs, _with_yaml(output), OptimumConfig(panels=new), modules)

        problems = {p: settings.problem_setting(*at, self._scale) for p, at in panels.items()}
        return self._shared("optimum", output, problems, reuse, add)

    def _curve(
        self,
        experiment: Experiment,
        key: str,
        stem: str,
        panels: dict[str, tuple[TuningSetting | None, RunSetting]],
        reuse: bool,
    ) -> list[tuple[str, Place]]:
        backend = self._backend if experiment.gpu else "numpy"
        resources = dict(experiment.resources)
        if backend == "cupy":
            resources["gpu"] = 1

        def job(
            stage: str, output: str, runs: range, each: Mapping[str, TuningSetting | RunSetting]
        ) -> dict[str, Place]:
            def add(new: dict[str, TuningSetting | RunSetting]) -> None:
                inputs = [self.dataset(setting) for setting in new.values()]
                inputs += [place.file for setting in new.values() for place in _read_by(setting)]
                modules = {
                    module for setting in new.values() for module in settings.modules(setting)
                }
                config = CurveConfig(runs=list(runs), curve=key, backend=backend, panels=new)
                self.add(stage, inputs, _with_yaml(output), config, modules, resources)

            return self._shared([stage, list(runs), key, backend], output, each, reuse, add)

        tuned = {panel: tuning for panel, (tuning, _) in panels.items() if tuning}
        tunings = job("tune", f"{stem}.tuning.json", range(experiment.tuning_runs), tuned)
        reported = {panel: setting for panel, (_, setting) in panels.items()}
        for panel, place in tunings.items():
            reported[panel]["tuning"] = place
        runs, size = range(experiment.runs), experiment.runs_per_job or experiment.runs
        places: list[tuple[str, Place]] = []
        for first in runs[::size]:
            output = f"{stem}-{first:03}.runs.npz" if size < len(runs) else f"{stem}.runs.npz"
            places += job("run", output, runs[first : first + size], reported).items()
        return places

    def _shared(
        self,
        work: object,
        output: str,
        panels: Mapping[str, Each],
        reuse: bool,
        add: Callable[[dict[str, Each]], None],
    ) -> dict[str, Place]:
        """`add` one job for those of the panels on which no job does this `work` yet."""
        keys = {panel: digest(work, repr(setting)) for panel, setting in panels.items()}
        known = {p: self._places[key] for p, key in keys.items() if reuse and key in self._places}
        if new := {panel: setting for panel, setting in panels.items() if panel not in known}:
            add(new)
        for panel in new:
            self._places.setdefault(keys[panel], Place(output, panel))
        return {panel: known.get(panel, Place(output, panel)) for panel in panels}

    def dataset(self, setting: ProblemSetting) -> str:
        output = data_file(setting)
        if output in self.plan.jobs:
            return output
        dataset, receipts = self._datasets[setting["dataset"]], []
        if setting["data"]:
            from nestopt.replication.data.prepare import recipe_of

            recipe_of(dataset := {**dataset, "varied": setting["data"]})
        if source := dataset.get("source"):
            self.plan.sources[source] = self._sources[source]
            receipt = f"results/data/sources/{source}.json"
            receipts.append(self.add("download", [], [receipt], self.plan.sources[source]))
        return self.add("preprocess", receipts, [output], dataset)

    def _measurements(self, experiment: Experiment, folder: str, reuse: bool) -> list[str]:
        outputs = []
        for name, measurement in experiment.measurements.items():
            key, output = digest(name, repr(measurement)), f"{folder}/{name}.measurement.json"
            place = self._places.setdefault(key, Place(output, name))
            if not reuse or place.file == output:
                modules = [measurement.function.rpartition(":")[0]]
                modules += [catalog.locate("method", each)[0] for each in measurement.methods]
                self.add("measure", [], [output], measurement, modules)
            outputs.append(place.file if reuse else output)
        return outputs


def _with_yaml(output: str) -> list[str]:
    """A solver job writes its resolved config beside its result."""
    return [output, Path(output).with_suffix(".yaml").as_posix()]


def _read_by(setting: TuningSetting | RunSetting) -> list[Place]:
    places = [setting["optimum"]]
    if "tuning" in setting:
        places.append(setting["tuning"])
    return [place for place in places if place]


def _index(experiment: Experiment, panels: list[str], files: list[str]) -> ResultsIndex:
    """It has no key that is at its default, so that it compares equal to earlier records."""
    index: ResultsIndex = {
        "files": files,
        "panels": panels,
        "labels": {key: curve.label for key, curve in experiment.curves.items()},
        "reduced": experiment.reduced,
        "retune": experiment.retune,
        "published": experiment.published,
        "shown_in": [*experiment.tables, *experiment.figures],
    }
    if experiment.preview:
        index["preview"] = True
    if not experiment.check_chosen:
        index["checks_chosen"] = False
    for key, curve in experiment.curves.items():
        if given := {name: it for name, it in asdict(curve.style).items() if it is not None}:
            index.setdefault("looks", {})[key] = given
    if layout := _given(experiment.layout):
        index["layout"] = layout
    if experiment.metrics:
        index["shown"] = [catalog.short_name(name) for name in experiment.metrics]
    return index


def _given(layout: Layout) -> GivenLayout:
    given = GivenLayout()
    if layout.width is not None:
        given["width"] = _positive("width", layout.width)
    if layout.font_size is not None:
        given["font_size"] = _positive("font_size", layout.font_size)
    if not layout.banner:
        given["banner"] = False
    return given


def _positive(key: str, size: float) -> float:
    if size <= 0:
        raise NestoptError(f"layout.{key} is {size}. Give a positive number.")
    return size
