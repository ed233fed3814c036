"""Gathers the verdicts, figures and tables into one page."""

from pathlib import Path

from nestopt.replication.analysis.findings import Findings
from nestopt.replication.analysis.report import render
from nestopt.replication.files import write_text
from nestopt.replication.planning.job import Job
from nestopt.replication.planning.output_config import OutputConfig
from nestopt.replication.planning.plan import PUBLISHED_STANDINGS
from nestopt.replication.stored.caption_file import CAPTION_SUFFIX


def execute(job: Job) -> None:
    verdicts, captions = Path(job.inputs[0]), job.inputs_ending(CAPTION_SUFFIX)
    config = job.config_as(OutputConfig)
    findings = Findings(verdicts.parent, PUBLISHED_STANDINGS, "variant" not in config)
    write_text(job.output, render(verdicts, captions, config, findings))
