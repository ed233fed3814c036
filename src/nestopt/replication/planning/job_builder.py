"""Adds jobs to a plan. A variant reuses each panel that an earlier job already computes."""

from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from nestopt.errors import NestoptError
from nestopt.replication.files import sha256
from nestopt.replication.memo import recalled
from nestopt.replication.planning import compose, settings
from nestopt.replication.planning.job import Job, data_file
from nestopt.replication.planning.overrides import slug
from nestopt.replication.planning.plan import Plan
from nestopt.replication.planning.schema import DESCRIPTIVE, Layout
from nestopt.replication.planning.settings import Config
from nestopt.replication.provenance.record import record_path
from nestopt.replication.provenance.sources import PACKAGE, digest, source_files
from nestopt.solving import catalog


class NamedPanel(NamedTuple):
    """A panel, by its name in this config of an experiment."""

    experiment: Config
    name: str


class Place(NamedTuple):
    """Where a panel's result is stored."""

    file: str
    panel: str


class Jobs:
    def __init__(self, scale: Config, backend: str) -> None:
        self.plan, self._scale, self._backend = Plan({}, {}, {}), scale, backend
        self._datasets, self._sources = compose.Group("dataset"), compose.Group("source")
        self._places: dict[str, Place] = {}
        self._code: dict[frozenset[str], dict[str, str]] = {}

    def add(
        self,
        stage: str,
        inputs: Iterable[str],
        outputs: list[str],
        config: Config,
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
        job = Job(stage, inputs, outputs, config, sources, resources or {})
        job.digest = digest(stage, inputs, outputs, repr(config), sources)[:24]
        self.plan.jobs[outputs[0]] = job
        return outputs[0]

    def results(
        self, experiment: Config, panels: dict[str, NamedPanel], folder: str, reuse: bool
    ) -> Config:
        """Plan an experiment's runs and measurements, and tell a reader where to find them."""
        parts = {slug(p): [p] for p in panels} if experiment["split"] else {"all": list(panels)}
        if experiment["split"] and len(parts) < len(panels):
            raise NestoptError("Two panels' names differ only in punctuation. Rename one.")
        optima = self._optima(experiment, panels, folder, reuse)
        picks: dict[str, dict[str, str]] = {}
        for key in experiment["curves"]:
            for part, members in parts.items():
                each = {
                    panel: settings.curve_setting(*panels[panel], key, self._scale)
                    | {"optimum": optima.get(panel)}
                    for panel in members
                }
                stem = f"{folder}/{slug(key)}/{part}"
                for panel, place in self._curve(experiment, key, stem, each, reuse):
                    picks.setdefault(place.file, {})[panel] = place.panel
        return {
            "files": [*picks, *self._measurements(experiment, folder, reuse)],
            **({"picks": picks} if reuse else {}),
            "panels": list(panels),
            "labels": {key: curve["label"] for key, curve in experiment["curves"].items()},
            "reduced": experiment["reduced"],
            "retune": experiment["retune"],
            **({"preview": True} if experiment["preview"] else {}),
            **({} if experiment["check_chosen"] else {"checks_chosen": False}),
            **_appearance(experiment),
            "published": experiment["published"],
            "shown_in": [*experiment["tables"], *experiment["figures"]],
        }

    def search(self, experiment: Config, folder: str, config: Config) -> str:
        """One job that runs and judges an experiment under `config["combinations"]`."""
        panels = {panel: NamedPanel(experiment, panel) for panel in experiment["panels"]}
        optima = self._optima(experiment, panels, folder, reuse=True)
        each = [
            settings.curve_setting(experiment, panel, key, self._scale)
            for panel in panels
            for key in experiment["curves"]
        ]
        inputs = [*map(self._dataset, each), *(place.file for place in optima.values())]
        modules = {module for setting in each for module in settings.modules(setting)}
        what_runs = {key: value for key, value in experiment.items() if key not in DESCRIPTIVE}
        unadorned = {"label": None, "style": None}
        what_runs["curves"] = {key: it | unadorned for key, it in experiment["curves"].items()}
        config = {**config, "experiment": what_runs, "optima": optima, "scale": self._scale}
        return self.add("search", inputs, [f"{folder}/search.json"], config, modules)

    def _optima(
        self, experiment: Config, panels: dict[str, NamedPanel], folder: str, reuse: bool
    ) -> dict[str, Place]:
        if not (experiment["optimum"] and experiment["curves"]):
            return {}
        problems = {p: settings.problem_setting(*at, self._scale) for p, at in panels.items()}
        return self._shared("optimum", f"{folder}/optimum.json", problems, reuse)

    def _curve(
        self, experiment: Config, key: str, stem: str, panels: Config, reuse: bool
    ) -> list[tuple[str, Place]]:
        backend = self._backend if experiment["gpu"] else "numpy"
        resources = {**experiment["resources"], **({"gpu": 1} if backend == "cupy" else {})}
        shared = {"curve": key, "backend": backend, "resources": resources}
        searched = {
            p: settings.for_tuning(s) for p, s in panels.items() if s["grid"] or s["retune"]
        }
        runs = list(range(experiment["tuning_runs"]))
        tunings = self._shared("tune", f"{stem}.tuning.json", searched, reuse, runs=runs, **shared)
        panels = {p: settings.for_runs(s) | {"tuning": tunings.get(p)} for p, s in panels.items()}
        runs = list(range(experiment["runs"]))
        size = experiment["runs_per_job"] or len(runs)
        places: list[tuple[str, Place]] = []
        for first in runs[::size]:
            output = f"{stem}{f'-{first:03}' if size < len(runs) else ''}.runs.npz"
            shard = runs[first : first + size]
            places += self._shared("run", output, panels, reuse, runs=shard, **shared).items()
        return places

    def _shared(
        self, stage: str, output: str, panels: Config, reuse: bool, **config: Any
    ) -> dict[str, Place]:
        """One job for those of the panels that no job computes yet."""
        resources = config.pop("resources", None)
        keys = {panel: digest(stage, repr(setting), config) for panel, setting in panels.items()}
        known = {p: self._places[key] for p, key in keys.items() if reuse and key in self._places}
        if new := {panel: setting for panel, setting in panels.items() if panel not in known}:
            inputs = [self._dataset(setting) for setting in new.values()]
            inputs += [s[k].file for s in new.values() for k in ("optimum", "tuning") if s.get(k)]
            modules = {module for setting in new.values() for module in settings.modules(setting)}
            outputs = [output, Path(output).with_suffix(".yaml").as_posix()]
            self.add(stage, inputs, outputs, {**config, "panels": new}, modules, resources)
        for panel in new:
            self._places.setdefault(keys[panel], Place(output, panel))
        return {panel: known.get(panel, Place(output, panel)) for panel in panels}

    def _dataset(self, setting: Config) -> str:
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

    def _measurements(self, experiment: Config, folder: str, reuse: bool) -> list[str]:
        outputs = []
        for name, measurement in experiment["measurements"].items():
            key, output = digest(name, repr(measurement)), f"{folder}/{name}.measurement.json"
            place = self._places.setdefault(key, Place(output, name))
            if not reuse or place.file == output:
                modules = [measurement["function"].rpartition(":")[0]]
                modules += [catalog.locate("method", each)[0] for each in measurement["methods"]]
                self.add("measure", [], [output], measurement, modules)
            outputs.append(place.file if reuse else output)
        return outputs


def _appearance(experiment: Config) -> Config:
    """Only what was given, so that the configs in earlier records stay comparable."""
    looks = {
        key: given
        for key, curve in experiment["curves"].items()
        if (given := {name: value for name, value in curve["style"].items() if value is not None})
    }
    layout = {key: it for key, it in experiment["layout"].items() if it != getattr(Layout, key)}
    for key in layout.keys() - {"banner"}:
        if layout[key] <= 0:
            raise NestoptError(f"layout.{key} is {layout[key]}. Give a positive number.")
    shown = [catalog.short_name(name) for name in experiment["metrics"]]
    return {k: v for k, v in {"looks": looks, "layout": layout, "shown": shown}.items() if v}
