"""Judges every claim under every reading."""

from pathlib import Path
from typing import Any

from nestopt.replication import formats
from nestopt.replication.analysis import standings
from nestopt.replication.analysis.explanations import involved
from nestopt.replication.analysis.results import Results, read_all
from nestopt.replication.analysis.standings import Judged
from nestopt.replication.analysis.verdicts import judge, measured
from nestopt.replication.files import write_text
from nestopt.replication.planning.claims import Claim, claims_to_judge
from nestopt.replication.planning.job import Job
from nestopt.replication.planning.overrides import led_by
from nestopt.replication.planning.study_config import PlannedReading, StandingsConfig
from nestopt.replication.stored.verdict_file import SettingValues, StudyVerdict, Verdict


def execute(job: Job) -> None:
    config = job.config_as(StandingsConfig)
    study = _Study(config)
    verdicts = list(map(study.verdict, claims_to_judge(job.inputs_ending(".yaml"), config)))
    formats.write(job.output, verdicts)
    write_text(Path(job.outputs[1]), standings.as_markdown(verdicts))
    write_text(Path(job.outputs[2]), standings.readings_table(verdicts).csv())


class _Study:
    """The results of the main reading and of all others, on both sets of seeds."""

    def __init__(self, config: StandingsConfig) -> None:
        self._config = config
        self._first = read_all(config["experiments"])
        self._fresh = self._first | read_all(config["fresh"])
        self._varied = {
            (it.experiment, repr(it.values)): (
                Results.read(it.results["first"]),
                Results.read(it.results["fresh"]),
            )
            for it in config["readings"]
        }

    def verdict(self, claim: Claim) -> StudyVerdict:
        verdict, search = judge(claim, self._first), self._config["search"].get(claim.id)
        own = [
            reading
            for reading in self._config["readings"]
            if reading.experiment in verdict.experiments and claim.id not in reading.not_for
        ]
        if not (own or search):
            return standings.with_standing(verdict, [], {}, self._why_untested(verdict))
        varied = {name for reading in own for name in reading.values}
        known = {
            name: values
            for experiment in verdict.experiments
            for name, values in self._config["settings"][experiment].items()
            if name in varied
        }
        # A setting that several of the claim's experiments share is varied in all of them at once.
        together: dict[str, list[PlannedReading]] = {}
        for reading in own:
            together.setdefault(repr(reading.values), []).append(reading)
        judged = [self._under(claim, [], {}, {})]
        for group in together.values():
            judged.append(self._under(claim, group, group[0].values, group[0].rule))
        for name, rule in claim.alternatives.items():
            evidence = "The claim's own rule."
            known["alternative"] = SettingValues("none", list(claim.alternatives), evidence)
            judged.append(self._under(claim, [], {"alternative": name}, rule))
        why = "No reading of it could be judged."
        return standings.with_standing(verdict, judged, known, why, search)

    def _under(
        self,
        claim: Claim,
        group: list[PlannedReading],
        values: dict[str, str],
        rule: dict[str, Any],
    ) -> Judged:
        first, fresh = dict(self._first), dict(self._fresh)
        for it in group:
            first[it.experiment], fresh[it.experiment] = self._varied[
                it.experiment, repr(it.values)
            ]
        curves = [runs for seeds in (first, fresh) for _, _, runs in involved(claim, seeds)]
        return Judged(
            values,
            overrides=[led_by(it.experiment, each) for it in group for each in it.overrides],
            first=measured(claim, first, rule)[0],
            fresh=measured(claim, fresh, rule)[0],
            diverged=sum(int(runs.diverged.sum()) for runs in curves),
            stuck=sum(int(runs.stuck.sum()) for runs in curves),
            overrules=bool(group) and group[0].overrules,
        )

    def _why_untested(self, verdict: Verdict) -> str:
        if verdict.theory:
            return "A bound has no readings. Its verdict rests on its controls."
        reduced = [self._first[name].reduced for name in verdict.experiments if name in self._first]
        if reason := next(filter(None, reduced), None):
            return f"It has run only at a scale that cannot test it: {reason}"
        return "config/readings/ has no reading of its experiment."
