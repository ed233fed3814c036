"""The scores of a sparse level's last sweep, which SVRG would compute again at its snapshot."""

import copy

import numpy as np

from nestopt.core.level import Level
from nestopt.problems.data_matrix import Rows
from nestopt.problems.ridge import Ridge


class RememberingRows(Rows):
    point: np.ndarray | None = None
    known: np.ndarray

    def scores(self, y: np.ndarray) -> np.ndarray:
        self.point, self.known = y, np.ascontiguousarray(super().scores(y))
        return self.known.copy()  # a link may write into its scores


def remembering(level: Level) -> Level:
    """A copy of the level for one oracle, so that metrics do not overwrite what it remembers."""
    if type(level) is not Ridge or type(level.rows) is not Rows or not level.rows.sparse:
        return level
    duplicate, rows = copy.copy(level), RememberingRows.__new__(RememberingRows)
    vars(rows).update(vars(level.rows))
    duplicate.rows = rows
    return duplicate


def known_scores(level: Level, point: np.ndarray | None) -> np.ndarray | None:
    """Each run's score of each row, if the level was last swept at this very array."""
    rows = getattr(level, "rows", None)
    if isinstance(rows, RememberingRows) and point is not None and rows.point is point:
        return rows.known
    return None
