"""Each certificate against CVXPY, and against points that it must refuse.

A control lies less than a thousand tolerances from passing, so a looser check lets it through.
"""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.sparse import random_array
from sklearn.linear_model import LogisticRegression
from solving import convex_draws

import nestopt
from nestopt import Budget, NestoptError, Problem, over_rows
from nestopt.solving.certify.duality_gap import certify_convex
from nestopt.solving.certify.feasibility import floor_of, guarded
from nestopt.solving.certify.local_checks import certify_locally
from nestopt.solving.model.convex_form import convex_form
from nestopt.solving.model.smooth import SmoothPart

rng = np.random.default_rng(0)
ROWS, NOISE = rng.normal(0.2, 1, (60, 4)), rng.normal(size=60)
LABELS = np.sign(ROWS @ [1, -1, 0.5, 0] + NOISE)
CONVEX = {
    "mean_variance": nestopt.mean_variance(ROWS),
    "mean_deviation": nestopt.mean_deviation(ROWS, risk=1),
    "logistic": nestopt.classification(ROWS, LABELS, loss="logistic"),
    "kl_dro": nestopt.kl_dro(ROWS, LABELS),
    "policy": nestopt.policy_evaluation(np.full((60, 60), 1 / 60), np.eye(60) * 60, ROWS),
}
AXES = np.linalg.qr(ROWS)[0] * 60**0.5  # orthogonal columns of scale 1


def gap_at(problem, x):
    with np.errstate(all="ignore"):
        return certify_convex(problem, convex_form(problem), np.asarray(x, dtype=float))


def locally(problem, x):
    with np.errstate(all="ignore"):
        return certify_locally(SmoothPart(problem), np.asarray(x, dtype=float))[0]


def squares(score, target):
    return (score - target) ** 2, 2 * (score - target)


def above(problem, share):
    """The feasible point whose gap is this share of the fall from the start."""
    start, best = problem.first_iterate(), nestopt.solve(problem)
    least, fall = best.objective[0], problem.objective(start) - best.objective[0]

    def point(t):
        return best.x[0] + t * (start - best.x[0])

    return point(brentq(lambda t: problem.objective(point(t)) - least - share * fall, 0, 1))


def test_no_drawn_problem_is_falsely_solved_and_nearly_all_are_solved():
    verdicts = [convex_draws.judged(seed) for seed in range(100)]
    solved = [each for each in verdicts if each.finding == "optimum"]
    assert all(each.has_minimum and each.lead <= 1e-6 for each in solved)
    assert len(solved) >= 0.95 * sum(each.has_minimum for each in verdicts)
    without = {each.finding for each in verdicts if not each.has_minimum}
    assert without == {"unbounded", "no_minimum"}


@pytest.mark.parametrize("seed", range(0, 160, 4))
def test_the_bound_from_a_poor_point_is_still_a_bound(seed):
    draw = convex_draws.drawn(seed)
    least = convex_draws.by_clarabel(draw)[0]
    sizes = np.abs(draw.matrix).max(axis=0) + 1e-30
    x = draw.problem.feasible(np.random.default_rng(seed).normal(size=len(sizes)) / sizes)
    assert gap_at(draw.problem, x).lower_bound <= least + 1e-12 * abs(least)


@pytest.mark.parametrize("prox", convex_draws.PROXES[1:], ids=str)
@pytest.mark.parametrize("name", CONVEX)
def test_a_point_just_above_the_optimum_is_refused(name, prox):
    problem = replace(CONVEX[name], prox=prox)
    best = nestopt.solve(problem)
    assert best.solved and best.certificate.lower_bound <= best.objective[0] + 1e-14
    if best.certificate.scale > 1e-3:  # or the start is the optimum
        assert gap_at(problem, best.x[0]).holds
        assert not gap_at(problem, above(problem, 2e-6)).holds


@pytest.mark.parametrize("unit", [1e-12, 1e12])
def test_the_verdict_does_not_depend_on_the_units(unit):
    plain = nestopt.classification(ROWS, LABELS, loss="logistic", l1=0)
    units = np.array([unit, 1, 1 / unit, 1])
    scaled = nestopt.classification(ROWS * units, LABELS, loss="logistic", l1=0)
    for share, holds in ((1e-11, True), (1e-6, False)):
        assert gap_at(scaled, above(plain, share) / units).holds == holds


def test_a_slope_just_above_rounding_is_not_taken_for_zero():
    """A second column that differs by 1e-12 would explain most of what the first leaves."""
    moves, rewards = np.eye(60), np.diag(ROWS[:, 0] + NOISE)
    features = np.column_stack([ROWS[:, 0], ROWS[:, 0] + 1e-12 * NOISE])
    problem = nestopt.policy_evaluation(moves, rewards, features, discount=0, l1=0)
    alone = np.linalg.lstsq(features[:, :1], np.diag(rewards))[0][0]
    assert problem.objective([1 - 1e12, 1e12]) < 1e-3 * problem.objective([alone, 0])
    assert not gap_at(problem, [alone, 0]).holds


def test_a_slight_risk_is_not_taken_for_none():
    def hedged(risk):
        returns = np.column_stack([ROWS[:, 0] + 1 + risk * NOISE, ROWS[:, 0]])
        return gap_at(nestopt.mean_variance(returns), [1e6, -1e6]).finding

    assert (hedged(0), hedged(1e-10)) == ("unbounded", "unproven")


def test_classes_that_barely_overlap_have_a_minimum():
    def finding(last):
        features = [[1.0, 1], [-1, -1], [30, 0], [1, 1], [-1, -1], [last, -last]]
        problem = nestopt.classification(features, [1, 0, 1, 0, 1, 0], loss="logistic", l1=0)
        return nestopt.solve(problem).certificate.finding

    assert (finding(0.0), finding(1e-9)) == ("no_minimum", "optimum")


@pytest.mark.parametrize("certify", [gap_at, locally])
def test_a_point_just_off_the_simplex_is_infeasible(certify):
    problem = CONVEX["mean_deviation"]
    x = nestopt.solve(problem).x[0]
    assert certify(problem, x).holds and certify(problem, x * (1 - 1e-7)).finding == "infeasible"


def test_an_objective_that_overflows_is_not_certified():
    def holds(weight):
        only_point = replace(CONVEX["kl_dro"], prox=nestopt.Box(weight, weight))
        return gap_at(only_point, np.full(4, weight)).holds

    assert holds(10) and not holds(1e4)


@pytest.mark.parametrize("offset", [0, 1e4])
def test_a_small_predicted_fall_is_refused(offset):
    level = over_rows(AXES, squares, AXES @ [1, 1e-4, 0, 0])
    problem = Problem([level, nestopt.formula(lambda y: (y + offset, 1.0))])
    assert locally(problem, [1, 1e-4, 0, 0]).holds
    refused = locally(problem, [1, 0, 0, 0])
    assert not refused.holds and refused.residual == pytest.approx(2e-8)


def test_a_slope_that_does_not_vanish_is_refused_at_a_kink():
    def distance(score, target):
        return abs(score - target), np.where(score >= target, 1.0, -1.0)

    targets = 1e3 + np.arange(-5000.0, 5001) / 100
    refused = locally(Problem([over_rows(np.ones((10_001, 1)), distance, targets)]), [1e3])
    assert refused.finding == "unproven" and refused.residual < 1e-9 * refused.scale


@pytest.mark.parametrize(("factor", "finding"), [(1, "local_optimum"), (1.01, "wrong_slope")])
def test_a_slope_that_is_one_percent_off_is_refused(factor, finding):
    level = over_rows(AXES, lambda s, t: ((s - t) ** 2, factor * 2 * (s - t)), AXES.sum(axis=1))
    assert locally(Problem([level]), np.ones(4)).finding == finding


@pytest.mark.parametrize(
    "link",
    [
        lambda s, t: (t * s * s + s**4, 2 * t * s + 4 * s**3),
        lambda s, t: (np.maximum(t, 0) * s * s + s**3, 2 * np.maximum(t, 0) * s + 3 * s * s),
    ],
    ids=["negative", "flat"],
)
@pytest.mark.parametrize("width", [8, 40])
def test_one_poor_direction_among_many_is_found(link, width):
    curvatures = np.r_[np.ones(width - 1), -0.01]
    saddle, bowl = (over_rows(np.eye(width), link, t) for t in (curvatures, np.ones(width)))
    assert locally(Problem([bowl]), np.zeros(width)).holds
    assert "nearby is lower" in locally(Problem([saddle]), np.zeros(width)).cause


def test_a_saddle_is_found_without_forming_the_hessian(monkeypatch):
    monkeypatch.setattr("nestopt.solving.model.smooth.WIDEST_DENSE", 5)
    level = over_rows(np.eye(40), lambda s, t: (t * s * s, 2 * t * s), np.r_[np.ones(39), -0.01])
    assert "nearby is lower" in locally(Problem([level]), np.zeros(40)).cause


def test_a_shallow_valley_is_followed_without_forming_the_hessian(monkeypatch):
    monkeypatch.setattr("nestopt.solving.model.smooth.WIDTHS_DIFFERENCED", (5,))
    curvatures = np.logspace(0, -6, 50)

    class Valley(nestopt.Deterministic):
        inputs, outputs = 50, 1

        def value(self, y, batch):
            return (curvatures * (y - 1) ** 2).sum(axis=1, keepdims=True)

        def jacobian(self, y, batch):
            return 2 * curvatures * (y - 1)

    problem = Problem([Valley()])
    assert locally(problem, np.r_[np.ones(49), 0]).residual == pytest.approx(2e-6, rel=0.01)
    solution = nestopt.solve(problem)
    assert solution.solved and solution.x[0] == pytest.approx(np.ones(50), abs=1e-4)


def test_a_users_prox_gets_the_local_checks():
    class Positive(nestopt.Prox):
        def __call__(self, v, step):
            return np.maximum(v, 0)

    problem = Problem([over_rows(AXES, squares, AXES @ [1, -1, 1e-4, 0])], Positive())
    solution = nestopt.solve(problem)
    assert solution.solved and solution.x[0] == pytest.approx([1, 0, 1e-4, 0], abs=1e-9)
    assert not locally(problem, [1, 0, 0, 0]).holds


@pytest.mark.parametrize(("share", "solved"), [(1e-7, True), (1e-5, False)])
def test_a_method_is_solved_within_a_millionth_of_the_fall(share, solved):
    problem, still = CONVEX["logistic"], nestopt.get_method("civr", step=1e-300)
    start = above(problem, share)
    assert (
        nestopt.solve(problem, still, Budget(steps=1), start=start, certify=True).solved == solved
    )


def test_guarded_metrics_stop_at_a_record_that_cannot_count():
    problem = CONVEX["mean_deviation"]
    best = nestopt.solve(problem)
    floor, slip = floor_of(best.certificate), 1e-5 * best.certificate.scale
    assert guarded(problem, problem.metrics, floor)(best.x)["objective"] == best.objective
    with pytest.raises(NestoptError, match="below the certified optimum"):
        guarded(problem, lambda x: {"objective": problem.objective(x) - slip}, floor)(best.x)
    with pytest.raises(NestoptError, match="infeasible"):
        guarded(problem, problem.metrics)(1.1 * best.x)


@pytest.mark.parametrize(
    "prox", [nestopt.L1Ball(3), nestopt.Simplex(), nestopt.Box(0, 0.2)], ids=str
)
def test_conjugate_gradients_alone_solve_under_a_constraint(prox, monkeypatch):
    rows = np.random.default_rng(1).normal(size=(300, 40))
    problem = nestopt.classification(rows, rows.sum(axis=1) > 5 * rows[:, 0], loss="logistic")
    formed = nestopt.solve(replace(problem, prox=prox))
    monkeypatch.setattr("nestopt.solving.model.smooth.WIDEST_DENSE", 2)
    solution = nestopt.solve(replace(problem, prox=prox), budget=Budget(steps=1))
    assert solution.solved and solution.objective == pytest.approx(formed.objective, abs=1e-9)


def test_conjugate_gradients_agree_with_liblinear():
    features = random_array((1000, 3000), density=0.01, rng=0).tocsr()
    labels = np.sign(features @ np.random.default_rng(1).normal(size=3000))
    problem = nestopt.classification(features, labels, loss="logistic", l1=1e-4)
    options = {"l1_ratio": 1, "C": 10, "tol": 1e-8, "fit_intercept": False, "random_state": 0}
    rival = LogisticRegression(solver="liblinear", **options).fit(features, labels).coef_[0]
    solution = nestopt.solve(problem)
    assert solution.solved and np.count_nonzero(solution.x) > 200
    assert solution.objective[0] == pytest.approx(problem.objective(rival), abs=1e-9)
