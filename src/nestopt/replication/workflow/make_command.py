"""What `make` runs: Snakemake with these arguments, its output in a log, and the findings."""

import os
import re
import signal
import subprocess
import sys
import time
from collections import deque
from pathlib import Path
from tempfile import TemporaryFile

from nestopt.replication import formats
from nestopt.replication.analysis import answers, verdicts
from nestopt.replication.analysis.answers import Answered
from nestopt.replication.analysis.findings import Findings
from nestopt.replication.planning import searches
from nestopt.replication.planning.plan import PUBLISHED_STANDINGS
from nestopt.replication.stored.verdict_file import StudyVerdict

LOG = Path("results/make.log")
LAST_LINES = 20  # to show if Snakemake fails without a message of ours
_PROGRESS = re.compile(r"(\d+) of (\d+) steps")


def main(*arguments: str) -> int:
    LOG.parent.mkdir(exist_ok=True)
    print(f"Running snakemake {' '.join(arguments)}. Its output goes to {LOG}.", flush=True)
    _require_a_cache()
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
        print(*_studied(Path(options.figures, STUDY)), sep="\n")
    else:
        print(*_findings(Path(options.figures)), f"\nOpen {options.figures}/report.html", sep="\n")
    return 0


def _require_a_cache() -> None:
    """Snakemake stops if it cannot write to the user's cache, as on a full quota."""
    try:
        cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "snakemake")
        cache.mkdir(parents=True, exist_ok=True)
        with TemporaryFile(dir=cache, buffering=0) as file:
            file.write(b"probe")
    except (OSError, RuntimeError):
        os.environ["XDG_CACHE_HOME"] = str(LOG.with_name(".cache").absolute())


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
    if figures.name == "smoke":
        return ["The smoke test ran to its end. Its verdicts mean nothing."]
    found = Findings(figures, PUBLISHED_STANDINGS)
    lines = _answers(found.claims)
    if found.bounds:
        lines.append(f"The complexity bounds. {verdicts.count(found.bounds).capitalize()}.")
    return lines


def _studied(study: Path) -> list[str]:
    judged = formats.read(list[StudyVerdict], study / "verdicts.json")
    lines = _answers([Answered.in_study(verdict) for verdict in judged if not verdict.theory])
    found, used = study / searches.FOUND.name, searches.FOUND
    if found.is_file() and not (used.is_file() and used.read_bytes() == found.read_bytes()):
        lines.append(
            f"The search's results are not those in {used}. To use them: cp {found} {used}"
        )
    return [*lines, f"\nSee {study}/verdicts.md"]


def _answers(claims: list[Answered]) -> list[str]:
    rows = [("", *answers.QUESTIONS)]
    rows += [(claim.verdict.id, str(claim.rebuilt), str(claim.fair)) for claim in claims]
    return [*(f"{id:5}{rebuilt:26}{fair}" for id, rebuilt, fair in rows), "", answers.count(claims)]


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
