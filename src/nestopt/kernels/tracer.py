"""An oracle that writes a step down in place of computing it.

Methods are written once, against `Oracle`. Running a step against this one yields its program.
"""

from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np

from nestopt.core.arrays import Rate
from nestopt.core.budget import Cost
from nestopt.core.method import State, Steps
from nestopt.core.oracle import Oracle, Sample
from nestopt.core.prox import L1, NoProx, Simplex
from nestopt.core.table import Table
from nestopt.kernels import layout as at
from nestopt.kernels.layout import Layout, Uncompilable
from nestopt.kernels.tape import Tape, Vector, is_one

Place = tuple[str, int | None]  # an attribute of the state, and a position if that is a list


class Tracer(Oracle):
    def __init__(self, oracle: Oracle, layout: Layout) -> None:
        self.problem, self.levels, self.last = oracle.problem, oracle.levels, oracle.last
        self.steps = self.samples = self.calls = self.draws = 0
        self.tape, self._rows = Tape(), layout.levels.tolist()

    def pullback(self, i: int, jacobian: Vector, cotangent: Vector) -> Vector:
        row = self._rows[i]
        if cotangent.terms == {self.tape.one: 1.0} and row[at.PACKED] == row[at.INPUTS]:
            return jacobian  # the last level's Jacobian is its gradient
        return self.tape.emit(at.PULLBACK, row[at.INPUTS], i, jacobian.slot(), cotangent.slot())

    def pushforward(self, i: int, jacobian: Vector, tangent: Vector) -> Vector:
        row = self._rows[i]
        if row[at.KIND] == at.BACKUP:
            raise Uncompilable
        return self.tape.emit(at.PUSHFORWARD, row[at.OUTPUTS], i, jacobian.slot(), tangent.slot())

    def prox(self, v: Vector, step: Rate) -> Vector:
        prox = self.problem.prox
        if type(prox) is NoProx:
            return v
        if type(prox) is L1:
            each = isinstance(step, Vector) and step.size == v.size  # one step per coordinate
            scaled = step * prox.weight
            threshold = scaled.slot() if each else self.tape.scalar(scaled)
            return self.tape.emit(at.SOFT_THRESHOLD, v.size, v.size, v.slot(), threshold, each)
        if type(prox) is Simplex and (not isinstance(step, Vector) or step.size == 1):
            return self.tape.emit(at.SIMPLEX, v.size, v.size, v.slot())
        raise Uncompilable

    def maximum(self, first: Vector, second: Vector) -> Vector:
        return self.tape.emit(at.MAXIMUM, first.size, first.size, first.slot(), second.slot())

    def adaptive_steps(self, squares: Vector, step: Rate, offset: Rate) -> Vector:
        operands = squares.slot(), self.tape.scalar(step), self.tape.scalar(offset)
        return self.tape.emit(at.ADAPTIVE_STEPS, squares.size, squares.size, *operands)

    def _draw(self, i: int, size: int) -> Sample:
        room = 4 * (size + at.CHUNK)  # the indices, then scratch for `ridge`
        # Written down at its first use, so that rows which nothing reads are never fetched.
        indices = cache(partial(self.tape.emit, at.DRAW, room, i, size, self.draws))
        self.draws += size
        return Sample(size, indices, indices)

    def _evaluate(
        self,
        i: int,
        sample: Sample,
        point: Vector,
        less: Vector | None,
        weight: Rate,
        value: bool,
        jacobian: bool,
        table: int = 0,
    ) -> tuple[Any, Any]:
        # Sweeps are left to the array engine, where BLAS serves all runs in one product.
        if less is not None if self.is_exact(i) else sample.batch is None:
            raise Uncompilable
        row, tape = self._rows[i], self.tape
        affine = row[at.KIND] == at.RIDGE and row[at.LINK] == at.IDENTITY
        if affine and less is not None and not (value or table) and is_one(weight):
            return None, Vector(tape, row[at.PACKED], {})  # the two Jacobians cancel
        values, jacobians = tape.vector(row[at.OUTPUTS]), tape.vector(row[at.PACKED])
        inputs = (point.slot(), 0) if less is None else (less.slot(), tape.scalar(weight))
        batch = 0 if sample.batch is None else sample.batch().slot()
        wanted = at.VALUE * value + at.JACOBIAN * jacobian
        head = (at.EVALUATE, values.slot(), i, jacobians.slot(), point.slot())
        tape.write(*head, *inputs, batch, sample.size, wanted, table)
        return values if value else None, jacobians if jacobian else None

    def _exchange(
        self, i: int, table: Table, sample: Sample, point: Vector, less: Vector | None, weight: Rate
    ) -> tuple[Any, Any]:
        if self._rows[i][at.KIND] != at.RIDGE:
            raise Uncompilable
        slots = []
        for name, array in vars(table).items():
            vars(table)[name] = array = np.ascontiguousarray(array, dtype=float)
            slots.append(self.tape.outside(array, array[0].nbytes))
        return self._evaluate(i, sample, point, less, weight, i < self.last, True, slots[0])

    def _one(self) -> Vector:
        return Vector(self.tape, 1, {self.tape.one: 1.0})

    def _squared_norm(self, v: Vector, level: int | None) -> Vector:
        """The last entry of a Jacobian that carries inputs stands for a whole constant block."""
        repeats = 0
        if level is not None:
            row = self._rows[level]
            overlaps = row[at.OUTPUTS] < row[at.CARRY_COUNT] + row[at.LINK_OUTPUTS]
            if overlaps or row[at.KIND] == at.BACKUP:
                raise Uncompilable
            repeats = max(row[at.CARRY_COUNT] - 1, 0)
        return self.tape.emit(at.NORM, 1, v.size, v.slot(), self.tape.scalar(repeats))

    def _ratio(self, length: Rate, squares: Vector, *, cap: bool) -> Vector:
        return self.tape.emit(at.RATIO, 1, 1, self.tape.scalar(length), squares.slot(), 0, cap)


@dataclass
class Program:
    """A step, ready to replay. `state` gives the slot and size of each array that it carries."""

    tape: Tape
    instructions: np.ndarray
    slots: np.ndarray
    state: dict[Place, tuple[int, int]]
    changed: list[Place]
    cost: Cost
    draws: int


def trace(oracle: Oracle, layout: Layout, state: State, steps: Steps, k: np.ndarray) -> Program:
    """The program of the steps numbered k."""
    tracer = Tracer(oracle, layout)
    # With lists of its own, so that a step which cannot be traced leaves no mark.
    held = {name: list(it) if isinstance(it, list) else it for name, it in vars(state).items()}
    tape, symbolic = tracer.tape, State(**held)
    before: dict[Place, tuple[int, int]] = {}
    for place, array in places(state, np.ndarray).items():
        if array.ndim != 2 or len(array) != oracle.runs:
            raise Uncompilable
        vector = tape.vector(array.shape[1])
        before[place] = vector.slot(), vector.size
        assign(symbolic, place, vector)
    constants = places(symbolic, float | int)
    try:
        steps.take(tracer, symbolic, k)
    except (TypeError, AttributeError, ValueError) as error:  # the step works on arrays directly
        raise Uncompilable from error
    after = places(symbolic, Vector)
    same_shapes = {p: v.size for p, v in after.items()} == {p: n for p, (_, n) in before.items()}
    if not same_shapes or places(symbolic, float | int) != constants:
        raise Uncompilable
    sources = {before[place][0]: vector for place, vector in after.items()}
    moved = _hand_over(tape, sources)
    changed = [place for place, (slot, _) in before.items() if slot in moved]
    instructions = np.array(tape.instructions, dtype=np.int64)
    return Program(tape, instructions, tape.slots(), before, changed, tracer.spent, tracer.draws)


def _hand_over(tape: Tape, results: dict[int, Vector]) -> set[int]:
    """End the step by swapping addresses, so that each slot of the state holds its new value."""
    sources: dict[int, int] = {}
    for slot, vector in sorted(results.items(), key=lambda item: item[1].slot() != item[0]):
        source = vector.slot()
        if source in sources.values():  # two places cannot share one address
            source = tape.emit(at.COMBINE, vector.size, vector.size, 1, tape.one, source).slot()
        sources[slot] = source
    moved = {slot for slot, source in sources.items() if slot != source}
    for slot in list(sources):
        source = sources.pop(slot)
        if source != slot:
            tape.write(at.SWAP, slot, source)
            sources = {other: source if s == slot else s for other, s in sources.items()}
    return moved


def places(state: State, kind: Any) -> dict[Place, Any]:
    found: dict[Place, Any] = {}
    for name, held in vars(state).items():
        entries = enumerate(held) if isinstance(held, list) else [(None, held)]
        found.update({(name, i): entry for i, entry in entries if isinstance(entry, kind)})
    return found


def assign(state: State, place: Place, value: Any) -> None:
    name, position = place
    if position is not None:
        held = vars(state)[name]
        value = [*held[:position], value, *held[position + 1 :]]
    vars(state)[name] = value
