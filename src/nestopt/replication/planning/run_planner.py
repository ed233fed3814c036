"""From the composed configs to the jobs of a default run or a variant."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypeVar

from nestopt.errors import NestoptError, unknown
from nestopt.replication.files import read_json
from nestopt.replication.memo import recalled
from nestopt.replication.planning import compose, overrides, searches
from nestopt.replication.planning.claims import PAPERS, read_claims
from nestopt.replication.planning.compose import files_of
from nestopt.replication.planning.job_builder import JobBuilder, NamedPanel
from nestopt.replication.planning.output_config import (
    Indexes,
    OutputConfig,
    PageConfig,
    ResultsIndex,
    VerdictsConfig,
)
from nestopt.replication.planning.plan import (
    FINDINGS,
    PUBLISHED_STANDINGS,
    REBUILT,
    STUDY,
    Options,
)
from nestopt.replication.planning.readings import Readings, VariedSetting
from nestopt.replication.planning.schema import Experiment
from nestopt.replication.provenance.sources import is_module
from nestopt.replication.stored.caption_file import CAPTION_SUFFIX

Read = TypeVar("Read")


class RunPlanner:
    """Plans every figure and table, their rebuilt forms, the verdicts and the report."""

    def __init__(self, options: Options) -> None:
        self.options = options
        self.scales, self.given = compose.Group("scale"), compose.Group("experiment")
        self.scale = compose.scale(self.scales, options.scale)
        self.jobs = JobBuilder(self.scale, options.backend)
        self.plan = self.jobs.plan
        for name in options.skip:
            if name not in self.given.names:
                raise unknown("experiment to skip", name, self.given.names)
        if options.only:
            kept = self._wanted(options.only)
            others = [name for name in self.given.names if name not in kept or name in options.skip]
            self.options = options = replace(options, skip=tuple(others))
        self.readings = Readings(map(Path, files_of("readings")), self.given.names)
        self.spaces = self.read(searches.read_spaces, "search")
        self.winners = searches.read_winners(searches.FOUND, self.spaces)
        self.configs = {n: self.composed(n) for n in self.given.names if n not in options.skip}
        # An experiment that shows readings of another has no runs of its own to judge.
        self.views = [name for name, config in self.configs.items() if config.shows]
        self.main = {n: self.results(n, []) for n in self.configs if n not in self.views}
        self.indexes = dict(self.main)
        self.changes = overrides.by_experiment(options.overrides, self.main)
        if options.variant:
            self._require_free_name(options.variant)
        for name, changes in self.changes.items():
            self.configs[name] = self.composed(name, changes)
            self.indexes[name] = self.results(name, changes, options.variant)
        judged = dict(self.indexes)
        for name in self.views:
            if self.configs[name].shows not in options.skip:
                self.indexes[name] = self._view(name)
        captions = [caption for name in judged for caption in self.notebook(name)]
        verdicts = [self._verdicts(judged, self.options.figures)]
        if self.winners and not options.variant:
            captions += self._rebuilt(judged)
            verdicts.append(f"{self.options.figures}/{REBUILT}/verdicts.json")
        self._report(verdicts, captions)
        for name in self.views:
            self.notebook(name)

    def _wanted(self, only: Sequence[str]) -> list[str]:
        """These experiments, or those of these papers, with all that they or their claims read."""
        claims, found = self.read(read_claims, "claims"), []
        for word in only:
            of_paper = [c.experiment for it in claims if it.paper == word for c in it.rule]
            of_paper += [name for name in self.given.names if name.startswith(f"{word}_")]
            if not (word in self.given.names or of_paper):
                known = [*self.given.names, *(claim.paper for claim in claims)]
                raise unknown("experiment or paper in `only`:", word, known)
            found += [word] if word in self.given.names else of_paper
        checks = [check for claim in claims for check in claim.rule if check.kind == "matches"]
        for name in found:
            given = self.given[name]
            needed = [*given.get("uses", []), given.get("shows")]
            needed += [check.to for check in checks if check.experiment == name]
            found += [other for other in needed if other and other not in found]
        return found

    def read(self, read: Callable[[list[Path], list[str]], Read], group: str) -> Read:
        files, experiments = [Path(name) for name in files_of(group)], self.given.names
        key = [group, experiments, [file.read_bytes() for file in files]]
        return recalled(key, partial(read, files, experiments))

    def composed(self, name: str, changes: Sequence[str] = (), studied: bool = False) -> Experiment:
        given = self.given[name]
        return compose.experiment(name, given, self.scales, self.scale, list(changes), studied)

    def results(
        self, name: str, changes: list[str], variant: str = "", studied: bool = False
    ) -> ResultsIndex:
        folder = f"{self.options.results}/{name}"
        if variant:
            folder += f"@{variant}"
        config = self.composed(name, changes, studied) if changes or studied else self.configs[name]
        try:
            panels = {panel: NamedPanel(config, panel) for panel in config.panels}
            return self.jobs.results(config, panels, folder, reuse=bool(variant))
        except NestoptError as error:
            changed = f", with {' '.join(changes)}" if changes else ""
            raise NestoptError(f"In config/experiment/{name}.yaml{changed}: {error}") from None

    def _view(self, name: str) -> ResultsIndex:
        view, panels = self.configs[name], dict[str, NamedPanel]()
        if view.shows is None or view.shows not in self.main or not view.readings:
            raise NestoptError(f"{name} needs `readings`, and `shows` must name their experiment.")
        for suffix, values in view.readings.items():
            changes = self.changes.get(view.shows, [])
            changes = [*changes, *self.readings.get(view.shows, values).overrides]
            config = self.composed(view.shows, changes, studied=True)
            panels |= {panel + suffix: NamedPanel(config, panel) for panel in config.panels}
        config = replace(config, figures=view.figures, tables=view.tables)
        folder = f"{self.options.results}/{name}{self.options.tag}"
        return self.jobs.results(config, panels, folder, reuse=True)

    def _rebuilt(self, main: Indexes) -> list[str]:
        """Plan the figures and tables that the search's winners change, and all verdicts."""
        indexes, changed = dict(main), dict[str, dict[str, str]]()
        for key, winner in self.winners.items():
            for name in (name for name in self.spaces[key].experiments if name in main):
                settings = self.spaces[key].of(name)
                if changes := searches.overrides_of(settings, winner.values):
                    indexes[name] = self.results(name, changes, REBUILT)
                    changed[name] = searches.departures(settings, winner.values)
                    why = "The winners of the search, in config/rebuilt.yaml."
                    self.readings.add(
                        VariedSetting(
                            searches.ALL_SETTINGS, [name], "main", why, {REBUILT: changes}
                        )
                    )
        self._verdicts(indexes, f"{self.options.figures}/{REBUILT}", reading=REBUILT)
        self.plan.rebuilt, captions = True, []
        for name in main:
            used = [name, *self.configs[name].uses]
            if values := {k: v for each in used for k, v in changed.get(each, {}).items()}:
                captions += self.notebook(name, REBUILT, indexes, rebuilt=values)
        return captions

    def _require_free_name(self, variant: str) -> None:
        made = (item for c in self.configs.values() for item in [*c.figures, *c.tables])
        papers = {item.split("/")[0] for item in made}
        # Its verdicts and figures would be mixed up with those that the folder is meant for.
        taken = {"reference", STUDY, *self.scales.names, *(papers & set(PAPERS))}
        if variant in taken or (variant == REBUILT and self.winners):
            raise NestoptError(f"figures/{variant}/ has another use. Name the variant otherwise.")

    def output_config(self, folder: str) -> OutputConfig:
        config = OutputConfig(scale=self.scale, folder=folder)
        if self.options.variant:
            config["variant"] = {"name": self.options.variant, "overrides": self.changes}
        return config

    def verdicts_config(self, experiments: Indexes, folder: str) -> VerdictsConfig:
        config: VerdictsConfig = {
            **self.output_config(folder),
            "experiments": experiments,
            "skipped": list(self.options.skip),
        }
        if self.options.only:
            config["only"] = True
        return config

    def notebook(
        self,
        name: str,
        within: str = "",
        indexes: Indexes | None = None,
        rebuilt: searches.Values | None = None,
    ) -> list[str]:
        """Plan what an experiment draws, in a folder `within` the figures. Give its captions."""
        indexes, experiment = indexes or self.indexes, self.configs[name]
        used = [name, *experiment.uses]
        is_skipped = any(other in self.options.skip for other in [*used, experiment.shows])
        if is_skipped or not (experiment.tables or experiment.figures):
            return []
        for other in used:
            if other not in indexes:
                raise unknown(f"experiment used by {name}:", other, indexes)
        key, folder = name, self.options.figures
        if within:
            key, folder = f"{name}_{within}", f"{folder}/{within}"
        bases = [self.configs[other].shows or other for other in used]
        config: PageConfig = {
            "figures": experiment.figures,
            "tables": experiment.tables,
            "title": experiment.title,
            "caption": experiment.caption,
            "deviations": experiment.deviations,
            "name": name,
            **self.output_config(folder),
            "experiments": {other: indexes[other] for other in used},
            "changed": [f"{b}: {' '.join(self.changes[b])}" for b in bases if b in self.changes],
        }
        if rebuilt:
            config["rebuilt"] = rebuilt
        self._draw(key, config)
        return [output for output in _drawn(config) if output.endswith(CAPTION_SUFFIX)]

    def _draw(self, key: str, config: PageConfig) -> None:
        name, inputs = config["name"], files_in(config["experiments"])
        notebook = Path(f"notebooks/{name}.ipynb")
        has_curves = bool(config["experiments"][name]["labels"])
        if notebook.is_file():
            executed = f"{self.options.results}/notebooks/{key}{self.options.tag}.ipynb"
            self.plan.notebooks[key] = self.jobs.add(
                "notebook",
                [notebook.as_posix(), *inputs],
                [*_drawn(config), executed],
                config,
                _imports(notebook),
            )
        elif has_curves:
            self.plan.notebooks[key] = self.jobs.add("draw", inputs, _drawn(config), config)
        else:
            raise NestoptError(f"Experiment {name} has neither curves nor {notebook}. Add one.")
        if has_curves and config["figures"]:
            table = f"{config['figures'][0]}_final"
            if table not in config["tables"]:
                final: PageConfig = {**config, "figures": [], "tables": [table]}
                self.plan.on_request[f"{key}_final"] = self.jobs.add(
                    "draw", inputs, _drawn(final), final
                )

    def _verdicts(self, experiments: Indexes, folder: str, reading: str = "") -> str:
        config = self.verdicts_config(experiments, folder)
        if reading:
            config["reading"] = reading
        inputs = [*files_of("claims"), *files_in(experiments)]
        outputs = [f"{folder}/verdicts.{suffix}" for suffix in ("json", "md")]
        return self.jobs.add("verdicts", inputs, outputs, config)

    def _report(self, verdicts: list[str], captions: list[str]) -> None:
        shown = [
            output
            for first in self.plan.notebooks.values()
            for output in self.plan.jobs[first].outputs
            if output == first or output.endswith((".png", ".csv"))
        ]
        top = self.options.figures
        inputs = [*verdicts, *captions, *shown, *files_of("search")]
        inputs += [
            f.as_posix() for f in (PUBLISHED_STANDINGS, searches.FOUND, FINDINGS) if f.is_file()
        ]
        self.jobs.add("report", inputs, [f"{top}/report.html"], self.output_config(top))


def _drawn(config: PageConfig) -> list[str]:
    made = dict.fromkeys(config["tables"], ("md", "tex", "csv"))
    made |= dict.fromkeys(config["figures"], ("pdf", "png", "csv"))
    names = [f"{item}.{suffix}" for item, suffixes in made.items() for suffix in suffixes]
    names += [item + CAPTION_SUFFIX for item in made]
    return [f"{config['folder']}/{name}" for name in names]


def files_in(experiments: Indexes) -> list[str]:
    return [file for index in experiments.values() for file in index["files"]]


def _imports(notebook: Path) -> list[str]:
    """The nestopt modules that a notebook imports."""
    try:
        cells = [cell for cell in read_json(notebook)["cells"] if cell["cell_type"] == "code"]
    except (ValueError, KeyError):
        raise NestoptError(f"{notebook} is not a notebook. Save it again from Jupyter.") from None
    run = (cell for cell in cells if "skip-execution" not in cell["metadata"].get("tags", []))
    code = "\n".join("".join(cell["source"]) for cell in run)
    found = re.findall(r"^import (nestopt[\w.]*)", code, re.MULTILINE)
    for module, names in re.findall(
        r"^from (nestopt[\w.]*) import (\([^)]*\)|.*)", code, re.MULTILINE
    ):
        found += [module, *(f"{module}.{name}" for name in re.findall(r"\w+", names))]
    return [m for m in found if is_module(m)]
