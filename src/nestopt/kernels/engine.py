"""The engine that takes steps in kernels where it can, and as array operations where not."""

from collections.abc import Callable

import numpy as np

from nestopt.core.budget import Cost
from nestopt.core.driver import Allowance, Engine, array_engine
from nestopt.core.level import indices_from
from nestopt.core.method import State, Steps
from nestopt.core.oracle import Oracle
from nestopt.core.problem import Problem
from nestopt.core.prox import L1
from nestopt.kernels import layout as at
from nestopt.kernels.layout import Layout, Uncompilable
from nestopt.kernels.machine import machine
from nestopt.kernels.program import Program, assign, places, trace
from nestopt.kernels.sarah import LAZY_BELOW, sarah
from nestopt.kernels.snapshots import remembering
from nestopt.methods.estimators import Spider
from nestopt.methods.updates import Averaged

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
        row, l1 = layout.levels[0], type(problem.prox) is L1
        linear_model = len(layout.levels) == 1 and row[at.KIND] == at.RIDGE and row[at.SIZE] > 1
        self._sarah = sarah() if linear_model and l1 and not row[at.CARRY_COUNT] else None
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
        if steps.count > 1 and self._sarah is not None and _is_sarah(steps):
            return self._take_sarah(self._sarah, oracle, state, steps, done, allowed, active)
        outdated = done == 0 and self._layout.density < 1  # there may be a new sweep to remember
        if steps is not self._steps or done not in self._traced or outdated:
            self._trace(oracle, state, steps, done)
        if self._program is None:
            return array_engine(oracle, state, steps, done, allowed, active)
        program = self._program
        room = max(1, DRAWS_AT_ONCE // (oracle.runs * max(program.draws, 1)))
        count = min(allowed(program.cost), self._traced.stop - done, 1 if program.created else room)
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

    def _take_sarah(
        self,
        kernel: Callable[..., None],
        oracle: Oracle,
        state: State,
        steps: Steps,
        done: int,
        allowed: Allowance,
        active: np.ndarray,
    ) -> int:
        cost, row, prox = (
            Cost(steps=1, samples=1, calls=2),
            self._layout.levels[0],
            oracle.problem.prox,
        )
        count = min(allowed(cost), max(1, DRAWS_AT_ONCE // oracle.runs))
        update = steps.recipe(_numbers(steps, done, count))[1]
        assert isinstance(update, Averaged) and isinstance(prox, L1)
        shares = np.broadcast_to(update.share, (count, oracle.runs, 1))[:, :, 0].T.copy()
        sizes = np.broadcast_to(update.step, (oracle.runs, 1))[:, 0]
        rows = indices_from(oracle.uniforms.take(count), row[at.SIZE])
        lazy = self._layout.density < LAZY_BELOW
        x, previous, v = (
            np.array(array, order="C") for array in (state.x, state.points[0], state.jacobians[0])
        )
        for r in np.flatnonzero(active):
            step, threshold = sizes[r], sizes[r] * prox.weight
            kernel(row, x[r], previous[r], v[r], rows[r], shares[r], step, threshold, lazy)
        state.x, state.points, state.jacobians = x, [previous, None], [v]
        oracle.charge(cost, count)
        return count


def _numbers(steps: Steps, done: int, count: int) -> np.ndarray:
    """Step numbers, shaped to broadcast against rates of shape (runs, 1)."""
    return np.arange(steps.first + done, steps.first + done + count)[:, None, None]


def _is_sarah(steps: Steps) -> bool:
    estimator, update = steps.recipe(_numbers(steps, 0, 1))
    return estimator == Spider(1) and type(update) is Averaged and np.ndim(update.step) < 3


def _transfers(program: Program, arrays: dict) -> np.ndarray:
    rows = [(program.state[p][0], array.ctypes.data, array.shape[1]) for p, array in arrays.items()]
    return np.array(rows, dtype=np.int64).reshape(-1, 3)
