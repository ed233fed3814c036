"""How often `nestopt verify` is wrong: on harmless changes, and on faults put into the code.

It makes two whole runs in a temporary folder, so it is left out of `make bench`. The first is
compared with the published reference, and is the reference of all the others.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import mkdtemp
from typing import NamedTuple

from nestopt.cli.init_folder import PARTS
from nestopt.replication.analysis.tables import Table
from nestopt.replication.provenance.publish import publish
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


def _in_civr(step_and_length: str) -> list[tuple[str, str, str]]:
    """Other arguments for its epoch k."""
    old = "while True:\n            yield from _epoch(self.step, self.epoch or root"
    new = f"for k in count(1):\n            yield from _epoch({step_and_length}"
    return [("methods/civr.py", old, new)]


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
        "Late: Nested-SPIDER's cap decays with an exponent 25% too large",
        [("methods/npag.py", "k**-self.decay", "k ** (-1.25 * self.decay)")],
        ["nested_spider/fig4"],
    ),
    Change(
        "Late: CIVR-adp's epochs grow a little too fast",
        [("methods/civr.py", "self.slope * epoch +", "self.slope * epoch**1.05 +")],
        ["nested_spider/fig4"],
    ),
    Change(
        "Late: CIVR's epochs after the first are a step longer",
        _in_civr("self.step, (self.epoch or root) + (k > 1)"),
        ["nested_spider/fig4"],
    ),
    Change(
        "Late: CIVR's step is 5% shorter from epoch 10 on",
        _in_civr("self.step * (0.95 if k >= 10 else 1), self.epoch or root"),
        ["nested_spider/fig4"],
    ),
    Change(
        "Late: VRSC-PG renews only every other snapshot",
        [
            (
                "methods/vrsc_pg.py",
                "before=take_snapshot",
                "before=lambda o, s: o.steps % (2 * length) or take_snapshot(o, s)",
            )
        ],
        ["nested_spider/fig4"],
    ),
    Change(
        "Late: com-SVR-ADMM starts an epoch from its last point, not the mean",
        [("methods/svr_admm.py", "state.x = state.total / length", "pass")],
        ["vrsc_pg/fig1"],
    ),
    Change(
        "Late: SMVR's momentum stops decaying at step 500",
        [("methods/smvr.py", "(1 + (t - 1) / delay)", "(1 + (minimum(t, 500) - 1) / delay)")],
        ["smvr/fig2"],
    ),
    Change(
        "Late: A-TSCGD's step stops decaying at step 500",
        [("methods/scgd.py", "now**-step_decay", "minimum(now, 500) ** -step_decay")],
        ["smvr/fig1"],
    ),
    Change(
        "Other seeds for the reported runs",
        [
            (
                "replication/workflow/stages/run.py",
                'config["runs"]',
                '[r + 99 for r in config["runs"]]',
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
    for name, old, _ in (edit for change in (ON_AVX2, *CHANGES) for edit in change.edits):
        if old not in Path("src/nestopt", name).read_text(encoding="utf-8"):
            raise SystemExit(f"{name} no longer has {old!r}. Bring this benchmark up to date.")
    work = Path(mkdtemp(prefix="nestopt-faults-"))
    print(f"The runs are kept in {work}.", file=sys.stderr)
    base = work / "0"
    base.mkdir()
    for part in ("src", *PARTS):
        (shutil.copytree if Path(part).is_dir() else shutil.copy)(part, base / part)
    rows = [_tried(ON_AVX2, base, REFERENCE)]
    publish(base / "figures", reference := work / "first/figures/reference")
    for number, change in enumerate(CHANGES, start=1):
        rows.append(_tried(change, shutil.copytree(base, work / str(number)), reference))
    header = ["Change", "A fault", "Run", "Agree", "Equivalent", "Differ", "Skipped"]
    header.append("Verify is right")
    return Table(header, rows)


def _tried(change: Change, folder: Path, reference: Path) -> list[object]:
    for name, old, new in change.edits:
        path = folder / "src/nestopt" / name
        path.write_text(path.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    own = {"PYTHONPATH": str(folder / "src"), "XDG_CACHE_HOME": str(folder.parent / "cache")}
    if mirror := os.environ.get("NESTOPT_MIRROR"):
        own["NESTOPT_MIRROR"] = str(Path(mirror).resolve())
    targets = [f"figures/{figure}.png" for figure in change.figures]
    with (folder / "run.log").open("w") as log:
        command = [sys.executable, "-m", "snakemake", *targets, "--cores", "all"]
        subprocess.run(command, cwd=folder, env=os.environ | AVX2 | own, stderr=log, check=True)
    statuses = [
        item.status
        for item in verify(folder / "figures", reference).comparisons
        if not change.figures or item.name.removesuffix(".csv") in change.figures
    ]
    counts = [statuses.count(status) for status in ("agrees", "equivalent", "differs", "skipped")]
    is_right = counts[2] == len(statuses) if change.is_fault else any(counts[:2]) and not counts[2]
    words = ["yes" if each else "no" for each in (change.is_fault, is_right)]
    row = [change.name, words[0], ", ".join(change.figures) or "everything", *counts, words[1]]
    print(row, file=sys.stderr, flush=True)
    return row
