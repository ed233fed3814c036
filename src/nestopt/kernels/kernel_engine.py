"""The engine that takes steps in kernels where it can, and as array operations where not."""

import numpy as np

from nestopt.core.driver import Allowance, array_engine, leave_to_arrays
from nestopt.core.method import State, Steps
from nestopt.core.oracle import Oracle, Uncompilable
from nestopt.core.problem import Problem
from nestopt.kernels.interpreter import machine
from nestopt.kernels.problem_layout import ProblemLayout
from nestopt.kernels.program import Program, assign, state_entries, trace
from nestopt.kernels.sarah_step import Sarah
from nestopt.kernels.snapshot_scores import remembering
from nestopt.native.jit import is_disabled

TRACED_STEPS = 8192  # whose step sizes and momenta are computed at once
DRAWS_AT_ONCE = 2**21  # over all runs


class KernelEngine:
    def __init__(self, problem: Problem, warn: bool) -> None:
        if is_disabled():
            raise Uncompilable("NUMBA_DISABLE_JIT is set")
        self._layout, self._warn = ProblemLayout.of(problem), warn
        # Loaded now, so that the solver's clock does not see it.
        self._machine = machine()
        self._sarah = Sarah(self._layout, problem) if Sarah.suits(self._layout, problem) else None
        self._steps: Steps | None = None
        self._program: Program | None = None
        self._traced = range(0)

    def __call__(
        self,
        oracle: Oracle,
        state: State,
        steps: Steps,
        done: int,
        allowed: Allowance,
        active: np.ndarray,
    ) -> int:
        if self._sarah and steps.count > 1 and Sarah.takes(*steps.recipe(steps.numbers(0, 1))):
            count = min(allowed(Sarah.COST), _room(oracle, 1))
            update = steps.recipe(steps.numbers(done, count))[1]
            self._sarah.take(oracle, state, update, count, active)
            oracle.charge(Sarah.COST, count)
            return count
        outdated = done == 0 and self._layout.density < 1  # there may be a new sweep to remember
        if steps is not self._steps or done not in self._traced or outdated:
            self._trace(oracle, state, steps, done)
        if self._program is None:
            return array_engine(oracle, state, steps, done, allowed, active)
        program = self._program
        room = 1 if program.created else _room(oracle, program.draws)
        count = min(allowed(program.cost), self._traced.stop - done, room)
        arrays = {
            key: np.ascontiguousarray(a, float)
            for key, a in state_entries(state, np.ndarray).items()
        }
        results = {key: np.empty((oracle.runs, program.state[key][1])) for key in program.changed}
        self._machine(
            program.instructions,
            self._layout.levels,
            program.slots,
            _transfers(program, arrays),
            _transfers(program, results),
            oracle.uniforms.take(count * program.draws),
            done - self._traced.start,
            count,
            active,
            oracle.floored,
        )
        if program.created:
            vars(state).update(program.created)
            self._steps = None
        for key, array in results.items():
            assign(state, key, array)
        oracle.charge(program.cost, count)
        return count

    def _trace(self, oracle: Oracle, state: State, steps: Steps, done: int) -> None:
        self._steps, self._traced = steps, range(done, min(steps.count, done + TRACED_STEPS))
        oracle.levels = [remembering(level) for level in oracle.levels]
        try:
            k = steps.numbers(done, len(self._traced))
            self._program = trace(oracle, self._layout, state, steps, k)
        except Uncompilable as obstacle:
            leave_to_arrays(obstacle, self._warn)
            self._program = None


def _room(oracle: Oracle, draws: int) -> int:
    """How many steps of so many draws to take at once."""
    return max(1, DRAWS_AT_ONCE // (oracle.runs * max(draws, 1)))


def _transfers(program: Program, arrays: dict) -> np.ndarray:
    rows = [
        (program.state[key][0], array.ctypes.data, array.shape[1]) for key, array in arrays.items()
    ]
    return np.array(rows, dtype=np.int64).reshape(-1, 3)
