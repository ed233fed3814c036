"""The jobs of the study: every reading, the search for the rebuilt one, and their pictures."""

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

from nestopt.replication.planning import searches, settings
from nestopt.replication.planning.claims import Claim, read_claims
from nestopt.replication.planning.compose import files_of
from nestopt.replication.planning.job_builder import NamedPanel
from nestopt.replication.planning.overrides import slug
from nestopt.replication.planning.plan import STUDY
from nestopt.replication.planning.readings import Reading
from nestopt.replication.planning.run_planner import RunPlanner, files_in
from nestopt.replication.planning.schema import DESCRIPTIVE, Experiment
from nestopt.replication.planning.study_config import (
    PlannedReading,
    SearchConfig,
    StandingsConfig,
    WinnersConfig,
)
from nestopt.replication.provenance.record import record_path
from nestopt.replication.provenance.sources import digest
from nestopt.replication.stored.verdict_file import SettingValues

FRESH = ["seed=1"]  # the second set of runs, on which a reading's verdict has to hold too


def plan_study(planner: RunPlanner) -> None:
    """The readings' own jobs are many, so they are planned only when the study is asked for."""
    folder = f"{planner.options.figures}/{STUDY}"
    varied = {reading.experiment for reading in planner.readings.all} - set(planner.options.skip)
    claims = planner.read(read_claims, "claims")
    drawn = [c for c in claims if any(check.experiment in varied for check in c.rule)]
    planner.plan.study = [_overview(planner, drawn, folder)]
    if planner.spaces:
        planner.plan.study.append(f"{folder}/{searches.FOUND.name}")
    planner.plan.study += _figures(planner)
    if planner.options.study:
        _standings(planner, claims, varied, folder)
        if planner.spaces:
            _winners(planner, claims, folder)


def _overview(planner: RunPlanner, claims: list[Claim], folder: str) -> str:
    verdicts = Path(folder, "verdicts.json")
    inputs = [verdicts.as_posix(), record_path(verdicts).as_posix()]
    outputs = [f"{folder}/{name}" for name in ("overview.pdf", "overview.png", "summary.png")]
    outputs += [f"{folder}/claims/{claim.id}.png" for claim in claims]
    return planner.jobs.add("overview", inputs, outputs, planner.output_config(folder))


def _figures(planner: RunPlanner) -> list[str]:
    """Lay each experiment's `study` keys over its others, and draw what that adds."""
    captions = []
    for name in list(planner.main):
        before = planner.configs[name]
        if before.study:
            planner.configs[name] = planner.composed(name, studied=True)
            planner.main[name] = planner.results(name, [], STUDY, studied=True)
            planner.indexes[name] = planner.main[name]
            if before.preview or "published" in before.study:
                captions += planner.notebook(name, STUDY)
    for name in planner.views:
        captions += planner.notebook(name, STUDY)
    return captions


def _standings(planner: RunPlanner, claims: list[Claim], varied: set[str], folder: str) -> None:
    fresh = {n: planner.results(n, FRESH, "fresh", True) for n in planner.main if n in varied}
    readings = [_reading(planner, it) for it in planner.readings.all if it.experiment in varied]
    config: StandingsConfig = {
        **planner.verdicts_config(planner.main, folder),
        "fresh": fresh,
        "readings": readings,
        "search": {claim.id: searches.counts_of(claim.id, planner.winners) for claim in claims},
        "settings": {
            name: {key: SettingValues(s.main, list(s.values), s.evidence) for key, s in own.items()}
            for name, own in planner.readings.settings.items()
        },
    }
    inputs = [*files_of("claims"), *files_in(planner.main), *files_in(fresh)]
    for reading in readings:
        inputs += [*reading.results["first"]["files"], *reading.results["fresh"]["files"]]
    outputs = [f"{folder}/{name}" for name in ("verdicts.json", "verdicts.md", "readings.csv")]
    planner.jobs.add("standings", inputs, outputs, config)


def _reading(planner: RunPlanner, reading: Reading) -> PlannedReading:
    name = "reading-" + "-".join(slug(f"{s} {value}") for s, value in reading.values.items())
    first = planner.results(reading.experiment, reading.overrides, name, True)
    fresh = planner.results(reading.experiment, reading.overrides + FRESH, f"{name}-fresh", True)
    return PlannedReading(**asdict(reading), results={"first": first, "fresh": fresh})


def _winners(planner: RunPlanner, claims: list[Claim], folder: str) -> None:
    spaces = {k: it for k, it in planner.spaces.items() if set(it.experiments) <= set(planner.main)}
    files = [
        file
        for space in spaces.values()
        for name in space.experiments
        for file in _searches(planner, space, name, claims)
    ]
    config: WinnersConfig = {
        **planner.output_config(folder),
        "spaces": spaces,
        "others": {key: winner for key, winner in planner.winners.items() if key not in spaces},
        "files": files,
    }
    planner.jobs.add("winners", files, [f"{folder}/{searches.FOUND.name}"], config)


def _searches(
    planner: RunPlanner, space: searches.Space, name: str, claims: list[Claim]
) -> Iterator[str]:
    """A job for each combination of the settings that all curves share."""
    inner = [setting for setting in space.of(name) if setting.is_of_curves]
    outer = [setting for setting in space.of(name) if not setting.is_of_curves]
    rules = {
        claim.id: checks
        for claim in claims
        if (checks := [check for check in claim.rule if check.experiment == name and check.decides])
    }
    tests_steps = any(check.kind == "best_step" for rule in rules.values() for check in rule)
    own = [f"seed={searches.SEED}", f"check_chosen={tests_steps}", f"retune={tests_steps}"]
    printed = planner.composed(space.printed[name]).published if name in space.printed else {}
    for shared in searches.combinations(outer):
        experiment = planner.composed(name, searches.overrides_of(outer, shared) + own, True)
        folder = f"{planner.options.results}/{name}@search-{digest(shared)[:8]}"
        panels = {panel: NamedPanel(experiment, panel) for panel in experiment.panels}
        optima = planner.jobs.optima(experiment, panels, folder, reuse=True)
        config: SearchConfig = {
            "name": name,
            "combinations": [
                (shared | values, searches.overrides_of(inner, values))
                for values in searches.combinations(inner)
            ],
            "rules": rules,
            "printed": printed,
            "experiment": _what_runs(experiment),
            "optima": optima,
            "scale": planner.scale,
        }
        resolved = [
            settings.curve_settings(experiment, panel, key, planner.scale)[1]
            for panel in panels
            for key in experiment.curves
        ]
        inputs = [*map(planner.jobs.dataset, resolved), *(place.file for place in optima.values())]
        modules = {module for setting in resolved for module in settings.modules(setting)}
        yield planner.jobs.add("search", inputs, [f"{folder}/search.json"], config, modules)


def _what_runs(experiment: Experiment) -> dict[str, Any]:
    """Without its words and its looks, so that editing those repeats no search."""
    kept = {key: value for key, value in asdict(experiment).items() if key not in DESCRIPTIVE}
    for curve in kept["curves"].values():
        curve |= {"label": None, "style": None}
    return kept
