"""Our methods against what other people's programs gave on the same samples.

`tests/facts/README.md` says where the numbers came from.
"""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import nestopt
from nestopt.readers.labelled import read_labelled

ROOT = Path(__file__).parents[2]
CASES = json.loads((ROOT / "tests/facts/peer_runs.json").read_text(encoding="utf-8"))["cases"]


def arrays(name, request):
    if name == "normal_returns":
        return [np.random.default_rng(0).normal(0.1, 1.0, size=(400, 5))]
    mirror = request.getfixturevalue("mirror")  # only here, so that the other cases run without it
    table = read_labelled(mirror / "libsvm/australian_scale")
    features, labels = table.features.toarray(), table.labels
    if "unit_rows" in name:
        features /= np.linalg.norm(features, axis=1, keepdims=True)
    if "zero_row" in name:
        features, labels = np.vstack([features, 0 * features[0]]), np.append(labels, 1.0)
    return features, labels


def problem_of(case, request):
    options = dict(case["problem"])
    prox = options.pop("prox", None)
    appended = options.pop("identity_level_appended", False)
    problem = getattr(nestopt, options.pop("name"))(*arrays(case["data"], request), **options)
    if prox:
        problem = replace(problem, prox=getattr(nestopt, prox)())
    if appended:
        identity = nestopt.formula(lambda y: (y, 1.0))
        problem = replace(problem, levels=[*problem.levels, identity])
    return problem


def distance(case, problem, factor=1.0):
    """From their answer, with our step, or the point of a gradient, times `factor`."""
    if "at" in case:
        value, gradient = problem.smooth(factor * np.array([case["at"]]))
        return np.abs([*(gradient[0] - case["gradient"]), value[0] - case["objective"]]).max()
    options = case["options"] | {"step": factor * case["options"]["step"]}
    method = nestopt.get_method(case["method"], **options)
    budget = nestopt.Budget(steps=case["steps"])
    result = nestopt.solve(problem, method, budget, seed=case["seed"], records=1)
    return np.abs(result.x[0] - case["x"]).max()


def name_of(case):
    problem = case["problem"]
    return f"{case.get('method', 'gradient')}-{problem.get('loss', problem['name'])}"


@pytest.mark.parametrize("case", CASES, ids=name_of)
def test_we_get_their_answer_and_a_changed_step_does_not(case, request):
    problem = problem_of(case, request)
    assert distance(case, problem) <= case["tolerance"], case["peer_method"]
    assert distance(case, problem, 1.001) > 100 * case["tolerance"], case["peer_method"]


def test_they_cover_the_methods_that_the_manual_marks_as_run():
    page = (ROOT / "docs/methods.md").read_text(encoding="utf-8")
    section = page.split("## Other people's programs")[1].split("\n## ")[0]
    methods = {case["method"] for case in CASES if "method" in case}
    assert {method for method in methods if f"`{method}`" not in section} == set()
