"""Which jobs are current, by their provenance records alone.

Snakemake goes by the dates of files and by `.snakemake/`, and a copied folder keeps neither.
"""

import os
from contextlib import suppress
from pathlib import Path

from nestopt.errors import NestoptError
from nestopt.replication.planning.job import Job
from nestopt.replication.provenance.run_records import Run, parents


class Records:
    def __init__(self) -> None:
        self._run, self._dated = Run(Path()), set[str]()

    def are_current(self, job: Job) -> bool:
        """Whether this very job made its outputs as they are, from its inputs as they are."""
        try:
            record = self._run.record(job.outputs[-1])
        except NestoptError:  # missing or damaged
            return False
        files = [*record["outputs"], *(each for each in record["inputs"] if "origin" not in each)]
        files += [each["record"] for each in record["inputs"] if "record" in each]
        return record.get("job") == job.digest and all(
            self._run.hash(Path(each["path"])) == each["sha256"] for each in files
        )

    def put_dates_in_order(self, name: str) -> None:
        """Date this record's outputs, and those of all before it, no earlier than their inputs."""
        if name in self._dated:
            return
        self._dated.add(name)
        # A job with a lost record or file runs again anyway, and a read-only folder runs nothing.
        with suppress(NestoptError, OSError):
            record = self._run.record(name)
            for parent in parents(record):
                self.put_dates_in_order(parent)
            inputs = [each["path"] for each in record["inputs"] if "origin" not in each]
            dates = (Path(each).stat().st_mtime_ns for each in [*inputs, *parents(record)])
            newest = max(dates, default=0)
            for output in [name, *(each["path"] for each in record["outputs"])]:
                if Path(output).stat().st_mtime_ns < newest:
                    os.utime(output, ns=(newest, newest))
