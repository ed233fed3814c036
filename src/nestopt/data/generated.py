"""Recipes for the data that a paper itself generates."""

import numpy as np

from nestopt.data.raw import Parsed, Raw
from nestopt.problems.synthetic import random_mdp, synthetic_rewards


def rewards(_: Raw, periods: int, assets: int, condition: float, seed: int) -> Parsed:
    returns = synthetic_rewards(periods, assets, condition, seed)
    empirical = np.linalg.cond(np.atleast_2d(np.cov(returns, rowvar=False)))
    note = (
        f"The Gaussian's covariance has condition number {condition:g}; "
        f"that of the sampled absolute values has {empirical:.1f}."
    )
    return Parsed({"returns": returns}, [note])


def mdp(_: Raw, states: int, actions: int, features: int, seed: int) -> Parsed:
    note = f"The uniform policy and the {features} random features are not given by the paper."
    return Parsed(random_mdp(states, actions, features, seed)._asdict(), [note])
