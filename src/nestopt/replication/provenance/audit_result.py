"""What an audit found, as a tree for people and as JSON."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from nestopt.replication.formats import VERSION, Format, plain
from nestopt.replication.provenance.record import GENERATED
from nestopt.replication.provenance.run_records import Run


class FileStatus(StrEnum):
    OK = "ok"
    CHANGED = "changed"
    MISSING = "missing"
    SOURCE_CHANGED = "source changed"
    NOT_REHASHED = "not rehashed"  # not published, or outside the project
    EDITED_SINCE = "edited since publication"


FAULTS = (FileStatus.CHANGED, FileStatus.MISSING, FileStatus.SOURCE_CHANGED)


@dataclass(frozen=True)
class AuditedFile:
    """One recorded hash, against the file as it is now. `job` names the record of an input."""

    path: str
    status: FileStatus
    recorded: str | None = None
    found: str | None = None
    origin: str | None = None
    job: str | None = None

    @property
    def is_untraced(self) -> bool:
        """Whether this input is some job's output, with no record to say whose."""
        is_input = self.recorded is not None and self.path.startswith(GENERATED)
        return is_input and self.job is None and self.origin is None

    def __str__(self) -> str:
        status = self.status.upper() if self.status in FAULTS else self.status
        return f"{self.path}  [{status}]" + (f"  {self.recorded[:12]}" if self.recorded else "")


@dataclass
class AuditedJob:
    """A job's files. Only `record` is known if the record is missing or damaged."""

    record: AuditedFile
    stage: str | None = None
    grade: str | None = None
    commit: str | None = None
    dirty: bool | None = None
    notes: list[str] = field(default_factory=list)
    outputs: list[AuditedFile] = field(default_factory=list)
    inputs: list[AuditedFile] = field(default_factory=list)
    sources: list[AuditedFile] = field(default_factory=list)


class AuditJson(Format):
    """What `nestopt audit --json` prints, before the command adds `stale`."""

    version: int
    ok: bool
    published: bool
    faults: list[AuditedFile]
    targets: list[AuditedFile]
    jobs: dict[str, AuditedJob]


@dataclass
class Audit:
    """The chain behind the `targets`; `jobs` are keyed by the names of their records."""

    targets: list[AuditedFile]
    jobs: dict[str, AuditedJob]
    published: bool = False
    run: Run | None = None

    @property
    def files(self) -> dict[str, AuditedFile]:
        """Each file once: as faulty, if any job disagrees with what is there."""
        files = list(self.targets)
        for job in self.jobs.values():
            files += [job.record, *job.outputs, *job.inputs, *job.sources]
        files.sort(key=lambda file: (file.path, file.status in FAULTS))
        return {file.path: file for file in files}

    @property
    def faults(self) -> list[AuditedFile]:
        return [file for file in self.files.values() if file.status in FAULTS]

    @property
    def ok(self) -> bool:
        return not self.faults

    def render(self) -> str:
        shown: set[str] = set()
        tree = [line for target in self.targets for line in self._tree(target, shown)]
        return "\n".join([*tree, "", *self._summary()])

    def to_json(self) -> dict[str, Any]:
        return plain(
            AuditJson(VERSION, self.ok, self.published, self.faults, self.targets, self.jobs)
        )

    def _tree(self, file: AuditedFile, shown: set[str]) -> Iterator[str]:
        if file.job in shown:
            yield f"{file}  (see above)"
            return
        yield str(file)
        if file.origin:
            yield f"  origin: {file.origin}"
        elif file.is_untraced:
            yield "  it had no record when it was used, so the chain ends here"
        if file.job is None:
            return
        shown.add(file.job)
        job = self.jobs[file.job]
        yield from (("│ " if job.inputs else "  ") + line for line in _describe(job, file.path))
        for number, used in enumerate(job.inputs, start=1):
            branch, trunk = ("└─ ", "   ") if number == len(job.inputs) else ("├─ ", "│  ")
            first, *rest = self._tree(used, shown)
            yield branch + first
            yield from (trunk + line for line in rest)

    def _summary(self) -> Iterator[str]:
        files = self.files.values()
        counts = Counter(file.status for file in files)
        if self.published:
            yield (
                "This is a published copy. Its files and its chain of records can be rehashed; "
                "raw data, runs, executed notebooks and PDFs are not published."
            )
        if unseen := counts[FileStatus.NOT_REHASHED]:
            yield f"Not rehashed, so known by recorded hash only: {unseen}."
        if counts[FileStatus.EDITED_SINCE]:
            yield "The copy was made with other versions of these files:"
            yield from (
                f"  {file.path}" for file in files if file.status == FileStatus.EDITED_SINCE
            )
        if self.ok:
            matching = counts[FileStatus.OK]
            yield f"Audit passed. Jobs: {len(self.jobs)}. Files that match: {matching}."
            return
        yield f"Audit FAILED. Faulty files: {len(self.faults)} of {len(files)}."
        yield from (f"  {file.status}: {file.path}" for file in self.faults)
        remedy = "from git" if self.published else "or rerun the jobs that made and used them"
        yield f"Restore them {remedy}."


def _describe(job: AuditedJob, reached_by: str) -> Iterator[str]:
    if job.stage is not None:
        line = f"made by: {job.stage}, grade {job.grade}"
        if job.commit:
            line += f", commit {job.commit[:10]}"
            if job.dirty:
                line += " (dirty)"
        yield line
    yield f"record: {job.record}"
    yield from (f"note: {note}" for note in job.notes)
    for output in job.outputs:
        if output.path != reached_by or output.status in FAULTS:
            yield f"output: {output}"
    differing = [source for source in job.sources if source.status != FileStatus.OK]
    if job.sources:
        yield f"code: {len(job.sources) - len(differing)} of {len(job.sources)} files match"
    yield from (f"code: {source}" for source in differing)
