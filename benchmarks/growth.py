"""Time and peak memory as the rows, columns, levels and runs each grow tenfold."""

from functools import partial
from itertools import product

import numpy as np

from benchmarks.common import peak_bytes, rounded, timed
from nestopt import Budget, Problem, get_method, solve
from nestopt.analysis.tables import Table
from nestopt.problems.links import Square
from nestopt.problems.ridge import Carry, Ridge

ROWS = (10_000, 100_000)  # two bases, since leaving the processor's cache costs time too
BASE = {"columns": 30, "levels": 2, "runs": 20}
METHODS = {"smvr": {"batch": 32}, "smvr_fs": {"batch": 32}, "nested_spider": {"batch": 100}}
PASSES = 2  # over every level


def measure() -> Table:
    rows = []
    for count, name in product(ROWS, METHODS):
        base = {"rows": count, **BASE}
        seconds, peak = _cost(name, **base)
        grown = [_cost(name, **{**base, size: 10 * base[size]}) for size in base]
        ratios = [f"{more / seconds:.1f} / {higher / peak:.1f}" for more, higher in grown]
        rows.append(
            [name, f"{count:,}", f"{rounded(seconds)} s / {rounded(peak / 1e6)} MB", *ratios]
        )
    return Table(["Method", "Rows", "Base", *(f"{size.capitalize()} × 10" for size in base)], rows)


def _cost(name: str, rows: int, columns: int, levels: int, runs: int) -> tuple[float, float]:
    method, budget = get_method(name, step=1e-3, **METHODS[name]), Budget(passes=PASSES * levels)
    run = partial(solve, method=method, budget=budget, runs=runs, records=1)
    seconds, result = timed(partial(run, _chain(rows, columns, levels)), 2)
    if result.diverged.any():
        raise RuntimeError(f"{name} diverged, so it did less work than asked.")
    return seconds, peak_bytes(lambda: run(_chain(rows, columns, levels)))


def _chain(rows: int, columns: int, levels: int) -> Problem:
    """Each inner level passes its inputs on, and replaces the last by a sampled mean square."""
    matrices = np.random.default_rng(0).standard_normal((levels, rows, columns))
    matrices /= columns
    inner = [Ridge(matrix, Square(), carry=Carry(0, columns - 1)) for matrix in matrices[:-1]]
    return Problem([*inner, Ridge(matrices[-1], Square())], start=np.ones(columns))
