"""The records of a published run, packed so that shared lists are stored once.

Packing loses nothing: each record is rebuilt byte for byte, so the hashes that link the records
can be checked in a fresh clone. So it works on the stored JSON, with whatever fields that has.
"""

import hashlib
import lzma
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from nestopt.errors import NestoptError
from nestopt.replication.files import sha256, write_text
from nestopt.replication.formats import VERSION, Format, parse
from nestopt.replication.provenance.checksummed_json import (
    DamagedError,
    read_checksummed,
    with_checksum,
)
from nestopt.replication.provenance.record import JobRecord, absolute
from nestopt.replication.provenance.run_records import Run

INDEX = "provenance/index.json"
_PART_BYTES = 5_000_000  # before compression


class BundleIndex(Format):
    version: int
    figures: str  # the folder that the run wrote to
    files: list[str]  # the published copies, from that folder
    parts: dict[str, str]  # the hash of each `BundlePart`
    sources: list[str]  # each "HASH FILE"
    environments: list[dict[str, Any]]


class BundlePart(Format):
    """In these records, `code.files` and `environment` are positions in the index's lists."""

    version: int
    records: dict[str, dict[str, Any]]


def write_bundle(folder: Path, run: Run, names: Iterable[str], files: list[str]) -> None:
    """Store the named records under `folder`, which holds `files`, copies of some outputs."""
    sources: dict[str, int] = {}
    environments: list[dict[str, Any]] = []
    packed = {
        name: _pack(read_checksummed(run.root / name), sources, environments) for name in names
    }
    parts = {}
    for number, part in enumerate(_split(packed), start=1):
        name = f"provenance/jobs-{number}.json.xz"
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(
            lzma.compress(with_checksum(BundlePart(VERSION, part)).encode())
        )
        parts[name] = sha256(folder / name)
    index = BundleIndex(VERSION, run.figures, files, parts, list(sources), environments)
    write_text(folder / INDEX, with_checksum(index))


class PublishedRun(Run):
    """A run as `publish` left it in `folder`, which is in ROOT/figures/reference."""

    published = True

    def __init__(self, folder: Path) -> None:
        self.folder = absolute(folder)
        index = parse(BundleIndex, read_checksummed(self._existing(INDEX)), self.folder / INDEX)
        super().__init__(self.folder.parents[index.figures.count("/") + 1], index.figures)
        self._copies = {f"{self.figures}/{file}": self.folder / file for file in index.files}
        self._stored: dict[str, dict[str, Any]] = {}
        for name, expected in index.parts.items():
            part = self._existing(name)
            if sha256(part) != expected:
                raise DamagedError(part)
            for job, packed in parse(BundlePart, read_checksummed(part), part).records.items():
                self._stored[job] = _unpack(packed, index)
                self._records[job] = parse(JobRecord, self._stored[job], f"{job} in {part}")

    def record_hash(self, name: str) -> str:
        return hashlib.sha256(with_checksum(self._stored[name]).encode()).hexdigest()

    def locate(self, name: str) -> Path:
        return self._copies.get(name, self.root / name)

    def holds(self, name: str) -> bool:
        return name in self._copies

    def figure_jobs(self) -> list[str]:
        return [name for name in self._records if name.startswith(f"{self.figures}/")]

    def _existing(self, name: str) -> Path:
        if not (self.folder / name).is_file():
            raise NestoptError(
                f"{self.folder / name} is missing. Restore the reference from git, or publish one."
            )
        return self.folder / name


def _split(records: dict[str, Any]) -> Iterator[dict[str, Any]]:
    part: dict[str, Any] = {}
    size = 0
    for name, record in records.items():
        length = len(with_checksum(record))
        if part and size + length > _PART_BYTES:
            yield part
            part, size = {}, 0
        part[name] = record
        size += length
    yield part


def _pack(
    record: dict[str, Any], sources: dict[str, int], environments: list[dict[str, Any]]
) -> dict[str, Any]:
    """Adds to `sources` and `environments` whatever they lack."""
    lines = (f"{hashed} {file}" for file, hashed in record["code"]["files"].items())
    rows = " ".join(str(sources.setdefault(line, len(sources))) for line in lines)
    if record["environment"] not in environments:
        environments.append(record["environment"])
    return record | {
        "code": record["code"] | {"files": rows},
        "environment": environments.index(record["environment"]),
    }


def _unpack(packed: dict[str, Any], index: BundleIndex) -> dict[str, Any]:
    lines = (index.sources[int(row)].split(" ", 1) for row in packed["code"]["files"].split())
    return packed | {
        "code": packed["code"] | {"files": {file: hashed for hashed, file in lines}},
        "environment": index.environments[packed["environment"]],
    }
