"""The constants of the test problems' levels, on a ball."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from nestopt.core.level import Level
from nestopt.core.problem import Problem
from nestopt.errors import NestoptError
from nestopt.methods.constants import LevelConstants
from nestopt.problems.builtin_formulas import ScaledLog, VarianceTradeoff
from nestopt.problems.builtin_links import identity, moments
from nestopt.problems.formula import Formula
from nestopt.problems.ridge import Link, Ridge
from nestopt.replication.experiments.rates.residual_links import Hinge, Residual, Well
from nestopt.solving.optimum import Optimum


class Ball(NamedTuple):
    centre: np.ndarray
    radius: float


def level_constants(levels: Sequence[Level], ball: Ball) -> list[LevelConstants]:
    """Each level's constants, on a ball that holds the image of `ball` under the levels before."""
    constants = []
    for level in levels:
        constants.append(_of_level(level, ball))
        ball = Ball(level.value(ball.centre[None], None)[0], constants[-1].lipschitz * ball.radius)
    return constants


def dominance(problem: Problem, best: Optimum, ball: Ball) -> float:
    """μ of the PL condition in two variables: 99% of the least ‖∇F‖² / (2 gap) on a polar grid."""
    turns = np.exp(2j * np.pi * np.arange(360) / 360)
    offsets = np.outer(np.linspace(0.01, 1, 100) * ball.radius, turns).ravel()
    value, gradient = problem.smooth(ball.centre + np.column_stack([offsets.real, offsets.imag]))
    return 0.99 * float(((gradient**2).sum(axis=1) / (2 * (value - best.objective))).min())


def _of_level(level: Level, ball: Ball) -> LevelConstants:
    match level:
        case Ridge():
            rows = level.rows.matrix
            norm = float(np.linalg.norm(rows, axis=1).max())
            shift = 0.0 if level.link in (identity, moments) else level.targets
            reach = float(np.abs(rows @ ball.centre - shift).max()) + norm * ball.radius
            slope, curvature, spread = _of_link(level.link, reach)
            lipschitz = math.hypot(level.carry.count > 0, slope * norm)
            return LevelConstants(lipschitz, curvature * norm**2, spread, slope * norm)
        case Formula(function=ScaledLog(tilt), floors=(float(floor),)):
            return LevelConstants(1 / (tilt * floor), 1 / (tilt * floor**2))
        case Formula(function=VarianceTradeoff(risk)):
            slope = 1 + 2 * risk * (abs(float(ball.centre[0])) + ball.radius)
            return LevelConstants(math.hypot(slope, risk), 2 * risk)
    raise NestoptError(f"No constants are known for {type(level).__name__}. Use a Ridge level.")


def _of_link(link: Link, reach: float) -> tuple[float, float, float]:
    """The largest slope and curvature, and half the range, for an argument within ±reach."""
    match link:
        case _ if link is identity:
            return 1.0, 0.0, reach
        case _ if link is moments:
            return math.hypot(1, 2 * reach), 2.0, math.hypot(reach, reach**2 / 2)
        case Residual(weight):
            return 2 * weight * reach, 2 * weight, weight * reach**2 / 2
        case Hinge(weight):
            return weight, weight / 2, weight * reach / 2
        case Well(weight):
            return weight * 3 * math.sqrt(3) / 8, 2 * weight, weight / 2
    raise NestoptError(f"No constants are known for {type(link).__name__}. Use another link.")
