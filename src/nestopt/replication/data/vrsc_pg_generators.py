"""The data that Huo, Gu, Liu and Huang (2018) generate for their two experiments."""

from typing import NamedTuple

import numpy as np

from nestopt.errors import NestoptError, unknown


class MarkovRewards(NamedTuple):
    transitions: np.ndarray  # (states, states); each row sums to 1.
    rewards: np.ndarray  # (states, states), for the move from a row's state to a column's.
    features: np.ndarray  # (states, features)


def synthetic_rewards(
    periods: int,
    assets: int,
    condition: float,
    seed: int,
    mean: float = 1.0,
    unit: str = "least",
    rotated: bool = False,
) -> np.ndarray:
    """Absolute values of Gaussian rows, whose variances are evenly spaced over a ratio `condition`.

    The paper gives neither the mean nor the spectrum; the defaults fit its authors' own file. The
    absolute value and the finite sample both move the result's condition number.

    Args:
        unit: Whether the `least` or the `largest` variance is 1.
        rotated: Turn the covariance's axes at random, so that the assets are correlated.
    """
    _check_sizes(periods=periods, assets=assets)
    if not 1 <= condition < np.inf:
        raise NestoptError(f"condition={condition} is no condition number. Give 1 or more.")
    if unit not in ("least", "largest"):
        raise unknown("unit variance", unit, ["least", "largest"])
    rng = np.random.default_rng(seed)
    variances = np.linspace(1, condition, assets) / (condition if unit == "largest" else 1)
    noise = np.sqrt(variances) * rng.standard_normal((periods, assets))
    if rotated:
        noise = noise @ np.linalg.qr(rng.standard_normal((assets, assets)))[0].T
    return np.abs(mean + noise)


def random_mdp(states: int, actions: int, features: int, seed: int) -> MarkovRewards:
    """A random Markov decision process under the policy that picks actions uniformly.

    Transition weights, rewards and features are uniform on [0, 1]. Each weight gains 1e-5
    before the rows are normalised, which makes the chain ergodic.
    """
    _check_sizes(states=states, actions=actions, features=features)
    rng = np.random.default_rng(seed)
    weights = rng.random((actions, states, states)) + 1e-5
    transitions = (weights / weights.sum(axis=2, keepdims=True)).mean(axis=0)
    return MarkovRewards(transitions, rng.random((states, states)), rng.random((states, features)))


def _check_sizes(**sizes: int) -> None:
    for name, size in sizes.items():
        if not isinstance(size, int | np.integer) or size < 1:
            raise NestoptError(f"{name}={size} is no size. Give a positive whole number.")
