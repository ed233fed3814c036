"""From the composed configs to the jobs."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from nestopt import catalog
from nestopt.errors import NestoptError, unknown
from nestopt.experiments import compose, settings
from nestopt.experiments.job import Job
from nestopt.experiments.plan import PACKAGE, Options, Plan
from nestopt.experiments.settings import Config
from nestopt.files import read_json, sha256
from nestopt.provenance.record import record_path
from nestopt.provenance.sources import digest, source_files


def make_plan(options: Options) -> Plan:
    return _Planner(options).plan


class _Planner:
    def __init__(self, options: Options) -> None:
        self.options, self.plan = options, Plan({}, {}, {})
        scales, given = compose.Group("scale"), compose.Group("experiment")
        self.datasets, self.sources = compose.Group("dataset"), compose.Group("source")
        self.scale = compose.scale(scales, options.scale)
        for name in options.skip:
            if name not in given.names:
                raise unknown("experiment to skip", name, given.names)
        self.experiments = {
            name: compose.experiment(name, given[name], scales, self.scale)
            for name in given.names
            if name not in options.skip
        }
        self.results: dict[str, list[str]] = {}
        for name in self.experiments:
            try:
                self.results[name] = self._solver_jobs(name) + self._measurements(name)
            except NestoptError as error:
                raise NestoptError(f"In config/experiment/{name}.yaml: {error}") from None
        captions = [caption for name in self.experiments for caption in self._notebook(name)]
        self._report(self._verdicts(), captions)

    def _add(
        self,
        stage: str,
        inputs: Iterable[str],
        outputs: list[str],
        config: Config,
        modules: Iterable[str] = (),
        resources: dict[str, int] | None = None,
    ) -> str:
        sources = source_files([f"nestopt.experiments.stages.{stage}", *modules])
        self.plan.user_files |= {f: h for f, h in sources.items() if not f.startswith("nestopt/")}
        if stage == "report":
            template = "nestopt/analysis/report.html"
            sources[template] = sha256(PACKAGE.parent / template)
        # An input's record is an input too: the new record holds its hash.
        made = [self.plan.jobs[name].outputs[-1] for name in inputs if name in self.plan.jobs]
        inputs = list(dict.fromkeys([*inputs, *made]))
        outputs = [*outputs, record_path(Path(outputs[0])).as_posix()]
        job = Job(stage, inputs, outputs, config, sources, resources or {})
        job.digest = digest(stage, inputs, outputs, repr(config), sources)[:24]
        self.plan.jobs[outputs[0]] = job
        return outputs[0]

    def _dataset(self, name: str) -> str:
        output = f"results/data/{name}.npz"
        if output in self.plan.jobs:
            return output
        dataset, receipts = self.datasets[name], []
        if source := dataset.get("source"):
            self.plan.sources[source] = self.sources[source]
            receipt = f"results/data/sources/{source}.json"
            receipts.append(self._add("download", [], [receipt], self.plan.sources[source]))
        return self._add("preprocess", receipts, [output], dataset)

    def _solver_jobs(self, name: str) -> list[str]:
        experiment, folder = self.experiments[name], f"{self.options.results}/{name}"
        panels = list(experiment["panels"])
        parts = {_slug(p): [p] for p in panels} if experiment["split"] else {"all": panels}
        if experiment["split"] and len(parts) < len(panels):
            raise NestoptError("Two panels' names differ only in punctuation. Rename one.")
        optima = []
        if experiment["optimum"] and experiment["curves"]:
            problems = {p: settings.problem_setting(experiment, p, self.scale, {}) for p in panels}
            optima.append(self._solver_job("optimum", [], f"{folder}/optimum.json", problems))
        results = []
        for key in experiment["curves"]:
            for part, members in parts.items():
                each = {p: settings.curve_setting(experiment, p, key, self.scale) for p in members}
                results += self._curve_jobs(
                    experiment, key, f"{folder}/{_slug(key)}/{part}", each, optima
                )
        return results

    def _curve_jobs(
        self, experiment: Config, key: str, stem: str, panels: Config, optima: list[str]
    ) -> list[str]:
        backend = self.options.backend if experiment["gpu"] else "numpy"
        resources = {**experiment["resources"], **({"gpu": 1} if backend == "cupy" else {})}
        shared = {"curve": key, "backend": backend, "resources": resources}
        inputs = list(optima)
        if any(setting["grid"] or setting["retune"] for setting in panels.values()):
            runs = list(range(experiment["tuning_runs"]))
            tuning = f"{stem}.tuning.json"
            inputs.append(self._solver_job("tune", optima, tuning, panels, runs=runs, **shared))
        runs = list(range(experiment["runs"]))
        size = experiment["runs_per_job"] or len(runs)
        outputs = []
        for first in runs[::size]:
            output = f"{stem}{f'-{first:03}' if size < len(runs) else ''}.runs.npz"
            shard = runs[first : first + size]
            outputs.append(self._solver_job("run", inputs, output, panels, runs=shard, **shared))
        return outputs

    def _solver_job(
        self, stage: str, inputs: list[str], output: str, panels: Config, **config: Any
    ) -> str:
        data = [self._dataset(setting["dataset"]) for setting in panels.values()]
        modules = {module for setting in panels.values() for module in settings.modules(setting)}
        outputs = [output, Path(output).with_suffix(".yaml").as_posix()]
        resources = config.pop("resources", None)
        config["panels"] = panels
        return self._add(stage, [*data, *inputs], outputs, config, modules, resources)

    def _measurements(self, name: str) -> list[str]:
        outputs = []
        for key, measurement in self.experiments[name]["measurements"].items():
            modules = [measurement["function"].rpartition(":")[0]]
            modules += [catalog.locate("method", method)[0] for method in measurement["methods"]]
            output = f"{self.options.results}/{name}/{key}.measurement.json"
            outputs.append(self._add("measure", [], [output], measurement, modules))
        return outputs

    def _described(self, name: str) -> Config:
        """What a reader of an experiment's results needs to know of it."""
        experiment = self.experiments[name]
        labels = {key: curve["label"] for key, curve in experiment["curves"].items()}
        return {
            "files": self.results[name],
            "panels": list(experiment["panels"]),
            "labels": labels,
            "reduced": experiment["reduced"],
            "published": experiment["published"],
            "shown_in": [*experiment["tables"], *experiment["figures"]],
        }

    def _notebook(self, name: str) -> list[str]:
        experiment, top = self.experiments[name], self.options.figures
        used = [name, *experiment["uses"]]
        made = dict.fromkeys(experiment["tables"], ("md", "tex", "csv"))
        made |= dict.fromkeys(experiment["figures"], ("pdf", "png", "csv"))
        if not made or any(other in self.options.skip for other in used):
            return []
        for other in used:
            if other not in self.experiments:
                raise unknown(f"experiment used by {name}:", other, self.experiments)
        notebook = Path(f"notebooks/{name}.ipynb")
        if not notebook.is_file():
            raise NestoptError(f"Experiment {name} lists outputs but has no {notebook}. Add it.")
        captions = [f"{top}/{item}.caption.json" for item in made]
        outputs = [
            f"{top}/{item}.{suffix}" for item, suffixes in made.items() for suffix in suffixes
        ]
        outputs += [*captions, f"{self.options.results}/notebooks/{name}.ipynb"]
        config = {
            key: experiment[key] for key in ("figures", "tables", "title", "caption", "deviations")
        }
        config |= {"name": name, "scale": self.scale, "folder": top}
        config["experiments"] = {other: self._described(other) for other in used}
        inputs = [notebook.as_posix(), *(file for other in used for file in self.results[other])]
        self.plan.notebooks[name] = self._add(
            "notebook", inputs, outputs, config, _imports(notebook)
        )
        return captions

    def _verdicts(self) -> str:
        files = sorted((compose.CONFIG / "claims").glob("*.yaml"))
        config = {
            "scale": self.scale,
            "experiments": {n: self._described(n) for n in self.experiments},
        }
        config["skipped"] = list(self.options.skip)
        inputs = [*(f.as_posix() for f in files), *(f for fs in self.results.values() for f in fs)]
        outputs = [f"{self.options.figures}/verdicts.{suffix}" for suffix in ("json", "md")]
        return self._add("verdicts", inputs, outputs, config)

    def _report(self, verdicts: str, captions: list[str]) -> None:
        shown = [
            output
            for first in self.plan.notebooks.values()
            for output in self.plan.jobs[first].outputs
            if output == first or output.endswith((".png", ".csv"))
        ]
        outputs = [f"{self.options.figures}/report.html"]
        self._add("report", [verdicts, *captions, *shown], outputs, {"scale": self.scale})


def _slug(name: str) -> str:
    return re.sub(r"\W+", "_", name).strip("_")


def _imports(notebook: Path) -> list[str]:
    """The nestopt modules that a notebook imports."""
    try:
        cells = [cell for cell in read_json(notebook)["cells"] if cell["cell_type"] == "code"]
    except (ValueError, KeyError):
        raise NestoptError(f"{notebook} is not a notebook. Save it again from Jupyter.") from None
    code = "\n".join("".join(cell["source"]) for cell in cells)
    found = re.findall(r"^import (nestopt[\w.]*)", code, re.MULTILINE)
    for module, names in re.findall(
        r"^from (nestopt[\w.]*) import (\([^)]*\)|.*)", code, re.MULTILINE
    ):
        found += [module, *(f"{module}.{name}" for name in re.findall(r"\w+", names))]
    return [m for m in found if (PACKAGE.parent / f"{m.replace('.', '/')}.py").is_file()]
