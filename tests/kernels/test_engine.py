"""The compiled engine where the contract's short runs do not reach."""

from dataclasses import replace

import numpy as np
import pytest
from kernels.engines import both_engines

from nestopt.core.budget import Budget
from nestopt.core.prox import Box, L1Ball, Simplex
from nestopt.kernels import kernel_engine
from nestopt.kernels.problem_layout import ProblemLayout
from nestopt.solving.catalog import load
from nestopt.testing import examples


@pytest.mark.parametrize("name", ["smvr", "a_tscgd", "smvr_fs"])
def test_schedules_and_draws_carry_across_blocks(name, monkeypatch):
    monkeypatch.setattr(kernel_engine, "TRACED_STEPS", 13)
    monkeypatch.setattr(kernel_engine, "DRAWS_AT_ONCE", 100)
    method = load("method", name)(step=0.02, batch=3)
    both_engines(examples()["mean_deviation"], method, Budget(steps=100))


@pytest.mark.parametrize("budget", [Budget(passes=7.3), Budget(samples=333), Budget(calls=1001)])
@pytest.mark.parametrize("name", ["civr", "vrsc_pg", "scsc"])
def test_both_engines_stop_and_record_at_the_same_steps(name, budget):
    both_engines(examples()["mean_variance"], load("method", name)(batch=2), budget)


@pytest.mark.parametrize("name", ["nested_spider", "prox_sarah_vstp", "smvr"])
def test_the_random_output_is_the_same_iterate(name):
    method = load("method", name)(step=0.5)
    both_engines(examples()["classification"], method, Budget(steps=120), output="random")


def test_a_stopped_run_does_not_disturb_the_others():
    method = load("method", "civr")(step=np.array([0.3, 1e3, 0.01]))
    result = both_engines(examples()["mean_variance"], method, Budget(steps=140, tolerance=1e-4))
    assert result.status == ("converged", "diverged", "budget_spent")


def test_a_mostly_zero_dense_matrix_is_read_by_its_nonzeros():
    random = np.random.default_rng(0)
    features = random.normal(size=(60, 40)) * (random.random((60, 40)) < 0.1)
    problem = load("problem", "classification")(features, np.resize([1.0, -1.0], 60))
    assert ProblemLayout.of(problem).density < 0.2
    for name in ("prox_saga", "prox_sarah_cstp", "smvr_adam"):
        both_engines(problem, load("method", name)(step=0.1), Budget(steps=90))


def test_floors_are_counted_alike():
    method = load("method", "smvr")(step=0.01)
    assert both_engines(examples()["tilted_erm_sparse"], method, Budget(steps=30)).floored.min() > 0


@pytest.mark.filterwarnings("error")  # so that a fall back to arrays fails
@pytest.mark.parametrize("name", ["civr", "smvr_adam", "nested_spider"])
@pytest.mark.parametrize("prox", [Box(-0.1, 0.2), L1Ball(0.3), L1Ball(99.0), Simplex()])
def test_constraints_compile_in_any_metric(prox, name):
    problem = replace(examples()["mean_variance"], prox=prox)
    both_engines(problem, load("method", name)(step=0.1), Budget(steps=60))
