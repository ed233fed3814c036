"""Twenty runs of nestopt against twenty times one run of a plain NumPy loop."""

from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from benchmarks import plain
from benchmarks.common import alternately, dataset, no_metrics, rounded, titled
from nestopt import Budget, solve
from nestopt.replication.analysis.tables import Table
from nestopt.solving import catalog

RUNS = 20
ROUNDS = 7


class Case(NamedTuple):
    method: str
    problem: str
    data: str
    batch: int
    step: float
    steps: int


CASES = [
    Case("asc_pg", "mean_variance", "industry30", 1, 1e-3, 20_000),
    Case("vrsc_pg", "mean_variance", "portfolio_kappa2", 5, 1e-3, 8_000),
    Case("smvr", "mean_deviation", "industry30_2021", 1, 1e-3, 20_000),
    Case("prox_sarah_cstp", "classification", "mnist", 1, 1.0, 12_692),
    Case("prox_sarah_cstp", "classification", "rcv1", 1, 100.0, 20_243),
    Case("smvr", "mean_deviation", "industry30_2021", 32, 1e-2, 4_000),
    Case("civr", "mean_variance", "industry30", 157, 0.01, 1_570),
    Case("c_saga", "mean_variance", "industry30", 843, 0.01, 600),
    Case("vrsc_pg", "mean_variance", "industry30", 843, 0.01, 120),
    Case("prox_spider", "classification", "mnist", 113, 1.0, 339),
    Case("prox_svrg", "classification", "mnist", 545, 1.0, 72),
    Case("prox_saga", "classification", "mnist", 545, 1.0, 240),
    Case("prox_spider", "classification", "rcv1", 143, 100.0, 429),
    Case("prox_svrg", "classification", "rcv1", 743, 100.0, 84),
    Case("prox_saga", "classification", "rcv1", 743, 100.0, 280),
]


def measure() -> Table:
    header = ["Method", "Data", "Batch", "NumPy, µs a step", "nestopt, µs a step", "Speed-up"]
    return Table([*header, "Iterates differ by"], [_compare(case) for case in CASES])


def _compare(case: Case) -> list[object]:
    arrays = dataset(case.data).arrays
    data = [arrays[name] for name in ("returns", "features", "labels") if name in arrays]
    form = {"form": "two_layer"} if case.method in ("asc_pg", "vrsc_pg") else {}
    problem = catalog.load("problem", case.problem)(*data, **form)
    batch = {} if "sarah" in case.method else {"batch": case.batch}
    method = catalog.load("method", case.method)(step=case.step, **batch)
    budget = Budget(steps=case.steps)
    how = {"seed": range(RUNS), "records": 1, "metrics": no_metrics, "engine": "compiled"}
    ours_at_once = partial(solve, problem, method, budget, **how)

    def loop() -> np.ndarray:
        # The samples of nestopt's first run, drawn ahead so that the loop pays little for them.
        uniforms = np.random.default_rng([0, 0]).random(3 * case.batch * case.steps)
        batches = iter((uniforms * problem.size).astype(int).reshape(-1, case.batch))
        iterates = getattr(plain, case.method)(
            *data, lambda _: next(batches), case.step, case.batch
        )
        return next(islice(iterates, case.steps - 1, None))

    (ours, result), (theirs, x) = alternately([ours_at_once, loop], ROUNDS)
    apart = np.abs(x - result.x[0]).max() / np.abs(x).max()
    if not apart < 1e-6:
        raise RuntimeError(f"{case}: the two differ by {apart:.0e}, so their times mean nothing.")
    costs = 1e6 * theirs / case.steps, 1e6 * ours / RUNS / case.steps
    numbers = map(rounded, [*costs, costs[0] / costs[1]])
    return [case.method, titled(case.data), case.batch, *numbers, f"{apart:.0e}"]
