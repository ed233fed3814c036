"""Tries again for the data that an earlier run could not get.

This happens before Snakemake compares parameters, so that only an attempt which brings other
bytes reruns anything.
"""

import shutil
import time
from dataclasses import dataclass, field
from pathlib import Path

from nestopt.replication import formats
from nestopt.replication.data.source import is_online
from nestopt.replication.data.store import Receipt
from nestopt.replication.files import write_text
from nestopt.replication.grades import STAND_INS
from nestopt.replication.planning.job import STORE
from nestopt.replication.planning.plan import Plan, refresh_stamp


@dataclass
class Retry:
    """`refresh` asks again for all that is not pinned, and `strict` refuses a stand-in."""

    plan: Plan
    strict: bool
    refresh: bool
    _tried: set[str] = field(default_factory=set)

    def __call__(self, source: str) -> None:
        file = Path(f"results/data/sources/{source}.json")
        if source in self._tried or not file.is_file() or not self._could_improve(file):
            return
        from nestopt.replication.data.fetch import SILENT_HOSTS, fetch

        if not self._tried:  # a new run gives every host a new chance
            shutil.rmtree(STORE / SILENT_HOSTS, ignore_errors=True)
        self._tried.add(source)
        found = fetch(self.plan.sources[source], STORE, strict=self.strict, refresh=self.refresh)
        if found.files != formats.read(Receipt, file).files:
            write_text(refresh_stamp(source), str(time.time_ns()))

    def _could_improve(self, file: Path) -> bool:
        try:
            receipt = formats.read(Receipt, file)
        except ValueError:  # the audit reports it
            return False
        if self.refresh:
            return True  # a pinned file is found in the store, unless it has been lost
        if receipt.grade in STAND_INS:
            return self.strict or is_online()
        return is_online() and (receipt.grade != "pinned" or not receipt.files)
