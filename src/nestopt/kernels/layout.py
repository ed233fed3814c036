"""How a problem and a step are described to the kernels: as tables of integers."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from nestopt.core.level import Level, Resampled
from nestopt.core.problem import Problem
from nestopt.problems import formulas, links
from nestopt.problems.policy_evaluation import Backup
from nestopt.problems.ridge import Ridge

# An instruction is a code and its operands. `Tracer` writes them and `machine` reads them.
INSTRUCTION = 13
COMBINE, DRAW, EVALUATE, PULLBACK, PUSHFORWARD, NORM, RATIO = range(7)
SOFT_THRESHOLD, SOFT_THRESHOLDS, SIMPLEX, PRODUCT, MAXIMUM, ADAPTIVE_STEPS, SWAP = range(7, 14)
VALUE, JACOBIAN = 1, 2  # what EVALUATE is asked for
DIFFERENCE = 4  # its point is already y - weight · less
KNOWN = 8  # it is given every row's score at `less`
CHUNK = 4  # rows that go together from their scores to their sum
AHEAD = 16  # rows between a prefetch and its use

# A level is a row of these fields, and a row of real parameters.
KIND, LINK, SIZE, INPUTS, OUTPUTS, PACKED, LINK_OUTPUTS, CARRY_START, CARRY_COUNT = range(9)
ENTRIES, ROW_STARTS, COLUMNS, TARGETS, PAYOFFS, ARRIVALS, MEAN_SLOPE, PARAMETERS = range(9, 17)
PAIRED = 17  # it has two strata
STRIDE, FIELDS = 18, 19  # floats from one dense row to the next
SPARSE_BELOW = 0.2  # a dense matrix with fewer nonzeros than this share is read by them alone
FIRST, SECOND, CARRY_SIGN = range(3)

RIDGE, BACKUP, VARIANCE_TRADEOFF, DEVIATION_TRADEOFF, SCALED_LOG, TILTED_MEAN = range(6)
IDENTITY, SQUARE, MOMENTS, NETWORK_LOSS, LOGISTIC_DIFFERENCE, TILTED_LOSS = range(6)
RESIDUAL, HINGE, WELL = range(6, 9)  # links with a target come last, and of them, residuals

_LINKS = {
    links.Identity: IDENTITY,
    links.Square: SQUARE,
    links.Moments: MOMENTS,
    links.NetworkLoss: NETWORK_LOSS,
    links.LogisticDifference: LOGISTIC_DIFFERENCE,
    links.TiltedLoss: TILTED_LOSS,
    links.Residual: RESIDUAL,
    links.Hinge: HINGE,
    links.Well: WELL,
}
_FORMULAS: dict[type, tuple[int, tuple[str, ...]]] = {
    formulas.VarianceTradeoff: (VARIANCE_TRADEOFF, ("risk",)),
    formulas.DeviationTradeoff: (DEVIATION_TRADEOFF, ("risk", "floor")),
    formulas.ScaledLog: (SCALED_LOG, ("tilt", "floor")),
    formulas.TiltedMean: (TILTED_MEAN, ("tilt", "positive_share")),
}


class Uncompilable(Exception):
    """The kernels cannot do this, so the array engine will."""


@dataclass
class Layout:
    """The levels' rows, and the arrays whose addresses they hold."""

    levels: np.ndarray
    kept: list[np.ndarray]
    density: float = 1.0  # the share of stored entries in a sparse level's matrix

    @classmethod
    def of(cls, problem: Problem) -> "Layout":
        layout = cls(np.zeros((len(problem.levels), FIELDS), dtype=np.int64), [])
        for row, level in zip(layout.levels, problem.levels, strict=True):
            layout._describe(row, level.level if type(level) is Resampled else level)
        return layout

    def _describe(self, row: np.ndarray, level: Level) -> None:
        # Types are matched exactly: a subclass may compute something else.
        parameters = np.zeros(3)
        row[[INPUTS, OUTPUTS, PARAMETERS]] = level.inputs, level.outputs, self._address(parameters)
        if type(level) is Ridge and type(level.link) in _LINKS:
            self._describe_ridge(row, level)
            weights = list(vars(level.link).values())
            parameters[: len(weights)], parameters[CARRY_SIGN] = weights, level.carry.sign
        elif type(level) is Backup:
            row[[KIND, SIZE, PACKED]] = BACKUP, level.size, level.size + 2
            arrays = (level.features, level.payoffs, level.arrivals, level.mean_slope)
            row[[ENTRIES, PAYOFFS, ARRIVALS, MEAN_SLOPE]] = [self._address(a) for a in arrays]
        elif type(level) in _FORMULAS:
            row[KIND], names = _FORMULAS[type(level)]
            row[PACKED] = level.inputs * level.outputs
            parameters[: len(names)] = [getattr(level, name) for name in names]
        else:
            raise Uncompilable

    def _describe_ridge(self, row: np.ndarray, level: Ridge) -> None:
        if level.strata > 2:
            raise Uncompilable
        rows, carry, gradients = level.rows, level.carry, level.link.outputs
        row[PAIRED] = level.strata == 2
        row[[KIND, LINK, SIZE, LINK_OUTPUTS]] = (
            RIDGE,
            _LINKS[type(level.link)],
            level.size,
            gradients,
        )
        row[[CARRY_START, CARRY_COUNT]] = carry.start, carry.count
        row[PACKED] = gradients * level.inputs + (carry.count > 0)
        row[TARGETS] = self._address(level.targets)
        if not rows.sparse and rows.density >= SPARSE_BELOW:
            row[[ENTRIES, STRIDE]] = self._address(rows.aligned), rows.aligned.shape[1]
            return
        entries, columns, starts = rows.padded
        self.density, row[ENTRIES] = rows.density, self._address(entries)
        row[[COLUMNS, ROW_STARTS]] = self._address(columns, "int32"), self._address(starts, "int64")

    def _address(self, array: np.ndarray, dtype: Any = np.float64) -> int:
        self.kept.append(np.ascontiguousarray(array, dtype=dtype))
        return self.kept[-1].ctypes.data
