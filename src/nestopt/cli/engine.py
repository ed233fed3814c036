"""Whether a command's work is long enough to repay loading, or first compiling, the kernels."""

import sys
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from nestopt.cli.request import Request
from nestopt.cli.terminal import say
from nestopt.core.budget import Budget
from nestopt.core.method import Method
from nestopt.core.problem import Problem
from nestopt.kernels.layout import Layout, Uncompilable
from nestopt.solving.solver import solve

# An array step takes about 0.2 ms. The kernels take about 1 s to load, and 20 s to compile.
STEPS_TO_LOAD, STEPS_TO_COMPILE = 4_000, 100_000
# A step takes twice as long once the iterates of all runs hold this many numbers.
NUMBERS_PER_STEP = 5000
PROBE_STEPS, PROBE_RECORDS = 40, 8
PILOT_RUNS = 10


def choose_engine(
    request: Request, problem: Problem, methods: Sequence[Method], tuned: bool
) -> str:
    """`array` or `compiled`. The choice comes from counts, and never from the clock."""
    wanted = request["engine"]
    if wanted == "array" or request["backend"] != "numpy":
        return "array" if wanted == "auto" else wanted
    try:
        Layout.of(problem)
    except Uncompilable:
        return "array"
    work = float(STEPS_TO_COMPILE)
    if wanted == "auto":
        widths = [request["runs"], PILOT_RUNS] if tuned else [request["runs"]]
        steps = sum(expected_steps(problem, method, request.budget) for method in methods)
        work = steps * sum(1 + runs * problem.dimension / NUMBERS_PER_STEP for runs in widths)
    if work < STEPS_TO_LOAD:
        return "array"
    from nestopt.kernels.jit import is_cached

    if not is_cached():
        if work < STEPS_TO_COMPILE:
            return "array"
        if sys.stderr.isatty():
            say("Compiling the kernels. This takes about 20 s, and only the first time.")
    return "compiled"


def expected_steps(problem: Problem, method: Method, budget: Budget) -> float:
    """The steps in the budget at the cost of a usual early step, so sweeps make it too many."""
    trace = solve(
        problem,
        replace(method, step=1e-12),
        Budget(steps=PROBE_STEPS),
        records=PROBE_RECORDS,
        metrics=lambda x: {"objective": np.zeros(len(x))},
        engine="array",
    ).trace
    counts = np.diff([trace.steps, trace.samples, trace.calls])
    usual = np.median(counts / counts[0], axis=1)
    return min(most / each for most, each in zip(budget.limit(problem), usual, strict=True) if each)
