"""Steps that have a kernel of their own, and what passes between it and the state."""

from abc import ABC, abstractmethod

import numpy as np

from nestopt.core.budget import Cost
from nestopt.core.level import indices_from
from nestopt.core.method import Estimator, State, Update
from nestopt.core.oracle import Oracle
from nestopt.core.problem import Problem
from nestopt.core.prox import L1
from nestopt.kernels import layout as at
from nestopt.kernels.layout import Layout
from nestopt.kernels.portfolio import LARGEST_BATCH, is_portfolio, portfolio
from nestopt.kernels.sarah import LAZY_BELOW, sarah
from nestopt.methods.estimators import Spider
from nestopt.methods.svrg import Svrg
from nestopt.methods.updates import Averaged, Proximal
from nestopt.problems.rows import LINE, aligned_zeros

Recipe = tuple[Estimator, Update]


class Special(ABC):
    def __init__(self, layout: Layout, l1: float) -> None:
        self.layout, self.l1 = layout, l1

    @abstractmethod
    def cost(self, recipe: Recipe) -> Cost | None:
        """The cost of one such step, if the kernel can take it."""

    @abstractmethod
    def take(
        self, oracle: Oracle, state: State, recipe: Recipe, count: int, active: np.ndarray
    ) -> None: ...


def special_for(problem: Problem, layout: Layout) -> Special | None:
    if type(problem.prox) is not L1:
        return None
    row = layout.levels[0]
    linear_model = len(layout.levels) == 1 and row[at.KIND] == at.RIDGE and row[at.SIZE] > 1
    if linear_model and not row[at.CARRY_COUNT]:
        return Sarah(layout, problem.prox.weight)
    return Portfolio(layout, problem.prox.weight) if is_portfolio(problem, layout.levels) else None


class Sarah(Special):
    def __init__(self, layout: Layout, l1: float) -> None:
        super().__init__(layout, l1)
        self.kernel = sarah()

    def cost(self, recipe: Recipe) -> Cost | None:
        estimator, update = recipe
        fits = estimator == Spider(1) and type(update) is Averaged and np.ndim(update.step) < 3
        return Cost(steps=1, samples=1, calls=2) if fits else None

    def take(
        self, oracle: Oracle, state: State, recipe: Recipe, count: int, active: np.ndarray
    ) -> None:
        row, update = self.layout.levels[0], recipe[1]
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


class Portfolio(Special):
    def __init__(self, layout: Layout, l1: float) -> None:
        super().__init__(layout, l1)
        self.kernel = portfolio()

    def cost(self, recipe: Recipe) -> Cost | None:
        svrg, update = recipe
        if type(svrg) is not Svrg or type(update) is not Proximal or np.ndim(update.step) > 2:
            return None
        batches = svrg.value_batch, svrg.jacobian_batch, svrg.batch
        sweeps = max(batches) >= self.layout.levels[:, at.SIZE].min()
        if sweeps or not svrg.track_jacobians or max(svrg.value_batch, svrg.batch) > LARGEST_BATCH:
            return None
        return Cost(steps=1, samples=sum(batches), calls=2 * sum(batches))

    def take(
        self, oracle: Oracle, state: State, recipe: Recipe, count: int, active: np.ndarray
    ) -> None:
        (svrg, update), (runs, width) = recipe, state.x.shape
        assert isinstance(svrg, Svrg) and isinstance(update, Proximal)
        anchor, mean_row = state.anchors[0], state.anchor_jacobians[0][:, :width]
        given = state.x, state.x - anchor, anchor, state.gradient, mean_row
        shape = runs, len(given), width + -width % LINE
        vectors = aligned_zeros(shape[0] * shape[1] * shape[2]).reshape(shape)
        vectors[:, :, :width] = np.stack(given, axis=1)
        batches = svrg.value_batch, svrg.jacobian_batch, svrg.batch
        draws = oracle.uniforms.take(count * sum(batches))
        sizes = np.full((runs, 1), update.step, dtype=float)[:, 0]
        self.kernel(self.layout.levels, vectors, draws, count, batches, sizes, self.l1, active)
        state.x = vectors[:, 0, :width].copy()
