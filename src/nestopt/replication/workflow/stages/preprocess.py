"""Parses a data set, grades it against its pin, and stores its arrays."""

from pathlib import Path
from typing import Any

from nestopt.replication.data.prepare import prepare
from nestopt.replication.files import read_json
from nestopt.replication.planning.job import STORE, Job


def execute(job: Job, strict: bool = False) -> dict[str, Any]:
    receipt = read_json(Path(job.inputs[0])) if job.inputs else None
    data = prepare(job.config, receipt, STORE, strict=strict)
    data.save(job.output)
    return {"grade": data.grade, "notes": [*data.notes, *filter(None, [data.remedy])]}
