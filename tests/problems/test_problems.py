"""The problems against their formulas, written out again, and `check_problem` against flaws."""

from dataclasses import replace

import numpy as np
import pytest
from methods.toy import toy
from scipy.sparse import csr_matrix
from scipy.special import logsumexp

import nestopt
from nestopt.core.budget import Budget
from nestopt.errors import NestoptError
from nestopt.problems.classification import classification
from nestopt.problems.mean_deviation import mean_deviation
from nestopt.problems.mean_variance import mean_variance
from nestopt.problems.policy_evaluation import policy_evaluation
from nestopt.problems.tilted_erm import tilted_erm
from nestopt.replication.data.vrsc_pg_generators import random_mdp
from nestopt.solving.catalog import PROBLEMS, load
from nestopt.solving.deterministic.minimise import minimise
from nestopt.solving.solver import solve
from nestopt.testing import check_problem, examples

rng = np.random.default_rng(1)
ROWS, X = rng.normal(size=(30, 4)) + 0.2, rng.normal(size=4)
LABELS = np.where(rng.random(30) < 0.3, 1.0, -1.0)


def test_every_problem_has_an_example():
    assert set(PROBLEMS) - {"maml"} <= set(examples())


@pytest.mark.parametrize("name", examples())
@pytest.mark.parametrize("seed", [0, 1])
def test_levels_are_consistent(name, seed):
    check_problem(examples()[name], seed=seed)


@pytest.mark.parametrize("shape", ["SSS", "RD"])
def test_levels_with_the_default_packing_are_consistent(shape):
    check_problem(toy(shape))


@pytest.mark.parametrize(
    ("name", "spoil", "message"),
    [
        ("jacobian", lambda got, *_: 1.01 * got, "Level 1.*differs from finite differences"),
        ("value", lambda got, *_: got[:, 0], "the value has shape"),
        ("pullback", lambda got, *_: -got, "not the transpose"),
        ("pullback", lambda got, *_: got + 1, "`pullback` is not linear"),
        ("squared_norm", lambda got, *_: np.sqrt(got), "Frobenius"),
        ("value", lambda got, y, batch: got + (batch is None), "not the mean of all components"),
        ("value", lambda got, y, batch: got + np.size(batch), "not the mean of its components"),
        ("combine", lambda got, *_: 2 * got, "do not rebuild the mean"),
    ],
)
def test_check_problem_finds_a_flaw(name, spoil, message):
    problem = toy("SD")
    sound = getattr(problem.levels[0], name)

    def spoilt(first, *rest, **named):
        return spoil(sound(first, *rest, **named), first, *rest, *named.values())

    setattr(problem.levels[0], name, spoilt)
    with pytest.raises(AssertionError, match=message):
        check_problem(problem)


def test_check_problem_finds_a_wrong_exact():
    problem = examples()["mean_variance"]
    with pytest.raises(AssertionError, match="`exact` gives another value"):
        check_problem(replace(problem, exact=mean_variance(ROWS).exact))


@pytest.mark.parametrize("form", ["moments", "two_layer"])
def test_mean_variance(form):
    expected = -np.mean(ROWS @ X) + 0.7 * np.var(ROWS @ X) + 0.05 * np.abs(X).sum()
    assert mean_variance(ROWS, risk=0.7, l1=0.05, form=form).objective(X) == pytest.approx(expected)


def test_mean_deviation():
    problem, x = mean_deviation(ROWS, risk=0.7), np.array([0.1, 0.2, 0.3, 0.4])
    assert problem.objective(x) == pytest.approx(-np.mean(ROWS @ x) + 0.7 * np.std(ROWS @ x))
    np.testing.assert_allclose(problem.first_iterate(), 0.25)


@pytest.mark.parametrize("stored", [np.asarray, csr_matrix])
@pytest.mark.parametrize(
    ("loss", "formula"),
    [
        ("nn", lambda s: (1 - 1 / (1 + np.exp(-s))) ** 2),
        ("logistic_difference", lambda s: np.log(1 + np.exp(-s)) - np.log(1 + np.exp(-s - 1))),
    ],
)
def test_classification(loss, formula, stored):
    problem = classification(stored(ROWS), LABELS, loss=loss)
    expected = formula(LABELS * (ROWS @ X)).mean() + np.abs(X).sum() / 30
    assert problem.objective(X) == pytest.approx(expected, rel=1e-12)
    with np.errstate(over="raise", invalid="raise", divide="raise"):
        assert all(np.isfinite(part).all() for part in problem.smooth(1e6 * X[None]))


def test_policy_evaluation():
    transitions, rewards = rng.dirichlet(np.ones(30), size=30), rng.random((30, 30))
    values = ROWS @ X
    residuals = [values[s] - transitions[s] @ (rewards[s] + 0.9 * values) for s in range(30)]
    problem = policy_evaluation(transitions, rewards, ROWS, discount=0.9, l1=0.1)
    expected = np.mean(np.square(residuals)) + 0.1 * np.abs(X).sum()
    assert problem.objective(X) == pytest.approx(expected)


@pytest.mark.parametrize("scale", [1, 1e3, 1e8])
@pytest.mark.parametrize(("tau", "t"), [(-2.0, 10.0), (3.0, -1.0)])
def test_tilted_erm_is_exact_at_any_scale(scale, tau, t):
    losses = np.logaddexp(0, -LABELS * (ROWS @ X) * scale)
    groups = [losses[label == LABELS] for label in (-1, 1)]
    risks = np.array([logsumexp(tau * group, b=1 / len(group)) / tau for group in groups])
    expected = logsumexp(t * risks, b=[len(group) / 30 for group in groups]) / t
    problem = tilted_erm(ROWS, LABELS, sample_tilt=tau, group_tilt=t)
    with np.errstate(over="raise", invalid="raise", divide="raise"):
        value, gradient = problem.smooth(scale * X[None])
    assert value[0] == pytest.approx(expected, rel=1e-12) and np.isfinite(gradient).all()


@pytest.mark.parametrize("engine", ["array", "compiled"])
@pytest.mark.parametrize("name", ["smvr", "smvr_np", "smvr_fs", "a_tscgd", "nlasg", "scsc", "npag"])
def test_tilted_erm_does_not_overflow_far_from_the_optimum(name, engine):
    problem = replace(tilted_erm(ROWS, LABELS), start=1e3 * X)
    method = load("method", name)(step=1.0, batch=1)
    result = solve(problem, method, Budget(steps=40), runs=8, records=2, engine=engine)
    finite = np.isfinite(result.trace.metrics["gradient_mapping"]).all(axis=1)
    # NLASG divides one sample's Jacobian by another's value, which out here can be 1e-300.
    assert finite.all() or (name == "nlasg" and finite.any() and result.diverged[~finite].all())


@pytest.mark.parametrize(
    ("returns", "options", "cause"),
    [
        (np.column_stack([ROWS, np.full(30, -99.99)]), {}, "constant assets: number 5"),
        (np.column_stack([ROWS, ROWS[:, 0] + 0.03]), {}, "no variance"),
        (ROWS[:3], {}, "more periods than assets"),
        (ROWS, {"risk": 0.0}, "raise problem.risk"),
    ],
)
def test_an_unbounded_portfolio_is_refused(returns, options, cause):
    with pytest.raises(NestoptError, match=f"unbounded below.*{cause}"):
        minimise(mean_variance(returns, **options))


@pytest.mark.parametrize(
    "extra", [np.zeros(30), np.full(30, 0.009), ROWS[:, 0], ROWS[:, 0] + 0.019]
)
def test_a_riskless_gain_below_the_penalty_is_bounded(extra):
    assert mean_variance(np.column_stack([ROWS, extra])).dimension == 5


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: mean_variance(np.where(ROWS > 2, np.nan, ROWS)), "NaN or infinite"),
        (lambda: mean_variance(ROWS[0]), "rows by columns"),
        (lambda: mean_variance(ROWS, form="two"), "Unknown problem.form"),
        (lambda: mean_deviation(ROWS, risk=-1), "problem.risk is -1"),
        (lambda: classification(ROWS, LABELS > 0), r"both -1 and \+1"),
        (lambda: classification(ROWS, LABELS, loss="hinge"), "Unknown problem.loss"),
        (lambda: tilted_erm(ROWS, LABELS, group_tilt=0), "problem.group_tilt is 0"),
        (lambda: policy_evaluation(np.ones((30, 30)), np.eye(30), ROWS), "not probabilities"),
        (lambda: policy_evaluation(np.eye(3), np.eye(3), ROWS), "describe 30 states"),
    ],
)
def test_bad_data_is_refused(build, message):
    with pytest.raises(NestoptError, match=message):
        build()


@pytest.mark.parametrize("batch", [1, 4, 5])
def test_tilted_erm_draws_from_both_classes_without_bias(batch):
    by_class, uniform = (tilted_erm(ROWS, LABELS, sampling=way) for way in ("by_class", "uniform"))
    level, x = by_class.levels[0], np.atleast_2d(X)[:1]
    np.testing.assert_allclose(level.value(x, None), uniform.levels[0].value(x, None))
    drawn = level.indices(np.random.default_rng(0).random((200_000, batch)))
    positives = (level.targets[drawn] > 0).sum(axis=1)
    assert set(positives) == {batch // 2, batch - batch // 2}
    for position in drawn.T:
        np.testing.assert_allclose(np.bincount(position) / len(drawn), 1 / level.size, rtol=0.1)


def imbalanced():
    rng = np.random.default_rng(0)
    labels = np.where(np.arange(63) < 3, 1.0, -1.0)
    return nestopt.tilted_erm(rng.normal(size=(63, 2)) + labels[:, None] * [3, 0], labels)


def test_terms_levels_keep_the_true_gradient_where_the_loss_is_large():
    problem, x = imbalanced(), np.array([[-5.0, 0.0]])
    exact, by_levels = problem.smooth(x), nestopt.Problem(problem.levels).smooth(x)
    assert exact[0] > 6
    np.testing.assert_allclose(by_levels[1], exact[1])


def test_a_sweep_of_term_costs_one_sample_a_row():
    result = nestopt.solve(imbalanced(), nestopt.get_method("civr"), nestopt.Budget(steps=1))
    assert result.samples[0] == imbalanced().size == 63


def test_the_summed_bellman_residual_is_the_mean_times_the_states():
    mdp, x = random_mdp(6, 2, 3, 0), np.array([[0.3, -1.0, 2.0]])
    mean, total = (nestopt.policy_evaluation(*mdp, residual=r) for r in ("mean", "sum"))
    for problem in (total, nestopt.Problem(total.levels)):
        for ours, theirs in zip(problem.smooth(x), mean.smooth(x), strict=True):
            np.testing.assert_allclose(ours, 6 * theirs)
