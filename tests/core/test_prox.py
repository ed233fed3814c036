import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from nestopt.core.prox import L1, Box, L1Ball, NoProx, Simplex
from nestopt.errors import NestoptError

# Each prox, with its penalty and constraints for CVXPY.
PROXES = {
    NoProx(): lambda x: (0, []),
    L1(0.4): lambda x: (0.4 * cp.norm1(x), []),
    Box(-0.3, 0.8): lambda x: (0, [x >= -0.3, x <= 0.8]),
    Simplex(): lambda x: (0, [x >= 0, cp.sum(x) == 1]),
    L1Ball(1.5): lambda x: (0, [cp.norm1(x) <= 1.5]),
}
every_prox = pytest.mark.parametrize("prox", PROXES, ids=repr)


@every_prox
@pytest.mark.parametrize("shape", [(), (3, 1), (3, 6)], ids=["one", "by run", "by coordinate"])
def test_against_cvxpy(prox, shape):
    rng = np.random.default_rng(0)
    v, step = rng.normal(size=(3, 6)) * [[0.1], [1], [5]], rng.uniform(0.1, 3, size=shape)
    for got, point, steps in zip(prox(v, step), v, np.broadcast_to(step, v.shape), strict=True):
        x = cp.Variable(6)
        penalty, constraints = PROXES[prox](x)
        distance = cp.sum(cp.multiply(1 / (2 * steps), cp.square(x - point)))
        program = cp.Problem(cp.Minimize(penalty + distance), constraints)
        program.solve(cp.CLARABEL, tol_gap_abs=1e-12, tol_gap_rel=1e-12, tol_feas=1e-12)
        np.testing.assert_allclose(got, x.value, atol=1e-6)


@every_prox
@settings(max_examples=40, deadline=None, derandomize=True, database=None)
@given(
    v=arrays(float, (2, 4), elements=st.floats(-20, 20)),
    steps=arrays(float, 4, elements=st.floats(0.01, 10)),
)
def test_each_result_is_feasible_and_beats_the_other(prox, v, steps):
    before, steps = v.copy(), np.tile(steps, (2, 1))
    x = prox(v, steps)
    np.testing.assert_array_equal(v, before)
    variable = cp.Variable(4, value=x[0])
    assert all(np.max(each.violation()) < 1e-9 for each in PROXES[prox](variable)[1])
    # (v - x) / steps is a subgradient of r at x. This implies firm non-expansion.
    slopes, values = (v - x) / steps, prox.value(x)
    assert (values[::-1] >= values + (slopes * (x[::-1] - x)).sum(axis=1) - 1e-8).all()


def test_the_simplex_holds_for_huge_inputs_and_one_asset():
    v = np.array([[1e18, 1e18, -1e18], [3e300, 1e300, 0.0]])
    np.testing.assert_array_equal(Simplex()(v, 1.0), [[0.5, 0.5, 0], [1, 0, 0]])
    np.testing.assert_array_equal(Simplex()(np.array([[-7.0]]), np.array([[2.0]])), [[1.0]])


def test_the_least_subgradient():
    x, gradient = np.array([[0, 0, 2, -2.0]]), np.array([[0.3, -1, 0.1, 0.1]])
    np.testing.assert_allclose(L1(0.5).least_subgradient(x, gradient), [[0, -0.5, 0.6, -0.4]])


@pytest.mark.parametrize(
    ("kind", "given"), [(L1, [-1]), (L1, [np.nan]), (Box, [1, 0]), (L1Ball, [0])]
)
def test_bad_parameters_are_refused(kind, given):
    with pytest.raises(NestoptError, match="Give"):
        kind(*given)
