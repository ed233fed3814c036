"""Judges every claim."""

from pathlib import Path

from nestopt.analysis.claims import read_claims
from nestopt.analysis.results import Results
from nestopt.analysis.verdicts import as_markdown, judge
from nestopt.experiments.job import Job
from nestopt.files import write_json, write_text


def execute(job: Job) -> None:
    experiments = {name: Results.read(**each) for name, each in job.config["experiments"].items()}
    claims = read_claims(job.inputs_ending(".yaml"), [*experiments, *job.config["skipped"]])
    verdicts = [judge(claim, experiments) for claim in claims]
    write_json(job.output, verdicts)
    write_text(Path(job.outputs[1]), as_markdown(verdicts))
