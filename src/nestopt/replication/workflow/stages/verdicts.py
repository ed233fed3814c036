"""Judges every claim."""

from pathlib import Path

from nestopt.replication import formats
from nestopt.replication.analysis.results import read_all
from nestopt.replication.analysis.verdicts import as_markdown, judge
from nestopt.replication.files import write_text
from nestopt.replication.planning.claims import claims_to_judge
from nestopt.replication.planning.job import Job
from nestopt.replication.planning.output_config import VerdictsConfig


def execute(job: Job) -> None:
    config = job.config_as(VerdictsConfig)
    experiments = read_all(config["experiments"])
    claims = claims_to_judge(job.inputs_ending(".yaml"), config)
    verdicts = [judge(claim, experiments) for claim in claims]
    formats.write(job.output, verdicts)
    write_text(Path(job.outputs[1]), as_markdown(verdicts, config.get("reading", "main")))
