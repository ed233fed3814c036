"""The methods reach optima that were computed without nestopt, on real data.

The options were chosen on another seed. `pytest -rP` shows the gaps.
"""

import pytest

from nestopt.core.budget import Budget
from nestopt.problems.classification import classification
from nestopt.problems.mean_deviation import mean_deviation
from nestopt.problems.mean_variance import mean_variance
from nestopt.solving.catalog import load
from nestopt.solving.solver import solve

LARGE = {"step": 0.1}
TABLES = {"momentum": 30.0, "batch": 32}
SINGLE_SAMPLES = Budget(steps=1_000_000)

# The form of the problem, the method, its options and its budget.
VARIANCE_REDUCED = [
    *(
        ("moments", name, LARGE, Budget(passes=100))
        for name in ("civr", "civr_adp", "civr_restarted", "c_saga", "nested_spider", "npag")
    ),
    *(("moments", "npag", LARGE | {"estimator": e}, Budget(passes=100)) for e in ("svrg", "saga")),
    ("moments", "smvr_fs", TABLES, Budget(passes=100)),
    ("moments", "smvr_fs_stagewise", TABLES, Budget(passes=100)),
    ("two_layer", "vrsc_pg", LARGE, Budget(passes=200)),
    ("two_layer", "comp_svrg_1", {"step": 3e-4}, SINGLE_SAMPLES),
    ("two_layer", "comp_svrg_2", {"step": 3e-4}, SINGLE_SAMPLES),
    ("two_layer", "svr_admm", {"step": 1e-3}, SINGLE_SAMPLES),
]

# The step, and the number of steps at batch 512.
MULTI_LEVEL = {
    "smvr": (0.03, 5000),
    "smvr_stagewise": (0.1, 5000),
    "smvr_np": (3.0, 5000),
    "smvr_adagrad": (0.01, 2000),
    "smvr_adam": (0.01, 2000),
    "smvr_amsgrad": (0.01, 2000),
    "a_tscgd": (1.0, 5000),
    "nlasg": (1.0, 5000),
    "scsc": (0.5, 5000),
    "ssd": (0.3, 5000),
    "nested_spider": (0.1, 2000),
    "npag": (0.1, 2000),
}

# The step, and the passes. 100 is the paper's step.
CLASSIFIERS = {
    "prox_spider": (100.0, 60),
    "prox_svrg": (1000.0, 40),
    "prox_saga": (1000.0, 40),
    "prox_sarah_cstp": (100.0, 80),
    "prox_sarah_vstp": (100.0, 60),
}

on_each_set = pytest.mark.parametrize("assets", [10, 12, 17, 30])


def gap(problem, best, name, options, budget):
    result = solve(problem, load("method", name)(**options), budget, records=1, engine="compiled")
    assert not result.diverged.any()
    print(f"gap {result.objective[0] - best:.1e}, or {result.objective[0] / best - 1:.2%}")
    return result.objective[0] - best


@pytest.fixture
def portfolio(reference_values, reference_returns):
    """A problem on a set of industries, and its optimum."""

    def build(problem, assets, **options):
        key = problem.__name__, f"industry{assets}"
        best = reference_values[key[0]][key[1]]["optimum"]
        return problem(reference_returns(*key), **options), best

    return build


@pytest.mark.parametrize(
    ("form", "name", "options", "budget"),
    VARIANCE_REDUCED,
    ids=[options.get("estimator", name) for _, name, options, _ in VARIANCE_REDUCED],
)
def test_mean_variance(portfolio, form, name, options, budget):
    assert abs(gap(*portfolio(mean_variance, 30, form=form), name, options, budget)) <= 1e-9


@on_each_set
@pytest.mark.parametrize("name", ["smvr_fs", "smvr_fs_stagewise"])
def test_mean_deviation_with_tables(portfolio, name, assets):
    options, budget = {"step": 3.0, **TABLES}, Budget(passes=150)
    assert abs(gap(*portfolio(mean_deviation, assets), name, options, budget)) <= 1e-6


@on_each_set
@pytest.mark.parametrize("name", MULTI_LEVEL)
def test_mean_deviation(portfolio, name, assets):
    step, steps = MULTI_LEVEL[name]
    options, budget = {"step": step, "batch": 512}, Budget(steps=steps)
    assert abs(gap(*portfolio(mean_deviation, assets), name, options, budget)) <= 1e-3


@pytest.mark.parametrize("loss", ["nn", "logistic_difference"])
@pytest.mark.parametrize("name", CLASSIFIERS)
def test_classification(rcv1_examples, reference_values, name, loss):
    stationary = reference_values["classification"]["rcv1 substitute"][loss]
    problem, (step, passes) = classification(*rcv1_examples, loss=loss), CLASSIFIERS[name]
    above = gap(problem, stationary, name, {"step": step}, Budget(passes=passes))
    assert above <= 0.01 * stationary
