"""The record that each job leaves beside its first output."""

import math
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from msgspec import UNSET, UnsetType

from nestopt.errors import NestoptError, unknown
from nestopt.replication import grades
from nestopt.replication.files import sha256, write_text
from nestopt.replication.formats import VERSION, Format, parse
from nestopt.replication.provenance import sources as source_code
from nestopt.replication.provenance.checksummed_json import (
    DamagedError,
    read_checksummed,
    with_checksum,
)
from nestopt.replication.provenance.environment import Environment, environment, git_state

SUFFIX = ".provenance.json"
PATTERN = f"[!.]*{SUFFIX}"  # a record that is still being written starts with a dot
OUTSIDE = "<outside>/"  # stands for the folder of a file that is not under the root
GENERATED = ("results/", "figures/")  # where jobs write

_ABSOLUTE_PATH = re.compile(r"(?<![^\s'\"(=])(?:file://)?(/[\w.-]+/[^\s'\"(),;]*)")


class HashedFile(Format):
    path: str  # from the project's root
    sha256: str


class InputFile(HashedFile):
    origin: str | None = None  # where a raw file came from
    record: HashedFile | None = None  # that of the job which made it


class JobCode(Format):
    digest: str
    location: str  # of nestopt: "src" or "installed"
    files: dict[str, str]  # the hash of each source file


class JobRecord(Format, kw_only=True):
    """A `*.provenance.json`, after its checksum. docs/provenance.md explains each field."""

    version: int
    stage: str
    job: str | UnsetType | None = UNSET  # the job's digest, which earlier releases did not write
    root: str
    grade: str
    notes: list[str]
    outputs: list[HashedFile]
    inputs: list[InputFile]
    config: dict[str, Any]  # its keys differ by stage
    seeds: Any  # a run's are lists by panel
    code: JobCode
    commit: str | None = None
    dirty: bool | None = None
    device: str
    environment: Environment

    @property
    def parents(self) -> list[HashedFile]:
        """The records of the job's inputs."""
        return [file.record for file in self.inputs if file.record]


def record_path(output: Path) -> Path:
    return Path(output).with_suffix(SUFFIX)


def write_record(
    outputs: Sequence[Path],
    *,
    stage: str,
    inputs: Sequence[Path],
    config: dict,
    sources: dict[str, str],
    seeds: dict | None = None,
    grade: str | None = None,
    notes: Sequence[str] = (),
    origins: Mapping[Path, str] = {},
    device: str = "cpu",
    root: Path = Path(),
    job: str | None = None,
) -> Path:
    """Record a finished job, so that `audit` can trace its outputs.

    Args:
        outputs: The files that the job wrote, all under `root`.
        stage: The kind of job.
        inputs: The files that it read. Each is linked to its own record, if it has one.
        config: Its resolved settings, as anything that JSON can hold.
        sources: The hash of each of its source files, from `source_files`.
        seeds: The seeds that it used.
        grade: The data's grade. By default it is the worst among the inputs' records.
        notes: Remarks, which the audit shows.
        origins: Where each raw file came from. These files count as inputs.
        device: What the job ran on.
        root: The project's root, where relative paths start.
        job: The digest by which the workflow knows the job.

    Returns:
        The record's path, which is the first output's with the suffix `.provenance.json`.

    Raises:
        NestoptError: If a file is missing, an output is outside `root`, or the grade is unknown.
    """
    if grade is not None and grade not in grades.GRADES:
        raise unknown("grade", grade, grades.GRADES)
    root = absolute(root)
    made = list(dict.fromkeys(name_in(root, path) for path in outputs))
    if not made or any(name.startswith(OUTSIDE) for name in made):
        raise NestoptError(f"A record needs outputs, all under the project's root {root}.")
    path = record_path(root / made[0])
    used, input_grades = _describe_inputs(root, inputs, origins)
    is_checkout = (root / "src").resolve() == source_code.PACKAGE.parent
    commit, dirty = git_state(root)
    record = JobRecord(
        version=VERSION,
        stage=stage,
        job=job,
        root=Path(os.path.relpath(root, path.parent)).as_posix(),
        grade=grade or grades.worst(input_grades),
        notes=portable(list(notes), root),
        outputs=[HashedFile(name, _hash(root / name)) for name in made],
        inputs=used,
        config=portable(config, root),
        seeds=portable(seeds, root),
        code=JobCode(
            digest=source_code.digest(sources),
            location="src" if is_checkout else "installed",
            files=portable(sources, root),
        ),
        commit=commit,
        dirty=dirty,
        device=device,
        environment=environment(),
    )
    write_text(path, with_checksum(record))
    return path


def read_record(path: Path) -> JobRecord:
    """The record at `path`. A missing, damaged or newer one is a `NestoptError`."""
    if not path.is_file():
        raise NestoptError(f"No provenance record at {path}. Run the workflow to make it.")
    return _read(path)


def _read(path: Path) -> JobRecord:
    return parse(JobRecord, read_checksummed(path), path)


def find_record(file: Path, search: bool = True) -> Path | None:
    """The record that lists `file` among its outputs, or None.

    It is looked for by name and then, with `search`, among the records of the figures, whose
    jobs also write elsewhere. If only a damaged record could be the one, that is an error.
    """
    file = absolute(file)
    damage = None
    for candidate in _candidates(file, search):
        try:
            record = _read(candidate)
        except DamagedError as error:
            damage = damage or error
            continue
        except FileNotFoundError:  # a job that runs meanwhile has just removed its record
            continue
        root = root_of(candidate, record)
        if any(root / output.path == file for output in record.outputs):
            return candidate
    if damage:
        raise damage
    return None


def root_of(path: Path, record: JobRecord) -> Path:
    """The project's root, as seen from the record at `path`."""
    return absolute(path.parent / record.root)


def absolute(path: Path) -> Path:
    # Links stay unresolved: results/ and data/ often point to a scratch disk.
    return Path(os.path.normpath(Path(path).absolute()))


def name_in(root: Path, path: Path) -> str:
    """The portable name of a file: its path from `root`, or its last part if it is outside."""
    full = absolute(root / path)
    if full.is_relative_to(root):
        return full.relative_to(root).as_posix()
    if full.resolve().is_relative_to(root.resolve()):
        return full.resolve().relative_to(root.resolve()).as_posix()
    return OUTSIDE + full.name


def _candidates(file: Path, search: bool) -> Iterator[Path]:
    stem = file
    while stem.suffix:  # fig1.caption.json belongs to fig1.provenance.json
        if record_path(stem).is_file():
            yield record_path(stem)
        stem = stem.with_suffix("")
    if search:
        yield from sorted(file.parent.glob(PATTERN))
        for folder in file.parents:
            if (folder / "figures").is_dir():
                yield from sorted((folder / "figures").rglob(PATTERN))
                return


def _describe_inputs(
    root: Path, inputs: Sequence[Path], origins: Mapping[Path, str]
) -> tuple[list[InputFile], list[str]]:
    origin_of = {absolute(root / path): origin for path, origin in origins.items()}
    entries, input_grades = [], []
    for file in dict.fromkeys([*(absolute(root / path) for path in inputs), *origin_of]):
        name = name_in(root, file)
        entry = InputFile(name, _hash(file))
        if file in origin_of:
            entry.origin = portable(origin_of[file], root)
        elif own := _record_of_input(root, name):
            entry.record = HashedFile(name_in(root, own), sha256(own))
            input_grades.append(_read(own).grade)
        entries.append(entry)
    return entries, input_grades


def _record_of_input(root: Path, name: str) -> Path | None:
    if name.startswith(OUTSIDE):
        return None
    return find_record(root / name, search=name.startswith(GENERATED))


def _hash(file: Path) -> str:
    if not file.is_file():
        raise NestoptError(f"Cannot record {file}: no such file. Write the record last.")
    return sha256(file)


def portable(value: Any, root: Path) -> Any:
    """`value` as strict JSON, without the absolute paths that would name a user or machine."""
    if isinstance(value, str):
        return _ABSOLUTE_PATH.sub(lambda match: name_in(root, Path(match[1])), value)
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    if value is None or isinstance(value, int):
        return value
    if isinstance(value, Mapping):
        return {portable(str(key), root): portable(item, root) for key, item in value.items()}
    if isinstance(value, Sequence):
        return [portable(item, root) for item in value]
    return portable(source_code.json_form(value), root)
