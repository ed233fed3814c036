"""How often `nestopt verify` is wrong: on harmless changes, and on faults put into the code.

It makes two whole runs in a temporary folder, so it is left out of `make bench`.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import mkdtemp
from typing import NamedTuple

from nestopt.cli.template import PARTS
from nestopt.replication.analysis.tables import Table
from nestopt.replication.provenance.verify import verify

REFERENCE = Path("figures/reference").resolve()
AVX2 = {
    "NUMBA_CPU_NAME": "haswell",
    "NUMBA_CPU_FEATURES": "+avx2,+fma",
    "NPY_DISABLE_CPU_FEATURES": "X86_V4 AVX512_ICL AVX512_SPR",
}


class Change(NamedTuple):
    name: str
    edits: list[tuple[str, str, str]]  # a file of the package, its text, and the replacement
    figures: list[str]  # default: the whole run
    is_fault: bool = True


NUDGE = """
    nudged = [n for n in ("step", "smoothness") if getattr(method, n, None) is not None]
    method = replace(method, **{n: np.nextafter(getattr(method, n), np.inf) for n in nudged})
    xp = load_backend("""
ON_AVX2 = Change(
    "Numba, NumPy and XLA held to AVX2",
    [("replication/__main__.py", '"--xla_cpu_multi', '"--xla_cpu_max_isa=AVX2 --xla_cpu_multi')],
    [],
    is_fault=False,
)
CHANGES = [
    Change(
        "A step doubled in SCSC",
        [("methods/scsc.py", "self.step / root", "2 * self.step / root")],
        ["smvr/fig1", "smvr/fig4"],
    ),
    Change(
        "A step doubled in VRSC-PG",
        [("methods/vrsc_pg.py", "Proximal(step)", "Proximal(2 * step)")],
        ["vrsc_pg/fig2", "nested_spider/fig4"],
    ),
    Change(
        "NLASG and SCSC swapped",
        [
            ("solving/catalog.py", '"nlasg": "nasa:Nlasg"', '"nlasg": "scsc:Scsc"'),
            ("solving/catalog.py", '"scsc": "scsc:Scsc"', '"scsc": "nasa:Nlasg"'),
        ],
        ["smvr/fig1", "smvr/fig4"],
    ),
    Change(
        "No variance reduction in CIVR",
        [("methods/civr.py", "Spider(batch)", "MiniBatch(batch)")],
        ["nested_spider/fig4", "civr/table1_fits"],
    ),
    Change(
        "No variance reduction in SMVR",
        [("methods/smvr.py", "Storm(self.batch, share,", "Storm(self.batch, 1.0,")],
        ["smvr/fig2", "smvr/fig4"],
    ),
    Change(
        "The wrong sign on the risk",
        [
            ("problems/mean_variance.py", "VarianceTradeoff(risk)", "VarianceTradeoff(-risk)"),
            ("problems/mean_deviation.py", "Tradeoff(risk)", "Tradeoff(-risk)"),
        ],
        ["nested_spider/fig4", "smvr/fig2"],
    ),
    Change(
        "Other seeds for the reported runs",
        [
            (
                "replication/workflow/stages/run.py",
                'job.config["runs"]',
                '[r + 99 for r in job.config["runs"]]',
            )
        ],
        ["vrsc_pg/fig2", "civr/fig1", "nested_spider/fig4", "smvr/fig1", "smvr/fig2"],
        is_fault=False,
    ),
    Change(
        "Every step changed in its last bit",
        [("solving/solver.py", "\n    xp = load_backend(", NUDGE)],
        [],
        is_fault=False,
    ),
]


def measure() -> Table:
    work = Path(mkdtemp(prefix="nestopt-faults-"))
    print(f"The runs are kept in {work}.", file=sys.stderr)
    base = work / "0"
    base.mkdir()
    for part in ("src", *PARTS):
        (shutil.copytree if Path(part).is_dir() else shutil.copy)(part, base / part)
    rows = [_tried(ON_AVX2, base)]
    for number, change in enumerate(CHANGES, start=1):
        rows.append(_tried(change, shutil.copytree(base, work / str(number))))
    header = ["Change", "A fault", "Run", "Agree", "Equivalent", "Differ", "Verify is right"]
    return Table(header, rows)


def _tried(change: Change, folder: Path) -> list[object]:
    for name, old, new in change.edits:
        path = folder / "src/nestopt" / name
        if old not in (text := path.read_text(encoding="utf-8")):
            raise SystemExit(f"{name} no longer has {old!r}. Bring this benchmark up to date.")
        path.write_text(text.replace(old, new), encoding="utf-8")
    own = {"PYTHONPATH": str(folder / "src"), "XDG_CACHE_HOME": str(folder.parent / "cache")}
    if mirror := os.environ.get("NESTOPT_MIRROR"):
        own["NESTOPT_MIRROR"] = str(Path(mirror).resolve())
    targets = [f"figures/{figure}.png" for figure in change.figures]
    with (folder / "run.log").open("w") as log:
        command = [sys.executable, "-m", "snakemake", *targets, "--cores", "all"]
        subprocess.run(command, cwd=folder, env=os.environ | AVX2 | own, stderr=log, check=True)
    statuses = [
        item.status
        for item in verify(folder / "figures", REFERENCE).comparisons
        if not change.figures or item.name.removesuffix(".csv") in change.figures
    ]
    counts = [statuses.count(status) for status in ("agrees", "equivalent", "differs")]
    is_right = counts[2] == len(statuses) if change.is_fault else any(counts) and not counts[2]
    words = ["yes" if each else "no" for each in (change.is_fault, is_right)]
    row = [change.name, words[0], ", ".join(change.figures) or "everything", *counts, words[1]]
    print(row, file=sys.stderr, flush=True)
    return row
