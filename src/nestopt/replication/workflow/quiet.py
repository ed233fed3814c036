"""What `make` runs: Snakemake with these arguments, its output in a log, and the findings."""

import re
import signal
import subprocess
import sys
import time
from collections import deque
from pathlib import Path

from nestopt.replication.analysis import standings, verdicts
from nestopt.replication.files import read_json
from nestopt.replication.planning.plan import PUBLISHED_STANDINGS

LOG = Path("results/make.log")
LAST_LINES = 20  # to show if Snakemake fails without a message of ours
_PROGRESS = re.compile(r"(\d+) of (\d+) steps")


def main(*arguments: str) -> int:
    LOG.parent.mkdir(exist_ok=True)
    print(f"Running snakemake {' '.join(arguments)}. Its output goes to {LOG}.", flush=True)
    status, lines = _followed([sys.executable, "-m", "snakemake", *arguments])
    if status:
        print(*_errors(lines), f"Snakemake stopped; finished jobs are kept. See {LOG}.", sep="\n")
        return status
    from nestopt.replication.planning.cache import load_plan
    from nestopt.replication.planning.plan import STUDY, Options
    from nestopt.replication.workflow.startup import stand_ins

    scales = [word.removeprefix("scale=") for word in arguments if word.startswith("scale=")]
    options = Options(scales[-1]) if scales else Options()
    print(stand_ins(load_plan(options)))
    if arguments[-1].startswith("figures/"):
        print(f"Open {arguments[-1]}")
    elif STUDY in arguments:
        judged = Path(options.figures, STUDY, "verdicts.json")
        print(
            f"Standings: {standings.count(read_json(judged))}.\n\nSee {judged.with_suffix('.md')}"
        )
    else:
        print(*_findings(Path(options.figures)), f"\nOpen {options.figures}/report.html", sep="\n")
    return 0


def _followed(command: list[str]) -> tuple[int, list[str]]:
    """Show one line that changes on a terminal, or else a line for each tenth of the jobs."""
    lines, started, tenths = [], time.monotonic(), 0
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with LOG.open("w", buffering=1) as log, subprocess.Popen(command, text=True, **streams) as run:  # type: ignore[call-overload]
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # Snakemake gets it too, and ends its jobs
        for line in run.stdout:
            log.write(line)
            lines.append(line.rstrip())
            if found := _PROGRESS.match(line):
                done, total = map(int, found.groups())
                minutes, seconds = divmod(round(time.monotonic() - started), 60)
                text = f"{done} of {total} jobs, {minutes}:{seconds:02}"
                if sys.stdout.isatty():
                    print(f"\r{text}", end="\n" if done == total else "", flush=True)
                elif tenths < (tenths := 10 * done // total):
                    print(text, flush=True)
    return run.returncode, lines


def _errors(lines: list[str]) -> list[str]:
    ours = [line for line in lines if line.startswith("nestopt: ")]
    logs = [line for line in lines if "(check log file" in line]
    return ["", *(dict.fromkeys(ours + logs) if ours else deque(lines, LAST_LINES))]


def _findings(figures: Path) -> list[str]:
    groups = verdicts.grouped(read_json(figures / "verdicts.json"))
    lines = [
        f"{name}, in this run. {verdicts.count(group).capitalize()}."
        for name, group in groups.items()
    ]
    if figures.name == "smoke":
        lines = ["The smoke test ran to its end. Its verdicts mean nothing."]
    if PUBLISHED_STANDINGS.is_file():
        lines.append(
            f"Over all readings, as published: {standings.count(read_json(PUBLISHED_STANDINGS))}."
        )
    return lines


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
