"""Samples and oracle calls against the formulas in docs/methods.md."""

import numpy as np
import pytest
from methods.toy import SIZES, toy

from nestopt.core.budget import Budget
from nestopt.core.oracle import Oracle
from nestopt.solving.catalog import METHODS, load
from nestopt.solving.solver import solve

T, b, A, B, m, K = 12, 2, 3, 5, 4, 3
n, n1, n3 = SIZES  # innermost first
EPOCHS = T // m


def cost(samples, calls):
    return np.array([samples, calls])


def first_then(first, later):
    return first + (T - 1) * later


def epochs(first, later):
    return EPOCHS * (first + (m - 1) * later)


def snapshots(samples, calls):
    return EPOCHS * cost(n + n1, 2 * n + n1) + T * cost(samples, calls)


SIZED = {"batch": b, "epoch": m}
FORWARD = cost(K * b, (2 * K - 1) * b)
SEPARATE = cost(2 * K - 1, 2 * K - 1) * b
SWEEP = cost(n + n1 + n3, 2 * n + 2 * n1 + n3)
STORM = ("SSS", {"batch": b}, first_then(FORWARD, cost(K * b, 2 * (2 * K - 1) * b)))
CIVR = ("SD", SIZED, epochs(cost(n, 2 * n), cost(b, 4 * b)))
SVRG_1 = ("SS", {"value_batch": A, "epoch": m}, snapshots(A + 2, 2 * A + 4))
SARAH = ("S", {"epoch": m - 1}, epochs(cost(n, n), cost(1, 2)))
FORMULAS = {
    **dict.fromkeys([name for name in METHODS if name.startswith("smvr")], STORM),
    **dict.fromkeys(["civr", "civr_restarted"], CIVR),
    "civr_adp": (
        "SD",
        {"slope": 1.0, "offset": 2.0},
        sum(cost(t * t, 2 * t * t) + (t - 1) * cost(t, 4 * t) for t in (3, 4, 5)),
    ),
    "c_saga": ("SD", {"batch": b}, cost(n, 2 * n) + T * cost(b, 2 * b)),
    "npag": ("SSS", SIZED, epochs(SWEEP, cost(K * b, 2 * (2 * K - 1) * b))),
    "nested_spider": (
        "SSS",
        {"value_batch": A, **SIZED},
        epochs(SWEEP, cost(1, 2) * (K * b + (K - 1) * A)),
    ),
    **dict.fromkeys(["prox_spider", "prox_svrg"], ("S", SIZED, epochs(cost(n, n), cost(b, 2 * b)))),
    "prox_saga": ("S", SIZED, cost(n, n) + T * cost(b, b)),
    **dict.fromkeys(["prox_sarah_cstp", "prox_sarah_vstp"], SARAH),
    "vrsc_pg": (
        "SS",
        {"value_batch": A, "jacobian_batch": B, **SIZED},
        snapshots(A + B + b, 2 * A + 2 * B + 2 * b),
    ),
    "plain_svrg": ("S", SIZED, EPOCHS * cost(n, n) + T * cost(b, 2 * b)),
    **dict.fromkeys(["comp_svrg_1", "svr_admm"], SVRG_1),
    "comp_svrg_2": (
        "SS",
        {"value_batch": A, "jacobian_batch": B, "epoch": m},
        snapshots(A + B + 1, 2 * A + 2 * B + 2),
    ),
    **dict.fromkeys(["scgd", "nasa"], ("SS", {"batch": b}, T * cost(2 * b, 3 * b))),
    **dict.fromkeys(["scgd_accelerated", "asc_pg"], ("SS", {"batch": b}, T * cost(3 * b, 3 * b))),
    **dict.fromkeys(["a_tscgd", "nlasg"], ("SSS", {"batch": b}, T * SEPARATE)),
    **dict.fromkeys(["sgd", "adam"], ("SSS", {"batch": b}, T * FORWARD)),
    "scsc": ("SSS", {"batch": b}, first_then(FORWARD, cost(K * b, (3 * K - 2) * b))),
    "ssd": ("SSS", {"batch": b}, b * (K - 1 + T * cost(K * K, K * K + K * (K - 1) // 2))),
}


@pytest.mark.parametrize("name", METHODS)
def test_counts_follow_the_formula(name):
    shape, options, expected = FORMULAS[name]
    result = solve(toy(shape), load("method", name)(**options), Budget(steps=T), records=1)
    assert [result.samples[0], result.calls[0]] == expected.tolist()


def test_deterministic_levels_are_free_and_a_large_batch_is_one_sweep():
    result = solve(toy("SDD"), load("method", "smvr")(batch=10 * n), Budget(steps=T), records=1)
    assert (result.samples[0], result.calls[0]) == (T * n, 2 * n + (T - 1) * 4 * n)


@pytest.mark.parametrize("name", ["nasa", "nlasg", "scsc", "smvr_np"])
@pytest.mark.parametrize("batch", [3, 25])
@pytest.mark.parametrize("budget", [Budget(samples=1500), Budget(calls=3000)])
def test_the_horizon_is_the_number_of_steps_taken(name, batch, budget, monkeypatch):
    planned, horizon = [], Oracle.horizon
    monkeypatch.setattr(Oracle, "horizon", lambda *a: planned.append(horizon(*a)) or planned[0])
    result = solve(toy("SS"), load("method", name)(batch=batch), budget, records=1)
    assert 0 <= result.steps[0] - planned[0] <= 1  # a first step may cost fewer calls
