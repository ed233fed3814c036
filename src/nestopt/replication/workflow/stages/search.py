"""Runs and judges one experiment under some of a search's combinations, on the search's seeds."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from nestopt.replication import formats
from nestopt.replication.analysis import effects as fx
from nestopt.replication.analysis.claim_checks import KINDS
from nestopt.replication.analysis.printed import distance
from nestopt.replication.analysis.results import Results
from nestopt.replication.experiments import trial
from nestopt.replication.grades import STAND_INS
from nestopt.replication.planning import overrides, settings
from nestopt.replication.planning.claims import Check
from nestopt.replication.planning.job import Job
from nestopt.replication.planning.schema import Experiment
from nestopt.replication.planning.solver_config import CurveConfig, Each
from nestopt.replication.planning.study_config import SearchConfig
from nestopt.replication.stored.run_file import Runs
from nestopt.replication.stored.search_file import ClaimOutcome, SearchFile, SearchRow
from nestopt.replication.stored.verdict_file import Tally
from nestopt.replication.workflow.stages.run import run_panel
from nestopt.replication.workflow.stages.tune import tune_panel


def execute(job: Job) -> None:
    """The combinations differ only in their curves, so each form of a curve is run once."""
    config = job.config_as(SearchConfig)
    curves, rows = _Curves(config, job.output.parent), []
    printed = {p: config["printed"][p] for p in curves.panels if p in config["printed"]}
    for values, changes in config["combinations"]:
        results = curves.results(changes)
        claims = {claim: _judged(rule, results) for claim, rule in config["rules"].items()}
        rows.append(SearchRow(values, distance(results, printed) if printed else None, claims))
    formats.write(job.output, SearchFile(formats.VERSION, config["name"], rows))


class _Curves:
    """Panels on stand-in data decide nothing, and are not run."""

    def __init__(self, config: SearchConfig, folder: Path) -> None:
        self._config, self._folder, self._scale = config, folder, config["scale"]
        self._made: dict[str, dict[tuple[str, str, str], Runs]] = {}
        experiment = self._experiment([])
        problems = {
            p: settings.problem_setting(experiment, p, self._scale) for p in experiment.panels
        }
        self.panels = [p for p in problems if trial.load_data(problems[p]).grade not in STAND_INS]

    def results(self, changes: list[str]) -> Results:
        experiment = self._experiment(changes)
        results = Results(self.panels, dict.fromkeys(experiment.curves))
        for key, curve in experiment.curves.items():
            if (form := repr([key, curve])) not in self._made:
                self._made[form] = self._run(experiment, key)
            results.runs |= self._made[form]
        return results

    def _experiment(self, changes: list[str]) -> Experiment:
        changed = overrides.applied(self._config["experiment"], changes)
        for curve in changed["curves"].values():
            curve.pop("style", None)
        return formats.parse(Experiment, changed, f"{self._config['name']}, with {changes},")

    def _run(self, experiment: Experiment, key: str) -> dict[tuple[str, str, str], Runs]:
        """As the stages `tune` and `run` do it, but in memory."""

        def config(runs: int, panels: dict[str, Each]) -> CurveConfig[Each]:
            return {"runs": list(range(runs)), "curve": key, "backend": "numpy", "panels": panels}

        optima = self._config["optima"]
        resolved = {
            panel: settings.curve_settings(experiment, panel, key, self._scale, optima.get(panel))
            for panel in self.panels
        }
        tuned = config(experiment.tuning_runs, {p: s for p, (s, _) in resolved.items() if s})
        tunings = {panel: tune_panel(tuned, panel, self._folder) for panel in tuned["panels"]}
        reported = config(experiment.runs, {p: s for p, (_, s) in resolved.items()})
        return {
            (panel, key, runs.about["variant"]): runs
            for panel in self.panels
            for runs in run_panel(reported, panel, tunings.get(panel), self._folder)
        }


def _judged(rule: list[Check], results: Results) -> ClaimOutcome:
    real = []
    for check in rule:
        if panels := [p for p in check.panels or results.panels if p in results.panels]:
            real.append(replace(check, panels=panels))
    tallies = [fx.tally(_effects(check, results)) for check in real]
    steps = [tally for check, tally in zip(real, tallies, strict=True) if check.kind == "best_step"]
    missed = sum(tally.total - tally.hold for tally in steps)
    return ClaimOutcome(sum(tallies, Tally()), missed, baseline_passes(real, results))


def baseline_passes(rule: Sequence[Check], results: Results) -> bool | None:
    """Whether some baseline wins the comparisons of the claim's first method, if the two change
    places. None if the claim ranks nothing."""
    rankings = [check for check in rule if check.kind == "beats"]
    if not rankings:
        return None
    method = rankings[0].winners[0]
    rankings = [check for check in rankings if method in check.winners]

    def passes(baseline: str, check: Check) -> bool:
        losers = [method if loser == baseline else loser for loser in check.losers]
        swapped = replace(check, winners=[baseline], losers=losers)
        effects = KINDS[check.kind](swapped, {check.experiment: results})
        return all(effect.holds for effect in effects if effect.counts)

    baselines = {loser for check in rankings for loser in check.losers}
    return any(all(passes(baseline, check) for check in rankings) for baseline in baselines)


def _effects(check: Check, results: Results) -> list[fx.Effect]:
    return fx.counted(list(KINDS[check.kind](check, {check.experiment: results})))
