"""The portfolio's SVRG kernel equals the NumPy core, and takes only the steps that it can."""

from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from kernels.engines import both_engines

from nestopt.core.budget import Budget
from nestopt.core.prox import Simplex
from nestopt.kernels import special
from nestopt.methods.vrsc_pg import CompSvrg1, CompSvrg2, VrscPg
from nestopt.problems.mean_deviation import mean_deviation
from nestopt.problems.mean_variance import mean_variance

SMALL = st.integers(1, 5)


def returns(assets):
    return np.random.default_rng(assets).normal(0.3, size=(80, assets))


def two_layer(assets):
    return mean_variance(returns(assets), form="two_layer", l1=0.25)


def steps_in_kernel(problem, method, **limits):
    kernel, taken = special.portfolio(), []

    def watched(*arguments):
        taken.append(arguments[3])
        kernel(*arguments)

    with patch.object(special, "portfolio", lambda: watched):
        return both_engines(problem, method, Budget(**limits or {"steps": 50})), sum(taken)


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.integers(15, 33), SMALL, SMALL, st.integers(1, 9), st.integers(2, 30))
def test_any_width_and_batches(assets, batch, value_batch, jacobian_batch, epoch):
    batches = {"batch": batch, "value_batch": value_batch, "jacobian_batch": jacobian_batch}
    result, taken = steps_in_kernel(two_layer(assets), VrscPg(step=0.02, epoch=epoch, **batches))
    assert taken == 50 and result.x.any()


def test_each_run_has_its_own_step_and_fate():
    method = VrscPg(step=np.array([0.05, 1e3, 1e-4]), batch=5)
    result, _ = steps_in_kernel(two_layer(20), method, calls=6e4, tolerance=1e-3)
    assert result.status == ("converged", "diverged", "budget_spent")
    assert 0 < np.count_nonzero(result.x[0]) < 20


@pytest.mark.parametrize(
    ("problem", "method"),
    [
        (two_layer(20), VrscPg(step=0.02, batch=6)),
        (two_layer(20), CompSvrg2(step=0.02, value_batch=6)),
        (two_layer(20), VrscPg(step=0.02, batch=2, jacobian_batch=80)),
        (two_layer(20), CompSvrg1(step=0.02, value_batch=2)),
        (two_layer(9), VrscPg(step=0.02, batch=2)),
        (replace(two_layer(20), prox=Simplex()), VrscPg(step=0.02, batch=2)),
        (mean_variance(returns(20)), VrscPg(step=0.02, batch=2)),
    ],
)
def test_other_steps_are_left_to_the_general_kernel(problem, method):
    assert steps_in_kernel(problem, method)[1] == 0


@pytest.mark.parametrize("build", [two_layer, lambda assets: mean_deviation(returns(assets))])
def test_both_levels_read_one_copy_of_the_returns(build):
    inner, outer = build(20).levels[:2]
    assert inner.rows.aligned is outer.rows.aligned
    np.testing.assert_array_equal(inner.rows.aligned[:, :20], returns(20))
