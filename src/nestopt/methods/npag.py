"""NPAG: Zhang and Xiao, Multi-Level Composite Stochastic Optimization via Nested Variance
Reduction, SIAM J. Optim. 2021."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

from nestopt.core.method import (
    Estimator,
    Method,
    Needs,
    State,
    Steps,
    Update,
    nonnegative,
    one_of,
    rate,
)
from nestopt.core.oracle import Oracle
from nestopt.core.problem import Problem
from nestopt.methods import sizes
from nestopt.methods.estimators import MiniBatch, Saga, Spider, start_tables
from nestopt.methods.svrg import Svrg, take_snapshot
from nestopt.methods.updates import Capped, Proximal


@dataclass
class _NpagEpochs(Method):
    precision: float = rate(10.0)
    decay: float = nonnegative(0.5)
    batch: int | None = None
    epoch: int | None = None
    restart_batch: int | None = None

    def _update(self, weight: float) -> Update:
        return Capped(self.step, self.precision * weight)

    def _epoch(self, k: int, length: int, first: Estimator, later: Estimator) -> Iterator[Steps]:
        weight = k**-self.decay
        update = self._update(weight)
        yield Steps.repeat(1, first, update, weight)
        yield Steps.repeat(length - 1, later, update, weight)

    def _plan(self, oracle: Oracle, state: State, estimator: str) -> Iterator[Steps]:
        exponent = 1 / 2 if estimator == "spider" else 2 / 3
        batch = self.batch or sizes.power(oracle, exponent)
        restart = sizes.restart_batch(oracle, self.restart_batch)
        if estimator == "saga":
            start_tables(oracle, state, fill=True)
        pairs: dict[str, tuple[Estimator, Estimator]] = {
            "minibatch": (MiniBatch(batch), MiniBatch(batch)),
            "spider": (MiniBatch(restart), Spider(batch)),
            "svrg": (lambda o, s: take_snapshot(o, s, restart), Svrg(batch, batch, batch)),
            "saga": (Saga(batch), Saga(batch)),
        }
        length = self.epoch or sizes.power(oracle, 1 - exponent)
        for k in count(1):
            yield from self._epoch(k, length, *pairs[estimator])


@dataclass
class Npag(_NpagEpochs):
    """NPAG (Algorithm 1) with any estimator v, for any number of levels.

        x̃ = prox(x - η v),   x ← x + min(η ε_k / ‖x̃ - x‖, 1) (x̃ - x),   ε_k = C / k^decay

    in epoch k. Equation (27) of the paper prints this factor without η.

    Args:
        step: η.
        precision: C.
        decay: 0 keeps ε constant.
        batch: Default ⌈√n⌉ for `spider`, and ⌈n^(2/3)⌉ otherwise.
        epoch: Steps in an epoch. Default ⌈√n⌉ for `spider`, and ⌈n^(1/3)⌉ otherwise.
        restart_batch: The batch that starts an epoch of `spider` or `svrg`. Default: a sweep.
        estimator: `spider`, `svrg`, `saga` or `minibatch`.
    """

    estimator: str = one_of("spider", "svrg", "saga", "minibatch")

    def missing(self, problem: Problem) -> str | None:
        return Needs(finite_sums=self.estimator == "saga").missing(problem)

    def plan(self, oracle: Oracle, state: State) -> Iterator[Steps]:
        return self._plan(oracle, state, self.estimator)


@dataclass
class ProxSpider(_NpagEpochs):
    """ProxSPIDER (Algorithm 2): `Npag` with the SPIDER estimator, on one level."""

    needs = Needs(levels=1)

    def plan(self, oracle: Oracle, state: State) -> Iterator[Steps]:
        return self._plan(oracle, state, "spider")


@dataclass
class ProxSvrg(_NpagEpochs):
    """Normalised ProxSVRG (section 3.3): `Npag` with the SVRG estimator, on one level."""

    needs = Needs(levels=1)

    def plan(self, oracle: Oracle, state: State) -> Iterator[Steps]:
        return self._plan(oracle, state, "svrg")


@dataclass
class ProxSaga(_NpagEpochs):
    """Normalised ProxSAGA (section 3.4): `Npag` with the SAGA estimator, on one finite sum."""

    needs = Needs(levels=1, finite_sums=True)

    def plan(self, oracle: Oracle, state: State) -> Iterator[Steps]:
        return self._plan(oracle, state, "saga")


@dataclass
class NestedSpider(_NpagEpochs):
    """Nested-SPIDER (Algorithm 3): `Npag` with SPIDER on every level's value and Jacobian.

        y_i ← y_i + f_{i,S}(y_{i-1}) - f_{i,S}(old y_{i-1}),   z_i likewise with f'_{i,B}

    The paper prints a Jacobian as the last term of the y update.

    Args:
        batch: b, for Jacobians. Default ⌈√n⌉.
        epoch: τ. Default ⌈√n⌉, or ⌈n / b⌉ if b is given.
        restart_batch: B. Default: a sweep.
        value_batch: s. Default b.
        value_restart_batch: S. Default B.
        shared: Use the Jacobian's batch for the value too.
        growth: Epoch k multiplies b, s and τ by k^growth, and B and S by its square.
            Theorem 4.4 has growth = decay = 1.
        restarts: False departs from the paper: one ordinary batch starts the estimates for good.
        capped: False departs from the paper: every step is a whole proximal step.
    """

    value_batch: int | None = None
    value_restart_batch: int | None = None
    shared: bool = False
    growth: float = nonnegative(0.0)
    restarts: bool = True
    capped: bool = True

    def plan(self, oracle: Oracle, state: State) -> Iterator[Steps]:
        root = sizes.power(oracle, 1 / 2)
        batch, restart = self.batch or root, sizes.restart_batch(oracle, self.restart_batch)
        length = self.epoch or (sizes.whole(sizes.size(oracle) / batch) if self.batch else root)
        for k in count(1):
            grown = k**self.growth
            first: Estimator = MiniBatch(
                *self._batches(restart, self.value_restart_batch, grown**2)
            )
            later = Spider(*self._batches(batch, self.value_batch, grown))
            if not self.restarts:
                first = MiniBatch(later.batch, later.value_batch) if k == 1 else later
            yield from self._epoch(k, sizes.whole(length * grown), first, later)

    def _update(self, weight: float) -> Update:
        return super()._update(weight) if self.capped else Proximal(self.step)

    def _batches(self, batch: int, for_values: int | None, grown: float) -> tuple[int, int | None]:
        separate = None if self.shared else sizes.whole((for_values or batch) * grown)
        return sizes.whole(batch * grown), separate
