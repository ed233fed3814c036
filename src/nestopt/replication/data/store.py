"""Raw bytes, kept for good: a publisher's file of last month cannot be fetched again.

raw/SHA256/NAME      a file's bytes; never changed or removed
index/SOURCE.json    every file taken for a source, oldest first, with its origin; and the
                     downloads that failed in the last search
work/                locks and unfinished copies; safe to delete between runs
"""

import json
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import msgspec

from nestopt.errors import NestoptError
from nestopt.replication import formats
from nestopt.replication.data.source import Scalar
from nestopt.replication.files import read_json, sha256, take_lock
from nestopt.replication.formats import Format


class StoredFile(Format):
    name: str
    sha256: str
    path: str  # within the store
    origin: str


class Receipt(Format):
    """Which stored files a source got. It holds no date and no absolute path."""

    version: int
    source: str
    alternative: Scalar  # None if none could be reached
    grade: str
    files: list[StoredFile]
    note: str | None
    credit: Scalar
    remedy: str | None
    stand_in: dict[str, Any] | None


class StoreIndex(Format):
    """`index/SOURCE.json`. Earlier releases wrote no `failures`."""

    version: int
    mirror_fingerprint: str | None = msgspec.field(name="offer")  # the best so far
    files: dict[str, list[StoredFile]]  # by ALTERNATIVE/NAME
    failures: list[str] | None = None


def read_index(path: Path) -> StoreIndex:
    try:
        content = read_json(path)
        formats.require_known_version(content, path)
        return msgspec.convert(content, StoreIndex)
    except FileNotFoundError:
        return StoreIndex(formats.VERSION, None, {})
    except (OSError, UnicodeError, json.JSONDecodeError, msgspec.ValidationError) as error:
        raise NestoptError(
            f"The store's index {path} is damaged ({error}). Delete it; the raw files stay."
        ) from error


def verified(root: Path, entry: StoredFile) -> Path:
    """The path of a stored file, once its bytes are known to be the recorded ones."""
    path = root / entry.path
    if not path.is_file():
        raise NestoptError(
            f"{path} is gone from the store. Run with --config refresh=true to fetch it again."
        )
    if (found := sha256(path)) != entry.sha256:
        raise NestoptError(
            f"The stored file {path} fails its checksum (sha256 {found}). Restore it from a "
            "backup, or delete it and run with --config refresh=true."
        )
    return path


class SourceStore:
    """One source's part of the store. Only the holder of `locked()` may write to it."""

    def __init__(self, root: Path, source: str) -> None:
        self.root = root
        self.index_path = root / "index" / f"{source}.json"
        self.scratch = root / "work" / source

    @contextmanager
    def locked(self) -> Iterator[None]:
        self.scratch.parent.mkdir(parents=True, exist_ok=True)
        with Path(f"{self.scratch}.lock").open("w") as lock:
            take_lock(lock.fileno(), wait=True)
            self.scratch.mkdir(exist_ok=True)
            try:
                yield
            finally:
                shutil.rmtree(self.scratch, ignore_errors=True)

    def find(self, slot: str, pin: str | None) -> StoredFile | None:
        """The newest file taken for this slot; for a pinned one, any source's copy will do."""
        entries = read_index(self.index_path).files.get(slot, [])[::-1]
        if pin is not None:
            for path in sorted(self.index_path.parent.glob("[!.]*.json")):
                entries += [e for taken in read_index(path).files.values() for e in taken]
        for entry in entries:
            if pin in (None, entry.sha256) and (self.root / entry.path).exists():
                verified(self.root, entry)
                return entry
        return None

    def keep(self, slot: str, copy: Path, origin: str) -> StoredFile:
        """Move a finished copy from the scratch folder into the store."""
        digest = sha256(copy)
        entry = StoredFile(copy.name, digest, f"raw/{digest}/{copy.name}", origin)
        target = self.root / entry.path
        if target.exists():
            verified(self.root, entry)
        else:
            target.parent.mkdir(parents=True, exist_ok=True)
            copy.replace(target)
        index = read_index(self.index_path)
        taken = index.files.setdefault(slot, [])
        if not taken or taken[-1].sha256 != digest:
            taken.append(entry)
            formats.write(self.index_path, index)
        return taken[-1]

    @property
    def mirror_fingerprint(self) -> str | None:
        """That of the best files that the mirror has held at any fetch."""
        return read_index(self.index_path).mirror_fingerprint

    @property
    def failures(self) -> list[str]:
        """The addresses that failed in the last search, each with its cause."""
        return read_index(self.index_path).failures or []

    def note_search(self, mirror_fingerprint: str, failures: list[str]) -> None:
        index = read_index(self.index_path)
        index.mirror_fingerprint, index.failures = mirror_fingerprint, failures
        formats.write(self.index_path, index)
