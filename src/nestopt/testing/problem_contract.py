"""The contract of a problem."""

import math
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from nestopt.core.budget import Budget
from nestopt.core.level import Batch, Deterministic, FiniteSum, Level, Stream
from nestopt.core.oracle import Mismatch, Uncompilable
from nestopt.core.problem import Problem
from nestopt.methods.smvr import Smvr
from nestopt.solving.engine_choice import compiled_engine
from nestopt.solving.solver import run_method
from nestopt.testing.require import agree, require


def check_problem(problem: Problem, *, seed: int = 0, tolerance: float = 1e-5) -> None:
    """Check a problem's levels against finite differences and each other, near its start.

    If it can be compiled, a few steps must also be the same on both engines.

    Args:
        problem: Floors and kinks must not lie at its start. A stream must give its exact mean
            unless the problem has `exact`.
        seed: Of the points, batches and directions that are tried.
        tolerance: For the finite differences and the engines, relative to the largest entry.

    Raises:
        AssertionError: At the first fault, which it names.

    Example:
        >>> import nestopt
        >>> from nestopt.testing import check_problem
        >>> wrong = nestopt.over_rows([[1.0], [2.0]], lambda score, _: (score**2, score))
        >>> check_problem(nestopt.Problem([wrong]))  # doctest: +ELLIPSIS
        Traceback (most recent call last):
        AssertionError: Level 1, on a batch: the Jacobian differs from finite differences, ...
    """
    rng = np.random.default_rng(seed)
    x = problem.first_iterate() + 0.05 * rng.normal(size=(2, problem.dimension))
    y = x
    for number, level in enumerate(problem.levels, start=1):
        where = f"Level {number}"
        level.refresh()
        batches = _batches(level, rng)
        for batch in batches:
            _check_level(level, y, batch, rng, tolerance, where)
        if isinstance(level, FiniteSum):
            _check_means(level, y, rng, where)
        y = level.value(y, batches[-1])
    value, gradient = problem.smooth(x)
    direction = rng.normal(size=x.shape)
    slope = _difference(lambda point: problem.smooth(point)[0], x, direction)
    what = "The problem's gradient is not the derivative of its value"
    agree((gradient * direction).sum(axis=1), slope, what, tolerance)
    if not any(isinstance(level, Stream) for level in problem.levels):
        composed = replace(problem, exact=None).smooth(x)
        agree(value, composed[0], "`exact` gives another value than the levels")
        agree(gradient, composed[1], "`exact` gives another gradient than the levels")
    _check_compiled(
        replace(problem, start=problem.feasible(x[0])), np.abs(gradient).max(), tolerance
    )


def _check_compiled(problem: Problem, steepness: float, tolerance: float) -> None:
    try:
        compiled_engine(problem, warn=False)
    except Mismatch as mismatch:
        raise AssertionError(f"The engines differ: {mismatch}.") from None
    except Uncompilable:
        return
    # Few and short steps, which cannot blow rounding up.
    method = Smvr(step=0.01 / (steepness or 1.0), batch=8)
    with warnings.catch_warnings(action="ignore"):
        compiled, expected = (
            run_method(problem, method, Budget(steps=3), runs=2, records=1, engine=engine).x
            for engine in ("compiled", "array")
        )
    agree(compiled, expected, "engine=compiled and engine=array differ in x", tolerance)


def _batches(level: Level, rng: np.random.Generator) -> list[Batch]:
    """Batches to try. The last gives the best value to pass on."""
    if isinstance(level, Deterministic):
        return [None]
    if isinstance(level, FiniteSum):
        return [level.select(rng.integers(level.size, size=(2, 3))), None]
    assert isinstance(level, Stream)
    return [level.sample(rng.random((2, size, level.uniforms_per_sample))) for size in (1, 64)]


def _check_level(
    level: Level,
    y: np.ndarray,
    batch: Batch,
    rng: np.random.Generator,
    tolerance: float,
    where: str,
) -> None:
    where += ", exact mean" if batch is None else ", on a batch"
    value, jacobian = level.value(y, batch), level.jacobian(y, batch)
    require(
        value.shape == (2, level.outputs) and jacobian.ndim == 2 and len(jacobian) == 2,
        f"{where}: for 2 runs the value has shape {value.shape} and the Jacobian "
        f"{jacobian.shape}. They must be (2, {level.outputs}) and (2, p).",
    )
    for got, expected in zip(level.evaluate(y, batch, True, True), (value, jacobian), strict=True):
        agree(got, expected, f"{where}: `evaluate` differs from `value` and `jacobian`")

    tangent, cotangent = rng.normal(size=y.shape), rng.normal(size=value.shape)
    pushed = level.pushforward(jacobian, tangent)
    slope = _difference(partial(level.value, batch=batch), y, tangent)
    agree(pushed, slope, f"{where}: the Jacobian differs from finite differences", tolerance)

    # Estimators combine the Jacobians of several points, with weights that need not sum to 1.
    other = level.jacobian(y * (1 + 0.05 * rng.normal(size=y.shape)), batch)
    mixed = 0.7 * jacobian - 1.9 * other
    for name, vector in (("pushforward", tangent), ("pullback", cotangent)):
        apply = getattr(level, name)
        parts = 0.7 * apply(jacobian, vector) - 1.9 * apply(other, vector)
        what = f"{where}: `{name}` is not linear in the packed Jacobian"
        agree(apply(mixed, vector), parts, what)
    agree(
        (level.pullback(mixed, cotangent) * tangent).sum(axis=1),
        (level.pushforward(mixed, tangent) * cotangent).sum(axis=1),
        f"{where}: `pullback` is not the transpose of `pushforward`",
    )
    if level.outputs <= 1000:
        rows = (level.pullback(mixed, np.tile(unit, (2, 1))) for unit in np.eye(level.outputs))
        agree(
            level.squared_norm(mixed),
            sum((row * row).sum(axis=1, keepdims=True) for row in rows),
            f"{where}: `squared_norm` is not the squared Frobenius norm",
        )


def _check_means(level: FiniteSum, y: np.ndarray, rng: np.random.Generator, where: str) -> None:
    cotangent = rng.normal(size=(2, level.outputs))

    def seen(value: np.ndarray, jacobian: np.ndarray) -> np.ndarray:
        """One Jacobian may have several packings, so they are compared by what they do."""
        return np.hstack([value, level.pullback(jacobian, cotangent)])

    def mean(batch: Batch) -> np.ndarray:
        return seen(level.value(y, batch), level.jacobian(y, batch))

    indices = rng.integers(level.size, size=(2, 3))[:, [0, 1, 2, 0]]
    batch, everything = level.select(indices), np.tile(np.arange(level.size), (2, 1))
    singles = np.mean([mean(level.select(column[:, None])) for column in indices.T], axis=0)
    agree(mean(batch), singles, f"{where}: a batch is not the mean of its components")
    pieces = np.array_split(everything, math.ceil(level.size / 256), axis=1)
    swept = sum(mean(level.select(piece)) * piece.shape[1] for piece in pieces) / level.size
    agree(mean(None), swept, f"{where}: batch=None is not the mean of all components")
    for given, (values, slopes) in ((batch, level.terms(y, batch)), (None, level.all_terms(y))):
        agree(
            seen(values.mean(axis=1), level.combine(slopes, given)),
            mean(given),
            f"{where}: `terms` and `combine` do not rebuild the mean",
        )


def _difference(function: Callable, at: np.ndarray, direction: np.ndarray) -> np.ndarray:
    step = 1e-6 * np.abs(at).max()
    return (function(at + step * direction) - function(at - step * direction)) / (2 * step)
