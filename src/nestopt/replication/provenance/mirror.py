"""Export a run's raw data as a mirror, so that someone else can run on the same bytes."""

import shutil
from pathlib import Path

from nestopt.errors import NestoptError
from nestopt.replication import formats
from nestopt.replication.data.source import SourceConfig, as_list
from nestopt.replication.data.store import Receipt
from nestopt.replication.files import sha256, write_text
from nestopt.replication.provenance.atomic_folder import atomic_folder
from nestopt.replication.provenance.record import HashedFile, JobRecord, absolute
from nestopt.replication.provenance.run_records import Run, open_run

_MARKER = "NESTOPT_MIRROR.md"
_INTRODUCTION = """# Raw data of a nestopt run

In a fresh clone, these commands run on exactly these files. Without `NESTOPT_OFFLINE`, the workflow
would download a better one wherever it can.

    sha256sum --check SHA256SUMS    # in this folder
    NESTOPT_OFFLINE=1 NESTOPT_MIRROR=THIS_FOLDER make

The files belong to those credited below. Some carry no grant to redistribute, so check their
terms before you pass them on.
"""


def export_mirror(figures: Path, destination: Path) -> int:
    """Copy the raw files behind the run in `figures` to a new folder; say how many there are."""
    run = open_run(figures)
    records = run.upstream(run.figure_jobs()).values()
    hashes: dict[str, str] = {}
    with atomic_folder(absolute(destination), marker=_MARKER) as folder:
        credits = [_copy(run, r, folder, hashes) for r in records if r.stage == "download"]
        sums = [f"{hashed}  {name}\n" for name, hashed in sorted(hashes.items())]
        write_text(folder / "SHA256SUMS", "".join(sums))
        write_text(folder / _MARKER, "\n".join([_INTRODUCTION, *credits]))
    return len(hashes)


def _copy(run: Run, record: JobRecord, folder: Path, hashes: dict[str, str]) -> str:
    """Copy one source's files to where its config looks for them, and give its credits."""
    source = formats.parse(SourceConfig, record.config, f"The config of {record.outputs[0].path}")
    receipt = formats.read(Receipt, _intact(run, record.outputs[0]))
    lines = [f"## {source.title}\n", f"{receipt.credit or 'Generated; it needs no file.'}\n"]
    if receipt.note:
        lines.append(f"{receipt.note}\n")
    chosen = [each for each in source.alternatives if each.name == receipt.alternative]
    files = chosen[0].files if chosen else []
    for file, stored in zip(files, receipt.files, strict=True):
        name = next(iter(as_list(file.mirror)), "")
        is_inside = name and absolute(folder / name).is_relative_to(folder)
        if not is_inside or hashes.setdefault(name, stored.sha256) != stored.sha256:
            raise NestoptError(
                f"{file.name} has no place of its own in a mirror. Give it a `mirror` path in "
                f"config/source/{source.name}.yaml, and run the workflow again."
            )
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        raw = next(entry for entry in record.inputs if entry.path.endswith(stored.path))
        shutil.copyfile(_intact(run, raw), folder / name)
        addresses = as_list(file.addresses)
        where = (
            f"also at {addresses[0]}" if addresses else "no address is known to keep these bytes"
        )
        lines.append(f"- `{name}`: {receipt.grade}, from {stored.origin}; {where}")
    return "\n".join(lines) + "\n"


def _intact(run: Run, entry: HashedFile) -> Path:
    path = run.locate(entry.path)
    if not path.is_file() or sha256(path) != entry.sha256:
        raise NestoptError(f"{path} is not the file that the run used. Restore it, or run again.")
    return path
