"""PAGE flips a coin at each step. It stands for any method with random choices of its own."""

import random
from dataclasses import dataclass

import numpy as np
import pytest
from numpy.random import default_rng
from scipy.stats import ttest_ind

import nestopt
from nestopt import EVERYTHING, FOREVER, Budget, MiniBatch, Proximal, Spider, Steps
from nestopt.testing import check_method, examples

PROBLEM = examples()["mean_variance"]
SOURCES = {
    "oracle": lambda oracle: oracle.random.random,
    "seeded": lambda oracle: default_rng(0).random,
    "unseeded": lambda oracle: default_rng().random,
    "discarded": lambda oracle: lambda: np.random.default_rng(oracle.steps).random(),
    "global": lambda oracle: np.random.random,
    "python": lambda oracle: random.Random(0).random,
}


@dataclass
class ByCoin(nestopt.Method):
    needs = nestopt.Needs(finite_sums=True)
    chance: float = 0.2
    source: str = "oracle"

    def plan(self, oracle, state):
        sweep, correct = self.kinds(1)
        uniform = SOURCES[self.source](oracle)
        yield sweep
        while True:
            yield sweep if uniform() < self.chance else correct

    def kinds(self, corrections):
        update = Proximal(self.step)
        return Steps.repeat(1, MiniBatch(EVERYTHING), update), Steps.repeat(
            corrections, Spider(4), update
        )


class ByEpoch(ByCoin):
    def plan(self, oracle, state):
        while True:
            yield from self.kinds(oracle.random.geometric(self.chance) - 1)


class InTheEstimator(ByCoin):
    def plan(self, oracle, state):
        def estimate(oracle, state):
            sweeps = oracle.random.random() < self.chance
            return (MiniBatch(EVERYTHING) if sweeps else Spider(4))(oracle, state)

        yield self.kinds(0)[0]
        yield Steps.repeat(FOREVER, estimate, Proximal(self.step))


def run(method, **how):
    return nestopt.solve(
        PROBLEM, method, Budget(passes=12), **{"runs": 60, "engine": "array"} | how
    )


def test_two_spellings_agree_and_another_chance_does_not():
    best = nestopt.optimum(PROBLEM).objective
    coin, epoch, other = (
        np.log(run(method).objective - best)
        for method in (ByCoin(0.2), ByEpoch(0.2), ByEpoch(0.2, chance=0.6))
    )
    assert ttest_ind(coin, epoch).pvalue > 0.05 and ttest_ind(coin, other).pvalue < 1e-4


def test_each_run_flips_its_own_coins_and_all_share_one_axis():
    result = run(ByCoin(0.2), seed=[1, 2, 3, 4], runs=4)
    assert len(set(result.steps)) > 1
    np.testing.assert_array_equal(run(ByCoin(0.2), seed=[3], runs=1).x[0], result.x[2])
    assert result.trace.metrics["objective"].shape == (4, len(result.trace.samples))
    np.testing.assert_allclose(result.trace.metrics["objective"][:, -1], result.objective)


@pytest.mark.parametrize("spelling", [ByEpoch, InTheEstimator])
def test_it_keeps_the_contract(spelling):
    assert check_method(spelling(), gap=1e-6, steps=200).gap < 1e-6


@pytest.mark.parametrize("source", list(SOURCES)[1:])
def test_the_contract_catches_any_other_source(source):
    with pytest.raises(AssertionError, match=r"use oracle\.random"):
        check_method(ByCoin(source=source))
