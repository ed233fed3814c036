"""Follow a result back to its raw data, rehashing every link."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from nestopt.errors import NestoptError
from nestopt.replication.provenance import sources
from nestopt.replication.provenance.audit_result import Audit, AuditedFile, AuditedJob, FileStatus
from nestopt.replication.provenance.bundle import INDEX, PublishedRun
from nestopt.replication.provenance.checksummed_json import DamagedError
from nestopt.replication.provenance.record import (
    OUTSIDE,
    SUFFIX,
    HashedFile,
    InputFile,
    JobRecord,
    absolute,
    find_record,
    name_in,
    read_record,
    root_of,
)
from nestopt.replication.provenance.run_records import Run


def audit(file: Path) -> Audit:
    """Rehash the inputs, outputs, records and source files of every job behind a result.

    Args:
        file: Any output of a job, its record, or its published copy.

    Returns:
        The audit. `ok` says whether every file has its recorded hash, and `faults` lists those
        that do not. `render()` gives the whole chain as text, and `to_json()` as a dictionary.

    Raises:
        NestoptError: If `file` is a folder, or no record lists it.
    """
    file = absolute(file)
    if file.is_dir():
        raise NestoptError(f"{file} is a folder. Name one file in it, such as a figure.")
    try:
        reference = next((folder for folder in file.parents if (folder / INDEX).is_file()), None)
        return _audit_published(file, reference) if reference else _audit_original(file)
    except DamagedError as error:
        # A damaged record cannot be trusted to say where the root is, or what lies upstream.
        return Audit([AuditedFile(_from_here(error.path), FileStatus.CHANGED)], {})


def audit_jobs(run: Run, names: Iterable[str], file: str | None = None) -> Audit:
    """Audit these jobs and all upstream, starting the tree at `file` or at their first outputs."""
    jobs: dict[str, AuditedJob] = {}
    targets = []
    for name in names:
        _visit(run, name, None, jobs)
        outputs = jobs[name].outputs or [jobs[name].record]
        wanted = file and _shown(run, file)
        target = next((each for each in outputs if each.path == wanted), outputs[0])
        targets.append(replace(target, job=name))
    return Audit(targets, jobs, run.published, run)


def require_sound(run: Run, names: Iterable[str], older_code: bool = False) -> None:
    """Refuse an unfinished run, or one in which these jobs fail their audit."""
    if not run.locate(f"{run.figures}/verdicts.json").is_file():
        raise NestoptError(
            f"The run in {run.figures} is unfinished: it has no verdicts.json. "
            "Run `snakemake --cores all` first."
        )
    faults = audit_jobs(run, names).faults
    if older_code:
        faults = [fault for fault in faults if fault.status != FileStatus.SOURCE_CHANGED]
    if faults:
        listed = ", ".join(f"{fault.path} ({fault.status})" for fault in faults[:3])
        more = f" and {len(faults) - 3} more" if len(faults) > 3 else ""
        raise NestoptError(f"The run fails its audit: {listed}{more}. Rerun the workflow.")


def _source_path(run: Run, record: JobRecord, name: str) -> Path:
    """Where a job's source file is now: in the project, or in the installed package."""
    if not name.startswith("nestopt/"):
        return run.root / name
    checkout = run.root / "src"
    if record.code.location == "src" and (checkout / "nestopt").is_dir():
        return checkout / name
    return sources.PACKAGE.parent / name


def _from_here(path: Path) -> str:
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def _audit_original(file: Path) -> Audit:
    path = file if file.name.endswith(SUFFIX) else find_record(file)
    if path is None and not file.exists():
        raise NestoptError(f"No such file: {file}. Name an output of the workflow.")
    if path is None:
        raise NestoptError(
            f"No provenance record lists {file}: its *{SUFFIX} is missing, or the file was "
            "copied or renamed. Audit it where the workflow wrote it, or make it again."
        )
    root = root_of(path, read_record(path))
    return audit_jobs(Run(root), [name_in(root, path)], name_in(root, file))


def _audit_published(file: Path, reference: Path) -> Audit:
    run = PublishedRun(reference)
    name = f"{run.figures}/{file.relative_to(reference).as_posix()}"
    if file.parent == (reference / INDEX).parent:
        return audit_jobs(run, run.figure_jobs())
    if not run.holds(name):
        raise NestoptError(f"{file} is not among the published files, which {INDEX} lists.")
    makers = [
        job
        for job in run.figure_jobs()
        if any(output.path == name for output in run.record(job).outputs)
    ]
    return audit_jobs(run, makers, name)


def _visit(run: Run, name: str, expected: str | None, jobs: dict[str, AuditedJob]) -> None:
    """Add a job and its ancestors to `jobs`. `expected` is a descendant's hash of its record."""
    found = run.record_hash(name)
    checked = AuditedFile(name, _compare(expected or found, found), expected or found, found)
    if name in jobs:
        if checked.status != FileStatus.OK:
            jobs[name].record = checked
        return
    jobs[name] = AuditedJob(checked)
    if found is None:
        return
    try:
        record = run.record(name)
    except DamagedError:
        jobs[name].record = replace(checked, status=FileStatus.CHANGED)
        return
    jobs[name] = AuditedJob(
        checked,
        stage=record.stage,
        grade=record.grade,
        commit=record.commit,
        dirty=record.dirty,
        notes=record.notes,
        outputs=[_check_file(run, file, is_made=True) for file in record.outputs],
        inputs=[_check_input(run, file) for file in record.inputs],
        sources=[_check_source(run, record, file) for file in record.code.files],
    )
    for parent in record.parents:
        _visit(run, parent.path, parent.sha256, jobs)


def _check_input(run: Run, file: InputFile) -> AuditedFile:
    checked = _check_file(run, file, is_made=file.record is not None, origin=file.origin)
    return replace(checked, job=file.record.path) if file.record else checked


def _check_file(
    run: Run, file: HashedFile, is_made: bool, origin: str | None = None
) -> AuditedFile:
    name, recorded = file.path, file.sha256
    # A reader's own results have the same names as the unpublished ones, but are other files.
    is_elsewhere = name.startswith(OUTSIDE) or (is_made and not run.holds(name))
    found = None if is_elsewhere else run.hash(run.locate(name))
    status = FileStatus.NOT_REHASHED if is_elsewhere else _compare(recorded, found)
    if status != FileStatus.OK and not run.holds(name):
        is_tracked = found is not None and origin is None
        status = FileStatus.EDITED_SINCE if is_tracked else FileStatus.NOT_REHASHED
    return AuditedFile(_shown(run, name), status, recorded, found, origin)


def _check_source(run: Run, record: JobRecord, name: str) -> AuditedFile:
    recorded = record.code.files[name]
    if name.startswith(OUTSIDE):
        return AuditedFile(name, FileStatus.NOT_REHASHED, recorded)
    path = _source_path(run, record, name)
    found = run.hash(path)
    differs = FileStatus.EDITED_SINCE if run.published else FileStatus.SOURCE_CHANGED
    shown = f"src/{name}" if path == run.root / "src" / name else name
    return AuditedFile(shown, FileStatus.OK if found == recorded else differs, recorded, found)


def _shown(run: Run, name: str) -> str:
    return name_in(run.root, run.locate(name)) if run.published else name


def _compare(recorded: str | None, found: str | None) -> FileStatus:
    if found is None:
        return FileStatus.MISSING
    return FileStatus.OK if found == recorded else FileStatus.CHANGED
