"""Levels written as functions against levels differentiated by hand."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from methods.toy import toy
from scipy.optimize import minimize

import nestopt
from nestopt.core.budget import Budget
from nestopt.core.problem import Problem
from nestopt.errors import NestoptError
from nestopt.solving.catalog import load
from nestopt.solving.solver import solve
from nestopt.testing import check_problem

jnp = pytest.importorskip("jax.numpy")

from nestopt.autodiff import deterministic, finite_sum, implicit_jacobians, stream  # noqa: E402


def waves(y, batch):
    a, b, c = batch
    return (jnp.sin(a @ y + b) + c @ y).mean(axis=0)


@pytest.fixture(scope="module")
def twins():
    by_hand = toy("SSD")
    *sums, known = by_hand.levels
    levels = [finite_sum(waves, each.inputs, (each.a, each.b, each.c)) for each in sums]
    levels.append(deterministic(lambda y: waves(y, (known.a, known.b, known.c)), known.inputs))
    return by_hand, Problem(levels, by_hand.prox, by_hand.start)


@pytest.mark.parametrize("small", [0, implicit_jacobians.SMALL], ids=["in terms", "formed"])
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("smvr", {"momentum": 0.97}),  # so that terms are forgotten
        ("smvr", {"radius": 1.0}),
        ("smvr_np", {}),
        ("smvr_fs", {}),
        ("nested_spider", {"epoch": 5}),
        ("npag", {"estimator": "svrg", "epoch": 5}),
        ("nlasg", {}),
        ("ssd", {}),
    ],
)
def test_methods_take_the_same_steps_as_by_hand(twins, name, options, small, monkeypatch):
    monkeypatch.setattr(implicit_jacobians, "SMALL", small)
    method = load("method", name)(step=np.array([0.1, 0.05]), batch=2, **options)
    expected, got = (solve(each, method, Budget(steps=15), runs=2, records=1) for each in twins)
    np.testing.assert_allclose(got.x, expected.x, atol=1e-10)
    assert np.array_equal(got.calls, expected.calls)


def test_the_levels_keep_the_contract(twins):
    check_problem(twins[1])


def test_a_jacobian_too_large_to_form_is_applied():
    size = 100_000
    shifted = stream(lambda x, u: jnp.tanh(x) + u.mean() - 0.5, size, lambda u: u[:, 0])
    problem = Problem([shifted, deterministic(lambda y: ((y - 0.5) ** 2).sum(), size)])
    result = solve(problem, load("method", "smvr")(0.4, batch=4000), Budget(steps=15), records=1)
    np.testing.assert_allclose(result.x, np.arctanh(0.5), atol=0.02)
    with pytest.raises(NestoptError, match="too large to form"):
        solve(problem, load("method", "smvr")(radius=1.0), Budget(steps=2))


def test_the_example_in_the_docs_finds_the_minimum(capsys):
    page = (Path(__file__).parents[2] / "docs/autodiff.md").read_text()
    code, *_ = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    assert len(code.splitlines()) < 30
    exec(code, names := {})
    rows, targets = names["data"].values()
    best = minimize(
        lambda x: np.log1p(np.mean((rows @ x - targets) ** 2)) + (rows.mean(0) @ x - 2) ** 2 / 2,
        np.zeros(5),
    )
    lines = capsys.readouterr().out.splitlines()
    assert len(lines) == 2 and len(names["problem"].levels) == 3
    for line in lines:
        assert list(map(float, re.findall(r"\d\.\d*", line))) == pytest.approx(
            [best.fun] * 3, abs=0.02
        )


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: deterministic(jnp.sum, 0), "inputs is 0"),
        (lambda: deterministic(lambda x: np.ones((2, 4)) @ x, 3), "Check `inputs`"),
        (lambda: deterministic(lambda x: np.exp(x), 3), "use jax.numpy"),
        (lambda: finite_sum(waves, 3, (np.ones(4), np.ones(5))), r"have \[4, 5\] rows"),
    ],
)
def test_mistakes_are_named(make, message):
    with pytest.raises(NestoptError, match=message):
        make()


def test_without_jax_the_library_runs_and_autodiff_says_what_to_install():
    code = """
import sys
sys.modules["jax"] = None
import nestopt, nestopt.replication.configs
problem = nestopt.mean_variance([[1.0, 2.0], [3.0, 1.0], [0.0, 1.0]])
print(nestopt.solve(problem, nestopt.get_method("sgd"), nestopt.Budget(steps=2)).steps)
print(nestopt.replication.configs.resolve("problem", "maml", {})["ways"])
try:
    import nestopt.autodiff
except nestopt.NestoptError as error:
    print(error)
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.startswith("[2]\n5\n") and "pip install jax" in done.stdout


@pytest.mark.parametrize("engine", ["array", "compiled"])
def test_a_solve_sees_the_numbers_that_a_function_refers_to_now(engine):
    centre, settings = np.zeros(40), {"weight": 1.0}

    def distance(x, rows):
        return settings["weight"] * ((x - centre - rows.mean()) ** 2).sum() / 2

    problem = Problem([finite_sum(distance, 40, np.ones(9))])
    method = load("method", "sgd")(step=0.5, batch=2)

    def check():
        result = solve(problem, method, Budget(steps=1), records=1, engine=engine)
        weight, goal = settings["weight"], centre + 1
        np.testing.assert_allclose(result.x[0], weight * goal / 2, rtol=1e-13)
        assert result.objective[0] == pytest.approx(weight * ((result.x - goal) ** 2).sum() / 2)
        return problem.levels[0].f

    assert check() is check()  # so nothing is compiled again
    settings["weight"] += 1e-9
    check()
    centre[20] = 5.0
    check()


def test_the_objective_and_the_default_solver_see_an_edit_too():
    goal = 1.0
    problem = Problem([finite_sum(lambda x, rows: ((x - goal * rows) ** 2).mean(), 1, np.ones(4))])
    assert nestopt.solve(problem).x.ravel() == pytest.approx([1.0])
    goal = 2.0
    assert nestopt.solve(problem).x.ravel() == pytest.approx([2.0])
    goal = 3.0
    assert problem.objective(np.zeros(1)) == 9


def test_a_streams_reference_follows_its_sampler():
    shift = 0.0
    problem = Problem([stream(lambda x, u: (x * x).sum() + u.mean(), 1, lambda u: 0 * u + shift)])
    shift = 3.0
    result = solve(problem, load("method", "sgd")(), Budget(steps=1), records=1)
    assert result.objective[0] == pytest.approx(3.0)
