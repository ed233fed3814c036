"""C-SAGA: Zhang and Xiao, A Composite Randomized Incremental Gradient Method, ICML 2019."""

from collections.abc import Iterator
from dataclasses import dataclass

from nestopt.core.method import FOREVER, Method, Needs, State, Steps
from nestopt.core.oracle import Oracle
from nestopt.methods import sizes
from nestopt.methods.estimators import Saga, start_tables
from nestopt.methods.updates import Proximal


@dataclass
class CSaga(Method):
    """C-SAGA, for f(mean g_j(x)) + r(x) with f deterministic. [recalled]

    One sweep fills a table of g_j and g'_j, with means Y and Z. Then, on one batch S:

        y = Y + mean_S(g_j(x) - table_j),   z likewise,   x ← prox(x - η zᵀ∇f(y))

    and each distinct j in S enters the table at the old x.

    Args:
        step: η.
        batch: |S|. Default ⌈n^(2/3)⌉.
    """

    needs = Needs(finite_sums=True, exact_outer=True)

    batch: int | None = None

    def plan(self, oracle: Oracle, state: State) -> Iterator[Steps]:
        start_tables(oracle, state, fill=True)
        saga = Saga(self.batch or sizes.power(oracle, 2 / 3))
        # The first step fills in the state, and only steps that keep its shape are compiled.
        yield Steps.repeat(1, saga, Proximal(self.step))
        yield Steps.repeat(FOREVER, saga, Proximal(self.step))
