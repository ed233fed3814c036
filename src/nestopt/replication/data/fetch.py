"""Bring the best reachable files of a source into the store, and give a receipt for them."""

import shutil
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from typing import Any

from nestopt.errors import NestoptError
from nestopt.readers.unpack import members, read_bytes
from nestopt.replication.data.download import CutShort, Unavailable, download
from nestopt.replication.data.mirror_state import mirror_fingerprint
from nestopt.replication.data.source import (
    SourceAlternative,
    SourceFile,
    as_list,
    in_mirror,
    is_online,
    mirror_folder,
    parse_source,
    refusal,
)
from nestopt.replication.data.store import Receipt, SourceStore, StoredFile
from nestopt.replication.files import sha256
from nestopt.replication.formats import VERSION
from nestopt.replication.grades import STAND_INS

SILENT_HOSTS = "work/.silent"


def fetch(
    config: Mapping[str, Any], store: Path, *, strict: bool = False, refresh: bool = False
) -> Receipt:
    """Look in the store, the mirror, the pinned addresses and at the publisher, grade by grade.

    `config` is a file of `config/source/`. `strict` refuses stand-ins. `refresh` downloads
    unpinned files anew, and asks silent hosts again.
    """
    source = parse_source(config)
    source_store = SourceStore(Path(store), source.name)
    with source_store.locked():
        fingerprint = mirror_fingerprint(config, source_store.root)
        search = _FileSearch(source_store, mirror_folder(), is_online(), refresh)
        chosen, files = search.best(source.best_first())
        has_pinned_files = bool(files) and chosen.grade == "pinned"
        source_store.note_search(fingerprint, [] if has_pinned_files else search.failures)
    if strict and chosen.grade in STAND_INS:
        causes = "".join(f"Could not download {each}. " for each in search.failures)
        raise refusal(source.title, chosen.grade, f"{causes}{source.remedy}")
    return Receipt(
        version=VERSION,
        source=source.name,
        alternative=chosen.name,
        grade=chosen.grade,
        files=files,
        note=chosen.note,
        credit=source.credit if files else None,
        remedy=source.remedy,
        stand_in=source.stand_in if chosen.grade in STAND_INS else None,
    )


@dataclass
class _FileSearch:
    store: SourceStore
    mirror: Path | None
    online: bool
    refresh: bool
    faults: list[str] = field(default_factory=list)  # of the files that were downloaded
    failures: list[str] = field(default_factory=list)  # of every address that gave no good file

    def best(
        self, alternatives: list[SourceAlternative]
    ) -> tuple[SourceAlternative, list[StoredFile]]:
        if not self.online:
            passes = [False]
        elif self.refresh:
            passes = [True]
        else:  # Of two equally good alternatives, one at hand comes first.
            passes = [False, True]
        for grade, group in groupby(alternatives, key=lambda alternative: alternative.grade):
            if grade in STAND_INS:
                self._require_no_fault()
            equals = list(group)
            for may_download in passes:
                for alternative in equals:
                    if (files := self._all_files(alternative, may_download)) is not None:
                        return alternative, files
        self._require_no_fault()
        return SourceAlternative(name=None, grade="synthetic", files=[]), []

    def _require_no_fault(self) -> None:
        """A bad file may lead to another source of the real data, but never to a stand-in."""
        if self.faults:
            raise NestoptError(f"{self.faults[0]}. Run again, or put the right file in the mirror.")

    def _all_files(
        self, alternative: SourceAlternative, may_download: bool
    ) -> list[StoredFile] | None:
        entries = []
        for file in alternative.files:
            if (entry := self._file(f"{alternative.name}/{file.name}", file, may_download)) is None:
                return None
            entries.append(entry)
        return entries

    def _file(self, slot: str, file: SourceFile, may_download: bool) -> StoredFile | None:
        stored = self.store.find(slot, file.sha256)
        if stored and file.sha256:
            return stored
        # An unpinned file in the mirror is the user's choice of vintage, so it beats the store's.
        copy = self.store.scratch / file.name
        if self.mirror and (path := in_mirror(file, self.mirror)):
            try:
                shutil.copyfile(path, copy)
            except OSError as error:
                raise NestoptError(
                    f"Cannot copy {path} into {self.store.root}: {error.strerror}. "
                    "Check the permissions and the free space."
                ) from error
            if fault := _fault(copy, file):
                raise NestoptError(f"{path} {fault}. Replace it or take it out of the mirror.")
            return self.store.keep(slot, copy, f"mirror:{path.relative_to(self.mirror).as_posix()}")
        if may_download and (self.refresh or not stored):
            for address in as_list(file.addresses) + as_list(file.publisher):
                if self._downloaded(address, copy, file):
                    return self.store.keep(slot, copy, address)
        return stored

    def _downloaded(self, address: str, copy: Path, file: SourceFile) -> bool:
        try:
            download(address, copy, self.store.root / SILENT_HOSTS, insist=self.refresh)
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


def _fault(copy: Path, file: SourceFile) -> str | None:
    """What is wrong with a new file. Nothing faulty may enter the store, which forgets nothing."""
    pin = file.sha256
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
    lines, least = sum(len(part.splitlines()) for part in contents), file.min_lines
    if lines < least:
        return f"has {lines} lines, not {least} or more, so it is cut short or another file"
    return None
