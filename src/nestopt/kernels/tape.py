"""A step written down as instructions, with symbolic vectors in place of arrays."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from nestopt.core.arrays import Rate
from nestopt.core.oracle import Uncompilable
from nestopt.kernels import problem_layout as at
from nestopt.problems.data_matrix import LINE, aligned_zeros

_SHAPES = "a step combines arrays of different shapes, or one that is not in its state"


class Slot(int):
    """The number of a slot in the workspace, told apart from an instruction's other operands."""


@dataclass
class Tape:
    """Slot 0 holds the number 0, and fills the operands that an instruction does not use."""

    instructions: list[list[int]] = field(default_factory=list)
    _slots: list[tuple[int, int, int]] = field(default_factory=list)
    _lines: dict[int, int] = field(default_factory=dict)  # of each slot in the workspace
    _results: dict[int, Sequence[int]] = field(default_factory=dict)  # and what each may replace
    _kept: list[np.ndarray] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.scalar(0.0)
        self.one = self.scalar(1.0)

    def write(self, *instruction: int) -> None:
        self.instructions.append([*instruction, *[0] * (at.INSTRUCTION - len(instruction))])

    def emit(self, code: int, size: int, *operands: int, over: Sequence[int] = ()) -> "Vector":
        """Write an instruction whose first operand is a new `result`, and return that."""
        result = self.result(size, over)
        self.write(code, result.slot(), *operands)
        return result

    def vector(self, size: int) -> "Vector":
        """A new slot in the workspace, which the runs use one after another."""
        slot = Slot(len(self._slots))
        self._slots.append((0, 0, 0))
        self._lines[slot] = size // LINE + 1
        return Vector(self, size, {slot: 1.0})

    def result(self, size: int, over: Sequence[int] = ()) -> "Vector":
        """A slot that the next instruction fills, which it can do in place `over` these."""
        result = self.vector(size)
        self._results[result.slot()] = over if size > 1 else ()
        return result

    def reuse_slots(self, replaced: Collection[int], needed: Collection[int]) -> dict[int, int]:
        """Put results where spent ones were, since those are in the cache. Gives their new slots.

        Besides results, the `replaced` slots can be spent; the `needed` ones never are.
        """
        uses = [[slot for slot in op if isinstance(slot, Slot)] for op in self.instructions]
        last = {slot: position for position, slots in enumerate(uses) for slot in slots}
        spendable = {*self._results, *replaced} - {*needed}
        homes: dict[int, int] = {slot: slot for slot in self._lines if slot not in self._results}
        free: list[int] = []
        for position, (op, slots) in enumerate(zip(self.instructions, uses, strict=True)):
            spent = [s for s in dict.fromkeys(slots) if last[s] == position and s in spendable]
            for slot in (slot for slot in slots if slot not in homes):
                over = [homes[s] for s in self._results[slot] if s in spent]
                homes[slot] = next(
                    (home for home in over + free if self._lines[home] == self._lines[slot]), slot
                )
                free = [home for home in free if home != homes[slot]]
                spent = [s for s in spent if s == slot or homes.get(s) != homes[slot]]
            free = [homes[slot] for slot in spent] + free
            op[:] = [homes[each] if isinstance(each, Slot) else each for each in op]
        return homes

    def scalar(self, rate: "Rate | Vector") -> int:
        """The slot of a number that may vary by step and by run: shape up to (steps, runs, 1)."""
        if isinstance(rate, Vector):
            if rate.size != 1:
                raise Uncompilable(_SHAPES)
            return rate.slot()
        numbers = np.array(rate, dtype=float, ndmin=3, copy=None)
        if numbers.shape[2:] != (1,):
            raise Uncompilable(_SHAPES)
        per_step = numbers.strides[0] if numbers.shape[0] > 1 else 0
        per_run = numbers.strides[1] if numbers.shape[1] > 1 else 0
        return self.outside(numbers, per_run, per_step)

    def outside(self, array: np.ndarray, per_run: int, per_step: int = 0) -> int:
        self._kept.append(array)
        self._slots.append((array.ctypes.data, per_run, per_step))
        return len(self._slots) - 1

    def slots(self) -> np.ndarray:
        """Allocate the workspace, and give each slot's address and strides."""
        floats = LINE * np.array([0, *self._lines.values()]).cumsum()
        self._kept.append(workspace := aligned_zeros(floats[-1]))
        slots = np.array(self._slots, dtype=np.int64)
        slots[list(self._lines), 0] = workspace.ctypes.data + 8 * floats[:-1]
        return slots


class Vector:
    """A linear combination of slots. It is computed when first used, in one pass if it can be."""

    __array_ufunc__ = None  # so that NumPy leaves `array * vector` to us

    def __init__(self, tape: Tape, size: int, terms: dict[int, Rate]) -> None:
        self.tape, self.size, self.terms = tape, size, terms

    def slot(self) -> int:
        if not self.is_stored():
            operands = self.size, *self.operands()
            self.terms = self.tape.emit(at.COMBINE, self.size, *operands, over=[*self.terms]).terms
        return next(iter(self.terms))

    def is_stored(self) -> bool:
        return len(self.terms) == 1 and is_one(*self.terms.values())

    def operands(self) -> list[int]:
        """The number of terms and three pairs of slots: rate, vector. More are summed first."""
        self.terms = self.terms or {self.tape.vector(self.size).slot(): 0.0}
        terms = sorted(self.terms.items(), key=lambda term: is_one(term[1]))
        while len(terms) > 3:
            terms = [*terms[3:], (Vector(self.tape, self.size, dict(terms[:3])).slot(), 1.0)]
        self.terms = dict(terms)
        pairs = [n for slot, rate in terms for n in (self.tape.scalar(rate), slot)]
        return [len(terms), *pairs, *[0, terms[0][0]] * (3 - len(terms))]

    def __add__(self, other: "Vector") -> "Vector":
        if not isinstance(other, Vector) or other.size != self.size:
            raise Uncompilable(_SHAPES)
        shared = self.terms.keys() & other.terms.keys()
        for vector in (self, other):
            if any(isinstance(vector.terms.get(slot), Vector) for slot in shared):
                vector.slot()  # a rate that the step computes cannot be added to another
        terms = dict(self.terms)
        for slot, rate in other.terms.items():
            terms[slot] = terms[slot] + rate if slot in terms else rate
        return Vector(self.tape, self.size, {s: r for s, r in terms.items() if not _is(r, 0)})

    def __mul__(self, other: Any) -> "Vector":
        if not isinstance(other, Vector):
            terms = {slot: rate * other for slot, rate in self.terms.items()}
            return Vector(self.tape, self.size, terms)
        if other.size == self.size:
            return self.tape.emit(at.PRODUCT, self.size, self.size, self.slot(), other.slot())
        number, vector = (self, other) if self.size == 1 else (other, self)
        return Vector(self.tape, vector.size, {vector.slot(): number})

    def __truediv__(self, other: Rate) -> "Vector":
        return self * (1 / other)

    def __neg__(self) -> "Vector":
        return self * -1.0

    def __sub__(self, other: "Vector") -> "Vector":
        return self + -other

    __radd__ = __add__
    __rmul__ = __mul__


def is_one(rate: Rate) -> bool:
    return _is(rate, 1)


def _is(rate: Rate, number: int) -> bool:
    return isinstance(rate, int | float) and rate == number
