"""Recipes for the data that a paper itself generates."""

import numpy as np

from nestopt.errors import NestoptError
from nestopt.replication.data.recipes.interface import Parsed, Raw
from nestopt.replication.data.vrsc_pg_generators import random_mdp, synthetic_rewards


def rewards(
    raw: Raw,
    periods: int,
    assets: int,
    condition: float,
    seed: int,
    mean: float = 1.0,
    unit: str = "least",
    rotated: bool = False,
    generate: bool = False,
) -> Parsed:
    """The VRSC-PG authors' own file, if the data set has one and `generate` is not asked for."""
    if raw.paths and not generate:
        from scipy.io import loadmat

        returns = np.array(loadmat(raw.paths[0])["data"], dtype=float)
        asked = (periods, assets, condition, mean, unit, rotated)
        if asked != (*returns.shape, 2, 1, "least", False):
            raise NestoptError("The file's rewards are fixed. To change them, add generate=true.")
        origin = "These are the authors' own rewards."
    else:
        returns = synthetic_rewards(periods, assets, condition, seed, mean, unit, rotated)
        origin = f"Generated from a Gaussian with condition number {condition:g}."
    empirical = np.linalg.cond(np.atleast_2d(np.cov(returns, rowvar=False)))
    note = f"{origin} The covariance of the absolute values has condition number {empirical:.1f}."
    return Parsed({"returns": returns}, [note])


def mdp(
    _: Raw, states: int, actions: int, features: int, seed: int, tabular: bool = False
) -> Parsed:
    """`tabular` gives each state a feature of its own, in place of the random ones."""
    arrays = random_mdp(states, actions, features, seed)._asdict()
    if tabular:
        arrays["features"] = np.eye(states)
    kind = "tabular" if tabular else f"{features} random"
    return Parsed(
        arrays, [f"The uniform policy and the {kind} features are not given by the paper."]
    )
