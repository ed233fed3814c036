"""Gathers the verdicts, figures and tables into one page."""

from nestopt.analysis.report import render
from nestopt.experiments.job import Job
from nestopt.files import write_text


def execute(job: Job) -> None:
    verdicts, captions = job.inputs_ending("/verdicts.json")[0], job.inputs_ending(".caption.json")
    write_text(job.output, render(verdicts, captions, job.config["scale"]))
