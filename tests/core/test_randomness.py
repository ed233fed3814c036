"""The draws, the random output and the random handover have the right distributions."""

from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from methods.toy import toy
from scipy.stats import chisquare

from nestopt.core.budget import Budget
from nestopt.core.level import indices_from
from nestopt.core.method import Method, Steps
from nestopt.core.sampling import BLOCK, Uniforms
from nestopt.methods.stages import stage
from nestopt.solving.catalog import load
from nestopt.solving.solver import solve

RUNS = 3000


def assert_distributed(outcomes, weights):
    counts = np.bincount(outcomes.round().astype(int), minlength=len(weights))
    assert chisquare(counts, len(outcomes) * np.array(weights) / sum(weights)).pvalue > 1e-3


def counting(count, weight=1.0):
    """Steps that add 1 to x, so that an iterate tells its own number."""

    def estimator(oracle, state):
        state.points = [state.x]

    return Steps.repeat(count, estimator, lambda oracle, state, _: state.x + 1, weight)


def numbers(method, steps, **how):
    problem = toy("D")
    problem.start = np.zeros(4)
    return solve(problem, method, Budget(steps=steps), runs=RUNS, records=1, **how).x[:, 0]


def test_the_random_output_is_an_iterate_before_the_last_by_its_weight():
    @dataclass
    class Weighted(Method):
        def plan(self, oracle, state):
            yield from (counting(2, 1.0), counting(3, 0.25), counting(100, 2.0))

    outputs = numbers(Weighted(), 7, output="random", engine="array")
    assert_distributed(outputs, [1, 1, 0.25, 0.25, 0.25, 2, 2])


def test_npag_weights_its_output_by_the_precision():
    class Numbered(load("method", "npag")):
        def plan(self, oracle, state):
            return (counting(steps.count, steps.weight) for steps in super().plan(oracle, state))

    outputs = numbers(Numbered(epoch=2, decay=1.0), 6, output="random", engine="array")
    assert_distributed(outputs, [1, 1, 1 / 2, 1 / 2, 1 / 3, 1 / 3])


def test_a_stage_hands_over_a_uniform_one_of_its_iterates():
    @dataclass
    class Staged(Method):
        def plan(self, oracle, state):
            yield from stage(oracle, state, [counting(2), counting(100)], 5, "random")
            yield counting(1)

    assert_distributed(numbers(Staged(), 6, engine="array") - 1, [1] * 5)


def test_indices_are_uniform_and_in_range():
    assert_distributed(indices_from(Uniforms([1], np).take(20_000)[0], 7), [1] * 7)
    sizes = np.array([1, 3, 25105, 2**31 - 1])
    np.testing.assert_array_equal(indices_from(np.nextafter(np.ones(4), 0), sizes), sizes - 1)


@settings(max_examples=25, deadline=None, derandomize=True, database=None)
@given(st.lists(st.integers(0, 2 * BLOCK), min_size=1, max_size=5))
def test_a_runs_draws_do_not_depend_on_how_they_are_cut_or_on_other_runs(counts):
    among = Uniforms([4, 9], np)
    pieces = np.hstack([among.take(count) for count in counts])
    np.testing.assert_array_equal(pieces[1], Uniforms([9], np).take(sum(counts))[0])


@pytest.mark.parametrize("other", [{"seed": 1}, {"seed": [0]}])
def test_other_seeds_give_other_runs(other):
    method, budget = load("method", "smvr")(), Budget(steps=3)
    first = solve(toy("SS"), method, budget, seed=0, runs=2).x
    assert not np.allclose(first[0], first[1])
    assert not np.allclose(first[0], solve(toy("SS"), method, budget, **other).x[0])
