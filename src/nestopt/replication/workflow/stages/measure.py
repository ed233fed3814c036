"""Stores what a measurement's function returns."""

from nestopt.replication.files import write_json
from nestopt.replication.planning.job import Job
from nestopt.solving import catalog


def execute(job: Job) -> None:
    where, _, name = job.config["function"].rpartition(":")
    write_json(job.output, {"version": 1, **catalog.attribute(where, name)(job.config["settings"])})
