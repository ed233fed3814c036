"""Runs and judges one experiment under some of a search's combinations, on the search's seeds."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

from nestopt.replication.analysis import effects as fx
from nestopt.replication.analysis.claim_checks import KINDS
from nestopt.replication.analysis.printed import distance
from nestopt.replication.analysis.results import Results
from nestopt.replication.experiments import trial
from nestopt.replication.files import write_json
from nestopt.replication.grades import STAND_INS
from nestopt.replication.planning import overrides, settings
from nestopt.replication.planning.claims import Check
from nestopt.replication.planning.job import Job
from nestopt.replication.planning.settings import Config
from nestopt.replication.runfile import Runs
from nestopt.replication.workflow.stages.run import run_panel
from nestopt.replication.workflow.stages.tune import tune_panel


def execute(job: Job) -> None:
    """The combinations differ only in their curves, so each form of a curve is run once."""
    curves, rows = _Curves(job), []
    printed = {p: job.config["printed"][p] for p in curves.panels if p in job.config["printed"]}
    for values, changes in job.config["combinations"]:
        results = curves.results(overrides.applied(job.config["experiment"], changes))
        claims = {
            claim: _judged([Check(**check) for check in rule], results)
            for claim, rule in job.config["rules"].items()
        }
        away = distance(results, printed) if printed else None
        rows.append({"values": values, "distance": away, "claims": claims})
    write_json(job.output, {"version": 1, "experiment": job.config["name"], "rows": rows})


class _Curves:
    """Panels on stand-in data decide nothing, and are not run."""

    def __init__(self, job: Job) -> None:
        self._job, self._made = job, dict[str, dict[tuple[str, str, str], Runs]]()
        experiment, scale = job.config["experiment"], job.config["scale"]
        problems = {p: settings.problem_setting(experiment, p, scale) for p in experiment["panels"]}
        self.panels = [p for p in problems if trial.load_data(problems[p]).grade not in STAND_INS]

    def results(self, experiment: Config) -> Results:
        results = Results(self.panels, dict.fromkeys(experiment["curves"]))
        for key, curve in experiment["curves"].items():
            if (form := repr([key, curve])) not in self._made:
                self._made[form] = self._run(experiment, key)
            results.runs |= self._made[form]
        return results

    def _run(self, experiment: Config, key: str) -> dict[tuple[str, str, str], Runs]:
        """As the stages `tune` and `run` do it, but in memory."""
        config = self._job.config
        each = {
            panel: settings.curve_setting(experiment, panel, key, config["scale"])
            | {"optimum": config["optima"].get(panel)}
            for panel in self.panels
        }
        tuned = {p: settings.for_tuning(s) for p, s in each.items() if s["grid"] or s["retune"]}
        job = self._as("tune", key, tuned, experiment["tuning_runs"])
        tunings = {panel: tune_panel(job, panel) for panel in tuned}
        each = {p: settings.for_runs(s) | {"tuning": tunings.get(p)} for p, s in each.items()}
        job = self._as("run", key, each, experiment["runs"])
        return {(p, key, runs.about["variant"]): runs for p in each for runs in run_panel(job, p)}

    def _as(self, stage: str, key: str, panels: Config, runs: int) -> Job:
        config = {"curve": key, "backend": "numpy", "runs": list(range(runs)), "panels": panels}
        return replace(self._job, stage=stage, config=config)


def _judged(rule: list[Check], results: Results) -> dict[str, Any]:
    real = []
    for check in rule:
        if panels := [p for p in check.panels or results.panels if p in results.panels]:
            real.append(replace(check, panels=panels))
    tallies = [fx.tally(_effects(check, results)) for check in real]
    steps = [tally for check, tally in zip(real, tallies, strict=True) if check.kind == "best_step"]
    return {
        "tally": asdict(sum(tallies, fx.Tally())),
        "steps_missed": sum(tally.total - tally.hold for tally in steps),
        "baseline_passes": baseline_passes(real, results),
    }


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
