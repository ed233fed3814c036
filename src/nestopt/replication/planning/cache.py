"""The plan is cached, because every cluster job parses the Snakefile."""

import hashlib
import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from nestopt.replication import formats
from nestopt.replication.files import sha256
from nestopt.replication.memo import kept_in
from nestopt.replication.planning.job import JOBS
from nestopt.replication.planning.plan import PUBLISHED_STANDINGS, Options, Plan
from nestopt.replication.provenance.sources import PACKAGE, digest


def load_plan(options: Options) -> Plan:
    source, config = _fingerprint(PACKAGE), _fingerprint(Path("config"), Path("notebooks"))
    name = digest(repr(options), PUBLISHED_STANDINGS.is_file(), source, config)
    cached = JOBS / f"plan-{name[:24]}.json"
    with suppress(OSError, ValueError):  # absent, or cut short
        plan = formats.read(Plan, cached)
        if all(Path(f).is_file() and sha256(Path(f)) == was for f, was in plan.user_files.items()):
            return plan
    from nestopt.replication.planning.planner import make_plan

    with kept_in(JOBS / "memo", source):
        plan = make_plan(options)
    for job in plan.jobs.values():
        if not (file := JOBS / f"{job.digest}.json").is_file():
            formats.write(file, job)
    # Snakemake needs only a job's files and digest; the job itself reads the rest.
    outlines = {key: replace(job, config={}, sources={}) for key, job in plan.jobs.items()}
    formats.write(cached, replace(plan, jobs=outlines))
    return plan


def _fingerprint(*tops: Path) -> str:
    hashed = hashlib.sha256()
    suffixes = (".yaml", ".ipynb", ".py", ".html")
    for top in tops:
        for folder, _, files in sorted(os.walk(top, followlinks=True)):
            for name in sorted(name for name in files if name.endswith(suffixes)):
                path = Path(folder, name)
                hashed.update(f"{path.relative_to(top)}\0".encode() + path.read_bytes())
    return hashed.hexdigest()
