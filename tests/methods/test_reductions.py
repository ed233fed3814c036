"""Special cases in which one method is another."""

import numpy as np
import pytest
from methods.toy import Replay, chain, toy

from nestopt.core.budget import Budget
from nestopt.solving.catalog import load
from nestopt.solving.solver import solve

STEPS, FULL = 15, 1000


def answer(problem, name, **options):
    method = load("method", name)(**options)
    return solve(problem, method, Budget(steps=STEPS), seed=3, records=1).x[0]


def test_smvr_on_one_level_is_storm():
    problem, lipschitz = toy("S"), 2.0
    got, p = answer(problem, "smvr", smoothness=lipschitz), Replay(problem)
    x, d = p.x0, p.jac(0, p.draw(0, 1), p.x0)[0]
    for t in range(1, STEPS + 1):
        eta = ((20 * lipschitz**3) ** 1.5 + t) ** (-1 / 3) / lipschitz
        old, x = x, p.descend(x, d, eta)
        if t < STEPS:
            xi, a = p.draw(0, 1), 10 * lipschitz**2 * eta**2
            d = p.jac(0, xi, x)[0] + (1 - a) * (d - p.jac(0, xi, old)[0])
    np.testing.assert_allclose(got, x, rtol=1e-12)


def test_nested_spider_with_shared_batches_and_an_idle_cap_is_civr():
    civr = answer(toy("SD"), "civr", step=0.1)
    idle = {"step": 0.1, "precision": 1e6, "shared": True}
    np.testing.assert_allclose(answer(toy("SD"), "nested_spider", **idle), civr, rtol=1e-12)
    for change in ({"precision": 0.01}, {"shared": False}):
        assert not np.allclose(answer(toy("SD"), "nested_spider", **idle | change), civr)


def test_svrg_2_is_vrsc_pg_with_one_outer_draw():
    sizes = {"step": 0.1, "value_batch": 3, "jacobian_batch": 4, "epoch": 6}
    expected = answer(toy("SS"), "vrsc_pg", batch=1, **sizes)
    np.testing.assert_array_equal(answer(toy("SS"), "comp_svrg_2", **sizes), expected)


def test_restarting_civr_at_its_last_iterate_changes_nothing():
    restarted = answer(toy("SD"), "civr_restarted", period=1, handover="last")
    np.testing.assert_array_equal(restarted, answer(toy("SD"), "civr"))


IDLE = {"precision": 1e6}


@pytest.mark.parametrize(
    ("name", "shape", "options"),
    [
        ("civr", "SD", {}),
        ("c_saga", "SD", {}),
        ("nested_spider", "SSS", IDLE),
        *(
            ("npag", "SSS", {"estimator": e, **IDLE})
            for e in ("spider", "svrg", "saga", "minibatch")
        ),
        *((name, "S", IDLE) for name in ("prox_spider", "prox_svrg", "prox_saga")),
        ("plain_svrg", "S", {"epoch": 4}),
        ("vrsc_pg", "SS", {"epoch": 4}),
        ("comp_svrg_1", "SS", {"value_batch": FULL, "epoch": 4}),
        ("comp_svrg_2", "SS", {"value_batch": FULL, "jacobian_batch": FULL, "epoch": 4}),
        ("smvr", "SSS", {"delay": 1e18}),
        ("smvr_fs", "SSS", {"n_max": 1.0, "momentum": 0.3}),
        ("smvr_stagewise", "SSS", {}),
        ("scsc", "SSS", {"step": 0.1 * STEPS**0.5}),
    ],
)
def test_full_batches_give_proximal_gradient(name, shape, options):
    p = Replay(toy(shape))
    x = p.x0
    for _ in range(STEPS):
        x = p.descend(x, chain(p.forward(x, FULL)[1]), 0.1)
    got = answer(toy(shape), name, **{"step": 0.1, "batch": FULL, **options})
    np.testing.assert_allclose(got, x, rtol=1e-10, atol=1e-13)


@pytest.mark.parametrize(
    ("n", "lipschitz", "expected"),
    [
        (12691, 1, (0.987577, 0.00515897, 1.010101, 0.00359908, 0.248737)),
        (20242, 0.01, (0.988101, 0.408492, 101.0101, 0.00347880, 0.329989)),
    ],
)
def test_prox_sarah_schedules_have_the_values_of_the_authors_formulas(n, lipschitz, expected):
    eta, constant = load("method", "prox_sarah_cstp")().schedule(lipschitz, n)
    variable_eta, variable = load("method", "prox_sarah_vstp")().schedule(lipschitz, n)
    got = eta, constant[0], variable_eta, variable[0], variable[n - 1]
    assert got == pytest.approx(expected, rel=2e-6)
    assert len(constant) == len(variable) == n + 1 and np.ptp(constant) == 0
    assert variable[n] == 0.99 and (np.diff(variable) > 0).all()
