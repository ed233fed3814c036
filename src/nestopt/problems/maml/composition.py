"""Multi-step MAML (Finn, Abbeel and Levine, 2017) as a composition. docs/maml.md derives it."""

from typing import Any

import numpy as np

from nestopt.errors import NestoptError, unknown
from nestopt.problems import validation
from nestopt.problems.maml.maml_problem import Form, Maml
from nestopt.problems.maml.tasks import Tasks, split

CHOICES = {
    "network": ("conv", "dense"),
    "precision": ("float32", "float64"),
    "head": ("mean", "flat"),
    "trackers": ("pool", "fixed", "shared"),
    "support": ("shared", "independent", "single"),
}


def maml(
    images: Any,
    *,
    ways: int = 5,
    shots: int = 1,
    inner_steps: int = 5,
    inner_step: float = 0.03,
    pool: int = 4,
    pool_steps: int = 4,
    network: str = "dense",
    depth: int = 1,
    width: int = 32,
    side: int = 14,
    precision: str = "float32",
    seed: int = 0,
    queries: int | None = None,
    head: str = "mean",
    trackers: str = "pool",
    pools: int = 16,
    support: str = "shared",
) -> Maml:
    """MAML on the training characters, as `inner_steps` + 1 levels.

    Args:
        images: Shape (characters, drawings, pixels, pixels), from 0 to 255 for ink.
        pool: Tasks in a meta-batch.
        pool_steps: Steps taken on a pool before the next is drawn.
        network: `dense` or `conv`, with `depth` blocks of `width` units or filters.
        side: Images are shrunk to this many pixels a side.
        precision: Of the network's arithmetic: `float32` or `float64`.
        seed: Of the first weights.
        queries: Drawings of each character in a query set while training. Default: `shots`, as in
            scoring. More make the gradient less noisy at little cost.
        head: The last layer of `conv` reads the spatial `mean`, or every place, `flat`.
        trackers: With `pool`, each task has its own, until its pool ends. With `fixed`, so many
            `pools` come round in turn, and keep theirs. With `shared`, one tracker for each level
            follows the mean over a pool's tasks, through all pools.
        support: Whether the inner levels of a step have one `shared` set, or `independent` ones.
            With `single`, one set also serves a method that draws for values and Jacobians apart.
    """
    # Imported here, so that the options can be listed and checked without JAX.
    from nestopt.problems.maml.network import Network
    from nestopt.problems.maml.pool_levels import InnerStep, QueryLoss
    from nestopt.problems.maml.pool_oracle import PoolOracle
    from nestopt.problems.maml.programs import Programs

    images = np.asarray(images)
    if images.ndim != 4 or images.shape[2] != images.shape[3]:
        raise NestoptError(
            f"The images have shape {images.shape}. Give characters by drawings of square images."
        )
    counts = {"shots": shots, "inner_steps": inner_steps, "pool": pool, "pool_steps": pool_steps}
    counts |= {"pools": pools, "depth": depth, "width": width, "side": side}
    counts["queries"] = shots if queries is None else queries
    for name, count in counts.items():
        if count < 1:
            raise NestoptError(f"problem.{name} is {count}. Give a whole number, 1 or more.")
    for name, chosen in zip(CHOICES, (network, precision, head, trackers, support), strict=True):
        if chosen not in CHOICES[name]:
            raise unknown(f"problem.{name}", chosen, CHOICES[name])

    tasks = Tasks(images, split(len(images)).train, ways, shots, pool, side, queries)
    net = Network(network, depth, width, side, ways, head)
    programs = Programs(net, validation.weight("inner_step", inner_step), precision)
    between = net.size * (1 if trackers == "shared" else pool)
    levels = [
        InnerStep(programs, net.size, between, tasks.sets, pool),
        *[InnerStep(programs, between, between, tasks.sets, pool)] * (inner_steps - 1),
        QueryLoss(programs, between, 1, tasks.sets, pool),
    ]
    form = Form(trackers, support, pool_steps, pools)
    problem = Maml(
        levels, oracle=PoolOracle, tasks=tasks, network=net, programs=programs, form=form
    )
    return problem.seeded(seed)
