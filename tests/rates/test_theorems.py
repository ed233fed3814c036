"""The schedules have the papers' numbers, and keep the papers' guarantees."""

import math
from dataclasses import replace

import numpy as np
import pytest

from nestopt.core.budget import Budget
from nestopt.errors import NestoptError
from nestopt.methods.constants import Constants, LevelConstants
from nestopt.methods.smvr import Smvr
from nestopt.methods.theorems import theorem
from nestopt.replication.experiments.rates.known_problems import instance
from nestopt.replication.experiments.rates.lemma import squared_errors
from nestopt.solving.solver import solve

# By hand: ℓ_F = 10, L_F = 2² · 7 + 5 · 3 = 43, G₀ = 2 (784 + 225), σ₀² = 2 (196 + 400),
# σ_F² = 25 · 16 + 4 · 1 and δ_F² = 43² / 4.
INNER, OUTER = LevelConstants(2, 3, 1, 4, size=400), LevelConstants(5, 7, 0, 1, size=600)
KNOWN = Constants([INNER, OUTER], gap=1.0, convexity=0.5)
CIVR_STEP = 4 / (43 + math.sqrt(43**2 + 12 * 2018))
CONVEX_STEP = 1.999 / (43 + math.sqrt(43**2 + 36 * 2018))  # strictly below 2 / (…)
FINE = {"precision": 0.01}

BY_HAND = [
    ("civr_theorem_1", FINE, {"step": CIVR_STEP, "epoch": 10, "restart_batch": 119200}),
    ("civr_theorem_2", {"slope": 3}, {"step": CIVR_STEP, "slope": 3, "variance": 1192}),
    ("civr_theorem_3", {}, {"step": CIVR_STEP, "epoch": 20, "batch": 20}),
    ("civr_theorem_4", {}, {"step": CIVR_STEP, "variance": 1}),
    ("civr_theorem_5", FINE, {"batch": 10, "restart_batch": 2860800, "period": 164}),
    ("civr_theorem_6", FINE, {"batch": 20, "period": 82}),
    ("civr_theorem_7", FINE, {"step": CONVEX_STEP, "restart_batch": 1072800, "period": 159}),
    ("civr_theorem_8", FINE, {"step": CONVEX_STEP, "period": 80}),
    ("vrsc_pg_corollary_1", FINE, {"step": 1 / 4128, "epoch": 132112, "value_batch": 6422528}),
    ("vrsc_pg_corollary_2", {}, {"step": 1 / 172, "epoch": 10, "batch": 100, "value_batch": 340}),
    ("npag_corollary_3_2", FINE, {"epoch": 800, "batch": 400, "restart_batch": 320000}),
    ("npag_corollary_3_3", FINE, {"step": 1 / 86, "epoch": 29, "batch": 8}),
    ("nested_spider_lemma_4_3", FINE, {"epoch": 250, "batch": 18000, "value_batch": 36000}),
    ("nested_spider_lemma_4_3", FINE, {"restart_batch": 290880000, "decay": 0}),
    ("nested_spider_lemma_4_3", FINE, {"value_restart_batch": 332820000}),
    ("nested_spider_theorem_4_4", {"theta": 0.1}, {"precision": 0.86, "decay": 1, "growth": 1}),
    ("nested_spider_theorem_4_5", {"theta": 1}, {"epoch": 25, "batch": 882, "decay": 0.5}),
    ("smvr_theorem_2", {}, {"step": 1, "momentum": 1}),
    ("smvr_theorem_3", FINE, {"momentum": 1 / 344, "step": 1 / (172 * 344**0.5)}),
    ("smvr_theorem_3", FINE, {"length": 4 * 344**2}),
    ("smvr_theorem_4", FINE, {"ridge": 0.01}),
    ("smvr_theorem_5", {}, {"step": 1 / 43, "n_max": 600}),
    ("smvr_theorem_6", FINE, {"length": 8427, "ridge": 0}),
    ("smvr_theorem_7", FINE, {"length": 421313, "ridge": 0.01}),
]


@pytest.mark.parametrize(("name", "options", "expected"), BY_HAND)
def test_a_schedule_has_the_papers_numbers(name, options, expected):
    method = theorem(name, KNOWN, **options).method
    for option, value in expected.items():
        close = pytest.approx(value, rel=1e-3) if isinstance(value, float) else value
        assert getattr(method, option) == close


def test_smvrs_theorem_1_is_the_methods_own_option():
    built = instance("wells", levels=3)
    ours = theorem("smvr_theorem_1", built.constants).method
    its_own = Smvr(smoothness=built.constants.smoothness, radius=ours.radius)
    first, second = (solve(built.problem, each, Budget(steps=30)).x for each in (ours, its_own))
    np.testing.assert_allclose(first, second)


def test_civr_keeps_the_bound_of_its_theorem_3():
    built = instance("log_wells", size=64, l1=0.02)
    method = theorem("civr_theorem_3", built.constants).method
    result = solve(built.problem, method, Budget(steps=80), runs=64, output="random")
    mapping = built.problem.metrics(result.x, method.step)["gradient_mapping"]
    assert (mapping**2).mean() <= 8 * built.constants.gap / (method.step * 80)


@pytest.mark.parametrize(
    ("name", "family", "size", "share"),
    [
        ("civr_theorem_6", "log_wells", 64, 0.1),
        ("civr_theorem_8", "portfolio", 64, 0.1),
        ("vrsc_pg_corollary_1", "bowl", 16, 0.7),
        ("smvr_theorem_6", "bowl", 16, 0.01),
    ],
)
def test_a_schedule_with_its_own_constants_reaches_its_precision(name, family, size, share):
    built = instance(family, size=size)
    precision = share * built.constants.gap
    schedule = theorem(name, built.constants, precision=precision)
    result = solve(
        built.problem, schedule.method, Budget(steps=schedule.steps), runs=4, engine="compiled"
    )
    assert result.objective.mean() - built.optimum.objective <= precision


def test_the_lemmas_bound_holds_with_its_batches_and_not_with_single_samples():
    built = instance("wells")
    precision = built.constants.lipschitz / 16
    method = theorem("nested_spider_lemma_4_3", built.constants, precision=precision).method
    starved = replace(method, batch=1, value_batch=1, restart_batch=1, value_restart_batch=1)
    held, broken = (
        np.mean([squared_errors(built.problem, each, 4, seed) for seed in range(4)], axis=0).max()
        for each in (method, starved)
    )
    assert 0 < held < precision**2 < broken


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: theorem("civr_theorem3", KNOWN), "Did you mean 'civr_theorem_3'"),
        (lambda: theorem("civr_theorem_1", KNOWN), "needs the option precision"),
        (lambda: theorem("civr_theorem_1", KNOWN, precison=1), "Did you mean 'precision'"),
        (lambda: theorem("civr_theorem_3", KNOWN, precision=1), "has no options"),
        (lambda: theorem("civr_theorem_1", KNOWN, precision=-1), "precision is -1"),
        (lambda: theorem("civr_theorem_5", KNOWN, **FINE, thinning=0), "thinning is 0"),
        (lambda: theorem("nested_spider_theorem_4_4", KNOWN, theta=1), "at most 0.291"),
        (lambda: theorem("civr_theorem_1", replace(KNOWN, levels=[INNER]), **FINE), "two levels"),
        (lambda: theorem("civr_theorem_8", replace(KNOWN, convexity=0), **FINE), "convexity > 0"),
        (lambda: theorem("smvr_theorem_5", instance("wells").constants), "finite sums"),
        (lambda: LevelConstants(math.nan, 1), "lipschitz is nan"),
        (lambda: LevelConstants(1, -1), "smoothness is -1"),
        (lambda: Constants([], gap=1), "L_F is 0"),
        (lambda: Constants([INNER], gap=0), "gap is 0"),
    ],
)
def test_bad_input_names_its_cause(make, message):
    with pytest.raises(NestoptError, match=message):
        make()
