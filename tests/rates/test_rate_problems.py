"""The test problems have the constants that they state."""

import numpy as np
import pytest

from nestopt.errors import NestoptError
from nestopt.problems.ridge import Ridge
from nestopt.replication.experiments.rates.known_problems import DISTINCT, instance

CASES = [
    ("bowl", {}),
    ("bowl", {"linear": True}),
    ("bowl", {"levels": 3, "curvature": 0.125}),
    ("bowl", {"levels": 3, "biased": True}),
    ("trough", {}),
    ("wells", {"levels": 3, "biased": True}),
    ("wells", {}),
    ("wells", {"levels": 3}),
    ("log_wells", {}),
    ("portfolio", {}),
]
each_problem = pytest.mark.parametrize(("family", "options"), CASES)


def points(built, count=300):
    random = np.random.default_rng(0)
    directions = random.normal(size=(count, len(built.ball.centre)))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    return built.ball.centre + built.ball.radius * directions * random.random((count, 1)) ** 0.3


def derivative(function, at, h=1e-5):
    """Central differences, with the inputs on the last axis."""
    moves = h * np.eye(at.shape[1])
    return np.stack([(function(at + e) - function(at - e)) / (2 * h) for e in moves], axis=-1)


def curvatures(built):
    return np.linalg.eigvalsh(derivative(lambda x: built.problem.smooth(x)[1], points(built)))


def components(level, count):
    if not isinstance(level, Ridge):
        return [lambda y: level.value(y, None)]
    batches = [level.select(np.full((count, 1), j)) for j in range(DISTINCT)]
    return [lambda y, batch=batch: level.value(y, batch) for batch in batches]


@each_problem
def test_every_component_keeps_its_levels_bounds(family, options):
    built = instance(family, size=DISTINCT, **options)
    y = points(built)
    for level, known in zip(built.problem.levels, built.constants.levels, strict=True):
        functions = components(level, len(y))
        values = np.array([f(y) for f in functions])
        jacobians = np.array([derivative(f, y) for f in functions])
        changes = np.linalg.norm(np.diff(jacobians, axis=1), 2, axis=(2, 3))
        assert np.linalg.norm(jacobians, 2, axis=(2, 3)).max() <= known.lipschitz + 1e-6
        assert (
            changes <= known.smoothness * np.linalg.norm(np.diff(y, axis=0), axis=1) + 1e-6
        ).all()
        assert values.var(axis=0).sum(axis=1).max() <= known.value_noise**2 + 1e-9
        assert jacobians.var(axis=0).sum(axis=(1, 2)).max() <= known.jacobian_noise**2 + 1e-9
        y = values.mean(axis=0)


@each_problem
def test_the_objective_has_the_stated_curvature(family, options):
    built = instance(family, **options)
    found = curvatures(built)
    assert np.abs(found).max() <= built.constants.smoothness
    if "wells" in family:
        assert found.min() < -1e-3
    else:
        assert found.min() >= built.constants.convexity - 1e-7


def test_the_logarithm_of_wells_is_gradient_dominant():
    built = instance("log_wells")
    value, gradient = built.problem.smooth(points(built, 5000))
    gap = value - built.optimum.objective
    assert built.constants.convexity > 0
    assert ((gradient**2).sum(axis=1) >= 2 * built.constants.convexity * gap).all()


def test_the_objective_is_the_same_at_every_size():
    small, large = (instance("wells", size=size, levels=3) for size in (16, 64))
    values = []
    for built in (small, large):
        y = points(small)
        for level in built.problem.levels:
            y = level.value(y, None)
        values.append(y)
    assert large.problem.size == 64
    np.testing.assert_allclose(*values)


def test_a_size_that_would_change_the_objective_is_refused():
    with pytest.raises(NestoptError, match="multiple of 16"):
        instance("bowl", size=100)
