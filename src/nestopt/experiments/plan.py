"""The jobs of one workflow run. It is cached, because every cluster job parses the Snakefile."""

import hashlib
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from nestopt.data.offer import local_offer
from nestopt.experiments.job import JOBS, STORE, Job
from nestopt.files import read_json, sha256, write_json

PACKAGE = Path(__file__).parents[1]
STUDY = "study"


@dataclass(frozen=True)
class Options:
    """The settings of `snakemake --config` that change the jobs."""

    scale: str = "default"
    backend: str = "numpy"
    skip: tuple[str, ...] = ()
    variant: str = ""
    overrides: str | tuple[str, ...] = ()
    study: bool = False  # also plan the runs of every reading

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

    def offer(self, source: str) -> str:
        """Changes when the mirror comes to hold a better file, or a new attempt has brought one."""
        stamp = refresh_stamp(source)
        return local_offer(self.sources[source], STORE) + (
            stamp.read_text() if stamp.exists() else ""
        )


def refresh_stamp(source: str) -> Path:
    return JOBS / f"refresh-{source}"


def load_plan(options: Options) -> Plan:
    cached = JOBS / f"plan-{_fingerprint(options)}.json"
    if cached.is_file():
        stored = read_json(cached)
        plan = Plan(**{**stored, "jobs": {key: Job(**job) for key, job in stored["jobs"].items()}})
        if all(Path(f).is_file() and sha256(Path(f)) == was for f, was in plan.user_files.items()):
            return plan
    from nestopt.experiments.planner import make_plan

    plan = make_plan(options)
    for job in plan.jobs.values():
        if not (file := JOBS / f"{job.digest}.json").is_file():
            write_json(file, vars(job))
    # Snakemake needs only a job's files and digest; the job itself reads the rest.
    brief = {key: vars(job) | {"config": {}, "sources": {}} for key, job in plan.jobs.items()}
    write_json(cached, vars(plan) | {"jobs": brief})
    return plan


def _fingerprint(options: Options) -> str:
    digest = hashlib.sha256(repr(options).encode())
    suffixes = (".yaml", ".ipynb", ".py", ".html")
    for top in (Path("config"), Path("notebooks"), PACKAGE):
        for folder, _, files in sorted(os.walk(top, followlinks=True)):
            for name in sorted(name for name in files if name.endswith(suffixes)):
                path = Path(folder, name)
                digest.update(f"{path.relative_to(top)}\0".encode() + path.read_bytes())
    return digest.hexdigest()[:24]
