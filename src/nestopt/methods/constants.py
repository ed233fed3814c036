"""The constants of a problem that the papers' theorems ask for."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from nestopt.errors import NestoptError


@dataclass(frozen=True)
class LevelConstants:
    """Bounds that hold for every component of one level.

    Args:
        lipschitz: ℓ, of the value.
        smoothness: L, the Lipschitz constant of the Jacobian.
        value_noise: δ, the root mean squared error of one sampled value.
        jacobian_noise: σ, the same of one sampled Jacobian.
        size: n, for a finite sum.
    """

    lipschitz: float
    smoothness: float
    value_noise: float = 0.0
    jacobian_noise: float = 0.0
    size: int | None = None

    def __post_init__(self) -> None:
        _require(self, positive=["lipschitz"])
        if self.size is not None:
            _require(self, positive=["size"])
        _require(self, nonnegative=["smoothness", "value_noise", "jacobian_noise"])


@dataclass(frozen=True)
class Constants:
    """What is known of a problem and its start.

    Args:
        levels: Innermost first.
        gap: Δ, a bound on the first objective less the least.
        distance: D, a bound on the norm of a minimiser.
        convexity: μ, of strong convexity or of the PL condition, so 1 / ν. 0 if there is none.
        width: The most outputs of any level, which turns ℓ into a Frobenius bound.

    Example:
        >>> from nestopt.methods.constants import Constants, LevelConstants
        >>> inner, outer = LevelConstants(2.0, 1.0, size=100), LevelConstants(3.0, 0.5)
        >>> Constants([inner, outer], gap=1.0).smoothness
        5.0
    """

    levels: Sequence[LevelConstants]
    gap: float
    distance: float = 1.0
    convexity: float = 0.0
    width: int = 1

    def __post_init__(self) -> None:
        _require(self, positive=["gap", "distance", "width"], nonnegative=["convexity"])
        if not self.smoothness:
            raise NestoptError("L_F is 0, which sets no step. Give a level with smoothness > 0.")

    @property
    def lipschitz(self) -> float:
        """ℓ_F, by Lemma 4.2 of the Nested-SPIDER paper."""
        return _product(self.levels)

    @property
    def smoothness(self) -> float:
        """L_F, by the same lemma."""
        return sum(
            level.smoothness * _product(self.levels[:i]) ** 2 * _product(self.levels[i + 1 :])
            for i, level in enumerate(self.levels)
        )

    @property
    def jacobian_variance(self) -> float:
        """σ_F², by equation (37) there."""
        return sum((self.lipschitz * f.jacobian_noise / f.lipschitz) ** 2 for f in self.levels)

    @property
    def value_variance(self) -> float:
        """δ_F², by the same equation. The last level's value is never sampled."""
        return sum(
            (self.smoothness * level.value_noise / _product(self.levels[: i + 1])) ** 2
            for i, level in enumerate(self.levels[:-1])
        )

    @property
    def modulus(self) -> float:
        """μ, for a theorem that needs it positive."""
        if self.convexity <= 0:
            raise NestoptError("This theorem needs strong convexity or PL. Give convexity > 0.")
        return self.convexity

    @property
    def condition(self) -> float:
        """κ = L_F / μ."""
        return self.smoothness / self.modulus

    @property
    def sizes(self) -> list[int]:
        """The sizes of the finite sums, for a theorem that needs some."""
        if sizes := [level.size for level in self.levels if level.size]:
            return sizes
        raise NestoptError("This theorem is about finite sums. Give the levels' sizes.")


def _require(owner: object, positive: Sequence[str] = (), nonnegative: Sequence[str] = ()) -> None:
    for name in [*positive, *nonnegative]:
        amount = getattr(owner, name)
        if not 0 <= amount < math.inf or (amount == 0 and name in positive):
            wanted = "a finite positive number" if name in positive else "a finite number ≥ 0"
            raise NestoptError(f"The constant {name} is {amount}. Give {wanted}.")


def _product(levels: Sequence[LevelConstants]) -> float:
    return math.prod(level.lipschitz for level in levels)
