"""Levels from `over_rows` and `formula`, as a user writes them."""

import ctypes
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from kernels.engines import both_engines
from scipy.optimize import minimize
from scipy.sparse import csr_matrix
from scipy.special import logsumexp

import nestopt
from nestopt import Budget, NestoptError, Problem, formula, get_method, over_rows
from nestopt.core.driver import array_engine
from nestopt.kernels import function_compiler
from nestopt.solving import engine_choice
from nestopt.solving.solver import solve
from nestopt.testing import check_problem

pytestmark = pytest.mark.filterwarnings("error")  # so that a fall back to arrays fails

RANDOM = np.random.default_rng(0)
ROWS = RANDOM.normal(size=(80, 6)) * (RANDOM.random((80, 6)) < 0.6)
TARGETS = ROWS @ np.arange(6) / 6 + RANDOM.normal(size=80)
LABELS = np.where(TARGETS > 0, 1.0, -1.0)
SHORT = Budget(steps=50)


def huber(score, target):
    residual = score - target
    small = np.abs(residual) < 1
    return np.where(small, residual**2 / 2, np.abs(residual) - 0.5), np.clip(residual, -1, 1)


def root(y):
    return np.sqrt(y), 0.5 / np.sqrt(y)


@pytest.mark.parametrize("matrix", [ROWS, csr_matrix(ROWS)], ids=["dense", "sparse"])
@pytest.mark.parametrize("name", ["smvr", "civr", "c_saga", "vrsc_pg", "nlasg"])
def test_a_users_problem_runs_compiled(matrix, name):
    problem = Problem([over_rows(matrix, huber, TARGETS), formula(root, floor=1e-3)])
    check_problem(problem)
    both_engines(problem, get_method(name, step=0.05, batch=5), SHORT)


def test_several_inputs_and_outputs():
    def two(score, target):
        return (np.tanh(score), (score - target) ** 2), (np.cosh(score) ** -2, 2 * (score - target))

    def polar(a, b):
        return (a * b, np.log(b)), ((b, a), (0, 1 / b))

    levels = [over_rows(ROWS, two, TARGETS), formula(polar, floor=(None, 0.1))]
    problem = Problem([*levels, formula(lambda a, b: (a + b, (1, 1)))])
    check_problem(problem)
    both_engines(problem, get_method("smvr", batch=2), SHORT)


UFUNCS = [
    each
    for each in [*function_compiler._CALLS, *function_compiler._DERIVED]
    if isinstance(each, np.ufunc)
]
UFUNCS = [each for each in UFUNCS if "bitwise" not in each.__name__ and each is not np.invert]
NUMBERS = st.one_of(st.floats(-30, 30), st.sampled_from([0.0, 1.0, math.nan]))


@pytest.mark.parametrize(
    "ufunc", [*UFUNCS, *function_compiler._TESTS], ids=lambda each: each.__name__
)
@settings(max_examples=25, derandomize=True, deadline=None)
@given(NUMBERS, NUMBERS)
def test_machine_code_computes_what_numpy_does(ufunc, a, b):
    def function(*y):
        return [ufunc(*y[: ufunc.nin])], [], False

    code = function_compiler.compile_formula(function, 2)
    y, value = np.array([a, b]), np.zeros(1)
    call = ctypes.CFUNCTYPE(ctypes.c_double, *[ctypes.c_void_p] * 4)(code.address)
    call(y.ctypes.data, value.ctypes.data, None, code.constants.ctypes.data)
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(value, np.array(function(*y)[0], float), rtol=1e-13, atol=1e-300)


def test_formulas_that_differ_in_a_constant_share_their_code_but_not_their_results():
    first, second = (
        function_compiler.compile_formula(lambda y, c=c: ([c * y], [c], False), 1) for c in (2, 0.3)
    )
    assert first.address == second.address
    assert first.on_rows(np.array([[10.0]])).tolist() == [[20, 2, 0]]
    assert second.on_rows(np.array([[10.0]])).tolist() == [[3, 0.3, 0]]


def test_an_edited_function_never_runs_stale_code():
    weight = 1.0

    def squares(score, target):
        return weight * (score - target) ** 2, 2 * weight * (score - target)

    problem, method = Problem([over_rows(ROWS, squares, TARGETS)]), get_method("sgd")
    before = both_engines(problem, method, SHORT).x
    weight = 2.0  # the same code, with another number in reach
    assert np.abs(both_engines(problem, method, SHORT).x - before).max() > 0.01


def test_a_floor_acts_on_trackers_and_never_on_the_objective():
    level = over_rows(ROWS, huber, TARGETS)
    floored, free = (Problem([level, formula(root, floor)]) for floor in (50.0, None))
    result = both_engines(floored, get_method("smvr"), SHORT)
    assert (result.floored == 50).all()
    np.testing.assert_array_equal(result.objective, free.objective(result.x))
    assert result.objective.max() < 2


@pytest.mark.parametrize(
    ("link", "why"),
    [
        (lambda s, t: (np.sinc(s), np.cos(s)), "level 1 calls sinc"),
        (lambda s, t: (s.clip(0), np.cos(s)), "level 1 uses more than arithmetic"),
    ],
)
def test_what_cannot_be_compiled_is_named_and_still_runs(link, why):
    problem, method = Problem([over_rows(ROWS, link)]), get_method("sgd")
    with pytest.warns(UserWarning, match=why):
        asked = solve(problem, method, SHORT, engine="compiled")
    assert np.array_equal(asked.x, solve(problem, method, SHORT, solves=10**6).x)  # in silence


def test_a_step_that_cannot_be_compiled_is_named():
    class Signs(nestopt.Method):
        def plan(self, oracle, state):
            def update(oracle, state, gradient):
                return state.x - self.step * np.sign(gradient)

            yield nestopt.Steps.repeat(nestopt.FOREVER, nestopt.MiniBatch(2), update)

    with pytest.warns(UserWarning, match="a step works on arrays directly"):
        solve(Problem([over_rows(ROWS, huber)]), Signs(), SHORT, engine="compiled")


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: over_rows(ROWS, lambda s, t: s), "returns no pair"),
        (lambda: over_rows(ROWS, lambda s: (s, 1)), "for 2 arguments"),
        (lambda: over_rows(ROWS, lambda s, t: (s, 1) if s > 0 else (0, 0)), "np.where"),
        (lambda: over_rows(ROWS, lambda s, t: (math.exp(s), 1)), "NumPy's ufuncs"),
        (lambda: over_rows(ROWS, lambda s, t: ((s, s), 1)), "2 values and 1 slopes"),
        (lambda: over_rows(ROWS, huber, TARGETS[1:]), "not 80 finite numbers"),
        (lambda: formula(lambda a, b: (a * b, b)), "2 inputs and 1 outputs, but gives 1"),
        (lambda: formula(root, floor=(1, 2)), "one for each input"),
        (lambda: formula(3), "Give a function"),
    ],
)
def test_mistakes_are_named(make, message):
    with pytest.raises(NestoptError, match=message):
        make()


@pytest.mark.parametrize("penalty", [0.5, None], ids=["kl_dro", "logistic"])
def test_the_new_problems_reach_the_minimum_of_their_formula(penalty):
    def objective(x):
        losses = np.logaddexp(0, -LABELS * (ROWS @ x))
        return penalty * (logsumexp(losses / penalty) - np.log(80)) if penalty else losses.mean()

    if penalty:
        problem = nestopt.kl_dro(ROWS, LABELS, penalty=penalty, l1=0)
    else:
        problem = nestopt.classification(ROWS, LABELS, loss="logistic", l1=0)
    result = solve(problem, get_method("civr", step=0.3), Budget(passes=400), engine="compiled")
    assert result.objective[0] == pytest.approx(minimize(objective, np.zeros(6)).fun, abs=1e-8)


def test_auto_weighs_steps_and_not_samples():
    problem = nestopt.kl_dro(ROWS, LABELS)

    def compiles(budget, **options):
        method, limit = replace(get_method("smvr"), **options), budget.limit(problem)
        seconds = engine_choice.array_seconds(problem, method, limit, 1)
        return engine_choice.engine_for("auto", "numpy", problem, seconds) is not array_engine

    assert compiles(Budget(samples=10_000), batch=1)
    assert not compiles(Budget(samples=30_000), batch=64)
