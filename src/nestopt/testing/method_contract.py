"""The contract of a method."""

import warnings
from dataclasses import dataclass, replace
from functools import partial
from types import ModuleType
from typing import Any
from unittest.mock import patch

import numpy as np

from nestopt.core.budget import Budget
from nestopt.core.level import Batch, FiniteSum, Level, Resampled
from nestopt.core.method import Method, State, Steps
from nestopt.core.oracle import Oracle, SymbolicOracle
from nestopt.core.problem import Problem
from nestopt.core.prox import Box, Simplex
from nestopt.core.result import Result
from nestopt.solving.optimum import optimum
from nestopt.solving.solver import run_method
from nestopt.testing.require import ROUNDING, agree, require
from nestopt.testing.samples import ROWS, examples
from nestopt.testing.unseeded_draws import unseeded_draws

SEEDS = [11, 12, 13]
FEW = 16
SHORT = Budget(steps=FEW)
DEEPEST_FIRST = ("mean_deviation", "mean_variance_two_layer", "mean_variance", "classification")


@dataclass(frozen=True)
class Report:
    """What `check_method` measured.

    Attributes:
        gap: The share of the first optimality gap that was left, at the best step tried.
        compiled: For each example that suits the method, the share of steps taken in kernels.
            Empty on a device.
    """

    gap: float
    compiled: dict[str, float]


def check_method(
    method: Method, *, gap: float = 0.02, steps: int = 3000, backend: str = "numpy"
) -> Report:
    """Check a method on each of the `examples` that suits it.

    All randomness must come from the oracle, so that a seed fixes the result; a run must not depend
    on the other runs or on their rates; the counts must be what the levels were asked for; the
    iterates must stay within a constraint; both engines must agree; and some step must converge.

    Args:
        method: The method, with the options to check.
        gap: The share of the first optimality gap that may be left on the deepest example, at the
            best of the method's `pilot_steps` and their triples.
        steps: How many steps it has for that.
        backend: With `cupy` all runs on the device, which must agree with the host in place of
            the compiled engine.

    Returns:
        The `gap` that was left, and the share of the steps that were `compiled`.

    Raises:
        AssertionError: At the first fault, which it names.

    Example:
        >>> import nestopt
        >>> from nestopt.testing import check_method
        >>> check_method(nestopt.get_method("prox_svrg"), steps=300).gap < 0.02
        True
    """
    name = type(method).__name__
    suited = {key: problem for key, problem in examples().items() if not method.missing(problem)}
    require(bool(suited.keys() & DEEPEST_FIRST), f"{name} suits none of the example problems.")
    deepest = next(key for key in DEEPEST_FIRST if key in suited)
    for constraint in (Simplex(), Box(0.1, 0.15)):
        _check_feasible(replace(suited[deepest], prox=constraint, start=None), method, backend)
    _check_runs(suited[deepest], method, backend, f"{name} on {deepest}")
    compiled = {}
    for key, problem in suited.items():
        where = f"{name} on {key}"
        _check_counts(problem, method, backend, where)
        if backend == "numpy":
            compiled[key] = _check_engines(problem, method, where)
        else:
            on_device = _short_run(problem, method, backend=backend)
            _same(on_device, _short_run(problem, method), f"{where}: the device and the host")
    left = _gap_left(suited[deepest], method, backend, steps)
    require(
        left <= gap,
        f"{name} on {deepest} does not converge: after {steps} steps, {left:.2g} of the first gap "
        f"is left at the best of its pilot_steps, where {gap:g} is allowed.",
    )
    return Report(left, compiled)


def _short_run(problem: Problem, method: Method, **how: Any) -> Result:
    defaults: dict[str, Any] = {"seed": SEEDS, "records": [1e-9, 0.6], "engine": "array"}
    return run_method(problem, method, SHORT, **(defaults | how))


def _check_feasible(problem: Problem, method: Method, backend: str) -> None:
    def metrics(x: np.ndarray) -> dict[str, np.ndarray]:
        _require_feasible(problem, method, x)
        return problem.metrics(x)

    if not method.missing(problem):
        _short_run(problem, method, records=FEW, metrics=metrics, backend=backend)


def _require_feasible(problem: Problem, method: Method, points: np.ndarray) -> None:
    for x in points[np.isfinite(points).all(axis=1)]:
        distance = np.abs(problem.feasible(x) - x).max()
        require(
            distance <= ROUNDING,
            f"{type(method).__name__} leaves the constraint {problem.prox}: an iterate is "
            f"infeasible by {distance:.1e}. End each update with oracle.prox, or with a weighted "
            "mean of its results.",
        )


def _check_runs(problem: Problem, method: Method, backend: str, where: str) -> None:
    short_run = partial(_short_run, problem, backend=backend)
    with unseeded_draws(SEEDS) as unseeded:
        first = short_run(method)
    require(
        not unseeded,
        f"{where} draws from a generator of its own, so its runs share their choices or cannot be "
        "repeated. Take all randomness from the oracle: use oracle.random.",
    )
    again = short_run(method)
    require(
        np.array_equal(first.x, again.x),
        f"{where}: the same seeds gave different results. Take all randomness from the oracle.",
    )
    alone = short_run(method, seed=SEEDS[-1:])
    agree(alone.x, first.x[-1:], f"{where}: a run alone differs from the same run among others")
    given = {name: getattr(method, name) for name in method.rates()}
    rates = {n: rate * np.array([1.0, 0.8, 0.6]) for n, rate in given.items() if rate is not None}
    together = short_run(replace(method, **rates))
    for run, seed in enumerate(SEEDS):
        own = replace(method, **{name: float(rate[run]) for name, rate in rates.items()})
        agree(
            short_run(own, seed=[seed]).x[0],
            together.x[run],
            f"{where}: a run alone differs from the same run among runs with other rates",
        )


def _check_engines(problem: Problem, method: Method, where: str) -> float:
    expected, on_arrays, take = _short_run(problem, method), [], Steps.take

    def watched(steps: Steps, oracle: Oracle, state: State, k: Any) -> None:
        on_arrays.append(0 if isinstance(oracle, SymbolicOracle) else oracle.runs)
        take(steps, oracle, state, k)

    with patch.object(Steps, "take", watched), warnings.catch_warnings(action="ignore"):
        result = _short_run(problem, method, engine="compiled")
    _same(result, expected, f"{where}: engine=compiled and engine=array")
    return 1 - sum(on_arrays) / (len(SEEDS) * int(result.steps.max()))


def _same(result: Result, expected: Result, which: str) -> None:
    for field in ("x", "steps", "samples", "calls", "floored"):
        agree(getattr(result, field), getattr(expected, field), f"{which} differ in {field}")


class _Counted(FiniteSum):
    """A finite sum that adds what it is asked for to a tally: [draws, calls, calls in sweeps]."""

    def __init__(self, level: FiniteSum, tally: np.ndarray, last: bool) -> None:
        self.size, self.inputs, self.outputs = level.size, level.inputs, level.outputs
        self._level, self._tally, self._last = level, tally, last
        self._value_calls = 0 if last else 1  # the last level's value is free
        for name in (
            "strata",
            "repeats",
            "constant_block",
            "pullback",
            "pushforward",
            "squared_norm",
        ):
            setattr(self, name, getattr(level, name))

    def to_backend(self, xp: ModuleType) -> "_Counted":
        return _Counted(self._level.to_backend(xp), self._tally, self._last)

    def select(self, indices: np.ndarray) -> Batch:
        self._tally[0] += indices.shape[1]
        return indices.shape[1], self._level.select(indices)

    def value(self, y: np.ndarray, batch: Batch) -> np.ndarray:
        return self._level.value(y, self._asked(batch, self._value_calls))

    def jacobian(self, y: np.ndarray, batch: Batch) -> np.ndarray:
        return self._level.jacobian(y, self._asked(batch, 1))

    def terms(self, y: np.ndarray, batch: Batch) -> tuple[np.ndarray, np.ndarray]:
        return self._level.terms(y, self._asked(batch, 1 + self._value_calls))

    def all_terms(self, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        self._asked(None, 1 + self._value_calls)
        return self._level.all_terms(y)

    def combine(self, slopes: np.ndarray, batch: Batch) -> np.ndarray:
        return self._level.combine(slopes, self._asked(batch, 0))

    def _asked(self, batch: Batch, calls: int) -> Batch:
        size, inner = batch or (self.distinct, None)
        self._tally[1] += calls * size
        if not batch:
            self._tally[2] += calls * size
        return inner


def _check_counts(
    problem: Problem, method: Method, backend: str, where: str, seeds: list[int] = SEEDS
) -> None:
    tally, tallies = np.zeros(3, dtype=int), []

    def counted(level: Level) -> Level:
        inner, last = getattr(level, "level", level), level is problem.levels[-1]
        if not isinstance(inner, FiniteSum):
            return level
        spy = _Counted(inner, tally, last)
        return spy if inner is level else Resampled(spy)

    def metrics(x: np.ndarray) -> dict[str, np.ndarray]:
        tallies.append(tally.copy())
        return problem.metrics(x)

    watched = replace(problem, levels=[counted(level) for level in problem.levels])
    result = _short_run(watched, method, seed=seeds, metrics=metrics, backend=backend)
    if len(tallies) > len(result.trace.steps) and len(seeds) > 1:  # the runs were made one by one
        return _check_counts(problem, method, backend, where, seeds[:1])
    require(not result.diverged.all(), f"{where} diverged at once. Check it with a smaller step.")
    drawn, calls, swept = np.diff(tallies, axis=0).T
    in_sweeps, uncounted = (
        np.diff(result.trace.samples) - drawn,
        calls - np.diff(result.trace.calls),
    )
    # Before the first step, an empty table may look at one component to learn its shape.
    slack = np.zeros(len(drawn), dtype=int)
    slack[:1] = 2 * len(problem.sampled)
    require(
        ((uncounted >= 0) & (uncounted <= slack)).all(),
        f"{where} reports {result.trace.calls[-1]} oracle calls, but the levels were asked for "
        f"{calls.sum()}. Evaluate levels only through the oracle.",
    )
    sweeps = (in_sweeps + slack) % (problem.size or ROWS) <= slack
    require(
        (sweeps & (in_sweeps >= -slack) & (in_sweeps <= swept)).all(),
        f"{where} reports {result.trace.samples[-1]} samples, but {drawn.sum()} were drawn and "
        "sweeps do not explain the rest. Draw only through the oracle.",
    )


def _gap_left(problem: Problem, method: Method, backend: str, steps: int) -> float:
    pilots, most = np.array(method.pilot_steps, dtype=float), method.upper_bounds()["step"]
    tried: dict[str, Any] = {"step": np.concatenate([pilots, 3 * pilots]).clip(max=most)}
    result = run_method(
        problem,
        replace(method, **tried),
        Budget(steps=steps),
        runs=2 * len(pilots),
        records=1,
        backend=backend,
        solves=1000,  # so that what can be compiled is
    )
    _require_feasible(problem, method, result.x[~result.diverged])
    best = optimum(problem).objective
    gaps = np.abs(result.objective - best) / (problem.objective(problem.first_iterate()) - best)
    return float(gaps.min())
