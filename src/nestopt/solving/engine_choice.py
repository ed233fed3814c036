"""Which engine takes the steps. The choice comes from counts, and never from the clock."""

import math

from nestopt.core.budget import Cost
from nestopt.core.driver import Engine, array_engine, leave_to_arrays
from nestopt.core.method import Method
from nestopt.core.oracle import Mismatch, Uncompilable
from nestopt.core.problem import Problem
from nestopt.errors import NestoptError, unknown

ENGINES = ("auto", "array", "compiled")
# Rough seconds on arrays: for a level's part of a step, and for a number of a sampled row.
PER_LEVEL, PER_JAX_LEVEL, PER_NUMBER = 4e-5, 4e-4, 4e-9
WIDEST_ROW = 200  # a wider one is likely to be sparse
TO_LOAD, TO_COMPILE_JAX = 0.4, 0.5  # seconds, for the cached kernels and for a method's steps


def array_seconds(problem: Problem, method: Method, limit: Cost, runs: int) -> float:
    """About how long the array engine would take."""
    batch = getattr(method, "batch", None) or math.isqrt(problem.size or 1)
    drawn = min(batch, problem.size or batch) * max(len(problem.sampled), 1)
    steps = min(limit.steps, limit.samples / drawn, limit.calls / (2 * drawn))
    overhead = sum(
        PER_JAX_LEVEL if it.differentiated_by_jax else PER_LEVEL for it in problem.levels
    )
    numbers = drawn * (10 + min(problem.dimension, WIDEST_ROW)) + 3 * problem.dimension
    return steps * (overhead + runs * numbers * PER_NUMBER)


def repays_compiling(problem: Problem, seconds: float) -> bool:
    """Whether so many seconds on arrays are more than it takes to start a compiled engine."""
    return seconds > (TO_COMPILE_JAX if _uses_jax(problem) else TO_LOAD)


def engine_for(name: str, backend: str, problem: Problem, seconds: float) -> Engine:
    if name not in ENGINES:
        raise unknown("engine", name, ENGINES)
    if name == "compiled" and backend != "numpy":
        raise NestoptError("engine=compiled runs on the CPU only. Use engine=auto with CuPy.")
    wanted = name == "compiled" or (name == "auto" and repays_compiling(problem, seconds))
    if not wanted or backend != "numpy":
        return array_engine
    try:
        return compiled_engine(problem, warn=name == "compiled")
    except Uncompilable as obstacle:
        leave_to_arrays(obstacle, warn=name == "compiled" or isinstance(obstacle, Mismatch))
        return array_engine


def compiled_engine(problem: Problem, warn: bool) -> Engine:
    if problem.oracle is not None:
        raise Uncompilable("the problem has an oracle of its own")
    if _uses_jax(problem):
        from nestopt.autodiff.jax_engine import JaxEngine

        return JaxEngine(problem, warn)
    from nestopt.kernels.kernel_engine import KernelEngine

    return KernelEngine(problem, warn)


def _uses_jax(problem: Problem) -> bool:
    return any(level.differentiated_by_jax for level in problem.levels)
