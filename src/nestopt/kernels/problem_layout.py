"""How a problem and a step are described to the kernels: as tables of integers."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from nestopt.core.level import Level, Resampled
from nestopt.core.oracle import Uncompilable
from nestopt.core.problem import Problem
from nestopt.core.prox import L1, Box, L1Ball, NoProx, Simplex
from nestopt.kernels import code_check
from nestopt.kernels.function_compiler import compile_formula, compile_link
from nestopt.problems.formula import Formula
from nestopt.problems.policy_evaluation import Backup
from nestopt.problems.ridge import Ridge
from nestopt.problems.value_and_slope import several

# An instruction is a code and its operands. `Tracer` writes them and the interpreter reads them.
INSTRUCTION = 13
COMBINE, DRAW, EVALUATE, PULLBACK, PUSHFORWARD, NORM, RATIO = range(7)
SOFT_THRESHOLD, SOFT_THRESHOLDS, PROJECT, BOX, PRODUCT, MAXIMUM, ADAPTIVE_STEPS, SWAP = range(7, 15)
VERTEX, CORNER, LINE_SEARCH = range(15, 18)
VALUE, JACOBIAN = 1, 2  # what EVALUATE is asked for
DIFFERENCE = 4  # its point is already y - weight · less
KNOWN = 8  # it is given every row's score at `less`
CHUNK = 4  # rows that go together from their scores to their sum
AHEAD = 16  # rows between a prefetch and its use

# A level is a row of these fields. `CODE` is the address of its link or formula.
KIND, CODE, SIZE, INPUTS, OUTPUTS, PACKED, LINK_OUTPUTS, CARRY_START, CARRY_COUNT = range(9)
ENTRIES, ROW_STARTS, COLUMNS, TARGETS, PAYOFFS, ARRIVALS, MEAN_SLOPE, CARRY_SIGN = range(9, 17)
PAIRED, AFFINE, LINEAR_SLOPE = 17, 18, 19  # it has two strata; its link is h; or has the slope c h
CHANGE = 20  # the address of the link at two scores, which saves a call
STRIDE = 21  # floats from one dense row to the next
CONSTANTS = 22  # the address of the numbers that a formula refers to
FIELDS = 23
SPARSE_BELOW = 0.2  # a dense matrix with fewer nonzeros than this share is read by them alone

RIDGE, BACKUP, FORMULA = range(3)


@dataclass
class ProblemLayout:
    """The levels' rows, and the arrays and code whose addresses they hold."""

    levels: np.ndarray
    kept: list[Any]
    density: float = 1.0  # the share of stored entries in a sparse level's matrix

    @classmethod
    def of(cls, problem: Problem) -> "ProblemLayout":
        # Types are matched exactly: a subclass may compute something else.
        if type(problem.prox) not in (NoProx, L1, Box, Simplex, L1Ball):
            raise Uncompilable(f"the prox {type(problem.prox).__name__} is a class of your own")
        layout = cls(np.zeros((len(problem.levels), FIELDS), dtype=np.int64), [])
        y = code_check.first_inputs(problem)
        for i, given in enumerate(problem.levels):
            level = given.level if type(given) is Resampled else given
            with np.errstate(all="ignore"):
                try:
                    layout._describe(layout.levels[i], level, y)
                except Uncompilable as obstacle:
                    raise type(obstacle)(f"level {i + 1} {obstacle}") from None
                y = code_check.next_inputs(level, y)
        return layout

    def _describe(self, row: np.ndarray, level: Level, y: np.ndarray) -> None:
        row[[INPUTS, OUTPUTS]] = level.inputs, level.outputs
        if type(level) is Ridge:
            self._describe_link(row, level, y)
            self._describe_rows(row, level)
        elif type(level) is Backup:
            row[[KIND, SIZE, PACKED]] = BACKUP, level.size, level.size + 2
            arrays = (level.features, level.payoffs, level.arrivals, level.mean_slope)
            row[[ENTRIES, PAYOFFS, ARRIVALS, MEAN_SLOPE]] = [self._address(a) for a in arrays]
        elif type(level) is Formula:
            self._describe_formula(row, level, y)
        else:
            raise Uncompilable("is a class of your own; build it with over_rows or formula")

    def _describe_formula(self, row: np.ndarray, level: Formula, y: np.ndarray) -> None:
        def in_a_row(*inputs: np.ndarray) -> list[Any]:
            values, slopes, floored = level.on_numbers(*inputs)
            return [*values, *slopes, floored]

        self.kept.append(code := compile_formula(level.on_numbers, level.inputs))
        code_check.require_same(code, in_a_row, code_check.formula_inputs(y))
        row[[KIND, CODE, PACKED]] = FORMULA, code.address, level.inputs * level.outputs
        row[CONSTANTS] = self._address(code.constants)

    def _describe_link(self, row: np.ndarray, level: Ridge, y: np.ndarray) -> None:
        def in_pairs(score: Any, target: Any, *_: Any) -> list[Any]:
            values, slopes = map(several, level.link(score, +target))  # a copy to write in
            return [entry for pair in zip(values, slopes, strict=True) for entry in pair]

        def change(score: Any, target: Any, other: Any, weight: Any) -> list[Any]:
            pairs = zip(in_pairs(score, target), in_pairs(other, target), strict=True)
            return [new - weight * old for new, old in pairs]

        if level.links > 2 or level.strata > 2:
            raise Uncompilable("has a link with more than two outputs, or more than two strata")
        code, row[LINEAR_SLOPE], reads_targets = compile_link(in_pairs)
        self.kept += [code, changes := compile_link(change)[0]]
        inputs = code_check.link_inputs(level, y)
        code_check.require_same(code, in_pairs, inputs)
        code_check.require_same(changes, change, inputs)
        row[CHANGE] = changes.address
        row[[CODE, LINK_OUTPUTS, AFFINE]] = code.address, level.links, level.affine_components
        row[TARGETS] = self._address(level.targets) if reads_targets else 0

    def _describe_rows(self, row: np.ndarray, level: Ridge) -> None:
        rows, carry = level.rows, level.carry
        row[[KIND, SIZE, PAIRED]] = RIDGE, level.size, level.strata == 2
        row[[CARRY_START, CARRY_COUNT, CARRY_SIGN]] = carry.start, carry.count, carry.sign
        row[PACKED] = level.links * level.inputs
        if carry.count:
            row[PACKED] += 1  # the coefficient of the constant block
        if not rows.sparse and rows.density >= SPARSE_BELOW:
            row[[ENTRIES, STRIDE]] = self._address(rows.aligned), rows.aligned.shape[1]
            return
        entries, columns, starts = rows.padded
        self.density, row[ENTRIES] = rows.density, self._address(entries)
        row[[COLUMNS, ROW_STARTS]] = self._address(columns, "int32"), self._address(starts, "int64")

    def _address(self, array: np.ndarray, dtype: Any = np.float64) -> int:
        self.kept.append(np.ascontiguousarray(array, dtype=dtype))
        return self.kept[-1].ctypes.data
