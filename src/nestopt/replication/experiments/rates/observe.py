"""Runs a schedule, and reads the precision of its output."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from nestopt.core.budget import Budget
from nestopt.core.method import Method
from nestopt.core.recorder import BLOW_UP
from nestopt.methods.npag import NestedSpider
from nestopt.replication.experiments.rates.known_problems import KnownProblem
from nestopt.solving.solver import solve

QUANTITIES = {
    "norm": "E‖G‖",
    "squared_norm": "E‖G‖²",
    "gap": "E gap",
    "squared_distance": "E‖x − x*‖²",
}
Window = tuple[int, int]  # the first and last iterate that the output is drawn from


@dataclass(frozen=True)
class Observed:
    """For each window, the cost at its end and each run's precision: (windows,), (runs, windows).

    `reach` is the furthest recorded iterate from the centre of the ball, in radii.
    """

    cost: np.ndarray
    precision: np.ndarray
    reach: float
    diverged: int


def observe(
    instance: KnownProblem,
    method: Method,
    windows: Sequence[Window],
    *,
    quantity: str,
    unit: str,
    seeds: Sequence[int],
    records: int,
) -> Observed:
    """Average the quantity over each window, which is its expectation over a random output.

    Drawing one iterate would do too, but the rare early draws carry most of the mean.
    """
    steps = max(last for _, last in windows)
    marks = _marks(windows, records)
    result = solve(
        instance.problem,
        method,
        Budget(steps=steps),
        seed=seeds,
        records=list(marks[1:] / steps),
        metrics=lambda x: _metrics(instance, x),
        engine="compiled",
    )
    trace = result.trace
    values = np.full((len(seeds), len(marks)), BLOW_UP)  # what a diverged run counts as
    values[:, : len(trace.steps)] = np.nan_to_num(trace.metrics[quantity], nan=BLOW_UP)
    weights = np.column_stack([shares(marks, window, method) for window in windows])
    cost = np.interp([last for _, last in windows], trace.steps, getattr(trace, unit))
    reach = float(np.nanmax(trace.metrics["reach"]))
    return Observed(cost, values @ weights, reach, int(result.diverged.sum()))


def shares(marks: np.ndarray, window: Window, method: Method) -> np.ndarray:
    """Each record's weight in a window's mean, with the iterates between them interpolated."""
    steps = np.arange(window[0], window[1] + 1)
    chances: np.ndarray = np.ones(len(steps))
    if isinstance(method, NestedSpider) and method.epoch:  # its output is weighted by ε_k
        chances = (steps // method.epoch + 1.0) ** -method.decay
    place = np.interp(steps, marks, np.arange(len(marks)))
    before, onward = place.astype(int), place % 1
    weights = np.bincount(before, chances * (1 - onward), len(marks) + 1)
    weights += np.bincount(before + 1, chances * onward, len(marks) + 1)
    return weights[:-1] / chances.sum()


def _marks(windows: Sequence[Window], records: int) -> np.ndarray:
    """Steps to record: dense where a window starts, since the precision changes fastest there."""
    marks = [np.array([0, *np.ravel(windows)])]
    for first, last in dict(sorted(windows)).items():
        marks.append(first + np.geomspace(1, last - first + 1, records - records // 4) - 1)
        marks.append(np.linspace(first, last, records // 4))
    return np.unique(np.concatenate(marks).round().astype(int))


def _metrics(instance: KnownProblem, x: np.ndarray) -> dict[str, np.ndarray]:
    exact = instance.problem.metrics(x, step=1 / instance.constants.smoothness)
    return {
        "objective": exact["objective"],
        "norm": exact["gradient_mapping"],
        "squared_norm": exact["gradient_mapping"] ** 2,
        "gap": np.maximum(exact["objective"] - instance.optimum.objective, 0.0),
        "squared_distance": ((x - instance.optimum.x) ** 2).sum(axis=1),
        "reach": np.linalg.norm(x - instance.ball.centre, axis=1) / instance.ball.radius,
    }
