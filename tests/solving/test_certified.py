"""The default answer, against CVXPY and L-BFGS-B."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import csr_matrix
from solving import drawn

import nestopt
from nestopt.solving.empty_columns import without_empty_columns

RETURNS = np.random.default_rng(0).normal(0.2, 1, (100, 4))


def require_most_solved(solutions):
    assert all(s.message.startswith("Solved" if s.solved else "Not ") for s in solutions)
    assert np.mean([solution.solved for solution in solutions]) >= 0.95


@pytest.mark.parametrize(("name", "riskless"), [("mean_variance", 0.01), ("mean_deviation", 3)])
def test_drawn_portfolios_are_within_1e_6_of_cvxpy(name, riskless):
    solutions, differences = [], []
    for seed in range(60):
        table = drawn.returns(seed, riskless)
        solutions.append(solution := nestopt.solve(getattr(nestopt, name)(table, units="percent")))
        x = solution.x[0]
        assert name == "mean_variance" or (x.min() >= 0 and x.sum() == pytest.approx(1, abs=1e-12))
        if solution.solved:
            objective = drawn.portfolio_objective(name, table, x)
            assert solution.objective[0] == pytest.approx(objective, abs=1e-6)
            differences.append(objective - drawn.by_cvxpy(name, table))
    require_most_solved(solutions)
    assert np.abs(differences).max() <= 1e-6


def test_drawn_classifiers_are_no_worse_than_lbfgsb():
    solutions = []
    for seed in range(40):
        features, labels = drawn.examples(seed)
        solutions.append(solution := nestopt.solve(nestopt.classification(features, labels)))
        x, sizes = solution.x[0], np.sqrt((features**2).mean(axis=0))
        objective = drawn.network_loss(features, labels, x)[0] + np.abs(x).sum() / len(labels)
        for scales in (np.ones(len(x)), np.where(sizes > 0, sizes, 1)):
            rival = drawn.by_lbfgsb(features, labels, scales)
            assert objective <= rival + 1e-9 or not solution.solved, seed
    require_most_solved(solutions)


def test_a_perfect_hedge_is_a_kink_too():
    hedged = np.column_stack([RETURNS[:, 0], 0.6 - RETURNS[:, 0], RETURNS[:, 1]])
    solution = nestopt.solve(nestopt.mean_deviation(hedged, risk=1))
    assert solution.solved and solution.x[0] == pytest.approx([0.5, 0.5, 0], abs=1e-6)


def test_a_small_asset_beside_a_large_one_is_not_called_unbounded():
    table = RETURNS * [1e-4, 1, 1, 1e4]
    solution = nestopt.solve(nestopt.mean_variance(table, l1=0, units="percent"))
    assert solution.objective[0] == pytest.approx(drawn.by_cvxpy("mean_variance", RETURNS, 0))


@pytest.mark.parametrize("build", [nestopt.classification, nestopt.kl_dro, nestopt.tilted_erm])
def test_empty_columns_change_nothing(build):
    labels, places = RETURNS[:, 0] + 2 * RETURNS[:, 3] > 0, [5, 70_000, 999_999]
    dense = csr_matrix(RETURNS[:, :3])
    wide = csr_matrix((dense.data, np.take(places, dense.indices), dense.indptr), (100, 10**6))
    problem = replace(build(wide, labels), prox=nestopt.L1(0.01))
    assert without_empty_columns(problem).problem.dimension == 3
    small = nestopt.solve(replace(build(dense, labels), prox=problem.prox))
    solution = nestopt.solve(problem)
    assert solution.solved and set(np.flatnonzero(solution.x[0])) <= set(places)
    assert problem.objective(solution.x[0]) == pytest.approx(small.objective[0], abs=1e-6)


@pytest.mark.parametrize(
    "problem",
    [
        nestopt.kl_dro(RETURNS[:, 1:], RETURNS[:, 0] + RETURNS[:, 1] > 0),
        nestopt.classification(RETURNS[:, 1:], RETURNS[:, 0] + RETURNS[:, 1] > 0, loss="logistic"),
        nestopt.policy_evaluation(np.full((100, 100), 0.01), np.eye(100), RETURNS),
        replace(nestopt.mean_variance(RETURNS), prox=nestopt.Box(0, 0.3)),
    ],
)
def test_other_problems_agree_with_proximal_gradient(problem):
    solution = nestopt.solve(problem)
    assert solution.solved and solution.name == "deterministic"
    assert solution.x[0] == pytest.approx(nestopt.optimum(problem).x, abs=1e-7)


def test_optimum_copes_with_a_kink():
    problem = nestopt.mean_deviation(np.column_stack([RETURNS, np.full(100, 0.5)]))
    assert nestopt.optimum(problem).x.tolist() == [0, 0, 0, 0, 1]


def test_a_problem_that_is_not_smooth_is_not_called_solved():
    def distance(score, target):
        return abs(score - target), np.sign(score - target)

    problem = nestopt.Problem([nestopt.over_rows(RETURNS[:, 1:], distance, RETURNS[:, 0])])
    solution = nestopt.solve(problem, budget=nestopt.Budget(passes=5), engine="array")
    assert not solution.solved and solution.message.startswith("Not ")
    assert solution.objective[0] < problem.objective(np.zeros(3))


@pytest.mark.parametrize("sign", [1, -1])
def test_a_wrong_slope_that_leads_uphill_is_not_certified(sign):
    level = nestopt.over_rows(RETURNS, lambda score, target: (score**2, sign * 2 * score))
    problem = nestopt.Problem([level], nestopt.Simplex())
    solution = nestopt.solve(problem)
    assert solution.solved == (sign == 1) != ("check_problem" in solution.message)
    assert nestopt.solve(problem, "civr").solved == (sign == 1)
