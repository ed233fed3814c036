"""The engine that takes steps in kernels where it can, and as array operations where not."""

import numpy as np

from nestopt.core.driver import Allowance, Engine, array_engine
from nestopt.core.method import State, Steps
from nestopt.core.oracle import Oracle
from nestopt.core.problem import Problem
from nestopt.kernels.layout import Layout, Uncompilable
from nestopt.kernels.machine import machine
from nestopt.kernels.program import Program, assign, places, trace
from nestopt.kernels.snapshots import remembering
from nestopt.kernels.special import special_for

TRACED_STEPS = 8192  # whose step sizes and momenta are computed at once
DRAWS_AT_ONCE = 2**21  # over all runs


def compiled_engine(problem: Problem) -> Engine:
    try:
        return CompiledEngine(problem, Layout.of(problem))
    except Uncompilable:
        return array_engine


class CompiledEngine:
    def __init__(self, problem: Problem, layout: Layout) -> None:
        # Loaded now, so that the solver's clock does not see it.
        self._layout, self._machine = layout, machine()
        self._special = special_for(problem, layout)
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
        special = self._special if steps.count > 1 else None
        if special and (cost := special.cost(steps.recipe(_numbers(steps, 0, 1)))):
            count = min(allowed(cost), _room(oracle, int(cost.samples)))
            special.take(oracle, state, steps.recipe(_numbers(steps, done, count)), count, active)
            oracle.charge(cost, count)
            return count
        outdated = done == 0 and self._layout.density < 1  # there may be a new sweep to remember
        if steps is not self._steps or done not in self._traced or outdated:
            self._trace(oracle, state, steps, done)
        if self._program is None:
            return array_engine(oracle, state, steps, done, allowed, active)
        program = self._program
        room = 1 if program.created else _room(oracle, program.draws)
        count = min(allowed(program.cost), self._traced.stop - done, room)
        arrays = {p: np.ascontiguousarray(a, float) for p, a in places(state, np.ndarray).items()}
        results = {p: np.empty((oracle.runs, program.state[p][1])) for p in program.changed}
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
        for place, array in results.items():
            assign(state, place, array)
        oracle.charge(program.cost, count)
        return count

    def _trace(self, oracle: Oracle, state: State, steps: Steps, done: int) -> None:
        self._steps, self._traced = steps, range(done, min(steps.count, done + TRACED_STEPS))
        oracle.levels = [remembering(level) for level in oracle.levels]
        try:
            k = _numbers(steps, done, len(self._traced))
            self._program = trace(oracle, self._layout, state, steps, k)
        except Uncompilable:
            self._program = None


def _room(oracle: Oracle, draws: int) -> int:
    """How many steps of so many draws to take at once."""
    return max(1, DRAWS_AT_ONCE // (oracle.runs * max(draws, 1)))


def _numbers(steps: Steps, done: int, count: int) -> np.ndarray:
    """Step numbers, shaped to broadcast against rates of shape (runs, 1)."""
    return np.arange(steps.first + done, steps.first + done + count)[:, None, None]


def _transfers(program: Program, arrays: dict) -> np.ndarray:
    rows = [(program.state[p][0], array.ctypes.data, array.shape[1]) for p, array in arrays.items()]
    return np.array(rows, dtype=np.int64).reshape(-1, 3)
