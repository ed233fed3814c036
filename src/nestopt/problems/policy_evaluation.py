"""Policy evaluation with linear features, by the Bellman residual."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from nestopt.core.arrays import Array, namespace, squared_norm
from nestopt.core.level import FiniteSum
from nestopt.core.problem import Problem
from nestopt.core.prox import L1
from nestopt.errors import NestoptError, unknown
from nestopt.problems import validation
from nestopt.problems.builtin_links import Square
from nestopt.problems.ridge import over_rows


class Backup(FiniteSum):
    """g_j(x) = (x, S Π[:, j] ∘ (r[:, j] + γ ⟨φ_j, x⟩)), for a successor state j.

    The packed Jacobian is (w, m, c), for c I above m γΠΦ + Σ_j w_j γ S Π[:, j] φ_jᵀ. A sweep sets
    m and a batch sets w, so that neither needs a product of two large matrices.
    """

    def __init__(
        self, transitions: np.ndarray, rewards: np.ndarray, features: np.ndarray, discount: float
    ) -> None:
        self.size, self.inputs = features.shape
        self.outputs = self.inputs + self.size
        self.features = np.ascontiguousarray(features)
        self.arrivals = np.ascontiguousarray(discount * self.size * transitions.T)
        self.payoffs = np.ascontiguousarray(self.size * (transitions * rewards).T)
        self.mean_slope = discount * transitions @ features
        self.mean_payoff = self.payoffs.mean(axis=0)

    def value(self, y: Array, batch: Array) -> Array:
        if batch is not None:
            return self.terms(y, batch)[0].mean(axis=1)
        return namespace(y).concatenate([y, self.mean_payoff + y @ self.mean_slope.T], axis=1)

    def jacobian(self, y: Array, batch: Array) -> Array:
        xp = namespace(y)
        if batch is not None:
            return self.combine(xp.ones((*batch.shape, 1)), batch)
        return xp.concatenate([xp.zeros((len(y), self.size)), xp.ones((len(y), 2))], axis=1)

    def terms(self, y: Array, batch: Array) -> tuple[Array, Array]:
        xp = namespace(y)
        backups = (
            self.payoffs[batch] + (self.features[batch] @ y[:, :, None]) * self.arrivals[batch]
        )
        carried = xp.broadcast_to(y[:, None, :], (*batch.shape, self.inputs))
        return xp.concatenate([carried, backups], axis=2), xp.ones((*batch.shape, 1))

    def combine(self, slopes: Array, batch: Array) -> Array:
        xp, shares = namespace(slopes), slopes[:, :, 0] / slopes.shape[1]
        packed = xp.zeros((len(slopes), self.size + 2))
        states = xp.arange(self.size) if batch is None else batch
        xp.add.at(packed, (xp.arange(len(slopes))[:, None], states), shares)
        packed[:, -1] = shares.sum(axis=1)
        return packed

    def pullback(self, jacobian: Array, cotangent: Array) -> Array:
        weights, mean, identity = jacobian[:, :-2], jacobian[:, -2:-1], jacobian[:, -1:]
        top, bottom = cotangent[:, : self.inputs], cotangent[:, self.inputs :]
        sampled = (weights * (bottom @ self.arrivals.T)) @ self.features
        return identity * top + mean * (bottom @ self.mean_slope) + sampled

    def pushforward(self, jacobian: Array, tangent: Array) -> Array:
        weights, mean, identity = jacobian[:, :-2], jacobian[:, -2:-1], jacobian[:, -1:]
        sampled = (weights * (tangent @ self.features.T)) @ self.arrivals
        bottom = mean * (tangent @ self.mean_slope.T) + sampled
        return namespace(tangent).concatenate([identity * tangent, bottom], axis=1)

    def squared_norm(self, jacobian: Array) -> Array:
        weights = jacobian[:, :-2] + jacobian[:, -2:-1] / self.size
        bottom = self.arrivals.T @ (weights[:, :, None] * self.features)
        return self.inputs * jacobian[:, -1:] ** 2 + squared_norm(bottom.reshape(len(bottom), -1))


@dataclass(frozen=True, eq=False)
class BellmanResidual:
    """The problem's `exact`, whose terms the deterministic solver can read."""

    design: np.ndarray
    payoffs: np.ndarray
    weight: float

    def __call__(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        errors = x @ self.design.T - self.payoffs
        gradient = 2 * self.weight * errors @ self.design / len(self.payoffs)
        return self.weight * (errors * errors).mean(axis=1), gradient


def policy_evaluation(
    transitions: Any,
    rewards: Any,
    features: Any,
    *,
    discount: float = 0.95,
    l1: float = 1e-3,
    residual: str = "mean",
) -> Problem:
    """Minimise the mean over states of the squared Bellman residual, plus l1 ‖x‖₁.

    The inner level is `Backup`. The outer one is f_i(p, q) = (⟨φ_i, p⟩ - q_i)², for a state i.

    Args:
        transitions: Π, states by states, with rows that sum to 1.
        rewards: r, states by states.
        features: Φ, states by features.
        residual: `mean`, or `sum` to add the squares up, as ASC-PG's paper does.
    """
    transitions, features = (
        validation.matrix("transitions", transitions),
        validation.matrix("features", features),
    )
    rewards, states = validation.matrix("rewards", rewards), len(features)
    if not transitions.shape == rewards.shape == (states, states):
        raise NestoptError(
            f"The features describe {states} states, but the transitions are {transitions.shape} "
            f"and the rewards {rewards.shape}. Give both as states by states."
        )
    if transitions.min() < 0 or not np.allclose(transitions.sum(axis=1), 1, atol=1e-4):
        raise NestoptError("The transitions are not probabilities. Make each row sum to 1.")
    if not 0 <= discount < 1:
        raise NestoptError(f"problem.discount is {discount}. Give a number in [0, 1).")
    if residual not in ("mean", "sum"):
        raise unknown("problem.residual", residual, ["mean", "sum"])
    weight = 1.0 if residual == "mean" else float(states)
    backup = Backup(transitions, rewards, features, discount)
    squares = over_rows(np.hstack([features, -np.eye(states)]), Square(weight))
    exact = BellmanResidual(features - backup.mean_slope, backup.mean_payoff, weight)
    return Problem([backup, squares], L1(validation.weight("l1", l1)), exact=exact)
