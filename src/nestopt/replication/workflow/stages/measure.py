"""Stores what a measurement's function returns."""

from nestopt.replication import formats
from nestopt.replication.planning.job import Job
from nestopt.replication.planning.schema import Measurement
from nestopt.solving import catalog


def execute(job: Job) -> None:
    measurement = job.config_as(Measurement)
    where, _, name = measurement.function.rpartition(":")
    measured = catalog.attribute(where, name)(measurement.settings)
    formats.write(job.output, {"version": formats.VERSION, **measured})
