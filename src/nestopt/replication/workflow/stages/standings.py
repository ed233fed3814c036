"""Judges every claim under every reading."""

from pathlib import Path
from typing import Any

from nestopt.replication.analysis import standings
from nestopt.replication.analysis.explanations import involved
from nestopt.replication.analysis.results import Results
from nestopt.replication.analysis.standings import FAILURES, Judged
from nestopt.replication.analysis.verdicts import Verdict, judge, measured
from nestopt.replication.files import write_json, write_text
from nestopt.replication.planning.claims import Claim, claims_to_judge
from nestopt.replication.planning.job import Job
from nestopt.replication.planning.overrides import led_by

Config = dict[str, Any]


def execute(job: Job) -> None:
    main, fresh = (_read(job.config[key]) for key in ("experiments", "fresh"))
    readings = [each | {"results": _read(each["results"])} for each in job.config["readings"]]
    claims = claims_to_judge(job)
    sides = {"first": main, "fresh": main | fresh}
    verdicts = [_judged(claim, sides, readings, job.config) for claim in claims]
    write_json(job.output, verdicts)
    write_text(Path(job.outputs[1]), standings.as_markdown(verdicts))
    write_text(Path(job.outputs[2]), standings.readings_table(verdicts).csv())


def _read(described: Config) -> dict[str, Results]:
    return {name: Results.read(**each) for name, each in described.items()}


def _judged(claim: Claim, sides: Config, readings: list[Config], config: Config) -> Verdict:
    settings, search = config["settings"], config["search"].get(claim.id)
    verdict = judge(claim, sides["first"]) | {"search": search, "rebuilt": None}
    own = [
        reading
        for reading in readings
        if reading["experiment"] in verdict["experiments"] and claim.id not in reading["not_for"]
    ]
    if not (own or search):
        return standings.with_standing(verdict, [], {}, _why_untested(verdict, sides["first"]))
    varied = {name for reading in own for name in reading["values"]}
    known = {
        k: s for name in verdict["experiments"] for k, s in settings[name].items() if k in varied
    }
    # A setting that several of the claim's experiments share is varied in all of them at once.
    together: dict[str, list[Config]] = {"main": []}
    for reading in own:
        together.setdefault(repr(reading["values"]), []).append(reading)
    judged = [_under(claim, sides, group, group[0] if group else {}) for group in together.values()]
    for name, rule in claim.alternatives.items():
        known["alternative"] = {
            "main": "none",
            "others": [*claim.alternatives],
            "evidence": "The claim's own rule.",
        }
        alternative = {"values": {"alternative": name}, "rule": rule}
        judged.append(_under(claim, sides, [], alternative))
    if search:
        verdict["rebuilt"] = standings.rebuilt(judged)
    why = "No reading of it could be judged."
    return standings.with_standing(verdict, judged, known, why)


def _under(claim: Claim, sides: Config, group: list[Config], about: Config) -> Judged:
    values, rule = about.get("values", {}), about.get("rule")
    varied = [
        experiments | {reading["experiment"]: reading["results"][side] for reading in group}
        for side, experiments in sides.items()
    ]
    first, fresh = (measured(claim, experiments, rule)[0] for experiments in varied)
    curves = [runs for experiments in varied for _, _, runs in involved(claim, experiments)]
    failed = {kind: sum(int(getattr(runs, kind).sum()) for runs in curves) for kind in FAILURES}
    overrides = [led_by(r["experiment"], each) for r in group for each in r["overrides"]]
    return Judged(values, overrides, first, fresh, failed, about.get("overrules", False))


def _why_untested(verdict: Verdict, experiments: dict[str, Results]) -> str:
    if verdict["theory"]:
        return "A bound has no readings. Its verdict rests on its controls."
    reduced = [experiments[n].reduced for n in verdict["experiments"] if n in experiments]
    if reason := next(filter(None, reduced), None):
        return f"It has run only at a scale that cannot test it: {reason}"
    return "config/readings/ has no reading of its experiment."
