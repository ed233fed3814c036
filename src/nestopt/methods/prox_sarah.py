"""ProxSARAH: Pham, Nguyen, Phan and Tran-Dinh, ProxSARAH: An Efficient Algorithmic Framework for
Stochastic Composite Nonconvex Optimization, arXiv:1902.05679."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from nestopt.core.arrays import to_host
from nestopt.core.method import Method, Needs, State, Steps, one_of, rate
from nestopt.core.oracle import EVERYTHING, Oracle
from nestopt.methods import sizes
from nestopt.methods.estimators import MiniBatch, Spider
from nestopt.methods.updates import Averaged


@dataclass
class _ProxSarah(Method):
    needs = Needs(levels=1, finite_sums=True)

    step: float = rate(1.0)
    epoch: int | None = None
    constants: str = one_of("code", "journal")

    @abstractmethod
    def schedule(self, smoothness: float, length: int) -> tuple[float, np.ndarray]:
        """η, and γ_0 to γ_m."""

    def plan(self, oracle: Oracle, state: State) -> Iterator[Steps]:
        xp, length = oracle.xp, self.epoch or sizes.size(oracle)
        distinct, which = np.unique(to_host(self.step).ravel(), return_inverse=True)
        schedules = [self.schedule(1 / float(step), length) for step in distinct]
        step = xp.asarray(np.array([each for each, _ in schedules])[which, None])
        # Past 1, γ would extrapolate; it only gets there for a small n and a large step.
        shares = xp.asarray(np.minimum(np.stack([each for _, each in schedules], axis=1), 1.0))
        column = xp.asarray(which[:, None])
        while True:
            yield Steps.repeat(1, MiniBatch(EVERYTHING), Averaged(step, shares[0, column]))
            yield Steps(length, lambda t: (Spider(1), Averaged(step, shares[t, column])))


@dataclass
class ProxSarahCstp(_ProxSarah):
    """Single-sample ProxSARAH with constant steps. [checked: the authors' code, paper]

    Each epoch starts from the full gradient v, and takes m more steps:

        v ← v + ∇f_i(x) - ∇f_i(x_old),   x ← (1 - γ_t) x + γ_t prox(x - η v)

    With q = 2.02 and s = √((1 + 8/q²) m):  γ = 1 / (L s) and η = 2 s / (q s + 1).

    Args:
        step: 1 / L.
        epoch: m. Default n.
        constants: Those of the authors' `code`, or of the `journal` version (JMLR 21), with q = 4.
    """

    def schedule(self, smoothness: float, length: int) -> tuple[float, np.ndarray]:
        q = 2.02 if self.constants == "code" else 4.0
        s = ((1 + 8 / q**2) * length) ** 0.5
        return 2 * s / (q * s + 1), np.full(length + 1, 1 / (smoothness * s))


@dataclass
class ProxSarahVstp(_ProxSarah):
    """`ProxSarahCstp` with steps that grow within an epoch. [checked: the authors' code, paper]

    η = 1 / (0.99 L),   γ_m = 0.99,   γ_t = 1 / (L (η + (1 + 2η²) L (γ_{t+1} + … + γ_m)))

    The `journal` version leaves η in (0, 2/3) open, and has δ = 2/η - 3 for the numerators of
    γ_m = δ / L and γ_t. We take η = 1/2, so that δ = 1. [ours]
    """

    def schedule(self, smoothness: float, length: int) -> tuple[float, np.ndarray]:
        in_code = self.constants == "code"
        step, later = (1 / (0.99 * smoothness), 0.99) if in_code else (0.5, 1 / smoothness)
        shares = [later]
        for _ in range(length):
            shares.append(1 / (smoothness * (step + (1 + 2 * step**2) * smoothness * later)))
            later += shares[-1]
        return step, np.array(shares[::-1])
