"""The plan is cached, because every cluster job parses the Snakefile."""

import hashlib
import os
from pathlib import Path

from nestopt.replication.files import read_json, sha256, write_json
from nestopt.replication.planning.job import JOBS, Job
from nestopt.replication.planning.plan import PUBLISHED_STANDINGS, Options, Plan
from nestopt.replication.provenance.sources import PACKAGE


def load_plan(options: Options) -> Plan:
    cached = JOBS / f"plan-{_fingerprint(options)}.json"
    if cached.is_file():
        stored = read_json(cached)
        plan = Plan(**{**stored, "jobs": {key: Job(**job) for key, job in stored["jobs"].items()}})
        if all(Path(f).is_file() and sha256(Path(f)) == was for f, was in plan.user_files.items()):
            return plan
    from nestopt.replication.planning.planner import make_plan

    plan = make_plan(options)
    for job in plan.jobs.values():
        if not (file := JOBS / f"{job.digest}.json").is_file():
            write_json(file, vars(job))
    # Snakemake needs only a job's files and digest; the job itself reads the rest.
    brief = {key: vars(job) | {"config": {}, "sources": {}} for key, job in plan.jobs.items()}
    write_json(cached, vars(plan) | {"jobs": brief})
    return plan


def _fingerprint(options: Options) -> str:
    digest = hashlib.sha256(repr([options, PUBLISHED_STANDINGS.is_file()]).encode())
    suffixes = (".yaml", ".ipynb", ".py", ".html")
    for top in (Path("config"), Path("notebooks"), PACKAGE):
        for folder, _, files in sorted(os.walk(top, followlinks=True)):
            for name in sorted(name for name in files if name.endswith(suffixes)):
                path = Path(folder, name)
                digest.update(f"{path.relative_to(top)}\0".encode() + path.read_bytes())
    return digest.hexdigest()[:24]
