"""Whether a command's work is long enough to repay loading, or first compiling, the kernels."""

import sys
from collections.abc import Sequence

from nestopt.cli.terminal import say
from nestopt.core.problem import Problem
from nestopt.solving.argument_checks import MethodChoice
from nestopt.solving.engine_choice import array_seconds, repays_compiling
from nestopt.solving.method_run import MethodRunner

SECONDS_TO_COMPILE = 20  # the first time
PILOT_RUNS = 10


def choose_engine(runner: MethodRunner, problem: Problem, choices: Sequence[MethodChoice]) -> str:
    """`array` or `compiled`, for all of a command's solves."""
    wanted, limit = runner.engine, runner.budget.limit(problem)
    if wanted == "array" or runner.backend != "numpy":
        return "array" if wanted == "auto" else wanted
    seconds = 0.0
    for choice in choices:
        seconds += array_seconds(problem, choice.method, limit, runner.runs)
        if choice.tuned:
            seconds += array_seconds(problem, choice.method, limit, PILOT_RUNS)
    if wanted == "auto" and not repays_compiling(problem, seconds):
        return "array"
    from nestopt.native.jit import is_cached

    if not is_cached():
        if wanted == "auto" and seconds < SECONDS_TO_COMPILE:
            return "array"
        if sys.stderr.isatty():
            say("Compiling the kernels. This takes about 20 s, and only the first time.")
    return "compiled"
