"""Gathers the verdicts, figures and tables into one page."""

from nestopt.replication.analysis.report import render
from nestopt.replication.files import write_text
from nestopt.replication.planning.job import Job


def execute(job: Job) -> None:
    verdicts, *study = job.inputs_ending("/verdicts.json")
    captions = job.inputs_ending(".caption.json")
    write_text(job.output, render(verdicts, captions, job.config["scale"], next(iter(study), None)))
