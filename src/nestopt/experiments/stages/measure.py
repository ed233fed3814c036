"""Stores what a measurement's function returns."""

from nestopt import catalog
from nestopt.experiments.job import Job
from nestopt.files import write_json


def execute(job: Job) -> None:
    where, _, name = job.config["function"].rpartition(":")
    write_json(job.output, {"version": 1, **catalog.attribute(where, name)(job.config["settings"])})
