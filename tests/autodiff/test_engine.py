"""Whole steps in JAX against the same steps as array operations."""

from dataclasses import replace

import numpy as np
import pytest
from kernels.engines import both_engines

import nestopt
from nestopt import L1, Budget, Problem, Simplex, get_method, solve

jnp = pytest.importorskip("jax.numpy")

from nestopt.autodiff import deterministic, finite_sum, jax_engine, stream  # noqa: E402

pytestmark = pytest.mark.filterwarnings("error")  # so that a fall back to arrays fails

RETURNS = np.random.default_rng(0).normal(0.2, 1, (40, 3))
OUTER = deterministic(lambda y: -y[0] + 0.2 * (y[1] - y[0] ** 2), 2)


def moments(x, rows):
    return jnp.array([(rows @ x).mean(), ((rows @ x) ** 2).mean()])


PROBLEM = Problem([finite_sum(moments, 3, RETURNS), OUTER], L1(0.01))


@pytest.mark.parametrize(
    "name", ["smvr_adam", "smvr_fs", "nested_spider", "vrsc_pg", "nlasg", "civr_restarted"]
)
def test_it_takes_the_steps_of_the_built_in_problem(name, monkeypatch):
    monkeypatch.setattr(jax_engine, "MOST_STEPS", 7)
    method = get_method(name, step=np.array([0.1, 0.05]), batch=3)
    got, expected = (
        solve(problem, method, Budget(steps=45), runs=2, records=3, engine=how)
        for problem, how in ((PROBLEM, "compiled"), (nestopt.mean_variance(RETURNS), "array"))
    )
    np.testing.assert_allclose(got.x, expected.x, atol=1e-12)
    assert np.array_equal(got.trace.calls, expected.trace.calls)


def test_a_stream_a_constraint_and_the_random_output():
    drawn = stream(moments, 3, lambda uniforms: 2 * uniforms - 0.7, uniforms=3, reference=16)
    problem = Problem([drawn, OUTER], Simplex())
    both_engines(problem, get_method("scsc", batch=2), Budget(steps=30), output="random")


def test_epochs_and_other_step_sizes_are_not_compiled_again():
    def run(step):
        solve(PROBLEM, get_method("nested_spider", step=step), Budget(passes=9), engine="compiled")
        return jax_engine._compiled.cache_info().misses

    assert run(0.1) == run(0.03)


def test_a_step_on_arrays_can_come_between():
    class Mixed(nestopt.Method):
        def plan(self, oracle, state):
            def by_signs(oracle, state, gradient):
                return state.x - self.step * np.sign(gradient)

            yield nestopt.Steps.repeat(1, nestopt.MiniBatch(4), nestopt.Proximal(self.step))
            while True:
                yield nestopt.Steps.repeat(2, nestopt.MiniBatch(2), by_signs)
                yield nestopt.Steps.repeat(3, nestopt.Spider(2), nestopt.Proximal(self.step))

    with pytest.warns(UserWarning, match="works on arrays directly"):
        both_engines(PROBLEM, Mixed(), Budget(steps=20))


def test_a_mixed_problem_says_why_it_is_not_compiled():
    mixed = replace(PROBLEM, levels=[PROBLEM.levels[0], nestopt.mean_variance(RETURNS).levels[1]])
    with pytest.warns(UserWarning, match="level 2 is not JAX's"):
        solve(mixed, get_method("sgd"), Budget(steps=2), engine="compiled")
