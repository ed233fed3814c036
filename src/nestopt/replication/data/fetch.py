"""Bring the best reachable files of a source into the store, and give a receipt for them."""

import shutil
import sys
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from typing import Any

from nestopt.errors import NestoptError
from nestopt.readers.unpack import members, read_bytes
from nestopt.replication.data.download import CutShort, Unavailable, download
from nestopt.replication.data.mirror_state import mirror_fingerprint
from nestopt.replication.data.source import (
    RECEIPT_VERSION,
    Config,
    alternatives,
    in_mirror,
    is_online,
    listed_under,
    mirror_folder,
    refusal,
)
from nestopt.replication.data.store import Entry, SourceStore
from nestopt.replication.files import sha256
from nestopt.replication.grades import STAND_INS

SILENT_HOSTS = "work/.silent"


def fetch(
    source: Config, store: Path, *, strict: bool = False, refresh: bool = False
) -> dict[str, Any]:
    """Look in the store, the mirror, the pinned addresses and at the publisher, grade by grade.

    `strict` refuses stand-ins. `refresh` downloads unpinned files anew, and asks silent hosts
    again. The receipt holds no date and no absolute path.
    """
    options = alternatives(source)
    shelf = SourceStore(Path(store), source["name"])
    with shelf.locked():
        offer = mirror_fingerprint(source, shelf.root)
        search = _Search(shelf, mirror_folder(), is_online(), refresh)
        chosen, files = search.best(options)
        made_good = bool(files) and chosen["grade"] == "pinned"
        shelf.note_search(offer, [] if made_good else search.failures)
    if strict and chosen["grade"] in STAND_INS:
        causes = "".join(f"Could not download {each}. " for each in search.failures)
        raise refusal(source["title"], chosen["grade"], causes + source["remedy"])
    return {
        "version": RECEIPT_VERSION,
        "source": source["name"],
        "alternative": chosen["name"],
        "grade": chosen["grade"],
        "files": files,
        "note": chosen.get("note"),
        "credit": source.get("credit") if files else None,
        "remedy": source["remedy"],
        "stand_in": source.get("stand_in") if chosen["grade"] in STAND_INS else None,
    }


@dataclass
class _Search:
    shelf: SourceStore
    mirror: Path | None
    online: bool
    refresh: bool
    faults: list[str] = field(default_factory=list)  # of the files that were downloaded
    failures: list[str] = field(default_factory=list)  # of every address that gave no good file

    def best(self, options: list[Config]) -> tuple[Config, list[Entry]]:
        passes = [False] if not self.online else [True] if self.refresh else [False, True]
        for grade, group in groupby(options, key=lambda option: option["grade"]):
            if grade in STAND_INS:
                self._require_no_fault()
            equals = list(group)
            for remote in passes:  # Of two equally good alternatives, one at hand comes first.
                for option in equals:
                    if (files := self._all_files(option, remote)) is not None:
                        return option, files
        self._require_no_fault()
        return {"name": None, "grade": "synthetic"}, []

    def _require_no_fault(self) -> None:
        """A bad file may lead to another source of the real data, but never to a stand-in."""
        if self.faults:
            raise NestoptError(f"{self.faults[0]}. Run again, or put the right file in the mirror.")

    def _all_files(self, option: Config, remote: bool) -> list[Entry] | None:
        entries = []
        for file in option["files"]:
            if (entry := self._file(f"{option['name']}/{file['name']}", file, remote)) is None:
                return None
            entries.append(entry)
        return entries

    def _file(self, slot: str, file: Config, remote: bool) -> Entry | None:
        stored = self.shelf.find(slot, file.get("sha256"))
        if stored and file.get("sha256"):
            return stored
        # An unpinned file in the mirror is the user's choice of vintage, so it beats the store's.
        copy = self.shelf.scratch / file["name"]
        if self.mirror and (path := in_mirror(file, self.mirror)):
            try:
                shutil.copyfile(path, copy)
            except OSError as error:
                raise NestoptError(
                    f"Cannot copy {path} into {self.shelf.root}: {error.strerror}. "
                    "Check the permissions and the free space."
                ) from error
            if fault := _fault(copy, file):
                raise NestoptError(f"{path} {fault}. Replace it or take it out of the mirror.")
            return self.shelf.keep(slot, copy, f"mirror:{path.relative_to(self.mirror).as_posix()}")
        if remote and (self.refresh or not stored):
            for address in listed_under(file, "addresses") + listed_under(file, "publisher"):
                if self._downloaded(address, copy, file):
                    return self.shelf.keep(slot, copy, address)
        return stored

    def _downloaded(self, address: str, copy: Path, file: Config) -> bool:
        try:
            download(address, copy, self.shelf.root / SILENT_HOSTS, insist=self.refresh)
            fault = _fault(copy, file)
        except Unavailable as reason:
            self._skip(address, str(reason))
            return False
        except CutShort as reason:
            fault = str(reason)
        if fault:
            self._skip(address, f"it {fault}")
            self.faults.append(f"{address} {fault}")
        return not fault

    def _skip(self, address: str, cause: str) -> None:
        self.failures.append(f"{address}: {cause}")
        print(f"Skipped {address}: {cause}.", file=sys.stderr)


def _fault(copy: Path, file: Config) -> str | None:
    """What is wrong with a new file. Nothing faulty may enter the store, which forgets nothing."""
    pin = file.get("sha256")
    if pin and (found := sha256(copy)) == pin:
        return None
    with copy.open("rb") as stream:
        start = stream.read(1024)
    if start.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
        return "is an HTML page, not a data file"
    if pin:
        return f"fails its checksum (sha256 {found}, expected {pin})"
    try:
        is_zip = start.startswith(b"PK")
        contents = [content for _, content in members(copy)] if is_zip else [read_bytes(copy)]
    except NestoptError as error:
        return f"is damaged or cut short ({error.__cause__ or error})"
    lines, least = sum(len(part.splitlines()) for part in contents), file.get("min_lines", 1)
    if lines < least:
        return f"has {lines} lines, not {least} or more, so it is cut short or another file"
    return None
