"""Brings a source's raw bytes into the store, and writes a receipt for them."""

from typing import Any

from nestopt.replication import formats
from nestopt.replication.data.fetch import fetch
from nestopt.replication.planning.job import STORE, Job


def execute(job: Job, strict: bool = False, refresh: bool = False) -> dict[str, Any]:
    receipt = fetch(job.config, STORE, strict=strict, refresh=refresh)
    formats.write(job.output, receipt)
    origins = {STORE / file.path: file.origin for file in receipt.files}
    return {"grade": receipt.grade, "origins": origins}
