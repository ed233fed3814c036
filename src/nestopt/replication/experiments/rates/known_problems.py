"""Small problems whose constants are known.

Each sampled level has 16 distinct components. A finite sum of size n repeats them, so the
objective and its constants are the same at every n. A size of None gives a stream.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from nestopt.core.level import Level, Resampled
from nestopt.core.problem import Problem
from nestopt.core.prox import L1, NoProx
from nestopt.core.sampling import seed_from
from nestopt.errors import NestoptError, unknown
from nestopt.methods.constants import Constants
from nestopt.problems.builtin_formulas import ScaledLog, VarianceTradeoff
from nestopt.problems.builtin_links import identity, moments
from nestopt.problems.formula import Formula
from nestopt.problems.ridge import Carry, Link, Ridge
from nestopt.replication.experiments.rates.level_constants import Ball, dominance, level_constants
from nestopt.replication.experiments.rates.residual_links import Hinge, Residual, Well
from nestopt.solving.optimum import Optimum, optimum

DISTINCT = 16
# Columns of ±1 with mean 0, orthogonal to each other: those of a Hadamard matrix.
SIGNS = np.array(
    [[(-1.0) ** (row & k).bit_count() for k in (1, 2, 4, 8, 3, 5, 6, 9, 10)] for row in range(16)]
)
WELL_CENTRE = np.array([1.0, 0.3])  # from 0, a well's slope is still rising


@dataclass(frozen=True)
class KnownProblem:
    """A problem that starts at 0, and constants that hold at least on `ball`."""

    problem: Problem
    constants: Constants
    optimum: Optimum
    ball: Ball


def bowl(
    levels: int = 2,
    curvature: float = 1.0,
    l1: float = 0.0,
    linear: bool = False,
    biased: bool = False,
) -> KnownProblem:
    """Strongly convex in two variables, of which the first has this share of the curvature."""
    return _quadratic(np.array([curvature, 1.0]), levels, l1, linear, biased)


def trough(levels: int = 3, biased: bool = False) -> KnownProblem:
    """Convex, with curvatures 1, 1/4, …, 1/1024 and 0: gradient descent's gap falls as 1/t."""
    return _quadratic(np.append(0.25 ** np.arange(6), 0.0), levels, 0.0, False, biased)


def wells(
    levels: int = 2, l1: float = 0.0, linear: bool = False, biased: bool = False
) -> KnownProblem:
    """Not convex. Unless `linear`, every value and derivative of a link is bounded everywhere."""
    inner = _inner_levels(np.ones(2), levels, identity if linear else Well(0.5), biased)
    rows = SIGNS[:, :3] * [1.0, 1.0, 0.5] / math.sqrt(2)
    targets = rows[:, :2] @ WELL_CENTRE + 0.2 * SIGNS[:, 3]
    return _normalised(inner, lambda weight: Ridge(rows, Well(weight), targets), WELL_CENTRE, l1)


def log_wells(l1: float = 0.0) -> KnownProblem:
    """The logarithm of a mean of wells: not convex, and if l1 = 0 gradient dominant on a ball."""
    rows = SIGNS[:, :2] / math.sqrt(2)
    inner = Ridge(rows, Well(), rows @ WELL_CENTRE + 0.3 * SIGNS[:, 2])
    built = _instance([inner, Formula(ScaledLog(1.0), floor=1.0, edge=0.0)], WELL_CENTRE, l1)
    return built if l1 else _with(built, dominance(built.problem, built.optimum, built.ball))


def portfolio(l1: float = 0.0) -> KnownProblem:
    """Mean against variance of two assets: a quadratic with Hessian I."""
    mean = np.array([0.3, 0.1])
    returns = Ridge(mean + SIGNS[:, :2] / math.sqrt(2), moments)
    return _with(_instance([returns, Formula(VarianceTradeoff(1.0))], mean, l1), 1.0)


FAMILIES: dict[str, Callable[..., KnownProblem]] = {
    family.__name__: family for family in (bowl, trough, wells, log_wells, portfolio)
}


@cache
def instance(family: str, size: int | None = None, **options: float) -> KnownProblem:
    """A family's problem as streams, or as finite sums of `size` components."""
    if size is not None and (size < DISTINCT or size % DISTINCT):
        raise NestoptError(f"The size is {size}. Give a multiple of {DISTINCT}.")
    base = _base(family, **options)
    levels = [_resized(level, size) for level in base.problem.levels]
    bounds = [
        replace(known, size=size) if isinstance(level, Ridge) else known
        for level, known in zip(base.problem.levels, base.constants.levels, strict=True)
    ]
    problem = Problem(levels, base.problem.prox, exact=base.problem.smooth)
    return replace(base, problem=problem, constants=replace(base.constants, levels=bounds))


@cache
def _base(family: str, **options: float) -> KnownProblem:
    if family not in FAMILIES:
        raise unknown("family of problems", family, FAMILIES)
    return FAMILIES[family](**options)


def _resized(level: Level, size: int | None) -> Level:
    if not isinstance(level, Ridge):
        return level
    if size is None:
        return Resampled(level)
    order = np.arange(size) % DISTINCT
    return Ridge(level.rows.matrix[order], level.link, level.targets[order], level.carry)


def _quadratic(
    spectrum: np.ndarray, levels: int, l1: float, linear: bool, biased: bool
) -> KnownProblem:
    """F is a multiple of Σ λ_k (x_k - z_k)² + u(x)² + 1/4, where u is linear, or convex and ≥ 0."""
    d, scales = len(spectrum), np.sqrt(spectrum)
    centre = 0.5 * (spectrum > 0) / math.sqrt(np.count_nonzero(spectrum))
    inner = _inner_levels(spectrum, levels, identity if linear else Hinge(0.5), biased)
    rows = SIGNS[:, : d + 1] * np.append(scales, 1.0)
    targets = rows[:, :d] @ centre + 0.5 * SIGNS[:, d + 1]
    built = _normalised(inner, lambda weight: Ridge(rows, Residual(weight), targets), centre, l1)
    weight = built.problem.levels[-1].link.weight  # type: ignore[attr-defined]
    return _with(built, 2 * weight * float(spectrum.min()))


def _inner_levels(scales: np.ndarray, levels: int, link: Link, biased: bool) -> list[Ridge]:
    """Levels that pass x on, with one more output u. Their rows are positive, so u is monotone.

    If `biased`, u is linear and its rows cancel in pairs. It is then pure noise, which does not
    vanish at the optimum, so a method that takes a sample for the mean ends elsewhere.
    """
    inner, link = [], identity if biased else link
    for depth in range(levels - 1):
        random = np.random.default_rng(seed_from("rates", "level", depth))
        rows = np.abs(random.normal(size=(DISTINCT, len(scales) + (depth > 0))))
        rows /= np.linalg.norm(rows, axis=1, keepdims=True)
        rows[:, : len(scales)] *= scales
        if biased:
            rows[1::2] = -rows[::2]
        inner.append(Ridge(rows, link, random.uniform(-1, 1, DISTINCT), Carry(0, len(scales))))
    return inner


def _normalised(
    inner: list[Ridge], outer: Callable[[float], Ridge], centre: np.ndarray, l1: float
) -> KnownProblem:
    """Weigh the outer level so that L_F = 1, since some schedules depend on the units."""
    unweighted = Constants(level_constants([*inner, outer(1.0)], _ball(centre)), gap=1.0)
    return _instance([*inner, outer(1 / unweighted.smoothness)], centre, l1)


def _instance(levels: Sequence[Level], centre: np.ndarray, l1: float) -> KnownProblem:
    problem, ball = Problem(levels, L1(l1) if l1 else NoProx()), _ball(centre)
    best = optimum(problem, tolerance=1e-11)
    constants = Constants(
        level_constants(levels, ball),
        gap=float(problem.objective(problem.first_iterate())) - best.objective,
        distance=float(np.linalg.norm(best.x)),
        width=max(level.outputs for level in levels),
    )
    return KnownProblem(problem, constants, best, ball)


def _ball(centre: np.ndarray) -> Ball:
    return Ball(centre, 1.25 * float(np.linalg.norm(centre)))


def _with(built: KnownProblem, convexity: float) -> KnownProblem:
    return replace(built, constants=replace(built.constants, convexity=convexity))
