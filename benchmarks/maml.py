"""MAML through nestopt against a hand-written JAX loop, in the study and at full scale."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from benchmarks.common import alternately, dataset, no_metrics, rounded
from nestopt import Budget, get_method, solve
from nestopt.autodiff.jax_setup import jax, jnp
from nestopt.problems.maml.composition import Maml, maml
from nestopt.problems.maml.tasks import QUERY, SUPPORT
from nestopt.replication.analysis.tables import Table

STUDY = {"depth": 3, "width": 16, "side": 14, "head": "flat", "queries": 5}
FULL = {"depth": 4, "width": 64, "side": 28, "pool": 32}
CASES = [  # the options, the steps and the rounds
    ("study", {**STUDY, "shots": 1, "pool": 8}, 40, 5),
    ("study", {**STUDY, "shots": 5, "pool": 4}, 40, 5),
    ("full", {**FULL, "shots": 1}, 4, 1),
    ("full", {**FULL, "shots": 5}, 4, 1),
]
INNER_STEP, STEP = 0.1, 0.003


def measure() -> Table:
    jax.config.update("jax_cpu_enable_async_dispatch", False)  # as the workflow's jobs do
    header = [
        "Network",
        "Shots",
        "JAX loop, ms a task",
        "Adam",
        "SMVR",
        "Adam's ratio",
        "SMVR's ratio",
    ]
    return Table(header, [_compare(*case) for case in CASES])


def _compare(name: str, options: dict[str, Any], steps: int, rounds: int) -> list[object]:
    images = dataset("omniglot").arrays["images"]
    problem = maml(images, network="conv", inner_step=INNER_STEP, **options)
    methods = get_method("adam", step=STEP), get_method("smvr", step=STEP, momentum=0.5)

    def ours(method: Any, steps: int) -> np.ndarray:
        budget = Budget(steps=steps)
        return solve(problem, method, budget, seed=[0], records=1, metrics=no_metrics).x[0]

    works = [_by_hand(problem), *(partial(ours, method) for method in methods)]
    # These calls compile. Adam's first step is ± its size, also where the gradient is rounding.
    theirs, plain, _ = (work(1) for work in works)
    if np.mean(np.abs(theirs - plain) < STEP / 100) < 0.95:
        raise RuntimeError("The two take different steps, so their times mean nothing.")
    timings = alternately([partial(work, steps) for work in works], rounds)
    costs = [1e3 * seconds / steps / options["pool"] for seconds, _ in timings]
    ratios = [cost / costs[0] for cost in costs[1:]]
    return [name, options["shots"], *map(rounded, [*costs, *ratios])]


def _by_hand(problem: Maml) -> Callable[[int], np.ndarray]:
    """One compiled step that differentiates through the inner loop, on nestopt's draws."""
    network, tasks = problem.network, problem.tasks
    sizes = network.unpack(jnp.asarray(INNER_STEP * network.adapted, "float32"))

    def task_loss(x: Any, support: Any, query: Any) -> Any:
        layers = network.unpack(x)
        for _ in range(5):
            slopes = jax.grad(network.loss)(layers, support)
            layers = [w - size * g for w, size, g in zip(layers, sizes, slopes, strict=True)]
        return network.loss(layers, query)

    @jax.jit
    def step(x: Any, mean: Any, square: Any, t: Any, support: Any, query: Any) -> Any:
        # On a CPU, one task after another is quicker than all at once.
        gradient = jax.lax.map(lambda sets: jax.grad(task_loss)(x, *sets), (support, query)).mean(0)
        mean, square = 0.9 * mean + 0.1 * gradient, 0.999 * square + 0.001 * gradient**2
        move = mean / (1 - 0.9**t) / (jnp.sqrt(square / (1 - 0.999**t)) + 1e-8)
        return x - STEP * move, mean, square

    def loop(steps: int) -> np.ndarray:
        uniforms, generator = np.random.default_rng([0, 0]), np.random.default_rng([0, 3])
        x = jnp.asarray(problem.start, "float32")
        mean = square = jnp.zeros_like(x)
        for t in range(steps):
            if t % problem.form.pool_steps == 0:
                pool = tasks.draw(generator)
            drawn = (uniforms.random(2) * tasks.sets).astype(int)
            sets = map(partial(tasks.set, pool), (SUPPORT, QUERY), drawn)
            x, mean, square = step(x, mean, square, np.float32(t + 1), *sets)
        return np.asarray(x)

    return loop
