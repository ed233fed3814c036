"""The public surface. A change to it here is a change that users will meet."""

import ast
import inspect
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_matrix

import nestopt
from nestopt.solving import catalog

SIGNATURES = {
    "solve": "problem method budget runs seed records metrics output backend engine progress "
    "pauses start callback certify",
    "compare": "problem methods budget tune runs seed records backend engine start",
    "over_rows": "matrix link targets",
    "formula": "function floor",
    "kl_dro": "features labels penalty l1 missing intercept",
    "find_step": "problem method budget seed backend engine progress",
    "optimum": "problem tolerance iterations",
    "get_method": "name options",
    "mean_variance": "returns risk l1 form missing units",
    "mean_deviation": "returns risk missing units",
    "classification": "features labels loss l1 missing intercept",
    "tilted_erm": "features labels sample_tilt group_tilt sampling missing intercept",
    "policy_evaluation": "transitions rewards features discount l1 residual",
    "read_returns": "path missing block sheet encoding decimal first last date_order "
    "units columns header asset value",
    "read_labelled": "path features label missing block sheet encoding decimal zero_based "
    "columns header categories intercept like",
    "returns_from": "array_or_frame missing units columns asset value",
    "labelled_from": "features labels missing columns categories intercept like",
    "Budget": "passes samples calls steps tolerance",
    "Problem": "levels prox start exact oracle",
    "Result": "x objective status steps samples calls floored solver_seconds trace lmo_calls",
}
OTHERS = """NestoptError Status Level Deterministic FiniteSum Stream Prox NoProx L1 L1Ball Box
Simplex Method Needs Oracle State Steps rate FOREVER EVERYTHING MiniBatch Spider Storm Proximal
Normalised Solution Comparison"""
RETURNS = np.random.default_rng(0).normal(0.2, 1, (100, 3))


def test_the_public_names_and_their_arguments():
    assert set(nestopt.__all__) == {*SIGNATURES, *OTHERS.split()}
    for name, arguments in SIGNATURES.items():
        assert list(inspect.signature(getattr(nestopt, name)).parameters) == arguments.split()


def test_type_checkers_see_the_objects_that_run():
    source = Path(nestopt.__file__)
    typed = next(
        node
        for node in ast.parse(source.read_text(encoding="utf-8")).body
        if isinstance(node, ast.If)
    )
    seen = {}
    exec(ast.unparse(ast.Module(typed.body, [])), {}, seen)
    assert all(seen[name] is getattr(nestopt, name) for name in nestopt.__all__)
    assert source.with_name("py.typed").is_file()


def test_every_public_name_is_in_the_manual():
    docs = Path(__file__).parents[1] / "docs"
    manual = "".join((docs / p).read_text(encoding="utf-8") for p in ("python.md", "extending.md"))
    assert [name for name in nestopt.__all__ if f"`{name}" not in manual] == []


def test_importing_the_package_imports_nothing_else():
    script = (
        "import sys, nestopt; assert not {'numpy', 'nestopt.solving.builders'} & sys.modules.keys()"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize("name", sorted(catalog.PROBLEMS.keys() & SIGNATURES.keys()))
def test_builders_have_the_defaults_of_the_command(name):
    public = inspect.signature(getattr(nestopt, name)).parameters
    for option in inspect.signature(catalog.load("problem", name)).parameters.values():
        assert public[option.name].default == option.default


def test_a_frame_is_read_as_its_array_without_the_dates():
    frame = pd.DataFrame(RETURNS, columns=list("abc"))
    frame["Date"] = pd.date_range("2020-01-01", periods=len(frame))
    earned = RETURNS.sum(axis=1)
    exact = -earned.mean() + 0.2 * earned.var() + 0.03
    for given in (frame, RETURNS, RETURNS.tolist(), csr_matrix(RETURNS)):
        assert nestopt.mean_variance(given).objective(np.ones(3)) == pytest.approx(exact)


def test_features_may_be_dense_sparse_or_a_frame_with_any_two_labels():
    labels = np.where(RETURNS[:, 0] > 0, "yes", "no")
    margins = np.sign(RETURNS[:, 0]) * RETURNS.sum(axis=1)
    exact = (1 / (1 + np.exp(margins)) ** 2).mean()
    for given in (RETURNS, csr_matrix(RETURNS), pd.DataFrame(RETURNS)):
        problem = nestopt.classification(given, pd.Series(labels), l1=0)
        assert problem.objective(np.ones(3)) == pytest.approx(exact)


def test_gaps_are_errors_and_notes_are_warnings_at_the_call():
    gappy = np.vstack([RETURNS, [np.nan, 0, 0]])
    with pytest.raises(nestopt.NestoptError, match="1 missing value"):
        nestopt.mean_deviation(gappy)
    with pytest.warns(UserWarning, match="Dropped 1 of 101 rows") as caught:
        assert nestopt.mean_deviation(gappy, missing="drop_rows").size == 100
    assert caught[0].filename == __file__


def test_a_misspelt_option_is_named():
    with pytest.raises(nestopt.NestoptError, match="Did you mean 'batch'"):
        nestopt.get_method("civr", bacth=3)


def pilot(problem, passes=30):
    budget = nestopt.Budget(passes=passes)
    return nestopt.find_step(problem, nestopt.get_method("civr"), budget, engine="array")


@pytest.mark.parametrize("scale", [1e-3, 1.0, 1e4])
def test_the_pilot_follows_the_scale_of_the_data(scale):
    problem = catalog.load("problem", "mean_variance")(scale * RETURNS, l1=0)
    smoothness = 0.4 * np.linalg.eigvalsh(np.cov(scale * RETURNS.T)).max()
    assert 0.05 < pilot(problem).step * smoothness < 2


def test_the_pilot_keeps_the_default_step_at_a_stationary_start():
    assert pilot(nestopt.mean_variance(RETURNS, l1=10), passes=2).step == 0.01


def test_the_pilot_names_an_unbounded_problem():
    with pytest.raises(nestopt.NestoptError, match="unbounded below"):
        pilot(
            nestopt.Problem([nestopt.over_rows(RETURNS, lambda score, _: (score, 1.0))]), passes=4
        )


def test_the_pilot_outlasts_a_method_that_first_rises():
    class Detour(nestopt.Method):
        def plan(self, oracle, state):
            exact = nestopt.MiniBatch(nestopt.EVERYTHING)
            yield nestopt.Steps.repeat(25, exact, nestopt.Proximal(-self.step / 25))
            yield nestopt.Steps.repeat(nestopt.FOREVER, exact, nestopt.Proximal(self.step))

    problem, budget = nestopt.mean_variance(RETURNS, l1=0), nestopt.Budget(passes=100)
    found = nestopt.find_step(problem, Detour(), budget, engine="array")
    assert found.budget == budget and found.step > 0.1
