"""Budgets, records, statuses and chunks."""

from dataclasses import dataclass, replace

import numpy as np
import pytest
from methods.toy import toy

import nestopt
from nestopt.core.budget import Budget
from nestopt.core.level import Resampled
from nestopt.core.method import Method, Steps
from nestopt.core.problem import Problem
from nestopt.errors import NestoptError
from nestopt.methods.civr import Civr
from nestopt.methods.estimators import MiniBatch
from nestopt.methods.scgd import Scgd
from nestopt.methods.smvr import Smvr, SmvrFs
from nestopt.methods.updates import Proximal
from nestopt.problems.builtin_formulas import DeviationTradeoff
from nestopt.problems.formula import formula
from nestopt.solving import chunks
from nestopt.solving.solver import solve
from nestopt.solving.tuning import solve_each
from nestopt.testing import examples

PORTFOLIO = examples()["mean_variance"]  # 48 periods
MIXED = Civr(step=np.array([0.3, 1e3, 0.01]))
UNTIL_SMALL = Budget(steps=140, tolerance=1e-4)


@pytest.mark.parametrize(
    ("budget", "steps"),
    [
        (Budget(steps=7), 7),
        (Budget(samples=50), 10),
        (Budget(samples=51), 11),
        (Budget(calls=95), 10),
        (Budget(passes=1.25), 12),
        (Budget(steps=100, samples=20, calls=1000), 4),
        (Budget(samples=1), 1),
    ],
)
def test_a_run_stops_after_the_first_step_that_reaches_a_limit(budget, steps):
    result = solve(PORTFOLIO, Scgd(batch=5), budget)
    assert (result.steps[0], result.samples[0], result.calls[0]) == (steps, 5 * steps, 10 * steps)
    assert result.status == ("budget_spent",)
    assert result.objective[0] == pytest.approx(PORTFOLIO.objective(result.x[0]), abs=1e-15)


def test_records_fall_on_their_marks_and_do_not_change_the_run():
    even = solve(PORTFOLIO, Smvr(), Budget(steps=20), records=4)
    given = solve(PORTFOLIO, Smvr(), Budget(steps=20), records=[0.01, 0.02, 0.33])
    assert even.trace.steps.tolist() == [0, 5, 10, 15, 20]
    assert given.trace.steps.tolist() == [0, 1, 7, 20]
    np.testing.assert_array_equal(even.x, given.x)
    assert even.trace.metrics["objective"][0, 0] == 0


def test_each_run_stops_with_its_own_status():
    result = solve(PORTFOLIO, MIXED, UNTIL_SMALL, runs=3, records=70)
    assert result.status == ("converged", "diverged", "budget_spent")
    assert result.steps[1] < result.steps[0] < result.steps[2] == 140
    assert np.isfinite(result.x).all() and result.best == 0
    mapping = result.trace.metrics["gradient_mapping"][0]
    last = result.steps[0] // 2
    assert mapping[last] <= 1e-4 < mapping[:last].min() and np.isnan(mapping[last + 1 :]).all()


def test_overflow_between_records_is_divergence_and_keeps_the_last_finite_iterate():
    result = solve(PORTFOLIO, Civr(step=1e6), Budget(steps=300), records=2)
    assert result.status == ("diverged",) and result.steps[0] == 150
    assert not result.x.any() and result.objective[0] == 0


def test_chunks_change_nothing(monkeypatch):
    whole = solve(PORTFOLIO, MIXED, UNTIL_SMALL, runs=3, records=14)
    monkeypatch.setattr(chunks, "CHUNK_BYTES", 1)
    shares = []
    chunked = solve(PORTFOLIO, MIXED, UNTIL_SMALL, runs=3, records=14, progress=shares.append)
    assert chunked.status == whole.status
    np.testing.assert_allclose(chunked.x, whole.x, rtol=1e-9)
    np.testing.assert_array_equal(chunked.samples, whole.samples)
    objectives = chunked.trace.metrics["objective"], whole.trace.metrics["objective"]
    np.testing.assert_allclose(*objectives, rtol=1e-9)
    assert shares == sorted(shares) and shares[0] < 1 / 3 and shares[-1] == 1


@pytest.mark.parametrize(
    ("method", "together"), [(Smvr(batch=2), 6), (Smvr(batch=40), 3), (SmvrFs(batch=2), 3)]
)
def test_only_tables_and_large_batches_keep_runs_from_sharing_a_chunk(
    method, together, monkeypatch
):
    whole = solve(PORTFOLIO, method, Budget(steps=9), runs=6)
    monkeypatch.setattr(chunks, "CHUNK_BYTES", 20_000)
    graded = []

    def metrics(x):
        graded.append(len(x))
        return PORTFOLIO.metrics(x)

    chunked = solve(PORTFOLIO, method, Budget(steps=9), runs=6, metrics=metrics)
    assert set(graded[1:]) == {together}
    np.testing.assert_allclose(chunked.x, whole.x, rtol=1e-9)
    np.testing.assert_array_equal(chunked.samples, whole.samples)


def test_a_grid_gives_what_separate_solves_give():
    choices = [{"step": 0.1, "batch": 2}, {"step": 0.2, "batch": 3}, {"step": 0.3, "batch": 2}]
    results = solve_each(PORTFOLIO, Smvr(), choices, Budget(steps=10), [5, 6])
    for choice, result in zip(choices, results, strict=True):
        alone = solve(PORTFOLIO, Smvr(**choice), Budget(steps=10), seed=[5, 6])
        np.testing.assert_allclose(result.x, alone.x, rtol=1e-12)


def test_floors_are_counted_for_each_run():
    below = []

    def watched(mean, variance):
        below.append(variance == 0.3)
        return DeviationTradeoff(0.2)(mean, variance)

    problem, outer = examples()["mean_deviation"], formula(watched, floor=(None, 0.3))
    problem = replace(problem, levels=[*problem.levels[:2], outer])
    below.clear()
    result = solve(problem, Smvr(), Budget(steps=40), runs=4)
    assert result.floored.tolist() == np.sum(below, axis=0).tolist()
    assert len(set(result.floored)) > 1 and not result.diverged.any()


@pytest.mark.parametrize("how", ["batch", "stream", "table"])
def test_the_floor_of_a_sampled_level_is_counted(how):
    (level,) = toy("S").levels
    level.outside = lambda y: np.ones(len(y), dtype=bool)
    problem = Problem([Resampled(level) if how == "stream" else level])
    assert solve(problem, SmvrFs() if how == "table" else Smvr(), Budget(steps=5)).floored == 5


@pytest.mark.parametrize(
    ("shape", "budget", "how", "message"),
    [
        ("S", Budget(), {}, "no end"),
        ("S", Budget(tolerance=1e-3), {}, "no end"),
        ("S", Budget(passes=-1), {}, "budget.passes is -1"),
        ("R", Budget(passes=1), {}, "needs a finite sum"),
        ("D", Budget(samples=5), {}, "Give budget.steps"),
        ("S", Budget(steps=1), {"runs": 0}, "runs is 0"),
        ("S", Budget(steps=1), {"runs": 3, "seed": [1, 2]}, "list of seeds"),
        ("S", Budget(steps=1), {"records": [0.5, 2]}, "records is"),
        ("S", Budget(steps=1), {"output": "best"}, "Unknown output"),
        ("S", Budget(steps=1), {"engine": "numba"}, "Unknown engine"),
    ],
)
def test_bad_requests_are_refused(shape, budget, how, message):
    with pytest.raises(NestoptError, match=message):
        solve(toy(shape), Smvr(), budget, **how)


def test_rates_must_match_the_runs():
    with pytest.raises(NestoptError, match="step has 3 values for 2 runs"):
        solve(PORTFOLIO, MIXED, UNTIL_SMALL, runs=2)


def test_a_plan_that_ends_early_is_an_error():
    @dataclass
    class Short(Method):
        def plan(self, oracle, state):
            yield Steps.repeat(2, MiniBatch(1), Proximal(self.step))

    with pytest.raises(NestoptError, match="plan of Short ended"):
        solve(PORTFOLIO, Short(), Budget(steps=3))


@pytest.mark.parametrize("engine", ["array", "compiled"])
@pytest.mark.parametrize("name", ["civr", "vrsc_pg", "c_saga"])
def test_with_pauses_a_line_through_the_records_is_flat_during_a_sweep(engine, name):
    returns = np.random.default_rng(0).normal(0.1, 1, (400, 4))
    problem, method = nestopt.mean_variance(returns), nestopt.get_method(name, step=0.05)

    def line(at, **how):
        trace = solve(problem, method, Budget(passes=6), engine=engine, **how).trace
        return np.interp(at, trace.samples, trace.metrics["objective"][0])

    every = solve(problem, method, Budget(passes=6), records=2400, engine=engine).trace
    (before,) = np.nonzero(np.diff(every.samples) >= 400)
    during, truth = every.samples[before] + 390, every.metrics["objective"][0, before]
    np.testing.assert_allclose(line(during, records=8, pauses=True), truth, atol=1e-12)
    assert np.abs(line(during, records=8) - truth).max() > 1e-4
