"""`nestopt.solve` and `nestopt.compare`."""

from dataclasses import dataclass

import numpy as np
import pytest

import nestopt
from nestopt import Budget, Status, get_method
from nestopt.solving.pilot import find_step

RETURNS = np.random.default_rng(0).normal(0.2, 1, (100, 3))
PROBLEM = nestopt.mean_variance(RETURNS, l1=0)
BEST = np.linalg.solve(0.4 * np.cov(RETURNS.T, bias=True), RETURNS.mean(axis=0))
CIVR, ARRAY = get_method("civr", step=0.1), {"engine": "array"}


@dataclass
class Failing(nestopt.Method):
    """Gradient descent that meets Ctrl-C, or another exception, after seven steps."""

    fault: type = KeyboardInterrupt

    def plan(self, oracle, state):
        exact = nestopt.MiniBatch(nestopt.EVERYTHING)
        yield nestopt.Steps.repeat(7, exact, nestopt.Proximal(self.step))
        raise self.fault


def test_a_name_finds_its_own_step_and_budget():
    solution = nestopt.solve(PROBLEM, "civr", **ARRAY)
    assert solution.solved and solution.gap < 1e-12 and solution.samples[0] >= 100 * 100
    assert solution.x[0] == pytest.approx(BEST)
    assert solution.method.step == find_step(PROBLEM, CIVR, Budget(passes=100), **ARRAY).step


def test_a_method_is_judged_only_on_request():
    short = (PROBLEM, CIVR, Budget(steps=3))
    assert nestopt.solve(*short).gap is None
    judged = nestopt.solve(*short, certify=True)
    assert judged.gap == pytest.approx(judged.objective[0] - PROBLEM.objective(BEST))
    assert not judged.solved


def test_a_start_is_projected_onto_the_constraints():
    problem, budget = nestopt.mean_deviation(RETURNS), Budget(steps=1)
    solution = nestopt.solve(problem, get_method("smvr"), budget, start=[5, 0, 0])
    assert solution.trace.metrics["objective"][0, 0] == problem.objective([1, 0, 0])


@pytest.mark.parametrize("method", [None, CIVR])
def test_a_callback_sees_the_iterates_and_can_stop_the_run(method):
    seen = []

    def callback(x):
        seen.append(x)
        return len(seen) == 3

    problem = nestopt.classification(RETURNS, RETURNS[:, 0] > 0.2)
    solution = nestopt.solve(problem, method, callback=callback, **ARRAY)
    assert solution.status == (Status.STOPPED,) and not solution.solved
    assert len(seen) == 3 and np.array_equal(solution.x, seen[-1])


def test_ctrl_c_keeps_the_last_iterate_even_between_records():
    with pytest.raises(KeyboardInterrupt) as caught:
        nestopt.solve(PROBLEM, Failing(step=0.1), Budget(steps=10**6), **ARRAY)
    kept = caught.value.result
    assert kept.status == (Status.INTERRUPTED,) and kept.steps[0] == 7
    assert np.array_equal(kept.x, nestopt.solve(PROBLEM, Failing(step=0.1), Budget(steps=7)).x)


def test_a_flat_point_above_the_start_is_not_convergence():
    # One long step saturates the loss, with the last example on the wrong side.
    problem = nestopt.classification([[1.0], [1.0], [-1.0], [1.0]], [1, 1, 0, 0], l1=0)
    method, budget = get_method("civr", step=1e4), Budget(steps=5, tolerance=1e-4)
    solution = nestopt.solve(problem, method, budget, start=[0.5])
    assert solution.trace.metrics["gradient_mapping"][0, -1] < 1e-4
    assert solution.status == (Status.BUDGET_SPENT,) and "above its start" in solution.message


def test_compare_ranks_two_settings_and_names_a_failure():
    methods = {
        "small": get_method("civr", batch=2),
        "usual": "civr",
        "odd": Failing(fault=KeyError),
    }
    found = nestopt.compare(PROBLEM, methods, Budget(passes=10), runs=2, **ARRAY)
    assert {each.label for each in found.ranking} == {"small", "usual"}
    assert found.ranking[0].score < found.ranking[1].score and "KeyError" in found.failed["odd"]
    assert found.certified and found.reference == pytest.approx(PROBLEM.objective(BEST))


def test_compare_tunes_for_its_own_score():
    budget = Budget(passes=30)
    (tuned,) = nestopt.compare(PROBLEM, ["civr"], budget, **ARRAY).ranking
    others = [get_method("civr", step=tuned.method.step * factor) for factor in (0.3, 3)]
    rivals = nestopt.compare(PROBLEM, others, budget, tune=False, **ARRAY).ranking
    assert len(rivals) == 2 and tuned.score < rivals[0].score


def test_ctrl_c_keeps_the_methods_that_finished():
    with pytest.raises(KeyboardInterrupt) as caught:
        nestopt.compare(PROBLEM, [CIVR, Failing(), "smvr"], Budget(steps=20), tune=False, **ARRAY)
    found = caught.value.result
    assert [each.name for each in found.ranking] == ["civr"] and len(found.failed) == 2


@pytest.mark.parametrize(
    "call",
    [
        lambda: nestopt.solve(RETURNS),
        lambda: nestopt.solve(PROBLEM, "cvir"),
        lambda: nestopt.solve(PROBLEM, type(CIVR)),
        lambda: nestopt.solve(PROBLEM, "civr", 100),
        lambda: nestopt.solve(PROBLEM, "civr", Budget(passes="many")),
        lambda: nestopt.solve(PROBLEM, start=[1, 2]),
        lambda: nestopt.solve(PROBLEM, callback=3),
        lambda: nestopt.solve(PROBLEM, seed="a"),
        lambda: nestopt.solve(PROBLEM, seed=None),
        lambda: nestopt.solve(PROBLEM, records="all"),
        lambda: nestopt.solve(PROBLEM, engine="fast"),
        lambda: nestopt.solve(PROBLEM, backend="torch"),
        lambda: nestopt.solve(PROBLEM, CIVR, metrics=lambda x: {"size": x.sum(axis=1)}),
        lambda: nestopt.compare(PROBLEM, "civr"),
        lambda: nestopt.compare(PROBLEM, ["prox_saga"]),
        lambda: nestopt.find_step(PROBLEM, "civr", Budget(passes=1)),
        lambda: nestopt.optimum(RETURNS),
        lambda: nestopt.mean_variance(RETURNS, risk="high"),
        lambda: nestopt.mean_variance(RETURNS, units="bp"),
        lambda: nestopt.read_returns(RETURNS),
        lambda: get_method("civr", step="big"),
        lambda: get_method(None),
    ],
)
def test_a_wrong_argument_is_a_nestopt_error(call):
    with pytest.raises(nestopt.NestoptError):
        call()
