"""The jobs of one workflow run."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from nestopt.replication import formats
from nestopt.replication.data.mirror_state import in_mirror_now, mirror_fingerprint
from nestopt.replication.data.store import Receipt
from nestopt.replication.grades import GRADES
from nestopt.replication.planning.job import JOBS, STORE, Job

STUDY, REBUILT = "study", "rebuilt"
FINDINGS = Path("config/findings.yaml")
PUBLISHED_STANDINGS = Path("figures/reference", STUDY, "verdicts.json")


@dataclass(frozen=True)
class Options:
    """The settings of `snakemake --config` that change the jobs."""

    scale: str = "default"
    backend: str = "numpy"
    skip: tuple[str, ...] = ()
    variant: str = ""
    overrides: str | tuple[str, ...] = ()
    study: bool = False  # also plan the runs of every reading
    only: tuple[str, ...] = ()  # experiments or papers

    @property
    def tag(self) -> str:
        """What a variant adds to the names of its results."""
        return f"@{self.variant}" if self.variant else ""

    @property
    def results(self) -> str:
        return f"results/{self.scale}"

    @property
    def figures(self) -> str:
        parts = ["figures", self.scale if self.scale != "default" else "", self.variant]
        return "/".join(filter(None, parts))


@dataclass
class Plan:
    jobs: dict[str, Job]  # by first output
    notebooks: dict[str, str]  # experiment -> its notebook job's first output
    sources: dict[str, Any]  # the data sources' configs
    user_files: dict[str, str] = field(default_factory=dict)  # hashes of users' own code
    study: list[str] = field(default_factory=list)  # the outputs that the study ends with
    on_request: dict[str, str] = field(default_factory=dict)  # as `notebooks`, for final values
    rebuilt: bool = False  # whether the run makes the variant `rebuilt` too

    def mirror_state(self, source: str) -> str:
        """Changes when the mirror comes to hold a better file, or a new attempt has brought one."""
        stamp = refresh_stamp(source)
        refreshed = stamp.read_text() if stamp.exists() else ""
        return mirror_fingerprint(self.sources[source], STORE) + refreshed

    offer = mirror_state  # as the Snakefiles of earlier releases call it

    def has_better_files(self, job: Job) -> bool:
        """For a finished download: whether the mirror has files of a better grade than its own."""
        if job.stage != "download":
            return False
        at_hand = in_mirror_now(self.sources[job.output.stem]).partition(":")[0]
        return GRADES.index(at_hand) < GRADES.index(formats.read(Receipt, job.output).grade)


def refresh_stamp(source: str) -> Path:
    return JOBS / f"refresh-{source}"
