"""The records of one run of the workflow, by their names from the project's root."""

from collections.abc import Container, Iterable, Iterator
from pathlib import Path

from nestopt.errors import NestoptError
from nestopt.replication.files import sha256
from nestopt.replication.provenance.format_views import ConfigView
from nestopt.replication.provenance.record import (
    PATTERN,
    JobRecord,
    absolute,
    name_in,
    read_record,
    root_of,
)

# The folders that figures/ holds beside its own run.
OTHER_RUNS = ("reference", "smoke", "full", "study")


class Run:
    """Records that lie beside their outputs. `figures` names the run's folder of figures."""

    published = False

    def __init__(self, root: Path, figures: str = "figures") -> None:
        self.root = root
        self.figures = figures
        self._records: dict[str, JobRecord] = {}
        self._hashes: dict[Path, str | None] = {}

    def record(self, name: str) -> JobRecord:
        if name not in self._records:
            self._records[name] = read_record(self.root / name)
        return self._records[name]

    def record_hash(self, name: str) -> str | None:
        return self.hash(self.root / name)

    def hash(self, file: Path) -> str | None:
        """The file's SHA-256, computed once, or None if it is missing."""
        if file not in self._hashes:
            self._hashes[file] = sha256(file) if file.is_file() else None
        return self._hashes[file]

    def locate(self, name: str) -> Path:
        return self.root / name

    def holds(self, name: str) -> bool:
        """Whether this file is meant to be here."""
        return True

    def upstream(self, names: Iterable[str]) -> dict[str, JobRecord]:
        """These records and all that they descend from, in the order of their names."""
        found: dict[str, JobRecord] = {}
        pending = list(names)
        while pending:
            name = pending.pop()
            if name not in found:
                found[name] = self.record(name)
                pending.extend(parent.path for parent in found[name].parents)
        return dict(sorted(found.items()))

    def figure_jobs(self) -> list[str]:
        """The names of the records in the run's folder of figures, but not a variant's in it."""
        return [name for name, folder in self.folders().items() if folder == self.figures]

    def folders(self) -> dict[str, str]:
        """For each record under the run's folder, the folder of the run that it belongs to."""
        paths = own_files(self.root / self.figures, PATTERN)
        names = [name_in(self.root, path) for path in paths]
        return {name: ConfigView.of(self.record(name)).folder or self.figures for name in names}


def is_prepared_data(name: str) -> bool:
    return name.startswith("results/data/") and name.endswith(".npz")


def own_files(folder: Path, pattern: str, left_out: Container[str] = OTHER_RUNS) -> Iterator[Path]:
    """The files under `folder`, without hidden ones and those in the subfolders `left_out`."""
    for path in sorted(folder.rglob(pattern)):
        parts = path.relative_to(folder).parts
        is_hidden = any(part.startswith(".") for part in parts)
        if path.is_file() and parts[0] not in left_out and not is_hidden:
            yield path


def open_run(figures: Path) -> Run:
    """The run whose figures are in this folder."""
    folder = absolute(figures)
    first = next(own_files(folder, PATTERN), None)
    if first is None:
        raise NestoptError(f"{figures} holds no results. Run `snakemake --cores all` first.")
    root = root_of(first, read_record(first))
    return Run(root, name_in(root, folder))
