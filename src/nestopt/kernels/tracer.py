"""An oracle that writes a step down in place of computing it.

Methods are written once, against `Oracle`. Running a step against this one yields its program.
"""

from functools import cache, partial
from typing import Any

import numpy as np

from nestopt.core.arrays import Rate
from nestopt.core.oracle import Oracle, Sample, SymbolicOracle, Uncompilable
from nestopt.core.prox import L1, Box, L1Ball, NoProx
from nestopt.core.saga_table import SagaTable
from nestopt.kernels import problem_layout as at
from nestopt.kernels.problem_layout import ProblemLayout
from nestopt.kernels.snapshot_scores import known_scores
from nestopt.kernels.tape import Tape, Vector, is_one


class Tracer(SymbolicOracle):
    def __init__(self, oracle: Oracle, layout: ProblemLayout) -> None:
        super().__init__(oracle)
        self.draws = 0
        self.tape, self._rows = Tape(), layout.levels.tolist()
        self.fixed: dict[int, np.ndarray] = {}  # by slot, the arrays that the step leaves alone
        self.remembers = False  # the program holds the scores of a sweep
        self._squares: dict[int, Vector] = {}  # by slot, those known without a pass of their own

    def pullback(self, i: int, jacobian: Vector, cotangent: Vector) -> Vector:
        row = self._rows[i]
        if cotangent.terms == {self.tape.one: 1.0} and row[at.PACKED] == row[at.INPUTS]:
            return jacobian  # the last level's Jacobian is its gradient
        slots = jacobian.slot(), cotangent.slot()
        lifts = row[at.CARRY_COUNT] == row[at.INPUTS] == row[at.PACKED] - 1
        over: tuple[int, ...] = ()
        if row[at.KIND] == at.RIDGE:
            over = slots if lifts else slots[:1]
        return self.tape.emit(at.PULLBACK, row[at.INPUTS], i, *slots, over=over)

    def pushforward(self, i: int, jacobian: Vector, tangent: Vector) -> Vector:
        row = self._rows[i]
        if row[at.KIND] == at.BACKUP:
            raise Uncompilable("a step pushes a vector through the Bellman backup")
        return self.tape.emit(at.PUSHFORWARD, row[at.OUTPUTS], i, jacobian.slot(), tangent.slot())

    def prox(self, v: Vector, step: Rate) -> Vector:
        prox = self.problem.prox
        if type(prox) is NoProx:
            return v
        if type(prox) is L1 and _is_number(step):
            return self._soft_threshold(v, step * prox.weight)
        if type(prox) is L1:
            thresholds = (step * prox.weight).slot()
            return self.tape.emit(at.SOFT_THRESHOLDS, v.size, v.size, v.slot(), thresholds)
        if type(prox) is Box:
            ends = self.tape.scalar(prox.low), self.tape.scalar(prox.high)
            return self.tape.emit(at.BOX, v.size, v.size, v.slot(), *ends)
        radius = self.tape.scalar(prox.radius) if type(prox) is L1Ball else 0
        metric = 0 if _is_number(step) else step.slot()
        return self.tape.emit(at.PROJECT, v.size, v.size, v.slot(), radius, metric)

    def _lmo(self, v: Vector) -> Vector:
        prox = self.problem.prox
        if not prox.is_bounded:
            raise Uncompilable  # the array engine says why
        if type(prox) is Box:
            ends = self.tape.scalar(prox.low), self.tape.scalar(prox.high)
            return self.tape.emit(at.CORNER, v.size, v.size, v.slot(), *ends)
        radius = self.tape.scalar(prox.radius) if type(prox) is L1Ball else 0
        return self.tape.emit(at.VERTEX, v.size, v.size, v.slot(), radius)

    def line_search(self, gradient: Vector, direction: Vector, curvature: Rate) -> Vector:
        operands = gradient.slot(), direction.slot(), self.tape.scalar(curvature)
        return self.tape.emit(at.LINE_SEARCH, 1, gradient.size, *operands)

    def move(self, x: Vector, v: Vector, step: Rate) -> Vector:
        prox = self.problem.prox
        if type(prox) is not L1 or not _is_number(step):
            return super().move(x, v, step)
        squares = self.tape.vector(1)
        move = self._soft_threshold(v, step * prox.weight, x.slot(), squares.slot())
        self._squares[move.slot()] = squares
        return move

    def maximum(self, first: Vector, second: Vector) -> Vector:
        return self.tape.emit(at.MAXIMUM, first.size, first.size, first.slot(), second.slot())

    def adaptive_steps(self, squares: Vector, step: Rate, offset: Rate) -> Vector:
        operands = squares.slot(), self.tape.scalar(step), self.tape.scalar(offset)
        return self.tape.emit(at.ADAPTIVE_STEPS, squares.size, squares.size, *operands)

    def _soft_threshold(self, v: Vector, threshold: Rate, *moving: int) -> Vector:
        operands = *v.operands(), self.tape.scalar(threshold), *moving
        return self.tape.emit(at.SOFT_THRESHOLD, v.size, v.size, *operands, over=[*v.terms])

    def _draw(self, i: int, size: int) -> Sample:
        room = 6 * size + at.AHEAD + 2 * at.CHUNK  # the indices, then scratch for `ridge`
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
        if not self.is_exact(i) and sample.batch is None:
            raise Uncompilable
        if self.is_exact(i) and less is not None:
            raise Uncompilable("a step asks for a difference of a formula")
        row, tape = self._rows[i], self.tape
        affine, linear_slope = (row[field] and not table for field in (at.AFFINE, at.LINEAR_SLOPE))
        wanted = at.VALUE if value else 0
        if jacobian:
            wanted += at.JACOBIAN
        if affine and less is not None and not value and is_one(weight):
            return None, Vector(tape, row[at.PACKED], {})  # the two Jacobians cancel
        linear = affine or (linear_slope and not value)
        if linear and less is not None and not row[at.ROW_STARTS]:  # one score serves both points
            point = less = point - weight * less
            wanted += at.DIFFERENCE
        lifts = wanted & at.DIFFERENCE and row[at.CARRY_COUNT] == row[at.INPUTS] < row[at.OUTPUTS]
        values = tape.result(row[at.OUTPUTS], over=[point.slot()] if lifts else ())
        jacobians = tape.result(row[at.PACKED])
        inputs = (point.slot(), 0) if less is None else (less.slot(), tape.scalar(weight))
        batch = 0 if sample.batch is None else sample.batch().slot()
        head = (at.EVALUATE, values.slot(), i, jacobians.slot(), point.slot())
        known = 0 if less is None or table else self._known_scores(i, less)
        if known:
            wanted += at.KNOWN
        tape.write(*head, *inputs, batch, sample.size, wanted, table, known)
        return values if value else None, jacobians if jacobian else None

    def _known_scores(self, i: int, point: Vector) -> int:
        scores = known_scores(self.levels[i], self.fixed.get(point.slot()))
        if scores is None:
            return 0
        self.remembers = True
        return self.tape.outside(scores, scores[0].nbytes)

    def _exchange(
        self,
        i: int,
        table: SagaTable,
        sample: Sample,
        point: Vector,
        less: Vector | None,
        weight: Rate,
    ) -> tuple[Any, Any]:
        if self._rows[i][at.KIND] != at.RIDGE:
            raise Uncompilable("a step keeps a table of the Bellman backup")
        slots = []
        for name, array in vars(table).items():
            vars(table)[name] = array = np.ascontiguousarray(array, dtype=float)
            slots.append(self.tape.outside(array, array[0].nbytes))
        return self._evaluate(i, sample, point, less, weight, i < self.last, True, slots[0])

    def _one(self) -> Vector:
        return Vector(self.tape, 1, {self.tape.one: 1.0})

    def _squared_norm(self, v: Vector, level: int | None) -> Vector:
        """The last entry of a Jacobian that carries inputs stands for a whole constant block."""
        if level is None and v.slot() in self._squares:
            return self._squares[v.slot()]
        repeats = 0
        if level is not None:
            row = self._rows[level]
            overlaps = row[at.OUTPUTS] < row[at.CARRY_COUNT] + row[at.LINK_OUTPUTS]
            if overlaps or row[at.KIND] == at.BACKUP:
                raise Uncompilable(f"a step needs the norm of the Jacobian of level {level + 1}")
            repeats = max(row[at.CARRY_COUNT] - 1, 0)
        return self.tape.emit(at.NORM, 1, v.size, v.slot(), self.tape.scalar(repeats))

    def _ratio(self, length: Rate, squares: Vector, capped: bool) -> Vector:
        return self.tape.emit(at.RATIO, 1, 1, self.tape.scalar(length), squares.slot(), 0, capped)


def _is_number(step: Rate) -> bool:
    """And not one for each coordinate."""
    return not isinstance(step, Vector) or step.size == 1
