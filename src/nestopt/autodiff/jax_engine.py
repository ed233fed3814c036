"""The engine for JAX's levels: whole steps compiled, many to a call."""

import copy
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from nestopt.autodiff import implicit_jacobians
from nestopt.autodiff.call_recorder import Call, CallRecorder, TracedArray, replay
from nestopt.autodiff.jax_levels import Derivatives, FunctionLevel
from nestopt.autodiff.jax_setup import jax, jnp
from nestopt.core.driver import Allowance, array_engine, leave_to_arrays
from nestopt.core.level import FiniteSum, Stream
from nestopt.core.method import State, Steps
from nestopt.core.oracle import Oracle, Sample, SymbolicOracle, Uncompilable
from nestopt.core.problem import Problem
from nestopt.core.prox import Prox
from nestopt.core.saga_table import SagaTable

MOST_STEPS, MOST_NUMBERS = 256, 2**17  # in one call

jax.tree_util.register_dataclass(SagaTable)


class CompileKey(NamedTuple):
    """All that the compiled code depends on."""

    levels: tuple[FunctionLevel, ...]
    functions: tuple[Derivatives, ...]  # a level gets new ones when its function changes
    prox: Prox
    calls: tuple[Call, ...]
    rates: int
    results: tuple[int, ...]  # the symbols that make up the next state
    repeats: bool  # the next state has the shape of this one


class JaxEngine:
    def __init__(self, problem: Problem, warn: bool) -> None:
        for number, level in enumerate(problem.levels, start=1):
            if not isinstance(level, FunctionLevel):
                raise Uncompilable(f"level {number} is not JAX's, as others are")
            if level.outputs > 1 and level.outputs * level.inputs > implicit_jacobians.SMALL:
                raise Uncompilable(f"the Jacobian of level {number} is too large to form")
        if type(problem.prox).__module__ != Prox.__module__:
            raise Uncompilable("the prox is a class of your own")
        self._levels: tuple[Any, ...] = tuple(problem.levels)
        self._prox, self._warn = problem.prox, warn
        self._data = jax.device_put([level.everything for level in self._levels])
        self._refused: Steps | None = None

    def __call__(
        self,
        oracle: Oracle,
        state: State,
        steps: Steps,
        done: int,
        allowed: Allowance,
        active: np.ndarray,
    ) -> int:
        if steps is not self._refused:
            try:
                return self._take(oracle, state, steps, done, allowed)
            except Uncompilable as obstacle:
                leave_to_arrays(obstacle, self._warn)
                self._refused = steps
                vars(state).update(jax.tree.map(_on_host, vars(state)))
        return array_engine(oracle, state, steps, done, allowed, active)

    def _take(
        self, oracle: Oracle, state: State, steps: Steps, done: int, allowed: Allowance
    ) -> int:
        recorder, most = CallRecorder(oracle), min(steps.count - done, MOST_STEPS)
        arrays, constants, before = _flattened(vars(state), (np.ndarray, jax.Array, SagaTable))
        symbolic = State(**_rebuilt([recorder.symbol() for _ in arrays], constants, before))
        recorder.trace(steps, symbolic, steps.numbers(done, most))
        results, later_constants, after = _flattened(vars(symbolic), (TracedArray,))
        if [*map(id, constants.values())] != [*map(id, later_constants.values())]:
            raise Uncompilable("a step changes something in its state that is not an array")
        repeats = after == before
        numbers = tuple(result.number for result in results)
        functions = tuple(level.f for level in self._levels)
        program = CompileKey(
            self._levels,
            functions,
            self._prox,
            tuple(recorder.written),
            len(recorder.rates),
            numbers,
            repeats,
        )

        widths = [
            size * getattr(self._levels[i], "uniforms_per_sample", 1) for i, size in recorder.drawn
        ]
        width = len(recorder.rates) + sum(widths)
        # Every call of a program has the same shape, or it would be compiled again.
        length = 1
        if repeats:
            length = min(max(MOST_NUMBERS // (oracle.runs * width + 1), 1), MOST_STEPS)
        count = min(allowed(recorder.spent), most, length)
        block = np.zeros((length, oracle.runs, width))
        for column, rate in enumerate(recorder.rates):
            block[:count, :, column, None] = rate[:count] if rate.ndim == 3 else rate
        uniforms = oracle.uniforms.take(count * sum(widths)).reshape(oracle.runs, count, -1)
        block[:count, :, len(recorder.rates) :] = uniforms.swapaxes(0, 1)
        streamed = self._streamed(recorder.drawn, widths, block[:, :, len(recorder.rates) :], count)

        arrays = _compiled(program)(arrays, self._data, block, streamed, count)
        vars(state).clear()
        vars(state).update(_rebuilt(jax.block_until_ready(arrays), later_constants, after))
        oracle.charge(recorder.spent, count)
        return count

    def _streamed(
        self, drawn: list[tuple[int, int]], widths: list[int], uniforms: np.ndarray, count: int
    ) -> list[Any]:
        """Each step's batches of the streams, whose samplers are NumPy's."""
        batches, first = [], 0
        for (i, size), width in zip(drawn, widths, strict=True):
            if isinstance(level := self._levels[i], Stream):
                own = uniforms[:count, :, first : first + width]
                made = [level.sample(each.reshape(len(each), size, -1)) for each in own]
                padded = made + made[:1] * (len(uniforms) - count)
                batches.append(jax.tree.map(lambda *each: np.stack(each), *padded))
            first += width
        return batches


class _Replayer(SymbolicOracle):
    """The oracle of one step inside JAX, where its draws are given."""

    def __init__(self, program: CompileKey, data: list[Any], uniforms: Any, batches: list[Any]):
        self.levels = [copy.copy(level) for level in program.levels]
        for level, everything in zip(self.levels, data, strict=True):
            vars(level)["everything"] = everything  # an argument, so that it is not compiled in
        self.problem, self.last = Problem(self.levels, program.prox), len(self.levels) - 1
        self.xp, self.runs, self._left, self._batches = jnp, len(uniforms), uniforms, iter(batches)

    def _draw(self, i: int, size: int) -> Sample:
        level = self.levels[i]
        own, self._left = jnp.split(
            self._left, [size * getattr(level, "uniforms_per_sample", 1)], 1
        )
        if not isinstance(level, FiniteSum):
            return Sample(size, next(self._batches))
        indices = level.indices(own)
        return Sample(size, level.select(indices), indices)


@lru_cache(maxsize=64)
def _compiled(program: CompileKey) -> Any:
    def run(arrays: list[Any], data: list[Any], block: Any, streamed: list[Any], count: Any) -> Any:
        def step(k: Any, arrays: list[Any]) -> list[Any]:
            row, batches = jax.tree.map(lambda steps: steps[k], (block, streamed))
            oracle = _Replayer(program, data, row[:, program.rates :], batches)
            rates = [row[:, column, None] for column in range(program.rates)]
            values = replay(program.calls, oracle, arrays, rates)
            return [values[number] for number in program.results]

        return jax.lax.fori_loop(0, count, step, arrays) if program.repeats else step(0, arrays)

    return jax.jit(run)


def _flattened(held: dict[str, Any], kinds: tuple[type, ...]) -> tuple[list[Any], dict, Any]:
    """The state's arrays, its other contents by their places, and its shape."""
    leaves, shape = jax.tree.flatten(held, is_leaf=lambda part: isinstance(part, SagaTable))
    # A step on arrays may have left Jacobians that are not formed.
    leaves = [
        np.asarray(it) if isinstance(it, implicit_jacobians.ImplicitJacobian) else it
        for it in leaves
    ]
    others = {place: leaf for place, leaf in enumerate(leaves) if not isinstance(leaf, kinds)}
    return [leaf for leaf in leaves if isinstance(leaf, kinds)], others, shape


def _rebuilt(arrays: list[Any], others: dict[int, Any], shape: Any) -> dict[str, Any]:
    leaves = list(arrays)
    for place, other in others.items():
        leaves.insert(place, other)
    return jax.tree.unflatten(shape, leaves)


def _on_host(leaf: Any) -> Any:
    return np.array(leaf) if isinstance(leaf, jax.Array) else leaf
