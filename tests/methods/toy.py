"""Small nonlinear compositions with dense Jacobians, which remember the indices that were drawn.

A shape names the levels, innermost first: S is a finite sum, R a stream, D deterministic.
"""

import numpy as np

from nestopt.core.level import Deterministic, FiniteSum, Resampled
from nestopt.core.problem import Problem
from nestopt.core.prox import L1

L1_WEIGHT = 0.03
SIZES = (30, 23, 19)
WIDTHS = (4, 3, 2)


class Waves:
    """f_j(y) = sin(A_j y + b_j) + C_j y."""

    def __init__(self, size, inputs, outputs, rng):
        self.size, self.inputs, self.outputs, self.drawn = size, inputs, outputs, []
        self.a, self.c = 0.6 * rng.normal(size=(2, size, outputs, inputs))
        self.fixed = 0.6 * rng.normal(size=(outputs, inputs))
        self.c = self.c + self.fixed
        self.b = rng.normal(size=(size, outputs))

    def value(self, y, batch):
        batch, y = self._indices(y, batch), y[:, None, :, None]
        waves = np.sin((self.a[batch] @ y)[..., 0] + self.b[batch])
        return (waves + (self.c[batch] @ y)[..., 0]).mean(axis=1)

    def jacobian(self, y, batch):
        batch = self._indices(y, batch)
        slopes = np.cos(self.a[batch] @ y[:, None, :, None] + self.b[batch][..., None])
        return (slopes * self.a[batch] + self.c[batch]).mean(axis=1).reshape(len(y), -1)

    def constant_block(self, runs):
        return np.tile(self.fixed.ravel(), (runs, 1))

    def _indices(self, y, batch):
        return np.tile(np.arange(self.size), (len(y), 1)) if batch is None else batch


class Sampled(Waves, FiniteSum):
    def select(self, indices):
        self.drawn.append(indices[0].copy())
        return indices

    def all_terms(self, y):
        return self.terms(y, self._indices(y, None))


class Known(Waves, Deterministic):
    pass


def toy(shape):
    rng, widths, levels = np.random.default_rng(5), [*WIDTHS[: len(shape)], 1], []
    for i, kind in enumerate(shape):
        sizes = widths[i], widths[i + 1]
        level = Known(1, *sizes, rng) if kind == "D" else Sampled(SIZES[i], *sizes, rng)
        levels.append(Resampled(level) if kind == "R" else level)
    return Problem(levels, L1(L1_WEIGHT), start=rng.normal(size=widths[0]))


class Replay:
    """A toy problem for one run, a component at a time, that hands out the recorded draws."""

    def __init__(self, problem, picks=()):
        self.streams = [isinstance(level, Resampled) for level in problem.levels]
        self.levels = [getattr(level, "level", level) for level in problem.levels]
        self.K, self.n, self.x0 = len(self.levels), problem.size, problem.start
        self.picks = list(picks)

    def exact(self, i):
        return isinstance(self.levels[i], Known)

    def all(self, i):
        return range(self.levels[i].size)

    def draw(self, i, size):
        if not self.streams[i] and size >= self.levels[i].size:
            return self.all(i)
        indices = self.levels[i].drawn.pop(0)
        assert len(indices) == size, f"level {i + 1} drew {len(indices)}, not {size}"
        return indices

    def pick(self, count):
        recorded_count, pick = self.picks.pop(0)
        assert recorded_count == count
        return pick

    def unused(self):
        return sum(len(level.drawn) for level in self.levels)

    def f(self, i, batch, y):
        w = self.levels[i]
        return sum(np.sin(w.a[j] @ y + w.b[j]) + w.c[j] @ y for j in batch) / len(batch)

    def jac(self, i, batch, y):
        w = self.levels[i]
        terms = (np.diag(np.cos(w.a[j] @ y + w.b[j])) @ w.a[j] + w.c[j] for j in batch)
        return sum(terms) / len(batch)

    def outer_gradient(self, batch, y):
        """∇f of a two-level method: the second level, and any deterministic ones after it."""
        jacobians = []
        for i in range(1, self.K):
            jacobians.append(self.jac(i, batch, y))
            y = self.f(i, batch, y)
        return chain(jacobians)

    def forward(self, x, size):
        """u_0 = x to u_K by one sampled pass, and the Jacobians on the same draws."""
        u, jacobians = [x], []
        for i in range(self.K):
            batch = self.draw(i, size)
            jacobians.append(self.jac(i, batch, u[i]))
            u.append(self.f(i, batch, u[i]))
        return u, jacobians

    @staticmethod
    def prox(v, step):
        return np.sign(v) * np.maximum(np.abs(v) - step * L1_WEIGHT, 0)

    def descend(self, x, v, step):
        return self.prox(x - step * v, step)


def chain(jacobians):
    product = jacobians[0].T
    for jacobian in jacobians[1:]:
        product = product @ jacobian.T
    return product[:, 0]
