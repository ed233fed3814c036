"""The record that each job leaves beside its first output."""

import math
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from nestopt.errors import NestoptError, unknown
from nestopt.replication import grades
from nestopt.replication.files import sha256, write_text
from nestopt.replication.provenance import sources as source_code
from nestopt.replication.provenance.checksummed_json import (
    DamagedError,
    read_checksummed,
    with_checksum,
)
from nestopt.replication.provenance.environment import environment, git_state

SUFFIX = ".provenance.json"
PATTERN = f"[!.]*{SUFFIX}"  # a record that is still being written starts with a dot
OUTSIDE = "<outside>/"  # stands for the folder of a file that is not under the root
GENERATED = ("results/", "figures/")  # where jobs write

Record = dict[str, Any]

_ABSOLUTE_PATH = re.compile(r"(?<![^\s'\"(=])(?:file://)?(/[\w.-]+/[^\s'\"(),;]*)")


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
    """Record a finished job at `record_path(outputs[0])`, and return that path.

    Relative paths start at `root`. `origins` says where raw files came from; they count as
    inputs. The grade defaults to the worst among the inputs' records. `job` is its digest.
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
    record = {
        "stage": stage,
        "job": job,
        "root": Path(os.path.relpath(root, path.parent)).as_posix(),
        "grade": grade or grades.worst(input_grades),
        "notes": portable(list(notes), root),
        "outputs": [{"path": name, "sha256": _hash(root / name)} for name in made],
        "inputs": used,
        "config": portable(config, root),
        "seeds": portable(seeds, root),
        "code": {
            "digest": source_code.digest(sources),
            "location": "src" if is_checkout else "installed",
            "files": portable(sources, root),
        },
        **git_state(root),
        "device": device,
        "environment": environment(),
    }
    write_text(path, with_checksum(record))
    return path


def read_record(path: Path) -> Record:
    """The record at `path`. A missing, damaged or newer one is a `NestoptError`."""
    if not path.is_file():
        raise NestoptError(f"No provenance record at {path}. Run the workflow to make it.")
    return read_checksummed(path)


def find_record(file: Path, search: bool = True) -> Path | None:
    """The record that lists `file` among its outputs, or None.

    It is looked for by name and then, with `search`, among the records of the figures, whose
    jobs also write elsewhere. If only a damaged record could be the one, that is an error.
    """
    file = absolute(file)
    damage = None
    for candidate in _candidates(file, search):
        try:
            record = read_checksummed(candidate)
        except DamagedError as error:
            damage = damage or error
            continue
        except FileNotFoundError:  # a job that runs meanwhile has just removed its record
            continue
        root = root_of(candidate, record)
        if any(root / output["path"] == file for output in record["outputs"]):
            return candidate
    if damage:
        raise damage
    return None


def root_of(path: Path, record: Record) -> Path:
    """The project's root, as seen from the record at `path`."""
    return absolute(path.parent / record["root"])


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
) -> tuple[list[dict[str, Any]], list[str]]:
    origin_of = {absolute(root / path): origin for path, origin in origins.items()}
    entries, input_grades = [], []
    for file in dict.fromkeys([*(absolute(root / path) for path in inputs), *origin_of]):
        name = name_in(root, file)
        entry: dict[str, Any] = {"path": name, "sha256": _hash(file)}
        if file in origin_of:
            entry["origin"] = portable(origin_of[file], root)
        elif own := _record_of_input(root, name):
            entry["record"] = {"path": name_in(root, own), "sha256": sha256(own)}
            input_grades.append(read_checksummed(own)["grade"])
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
    return portable(source_code.plain(value), root)
