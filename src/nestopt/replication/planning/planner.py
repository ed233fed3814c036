"""From the composed configs to the jobs."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from nestopt.errors import NestoptError, unknown
from nestopt.replication.files import read_json
from nestopt.replication.memo import recalled
from nestopt.replication.planning import compose, overrides, searches
from nestopt.replication.planning.claims import PAPERS, Claim, read_claims
from nestopt.replication.planning.job_builder import Jobs, NamedPanel
from nestopt.replication.planning.plan import (
    FINDINGS,
    PUBLISHED_STANDINGS,
    REBUILT,
    STUDY,
    Options,
    Plan,
)
from nestopt.replication.planning.readings import Reading, Readings, Setting
from nestopt.replication.planning.settings import Config
from nestopt.replication.provenance.record import record_path
from nestopt.replication.provenance.sources import digest, is_module

Read = TypeVar("Read")
FRESH = ["seed=1"]  # the second set of runs, on which a reading's verdict has to hold too


def make_plan(options: Options) -> Plan:
    return _Planner(options).plan


class _Planner:
    def __init__(self, options: Options) -> None:
        self.options = options
        self.scales, self.given = compose.Group("scale"), compose.Group("experiment")
        self.scale = compose.scale(self.scales, options.scale)
        self.jobs = Jobs(self.scale, options.backend)
        self.plan = self.jobs.plan
        for name in options.skip:
            if name not in self.given.names:
                raise unknown("experiment to skip", name, self.given.names)
        if options.only:
            kept = self._wanted(options.only)
            others = [name for name in self.given.names if name not in kept or name in options.skip]
            self.options = options = replace(options, skip=tuple(others))
        self.readings = Readings(map(Path, _files("readings")), self.given.names)
        self.spaces = self._read(searches.read_spaces, "search")
        self.winners = searches.read_winners(searches.FOUND, self.spaces)
        self.configs = {n: self._composed(n) for n in self.given.names if n not in options.skip}
        # An experiment that shows readings of another has no runs of its own to judge.
        self.views = [name for name, config in self.configs.items() if config["shows"]]
        self.main = {n: self._results(n, []) for n in self.configs if n not in self.views}
        self.described = dict(self.main)
        self.changes = overrides.by_experiment(options.overrides, self.main)
        if options.variant:
            self._require_free_name(options.variant)
        for name, changes in self.changes.items():
            self.configs[name] = self._composed(name, changes)
            self.described[name] = self._results(name, changes, options.variant)
        judged = dict(self.described)
        for name in self.views:
            if self.configs[name]["shows"] not in options.skip:
                self.described[name] = self._view(name)
        captions = [caption for name in judged for caption in self._notebook(name)]
        verdicts = [self._verdicts(judged, self.options.figures)]
        if self.winners and not options.variant:
            captions += self._rebuilt(judged)
            verdicts.append(f"{self.options.figures}/{REBUILT}/verdicts.json")
        self._report(verdicts, captions)
        for name in self.views:
            self._notebook(name)
        if (self.readings.all or self.spaces) and not options.variant:
            self._study()

    def _wanted(self, only: Sequence[str]) -> list[str]:
        """These experiments, or those of these papers, with all that they or their claims read."""
        claims, found = self._read(read_claims, "claims"), []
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

    def _judging(self) -> Config:
        """Under `only`, the claims of other experiments are not even listed."""
        return {"skipped": list(self.options.skip), **({"only": True} if self.options.only else {})}

    def _read(self, read: Callable[[list[Path], list[str]], Read], group: str) -> Read:
        files, experiments = [Path(name) for name in _files(group)], self.given.names
        key = [group, experiments, [file.read_bytes() for file in files]]
        return recalled(key, partial(read, files, experiments))

    def _composed(self, name: str, changes: Sequence[str] = (), studied: bool = False) -> Config:
        given = self.given[name]
        return compose.experiment(name, given, self.scales, self.scale, list(changes), studied)

    def _results(
        self, name: str, changes: list[str], variant: str = "", studied: bool = False
    ) -> Config:
        folder = f"{self.options.results}/{name}" + f"@{variant}" * bool(variant)
        config = (
            self._composed(name, changes, studied) if changes or studied else self.configs[name]
        )
        try:
            panels = {panel: NamedPanel(config, panel) for panel in config["panels"]}
            return self.jobs.results(config, panels, folder, reuse=bool(variant))
        except NestoptError as error:
            changed = f", with {' '.join(changes)}" * bool(changes)
            raise NestoptError(f"In config/experiment/{name}.yaml{changed}: {error}") from None

    def _view(self, name: str) -> Config:
        view, panels = self.configs[name], dict[str, NamedPanel]()
        if view["shows"] not in self.main or not view["readings"]:
            raise NestoptError(f"{name} needs `readings`, and `shows` must name their experiment.")
        for suffix, values in view["readings"].items():
            changes = self.changes.get(view["shows"], [])
            changes = [*changes, *self.readings.get(view["shows"], values).overrides]
            config = self._composed(view["shows"], changes, studied=True)
            panels |= {panel + suffix: NamedPanel(config, panel) for panel in config["panels"]}
        own = {key: view[key] for key in ("figures", "tables")}
        folder = f"{self.options.results}/{name}{self.options.tag}"
        return self.jobs.results(config | own, panels, folder, reuse=True)

    def _rebuilt(self, main: Config) -> list[str]:
        """Plan the figures and tables that the search's winners change, and all verdicts."""
        described, changed = dict(main), dict[str, dict[str, str]]()
        for key, winner in self.winners.items():
            for name in (name for name in self.spaces[key].experiments if name in main):
                settings = self.spaces[key].of(name)
                if changes := searches.overrides_of(settings, winner.values):
                    described[name] = self._results(name, changes, REBUILT)
                    changed[name] = searches.departures(settings, winner.values)
                    why = "The winners of the search, in config/rebuilt.yaml."
                    self.readings.add(
                        Setting(searches.ALL_SETTINGS, [name], "main", why, {REBUILT: changes})
                    )
        self._verdicts(described, f"{self.options.figures}/{REBUILT}", reading=REBUILT)
        self.plan.rebuilt, captions = True, []
        for name in main:
            used = [name, *self.configs[name]["uses"]]
            if values := {k: v for each in used for k, v in changed.get(each, {}).items()}:
                captions += self._notebook(name, REBUILT, described, rebuilt=values)
        return captions

    def _require_free_name(self, variant: str) -> None:
        made = (item for c in self.configs.values() for item in [*c["figures"], *c["tables"]])
        papers = {item.split("/")[0] for item in made}
        # Its verdicts and figures would be mixed up with those that the folder is meant for.
        taken = {"reference", STUDY, *self.scales.names, *(papers & set(PAPERS))}
        if variant in taken or (variant == REBUILT and self.winners):
            raise NestoptError(f"figures/{variant}/ has another use. Name the variant otherwise.")

    def _placed(self, folder: str) -> Config:
        """What every job that writes to the figures records of its run."""
        placed = {"scale": self.scale, "folder": folder}
        if self.options.variant:
            placed["variant"] = {"name": self.options.variant, "overrides": self.changes}
        return placed

    def _notebook(
        self, name: str, within: str = "", described: Config | None = None, **about: Any
    ) -> list[str]:
        described = described or self.described
        experiment, top = self.configs[name], self.options.figures + f"/{within}" * bool(within)
        used = [name, *experiment["uses"]]
        made = experiment["tables"] or experiment["figures"]
        if not made or any(other in self.options.skip for other in [*used, experiment["shows"]]):
            return []
        for other in used:
            if other not in described:
                raise unknown(f"experiment used by {name}:", other, described)
        key = f"{name}_{within}" if within else name
        config = {
            key: experiment[key] for key in ("figures", "tables", "title", "caption", "deviations")
        }
        config |= {"name": name, **self._placed(top), **about}
        config["experiments"] = {other: described[other] for other in used}
        bases = [self.configs[other]["shows"] or other for other in used]
        config["changed"] = [
            f"{b}: {' '.join(self.changes[b])}" for b in bases if b in self.changes
        ]
        inputs, outputs = _inputs(config["experiments"]), _drawn(config)
        notebook, has_curves = Path(f"notebooks/{name}.ipynb"), bool(described[name]["labels"])
        if notebook.is_file():
            executed = f"{self.options.results}/notebooks/{key}{self.options.tag}.ipynb"
            self.plan.notebooks[key] = self.jobs.add(
                "notebook",
                [notebook.as_posix(), *inputs],
                [*outputs, executed],
                config,
                _imports(notebook),
            )
        elif has_curves:
            self.plan.notebooks[key] = self.jobs.add("draw", inputs, outputs, config)
        else:
            raise NestoptError(f"Experiment {name} has neither curves nor {notebook}. Add one.")
        if has_curves and experiment["figures"]:
            final = config | {"figures": [], "tables": [f"{experiment['figures'][0]}_final"]}
            if final["tables"][0] not in experiment["tables"]:
                self.plan.on_request[f"{key}_final"] = self.jobs.add(
                    "draw", inputs, _drawn(final), final
                )
        return [output for output in outputs if output.endswith(".caption.json")]

    def _verdicts(self, experiments: Config, top: str, **about: str) -> str:
        config = {**self._placed(top), **about, "experiments": experiments}
        config |= self._judging()
        outputs = [f"{top}/verdicts.{suffix}" for suffix in ("json", "md")]
        return self.jobs.add(
            "verdicts", [*_files("claims"), *_inputs(experiments)], outputs, config
        )

    def _report(self, verdicts: list[str], captions: list[str]) -> None:
        shown = [
            output
            for first in self.plan.notebooks.values()
            for output in self.plan.jobs[first].outputs
            if output == first or output.endswith((".png", ".csv"))
        ]
        top = self.options.figures
        inputs = [*verdicts, *captions, *shown, *_files("search")]
        inputs += [
            f.as_posix() for f in (PUBLISHED_STANDINGS, searches.FOUND, FINDINGS) if f.is_file()
        ]
        self.jobs.add("report", inputs, [f"{top}/report.html"], self._placed(top))

    def _study(self) -> None:
        """The readings' own jobs are many, so they are planned only when the study is asked for."""
        top = f"{self.options.figures}/{STUDY}"
        varied = {reading.experiment for reading in self.readings.all} - set(self.options.skip)
        claims = self._read(read_claims, "claims")
        drawn = [c.id for c in claims if any(check.experiment in varied for check in c.rule)]
        outputs = [f"{top}/overview.{suffix}" for suffix in ("pdf", "png")]
        outputs += [f"{top}/claims/{claim}.png" for claim in drawn]
        verdicts = f"{top}/verdicts.json"
        inputs = [verdicts, record_path(Path(verdicts)).as_posix()]
        self.plan.study = [self.jobs.add("overview", inputs, outputs, self._placed(top))]
        if self.spaces:
            self.plan.study.append(f"{top}/{searches.FOUND.name}")
        for name in [name for name in self.main if self.configs[name]["study"]]:
            shows_more = self.configs[name]["preview"] or "published" in self.configs[name]["study"]
            self.configs[name] = self._composed(name, studied=True)
            self.main[name] = self.described[name] = self._results(name, [], STUDY, studied=True)
            self.plan.study += self._notebook(name, STUDY) if shows_more else []
        for name in self.views:
            self.plan.study += self._notebook(name, STUDY)
        if not self.options.study:
            return
        fresh = {
            name: self._results(name, FRESH, "fresh", True) for name in self.main if name in varied
        }
        readings = [self._reading(each) for each in self.readings.all if each.experiment in varied]
        config = {**self._placed(top), "experiments": self.main, "fresh": fresh}
        config |= {"readings": readings, **self._judging()}
        config["search"] = {
            claim.id: searches.counts_of(claim.id, self.winners) for claim in claims
        }
        config["settings"] = {
            name: {
                key: {"main": s.main, "others": list(s.values), "evidence": s.evidence}
                for key, s in settings.items()
            }
            for name, settings in self.readings.settings.items()
        }
        inputs = [*_files("claims"), *_inputs(self.main), *_inputs(fresh)]
        inputs += [file for reading in readings for file in _inputs(reading["results"])]
        outputs = [verdicts, f"{top}/verdicts.md", f"{top}/readings.csv"]
        self.jobs.add("standings", inputs, outputs, config)
        if self.spaces:
            self._searches(claims, f"{top}/{searches.FOUND.name}")

    def _searches(self, claims: list[Claim], output: str) -> None:
        spaces, files = {}, []
        for key, space in self.spaces.items():
            if set(space.experiments) <= set(self.main):
                spaces[key] = asdict(space)
                files += [
                    f for name in space.experiments for f in self._search(space, name, claims)
                ]
        self.jobs.add(
            "winners",
            files,
            [output],
            {
                **self._placed(str(Path(output).parent)),
                "spaces": spaces,
                "others": {k: asdict(it) for k, it in self.winners.items() if k not in spaces},
                "files": files,
            },
        )

    def _search(self, space: searches.Space, name: str, claims: list[Claim]) -> Iterator[str]:
        """A job for each combination of the settings that all curves share."""
        inner = [setting for setting in space.of(name) if setting.is_of_curves]
        outer = [setting for setting in space.of(name) if not setting.is_of_curves]
        rules = {
            claim.id: [asdict(check) for check in checks]
            for claim in claims
            if (checks := [c for c in claim.rule if c.experiment == name and c.decides])
        }
        tests_steps = any(check["kind"] == "best_step" for rule in rules.values() for check in rule)
        own = [f"seed={searches.SEED}", f"check_chosen={tests_steps}", f"retune={tests_steps}"]
        printed = self._composed(space.printed[name])["published"] if name in space.printed else {}
        for shared in searches.combinations(outer):
            changes = searches.overrides_of(outer, shared)
            combinations = [
                [shared | values, searches.overrides_of(inner, values)]
                for values in searches.combinations(inner)
            ]
            config = {
                "name": name,
                "combinations": combinations,
                "rules": rules,
                "printed": printed,
            }
            folder = f"{self.options.results}/{name}@search-{digest(shared)[:8]}"
            yield self.jobs.search(self._composed(name, changes + own, True), folder, config)

    def _reading(self, reading: Reading) -> Config:
        name = "reading-" + "-".join(overrides.slug(f"{s} {v}") for s, v in reading.values.items())
        results = {
            "first": self._results(reading.experiment, reading.overrides, name, True),
            "fresh": self._results(
                reading.experiment, reading.overrides + FRESH, f"{name}-fresh", True
            ),
        }
        return {**asdict(reading), "results": results}


def _drawn(config: Config) -> list[str]:
    made = dict.fromkeys(config["tables"], ("md", "tex", "csv"))
    made |= dict.fromkeys(config["figures"], ("pdf", "png", "csv"))
    names = [f"{item}.{suffix}" for item, suffixes in made.items() for suffix in suffixes]
    return [f"{config['folder']}/{name}" for name in names + [f"{it}.caption.json" for it in made]]


def _files(group: str) -> list[str]:
    return [file.as_posix() for file in sorted((compose.CONFIG / group).glob("*.yaml"))]


def _inputs(experiments: Config) -> list[str]:
    return [file for described in experiments.values() for file in described["files"]]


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
