"""Gathers the verdicts, figures and tables into one page."""

from nestopt.replication.analysis.report import render
from nestopt.replication.files import write_text
from nestopt.replication.planning.job import Job


def execute(job: Job) -> None:
    verdicts, captions = job.inputs_ending("/verdicts.json")[0], job.inputs_ending(".caption.json")
    write_text(job.output, render(verdicts, captions, job.config["scale"]))
