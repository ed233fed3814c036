"""Which jobs are current, by their provenance records alone.

Snakemake goes by the dates of files and by `.snakemake/`, and a copied folder keeps neither.
"""

import os
from contextlib import suppress
from pathlib import Path

from nestopt.errors import NestoptError
from nestopt.replication.planning.job import Job
from nestopt.replication.provenance.run_records import Run


class Records:
    def __init__(self) -> None:
        self._run, self._dated = Run(Path()), set[str]()

    def are_current(self, job: Job) -> bool:
        """Whether this very job made its outputs as they are, from its inputs as they are."""
        try:
            record = self._run.record(job.outputs[-1])
        except NestoptError:  # missing or damaged
            return False
        inputs = [file for file in record.inputs if file.origin is None]
        return record.job == job.digest and all(
            self._run.hash(Path(file.path)) == file.sha256
            for file in [*record.outputs, *inputs, *record.parents]
        )

    def put_dates_in_order(self, name: str) -> None:
        """Date this record's outputs, and those of all before it, no earlier than their inputs."""
        if name in self._dated:
            return
        self._dated.add(name)
        # A job with a lost record or file runs again anyway, and a read-only folder runs nothing.
        with suppress(NestoptError, OSError):
            record = self._run.record(name)
            for parent in record.parents:
                self.put_dates_in_order(parent.path)
            inputs = [file for file in record.inputs if file.origin is None]
            dates = (Path(file.path).stat().st_mtime_ns for file in [*inputs, *record.parents])
            newest = max(dates, default=0)
            for output in [name, *(file.path for file in record.outputs)]:
                if Path(output).stat().st_mtime_ns < newest:
                    os.utime(output, ns=(newest, newest))
