"""The SVRG estimator, which corrects each sample by the same sample at a snapshot."""

from dataclasses import dataclass

from nestopt.core.arrays import Array
from nestopt.core.method import State
from nestopt.core.oracle import EVERYTHING, EXACT, Oracle
from nestopt.methods.estimators import MiniBatch


def take_snapshot(oracle: Oracle, state: State, batch: int = EVERYTHING) -> Array:
    """Anchor the estimator at the iterate, and return the gradient there."""
    state.gradient = MiniBatch(batch)(oracle, state)
    state.anchors, state.anchor_jacobians = state.points, state.jacobians
    del state.points, state.jacobians
    return state.gradient


@dataclass
class Svrg:
    """With ~ for the snapshot, and independent batches A, B and I drawn in this order:

        û = ũ + f_A(y) - f_A(ỹ)                      inner values
        Ĵ = J̃ + f'_B(y) - f'_B(ỹ)                    inner Jacobians
        v = Ĵᵀ ∇f_I(û) - J̃ᵀ ∇f_I(ũ) + ∇F(x̃)

    Without `track_jacobians`, f'_B(y) and f'_B(ỹ) stand in for Ĵ and J̃.
    """

    batch: int
    value_batch: int
    jacobian_batch: int
    track_jacobians: bool = True

    def __call__(self, oracle: Oracle, state: State) -> Array:
        at, here = state.x, []
        there: list[Array] = []
        for i in range(oracle.last + 1):
            if i == oracle.last and self._is_one_chain(oracle):
                change = oracle.jacobian(i, oracle.draw(i, self.batch), at, state.anchors[i])
                return state.gradient + oracle.chain([*there, change])
            at, jacobian, anchor_jacobian = self._level(oracle, state, i, at)
            here.append(jacobian)
            there.append(anchor_jacobian)
        return oracle.chain(here) - oracle.chain(there) + state.gradient

    def _is_one_chain(self, oracle: Oracle) -> bool:
        """Under affine inner levels Ĵ = J̃, so it multiplies both gradients at once."""
        return not oracle.is_exact(oracle.last) and all(map(oracle.is_affine, range(oracle.last)))

    def _level(self, oracle: Oracle, state: State, i: int, at: Array) -> tuple[Array, Array, Array]:
        anchor, anchor_jacobian = state.anchors[i], state.anchor_jacobians[i]
        if oracle.is_exact(i):
            return *oracle.evaluate(i, EXACT, at), anchor_jacobian
        value, inner = None, i < oracle.last
        if inner:
            change = oracle.value(i, oracle.draw(i, self.value_batch), at, anchor)
            value = state.anchors[i + 1] + change
        sample = oracle.draw(i, self.jacobian_batch if inner else self.batch)
        if inner and self.track_jacobians:
            return value, anchor_jacobian + oracle.jacobian(i, sample, at, anchor), anchor_jacobian
        return value, oracle.jacobian(i, sample, at), oracle.jacobian(i, sample, anchor)
