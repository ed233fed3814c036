"""A problem of a user's own: against a built-in one, and in JAX against a plain NumPy loop."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from benchmarks.common import alternately, dataset, no_metrics, rounded, titled
from nestopt import L1, Budget, Problem, formula, get_method, mean_variance, over_rows, solve
from nestopt.replication.analysis.tables import Table
from nestopt.solving import catalog

ROUNDS = 5
RUNS = 20
STEP, MOMENTUM = 0.01, 0.1


def measure() -> Table:
    header = ["Problem", "Data", "Batch", "Rival", "Its µs a step", "nestopt's", "Ratio"]
    rows = [_against_built_in(*case) for case in (("industry30", 1), ("industry30", 32))]
    rows += [_against_built_in(*case) for case in (("mnist", 32), ("rcv1", 143))]
    return Table([*header, "Seconds to compile"], [*rows, *map(_in_jax, (1, 32))])


def own_dro(rows: Any, labels: np.ndarray) -> Problem:
    """KL-regularised DRO as a user would write it, sharing nothing with the library's."""

    def tilted(score: Any, label: Any) -> tuple[Any, Any]:
        miss = 1 / (1 + np.exp(label * score))
        value = np.exp(-np.log1p(-miss) / 2)
        return value, -label * miss * value / 2

    outer = formula(lambda y: (2 * np.log(y), 2 / y), floor=1.0)
    return Problem([over_rows(rows, tilted, labels), outer], L1(1e-4))


def own_entropic(returns: np.ndarray) -> Problem:
    def disutility(score: Any, _: Any) -> tuple[Any, Any]:
        value = np.exp(-0.1 * score)
        return value, -0.1 * value

    outer = formula(lambda y: (10 * np.log(y), 10 / y), floor=1e-3)
    return Problem([over_rows(returns, disutility), outer], L1(0.01))


def _against_built_in(data: str, batch: int) -> list[object]:
    arrays = dataset(data).arrays
    if "returns" in arrays:
        name, rival = "entropic risk", "mean_variance"
        own, built_in = own_entropic(arrays["returns"]), mean_variance(arrays["returns"])
    else:
        name, rival, given = "KL-DRO", "classification", (arrays["features"], arrays["labels"])
        own, built_in = own_dro(*given), catalog.load("problem", rival)(*given)
    steps = 40_000 // batch if batch < 100 else 100
    _runs(built_in, batch, 2, RUNS)()  # loads the engine
    compiling = _first_call(_runs(own, batch, 2, RUNS))
    timings = alternately([_runs(each, batch, steps, RUNS) for each in (built_in, own)], ROUNDS)
    costs = [1e6 * seconds / RUNS / steps for seconds, _ in timings]
    return [
        name,
        titled(data),
        batch,
        rival,
        *map(rounded, [*costs, costs[1] / costs[0], compiling]),
    ]


def _in_jax(batch: int, steps: int = 20_000) -> list[object]:
    import jax.numpy as jnp

    from nestopt.autodiff import deterministic, finite_sum

    arrays = dataset("australian").arrays
    margins = arrays["features"] * arrays["labels"][:, None]
    mean = finite_sum(
        lambda x, rows: jnp.exp(jnp.logaddexp(0, -rows @ x) / 2).mean(), margins.shape[1], margins
    )
    problem = Problem([mean, deterministic(lambda y: 2 * jnp.log(jnp.maximum(y, 1e-3)), 1)])
    ours = _runs(problem, batch, steps, 1)
    compiling = _first_call(_runs(problem, batch, 4, 1))
    (theirs, x), (seconds, result) = alternately(
        [partial(_loop, margins, batch, steps), ours], ROUNDS
    )
    if not np.allclose(x, result.x[0], atol=1e-8):
        raise RuntimeError("The two end at different points, so their times mean nothing.")
    numbers = 1e6 * theirs / steps, 1e6 * seconds / steps, seconds / theirs, compiling
    return ["KL-DRO in JAX, one run", titled("australian"), batch, "NumPy", *map(rounded, numbers)]


def _loop(margins: np.ndarray, batch: int, steps: int) -> np.ndarray:
    """SMVR, on the samples of nestopt's first run."""

    def tilted(rows: np.ndarray, x: np.ndarray) -> tuple[float, np.ndarray]:
        odds = np.exp(-rows @ x)
        values = np.sqrt(1 + odds)
        return values.mean(), (odds / values) @ rows / (-2 * batch)

    drawn = (np.random.default_rng([0, 0]).random((steps, batch)) * len(margins)).astype(int)
    x = old = slope = np.zeros(margins.shape[1])
    mean = 0.0
    for t, picked in enumerate(drawn, start=1):
        keep = 1 - MOMENTUM * (1 + (t - 1) / 100) ** (-2 / 3) if t > 1 else 0.0
        rows = margins[picked]
        new, past = tilted(rows, x), tilted(rows, old)
        mean, slope = new[0] + keep * (mean - past[0]), new[1] + keep * (slope - past[1])
        x, old = x - STEP * (1 + t / 100) ** (-1 / 3) * 2 / mean * slope, x
    return x


def _runs(problem: Problem, batch: int, steps: int, runs: int) -> Callable[[], Any]:
    method = get_method("smvr", step=STEP, momentum=MOMENTUM, batch=batch)
    how = {"seed": range(runs), "records": 1, "metrics": no_metrics, "engine": "compiled"}
    return partial(solve, problem, method, Budget(steps=steps), **how)


def _first_call(work: Callable[[], Any]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start
