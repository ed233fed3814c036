"""Where the last default run of the workflow spent its CPU time, from its jobs' logs."""

import re
import subprocess
import sys
from collections import defaultdict
from functools import cache
from pathlib import Path

import numpy as np

from nestopt.replication.analysis.tables import Table
from nestopt.replication.planning.cache import load_plan
from nestopt.replication.planning.job import Job
from nestopt.replication.planning.plan import Options

REPORT = "figures/report.html"
USAGE = re.compile(r"^(\S+): ([\d.]+) CPU s, of which ([\d.]+) s to start; peak (\d+) MB$", re.M)
# What a stage loads after its job has begun, and so outside the log's figure for start-up.
KERNELS = "from nestopt.kernels.interpreter import machine; machine()"
LOADED = {
    **dict.fromkeys(["tune", "run", "measure"], KERNELS),
    **dict.fromkeys(["tune, MAML", "run, MAML"], "import jax"),
    "notebook": "import ipykernel.kernelapp, nestopt.replication.analysis.page",
}


def measure() -> Table:
    logs = [*Path("results/logs").rglob("*.log"), *Path("results/default").rglob("*.log")]
    used = {line[0]: line[1:] for log in logs for line in USAGE.findall(log.read_text())}
    stages = defaultdict(list)
    jobs = _needed(load_plan(Options()).jobs, [REPORT])
    shown = [name for name in jobs if name.startswith("figures/") and name != REPORT]
    main = {REPORT, *_needed(jobs, [name for name in shown if "/rebuilt/" not in name])}
    costs = {}
    for output, job in jobs.items():
        if output not in used:
            raise SystemExit(f"There is no log for {output}. Run `make` first.")
        stage = job.stage + (", MAML" if "/smvr_fig4/" in output else "")
        seconds, start_up, peak = map(float, used[output])
        costs[output] = [seconds, start_up + _seconds_of(LOADED.get(stage, "pass")), peak]
        stages[stage].append(costs[output])
    stages["all"] = list(costs.values())
    stages["the rebuilt reading alone"] = [costs[name] for name in costs if name not in main]
    total, rows = sum(job[0] for job in stages["all"]), []
    for stage, each in stages.items():
        seconds, start_up, peak = np.transpose(each)
        shares = f"{seconds.sum() / total:.0%}", f"{start_up.sum() / seconds.sum():.0%}"
        largest = f"{seconds.max():.0f}", f"{peak.max():.0f}"
        rows.append([stage, len(each), f"{seconds.sum():.0f}", *shares, *largest])
    header = ["Stage", "Jobs", "CPU s", "Share", "Of which start-up", "Longest job, s", "Peak MB"]
    return Table(header, rows)


def _needed(jobs: dict[str, Job], targets: list[str]) -> dict[str, Job]:
    wanted = set(targets)
    for job in reversed(jobs.values()):
        if wanted & set(job.outputs):
            wanted |= set(job.inputs)
    return {name: job for name, job in jobs.items() if wanted & set(job.outputs)}


@cache
def _seconds_of(code: str) -> float:
    timed = (
        f"import numpy; from time import process_time as now; t = now(); {code}; print(now() - t)"
    )
    return min(float(subprocess.check_output([sys.executable, "-c", timed])) for _ in range(2))
