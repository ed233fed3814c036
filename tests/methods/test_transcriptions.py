"""Every method, with every option, takes the steps of a naive transcription of its source."""

from dataclasses import fields
from itertools import islice

import numpy as np
import pytest
from methods import naive_momentum, naive_reduced
from methods.toy import Replay, toy

from nestopt.core.budget import Budget
from nestopt.core.oracle import Oracle
from nestopt.core.saga_table import SagaTable
from nestopt.solving.catalog import METHODS, load
from nestopt.solving.solver import solve

NAIVE = {**vars(naive_momentum), **vars(naive_reduced)}
STEPS = 20

ONE = ("S",)
EXACT_OUTER = ("SD", "SDD")
TWO = ("SS", "SD", "SDD", "DS")
ANY = ("S", "SSS", "SSD", "SDD", "DSS")

EPOCHS = {"batch": 3, "epoch": 4, "restart_batch": 11}
CAPPED = {"precision": 0.15, "decay": 0.7, **EPOCHS}
AVERAGING = {"momentum": 0.7, "batch": 2}
STORM = {"momentum": 0.4, "delay": 3.0, "radius": 1.0, "batch": 2}
TABLES = {"momentum": 4.0, "n_max": 12.0, "radius": 1.0, "batch": 9}
STRONG = {"case": "strongly_convex", **AVERAGING}
SLOW = {"period": 2.5}
BALL = {"ball": "varying", "radius": 0.5}

# The shapes that a method is tried on, and the options that it is tried with beside its defaults.
CASES = {
    "civr": (EXACT_OUTER, [EPOCHS]),
    "civr_adp": (EXACT_OUTER, [{"slope": 1.5, "offset": 0.2, "variance": 0.8}]),
    "civr_restarted": (EXACT_OUTER, [{"period": 1, **EPOCHS}, {"handover": "last"}]),
    "c_saga": (EXACT_OUTER, [{"batch": 20}]),
    "npag": (ANY, [CAPPED, *({"estimator": e, **CAPPED} for e in ("svrg", "saga", "minibatch"))]),
    "nested_spider": (
        ANY,
        [
            {"value_batch": 2, "value_restart_batch": 7, **CAPPED},
            {"shared": True, "batch": 4},
            {"restarts": False, **CAPPED},
            {"capped": False, **CAPPED},
            {"restarts": False, "capped": False, **EPOCHS},
            {"restarts": False, "capped": False, "growth": 1.0, **EPOCHS},
            {"growth": 1.0, "decay": 1.0, "batch": 2, "epoch": 2, "restart_batch": 3},
        ],
    ),
    "prox_spider": (ONE, [CAPPED]),
    "prox_svrg": (ONE, [CAPPED]),
    "prox_saga": (ONE, [CAPPED]),
    "prox_sarah_cstp": (ONE, [{"epoch": 6, "constants": "journal"}, {"epoch": 1, "step": 2.0}]),
    "prox_sarah_vstp": (ONE, [{"epoch": 6}, {"constants": "journal"}]),
    "vrsc_pg": (TWO, [{"batch": 2, "value_batch": 3, "jacobian_batch": 4, "epoch": 7}]),
    "plain_svrg": (ONE, [{"batch": 4}, {"epoch": 7}]),
    "comp_svrg_1": (TWO, [{"batch": 2, "value_batch": 3, "epoch": 7}]),
    "comp_svrg_2": (TWO, [{"batch": 2, "value_batch": 3, "jacobian_batch": 4, "epoch": 7}]),
    "svr_admm": (
        TWO,
        [{"penalty": 3.0, "batch": 2, "value_batch": 3, "epoch": 7}, {"answer": "mean"}],
    ),
    "scgd": (TWO, [STRONG]),
    "scgd_accelerated": (TWO, [STRONG, SLOW]),
    "asc_pg": (TWO, [STRONG, SLOW, {"case": "linear"}, {"case": "linear_strongly_convex"}]),
    "a_tscgd": (ANY, [STRONG, SLOW]),
    "nasa": (TWO, [AVERAGING]),
    "nlasg": (ANY, [AVERAGING]),
    "scsc": (ANY, [AVERAGING]),
    "ssd": (ANY, [{"noise": 0.1, "convexity": 2.0, "batch": 2}]),
    "smvr": (ANY, [STORM, BALL, {"smoothness": 0.5, "radius": 1.0}, {"smoothness": 2.0}]),
    "sgd": (ANY, [{"decay": 0.5, "batch": 2}]),
    "adam": (ANY, [{"decay": 0.5, "offset": 0.1, "forgetting": 0.3, **AVERAGING}]),
    "smvr_np": (ANY, [AVERAGING, {"shared": False}]),
    "smvr_fs": (ANY, [TABLES]),
    "smvr_adagrad": (ANY, [{"offset": 0.1, **STORM}, {"smoothness": 2.0, **BALL}]),
    "smvr_adam": (ANY, [{"offset": 0.1, "forgetting": 0.3, **STORM}, {"smoothness": 2.0, **BALL}]),
    "smvr_amsgrad": (
        ANY,
        [{"offset": 0.1, "forgetting": 0.3, **STORM}, {"smoothness": 2.0, **BALL}],
    ),
    "smvr_stagewise": (
        ANY,
        [
            {"length": 2, "ridge": 0.2, "radius": 1.0, **AVERAGING},
            {"length": 3, "handover": "last"},
        ],
    ),
    "smvr_fs_stagewise": (
        ANY,
        [{"length": 5, "ridge": 0.2, **TABLES}, {"length": 5, "handover": "last"}],
    ),
}
ON_STREAMS = [
    ("civr", "RD", EPOCHS),
    ("civr_adp", "RD", {"slope": 2.0, "offset": 0.0, "variance": 1.5}),
    ("nested_spider", "RRR", {"growth": 1.0, **CAPPED}),
    ("prox_spider", "R", CAPPED),
    ("prox_svrg", "R", CAPPED),
    ("smvr", "RRR", {"batch": 40}),
]
TRIALS = ON_STREAMS + [
    (name, shape, options)
    for name, (shapes, variants) in CASES.items()
    for shape in shapes
    for options in [{}, *variants]
]


@pytest.mark.parametrize("name", METHODS)
def test_every_method_option_and_choice_has_a_transcription(name):
    assert name in NAIVE and name in CASES
    for option in fields(load("method", name)):
        tried = {variant[option.name] for variant in CASES[name][1] if option.name in variant}
        assert tried or option.name == "step", option.name
        assert tried >= set(option.metadata.get("choices", ())[1:])


@pytest.fixture
def picks(monkeypatch):
    """Records the steps chosen for handovers, and forgets the probe for a table's shape."""
    chosen, choose, empty = [], Oracle.choose, SagaTable.empty

    def recorded(oracle, count):
        result = choose(oracle, count)
        chosen.append((count, result[0]))
        return result

    def unrecorded(level, y):
        table = empty(level, y)
        level.drawn.clear()
        return table

    monkeypatch.setattr(Oracle, "choose", recorded)
    monkeypatch.setattr(SagaTable, "empty", unrecorded)
    return chosen


@pytest.mark.parametrize(
    ("name", "shape", "options"), TRIALS, ids=[f"{n}-{s}-{'+'.join(o)}" for n, s, o in TRIALS]
)
def test_steps_match_the_transcription(name, shape, options, picks):
    problem, options, answers = toy(shape), {"step": 0.1, **options}, []

    def note(x):
        answers.append(x[0].copy())
        return {"objective": np.zeros(len(x))}

    method = load("method", name)(**options)
    solve(problem, method, Budget(steps=STEPS), records=STEPS, metrics=note, engine="array")
    replay = Replay(problem, picks)
    replay.steps = STEPS
    expected = list(islice(NAIVE[name](replay, **options), STEPS))
    np.testing.assert_allclose(answers[1:], expected, rtol=1e-9, atol=1e-11)
    assert replay.unused() == 0
    assert np.abs(expected[-1] - problem.start).max() > 1e-3
