"""What an audit found, as a tree for people and as JSON."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from enum import StrEnum
from typing import Any

from nestopt.replication.provenance.checksummed_json import VERSION
from nestopt.replication.provenance.record import GENERATED
from nestopt.replication.provenance.run_records import Run


class LinkStatus(StrEnum):
    OK = "ok"
    CHANGED = "changed"
    MISSING = "missing"
    SOURCE_CHANGED = "source changed"
    NOT_REHASHED = "not rehashed"  # not published, or outside the project
    EDITED_SINCE = "edited since publication"


FAULTS = (LinkStatus.CHANGED, LinkStatus.MISSING, LinkStatus.SOURCE_CHANGED)


@dataclass(frozen=True)
class Link:
    """One recorded hash, against the file as it is now. `job` names the record of an input."""

    path: str
    status: LinkStatus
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
    """A job's links. Only `record` is known if the record is missing or damaged."""

    record: Link
    stage: str | None = None
    grade: str | None = None
    commit: str | None = None
    dirty: bool | None = None
    notes: list[str] = field(default_factory=list)
    outputs: list[Link] = field(default_factory=list)
    inputs: list[Link] = field(default_factory=list)
    sources: list[Link] = field(default_factory=list)


@dataclass
class Audit:
    """The chain behind the `targets`; `jobs` are keyed by the names of their records."""

    targets: list[Link]
    jobs: dict[str, AuditedJob]
    published: bool = False
    run: Run | None = None

    @property
    def files(self) -> dict[str, Link]:
        """One link for each file: a faulty one, if any job disagrees with what is there."""
        links = list(self.targets)
        for job in self.jobs.values():
            links += [job.record, *job.outputs, *job.inputs, *job.sources]
        links.sort(key=lambda link: (link.path, link.status in FAULTS))
        return {link.path: link for link in links}

    @property
    def faults(self) -> list[Link]:
        return [link for link in self.files.values() if link.status in FAULTS]

    @property
    def ok(self) -> bool:
        return not self.faults

    def render(self) -> str:
        shown: set[str] = set()
        tree = [line for target in self.targets for line in self._tree(target, shown)]
        return "\n".join([*tree, "", *self._summary()])

    def to_json(self) -> dict[str, Any]:
        return {
            "version": VERSION,
            "ok": self.ok,
            "published": self.published,
            "faults": [asdict(link) for link in self.faults],
            "targets": [asdict(link) for link in self.targets],
            "jobs": {name: asdict(job) for name, job in self.jobs.items()},
        }

    def _tree(self, link: Link, shown: set[str]) -> Iterator[str]:
        if link.job in shown:
            yield f"{link}  (see above)"
            return
        yield str(link)
        if link.origin:
            yield f"  origin: {link.origin}"
        elif link.is_untraced:
            yield "  it had no record when it was used, so the chain ends here"
        if link.job is None:
            return
        shown.add(link.job)
        job = self.jobs[link.job]
        yield from (("│ " if job.inputs else "  ") + line for line in _describe(job, link.path))
        for number, used in enumerate(job.inputs, start=1):
            branch, trunk = ("└─ ", "   ") if number == len(job.inputs) else ("├─ ", "│  ")
            first, *rest = self._tree(used, shown)
            yield branch + first
            yield from (trunk + line for line in rest)

    def _summary(self) -> Iterator[str]:
        files = self.files.values()
        counts = Counter(link.status for link in files)
        if self.published:
            yield (
                "This is a published copy. Its files and its chain of records can be rehashed; "
                "raw data, runs, executed notebooks and PDFs are not published."
            )
        if unseen := counts[LinkStatus.NOT_REHASHED]:
            yield f"Not rehashed, so known by recorded hash only: {unseen}."
        if counts[LinkStatus.EDITED_SINCE]:
            yield "The copy was made with other versions of these files:"
            yield from (
                f"  {link.path}" for link in files if link.status == LinkStatus.EDITED_SINCE
            )
        if self.ok:
            matching = counts[LinkStatus.OK]
            yield f"Audit passed. Jobs: {len(self.jobs)}. Files that match: {matching}."
            return
        yield f"Audit FAILED. Faulty files: {len(self.faults)} of {len(files)}."
        yield from (f"  {link.status}: {link.path}" for link in self.faults)
        remedy = "from git" if self.published else "or rerun the jobs that made and used them"
        yield f"Restore them {remedy}."


def _describe(job: AuditedJob, reached_by: str) -> Iterator[str]:
    if job.stage is not None:
        commit = f", commit {job.commit[:10]}{' (dirty)' * bool(job.dirty)}" if job.commit else ""
        yield f"made by: {job.stage}, grade {job.grade}{commit}"
    yield f"record: {job.record}"
    yield from (f"note: {note}" for note in job.notes)
    for output in job.outputs:
        if output.path != reached_by or output.status in FAULTS:
            yield f"output: {output}"
    differing = [source for source in job.sources if source.status != LinkStatus.OK]
    if job.sources:
        yield f"code: {len(job.sources) - len(differing)} of {len(job.sources)} files match"
    yield from (f"code: {source}" for source in differing)
