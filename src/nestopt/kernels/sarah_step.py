"""The one step that has a kernel of its own, and what passes between it and the state."""

import numpy as np

from nestopt.core.budget import Cost
from nestopt.core.level import indices_from
from nestopt.core.method import Estimator, State, Update
from nestopt.core.oracle import Oracle
from nestopt.core.problem import Problem
from nestopt.core.prox import L1
from nestopt.kernels import problem_layout as at
from nestopt.kernels.problem_layout import ProblemLayout
from nestopt.kernels.sarah_kernel import LAZY_BELOW, sarah
from nestopt.methods.estimators import Spider
from nestopt.methods.updates import Averaged


class Sarah:
    COST = Cost(steps=1, samples=1, calls=2)

    def __init__(self, layout: ProblemLayout, problem: Problem) -> None:
        assert isinstance(problem.prox, L1)
        self.layout, self.l1, self.kernel = layout, problem.prox.weight, sarah()

    @staticmethod
    def suits(layout: ProblemLayout, problem: Problem) -> bool:
        row = layout.levels[0]
        linear_model = len(layout.levels) == 1 and row[at.KIND] == at.RIDGE and row[at.SIZE] > 1
        return linear_model and not row[at.CARRY_COUNT] and type(problem.prox) is L1

    @staticmethod
    def takes(estimator: Estimator, update: Update) -> bool:
        return estimator == Spider(1) and type(update) is Averaged and np.ndim(update.step) < 3

    def take(
        self, oracle: Oracle, state: State, update: Update, count: int, active: np.ndarray
    ) -> None:
        row = self.layout.levels[0]
        assert isinstance(update, Averaged)
        shares = np.broadcast_to(update.share, (count, oracle.runs, 1))[:, :, 0].T.copy()
        sizes = np.broadcast_to(update.step, (oracle.runs, 1))[:, 0]
        rows = indices_from(oracle.uniforms.take(count), row[at.SIZE])
        lazy = self.layout.density < LAZY_BELOW
        x, previous, v = (
            np.array(array, order="C") for array in (state.x, state.points[0], state.jacobians[0])
        )
        for r in np.flatnonzero(active):
            step, threshold = sizes[r], sizes[r] * self.l1
            self.kernel(row, x[r], previous[r], v[r], rows[r], shares[r], step, threshold, lazy)
        state.x, state.points, state.jacobians = x, [previous, None], [v]
