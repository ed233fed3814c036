"""Whether a command's work is long enough to repay loading, or first compiling, the kernels."""

import sys
from collections.abc import Sequence

from nestopt.cli.request import Request
from nestopt.cli.terminal import say
from nestopt.core.method import Method
from nestopt.core.problem import Problem
from nestopt.solving.engines import array_seconds, repays_compiling

TO_COMPILE = 20  # seconds, the first time
PILOT_RUNS = 10


def choose_engine(
    request: Request, problem: Problem, methods: Sequence[Method], tuned: bool
) -> str:
    """`array` or `compiled`, for all of a command's solves."""
    wanted = request["engine"]
    if wanted == "array" or request["backend"] != "numpy":
        return "array" if wanted == "auto" else wanted
    limit, widths = request.budget.limit(problem), [request["runs"], *[PILOT_RUNS] * tuned]
    seconds = sum(array_seconds(problem, each, limit, runs) for each in methods for runs in widths)
    if wanted == "auto" and not repays_compiling(problem, seconds):
        return "array"
    from nestopt.native.jit import is_cached

    if not is_cached():
        if wanted == "auto" and seconds < TO_COMPILE:
            return "array"
        if sys.stderr.isatty():
            say("Compiling the kernels. This takes about 20 s, and only the first time.")
    return "compiled"
