"""Parses a data set, grades it against its pin, and stores its arrays."""

from pathlib import Path
from typing import Any

from nestopt.replication import formats
from nestopt.replication.data.prepare import prepare
from nestopt.replication.data.store import Receipt
from nestopt.replication.planning.job import STORE, Job


def execute(job: Job, strict: bool = False) -> dict[str, Any]:
    receipt = formats.read(Receipt, Path(job.inputs[0])) if job.inputs else None
    data = prepare(job.config, receipt, STORE, strict=strict)
    data.save(job.output)
    notes = [*data.notes, data.remedy] if data.remedy else data.notes
    return {"grade": data.grade, "notes": notes}
