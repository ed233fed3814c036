"""How the readers' time and peak memory grow when a file grows tenfold.

With NESTOPT_MIRROR set, the small table is the daily 49-industry file; without it, a generated
table of the same shape.
"""

import os
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.common import alternately, peak_bytes, rounded
from nestopt.readers.labelled import read_labelled
from nestopt.readers.returns import read_returns
from nestopt.readers.unpack import read_bytes
from nestopt.replication.analysis.tables import Table

GROWTH = 10
ROUNDS = 5
INDUSTRY_49 = "french/49_Industry_Portfolios_Daily.zip"


def measure() -> Table:
    """One row per format, with the large file's cost over the small one's."""
    origin, table = _returns_lines()
    cases: dict[str, tuple[list[str], Callable[[Path], object]]] = {
        f"returns, {origin}": (table, partial(read_returns, missing="keep")),
        "LIBSVM, generated": (_libsvm_lines(), read_labelled),
    }
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for case, (lines, read) in cases.items():
            paths = [_write(Path(folder) / f"data{n}", lines, n) for n in (1, GROWTH)]
            small, large = _costs(read, paths)
            rows.append([case, *map(rounded, [*small, *(large / small)[1:]])])
    return Table(["File", "MB", "Seconds", "Peak MB", "Time at 10 ×", "Memory at 10 ×"], rows)


def _returns_lines() -> tuple[str, list[str]]:
    mirror = os.environ.get("NESTOPT_MIRROR")
    if mirror and (Path(mirror) / INDUSTRY_49).exists():
        return "Industry-49", read_bytes(Path(mirror) / INDUSTRY_49).decode().splitlines()
    values = np.random.default_rng(0).normal(size=(26_000, 49))
    days = np.datetime_as_string(np.datetime64("1926-07-01") + np.arange(len(values)))
    block = ["," + ",".join(f"Ind{n}" for n in range(values.shape[1]))]
    for day, row in zip(days, values, strict=True):
        block.append(day.replace("-", "") + "".join(f",{value:7.2f}" for value in row))
    return "generated", ["Value weighted", *block, "", "Equal weighted", *block]


def _libsvm_lines() -> list[str]:
    random = np.random.default_rng(0)
    lines = []
    for row in range(2_000):
        indices = np.unique(random.integers(1, 47_000, size=75))
        lines.append(f"{row % 2} " + " ".join(f"{n}:{random.random():.6f}" for n in indices))
    return lines


def _write(path: Path, lines: list[str], copies: int) -> Path:
    """Repeat each data row in place, so that every block grows."""
    with path.open("w") as file:
        file.writelines(f"{line}\n" * (copies if line[:1].isdigit() else 1) for line in lines)
    return path


def _costs(read: Callable[[Path], object], paths: list[Path]) -> list[np.ndarray]:
    """Each file's megabytes, CPU seconds, and peak megabytes."""
    reads = [partial(read, path) for path in paths]
    return [
        np.array([path.stat().st_size / 1e6, seconds, peak_bytes(once) / 1e6])
        for path, once, (seconds, _) in zip(paths, reads, alternately(reads, ROUNDS), strict=True)
    ]
