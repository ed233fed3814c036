"""Time and peak memory as the rows, columns, levels and runs each grow tenfold."""

from collections.abc import Sequence
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from benchmarks.common import alternately, peak_bytes, rounded
from nestopt import Budget, Problem, get_method, solve
from nestopt.problems.builtin_links import Square
from nestopt.problems.ridge import Carry, Ridge
from nestopt.replication.analysis.tables import Table

ROWS = (10_000, 100_000)  # two bases, since leaving the processor's cache costs time too
METHODS = {"smvr": {"batch": 32}, "smvr_fs": {"batch": 32}, "nested_spider": {"batch": 100}}
PASSES = 2  # over every level
ROUNDS = 3
READ_AT_ONCE = 1000  # rows


class Size(NamedTuple):
    rows: int
    columns: int = 30
    levels: int = 2
    runs: int = 20


def measure() -> Table:
    rows = []
    for count in ROWS:
        base = Size(count)
        sizes = [base, *(base._replace(**{k: 10 * n}) for k, n in base._asdict().items())]
        problems = [_chain(size) for size in sizes]
        for name in METHODS:
            runs = [partial(_run, name, *pair) for pair in zip(sizes, problems, strict=True)]
            seconds, calls = zip(*alternately(runs, ROUNDS), strict=True)
            work = [n * size.columns for n, size in zip(calls, sizes, strict=True)]
            peaks = [peak_bytes(partial(_run, name, size)) for size in sizes]
            first = f"{rounded(seconds[0])} s / {rounded(peaks[0] / 1e6)} MB"
            rows.append([name, f"{count:,}", first, *_multiples(work, seconds, peaks)])
        reads = [partial(_read, *pair) for pair in zip(sizes, problems, strict=True)]
        seconds, work = zip(*alternately(reads, ROUNDS), strict=True)
        first = f"{rounded(seconds[0])} s"
        rows.append(["reading alone", f"{count:,}", first, *_multiples(work, seconds)])
    return Table(
        ["Method", "Rows", "Base", *(f"{k.capitalize()} × 10" for k in Size._fields)], rows
    )


def _multiples(*costs: Sequence[float]) -> list[str]:
    return [
        " / ".join(f"{cost[k] / cost[0]:.1f}" for cost in costs) for k in range(1, len(costs[0]))
    ]


def _run(name: str, size: Size, problem: Problem | None = None) -> int:
    """The oracle calls of all runs."""
    method = get_method(name, step=1e-3, **METHODS[name])
    budget = Budget(passes=PASSES * size.levels)
    # `auto` would leave the smallest size to array operations, and compile the others.
    how = {"runs": size.runs, "records": 1, "engine": "compiled"}
    result = solve(problem or _chain(size), method, budget, **how)
    if result.diverged.any():
        raise RuntimeError(f"{name} diverged, so it did less work than asked.")
    return int(result.calls.sum())


def _read(size: Size, problem: Problem) -> int:
    """Copy as many random rows as a method draws, and do nothing with them. Counts the numbers."""
    random, batch = np.random.default_rng(0), np.empty((READ_AT_ONCE, size.columns))
    batches = PASSES * size.runs * size.rows // READ_AT_ONCE
    for _, level in product(range(batches), problem.levels):
        drawn = random.integers(size.rows, size=READ_AT_ONCE)
        level.rows.matrix.take(drawn, axis=0, out=batch, mode="clip")
    return batches * size.levels * batch.size


def _chain(size: Size) -> Problem:
    """Each inner level passes its inputs on, and replaces the last by a sampled mean square."""
    rows, columns, levels, _ = size
    matrices = np.random.default_rng(0).standard_normal((levels, rows, columns))
    matrices /= columns
    inner = [Ridge(matrix, Square(), carry=Carry(0, columns - 1)) for matrix in matrices[:-1]]
    return Problem([*inner, Ridge(matrices[-1], Square())], start=np.ones(columns))
