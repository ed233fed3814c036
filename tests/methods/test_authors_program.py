"""VRSC-PG against one run of its first author's own program, on that program's data."""

import numpy as np
import pytest
from scipy.io import loadmat

import nestopt


@pytest.fixture(scope="module")
def theirs(reference_values):
    return reference_values["vrsc_pg_authors"]


@pytest.fixture(scope="module")
def problem(mirror, theirs):
    returns = loadmat(mirror / theirs["data"])["data"]
    return nestopt.mean_variance(returns, risk=theirs["risk"], l1=theirs["l1"], form="two_layer")


def distances(problem, theirs, **changes):
    """How far their log gap lies from the mean of ours, in standard deviations of one run."""
    options = {"step": 0.001, "batch": 1, "value_batch": 5, "jacobian_batch": 5, "epoch": 100}
    method = nestopt.get_method("vrsc_pg", **options | changes)
    trace = nestopt.solve(problem, method, nestopt.Budget(steps=5000), runs=16, records=50).trace
    after = theirs["objective_after_epoch"]
    ours = np.log(trace.metrics["objective"][:, list(map(int, after))] - theirs["optimum"])
    logs = np.log(np.array(list(after.values())) - theirs["optimum"])
    return np.abs(logs - ours.mean(axis=0)) / ours.std(axis=0, ddof=1)


def test_the_optimum_is_theirs(problem, theirs):
    assert nestopt.optimum(problem).objective == pytest.approx(theirs["optimum"], abs=1e-9)


def test_their_run_could_be_one_of_ours(problem, theirs):
    assert distances(problem, theirs).max() < 3.5


def test_it_could_not_with_a_step_that_is_a_fifth_shorter(problem, theirs):
    assert distances(problem, theirs, step=0.0008).max() > 7
