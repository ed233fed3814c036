"""The theorems' schedules: from a problem's constants, and a precision, to a configured method.

With their defaults these functions follow the papers. `thinning` divides batch sizes whose
absolute constants are too large to run. A constant hidden in an O(·) is 1 in units of L_F.
"""

import inspect
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from nestopt.core.method import Method
from nestopt.errors import NestoptError, unknown
from nestopt.methods.civr import Civr, CivrAdp, CivrRestarted
from nestopt.methods.constants import Constants, LevelConstants
from nestopt.methods.npag import NestedSpider, ProxSpider
from nestopt.methods.sizes import whole
from nestopt.methods.smvr import Smvr, SmvrFs, SmvrNp
from nestopt.methods.smvr_theory import SmvrFsStagewiseSwept, SmvrFsSwept, SmvrLemmaStages
from nestopt.methods.vrsc_pg import VrscPg


@dataclass(frozen=True)
class Schedule:
    """A method, and how long its theorem runs it.

    Attributes:
        method: With the theorem's options.
        stages: The steps in each stage or restart period. Empty if any length will do.
        lead: Steps before the first stage.
    """

    method: Method
    stages: tuple[int, ...] = ()
    lead: int = 0

    @property
    def steps(self) -> int:
        """The steps in all."""
        return self.lead + sum(self.stages)


def theorem(name: str, constants: Constants, **options: Any) -> Schedule:
    """Configure a method as a theorem prescribes.

    Args:
        name: That of a function in this module, such as `civr_theorem_3`.
        constants: What is known of the problem.
        **options: That function's other arguments, such as `precision`.

    Returns:
        A `Schedule`, with the `method` and the `steps` to run it for.

    Raises:
        NestoptError: If the name or an option is wrong, or the constants do not suit the theorem.

    Example:
        >>> from nestopt.methods.constants import Constants, LevelConstants
        >>> from nestopt.methods.theorems import theorem
        >>> inner, outer = LevelConstants(2.0, 1.0, size=100), LevelConstants(3.0, 0.5)
        >>> theorem("civr_theorem_3", Constants([inner, outer], gap=1.0)).method.batch
        10
    """
    return named_schedule(globals(), name, constants, **options)


def named_schedule(
    functions: Mapping[str, Any], name: str, constants: Constants, **options: Any
) -> Schedule:
    """Call one of the public `functions` that make a schedule, after checking its options."""
    known: dict[str, Callable[..., Schedule]] = {
        key: function
        for key, function in functions.items()
        if key[0] != "_" and getattr(function, "__annotations__", {}).get("c") is Constants
    }
    if name not in known:
        raise unknown("schedule", name, known)
    parameters = dict(list(inspect.signature(known[name]).parameters.items())[1:])
    for option in options:
        if not parameters:
            raise NestoptError(f"{name} has no options. Leave out {option}.")
        if option not in parameters:
            raise unknown(f"option of {name}", option, parameters)
    for option, parameter in parameters.items():
        if parameter.default is parameter.empty and option not in options:
            raise NestoptError(f"{name} needs the option {option}. Give it.")
    for option in options.keys() & {"precision", "theta", "thinning", "patience", "factor"}:
        _checked(options[option], option)
    return known[name](constants, **options)


# CIVR. The precision bounds the squared gradient mapping in Theorems 1-4, and the gap in 5-8.


def civr_theorem_1(c: Constants, precision: float) -> Schedule:
    """A nonconvex expectation."""
    root, restart = whole(_checked(precision) ** -0.5), whole(_civr_variance(c) / precision)
    return Schedule(Civr(_civr_step(c), root, root, restart), (root * root,))


def civr_theorem_2(c: Constants, slope: float = 1.0, offset: float = 0.0) -> Schedule:
    """A nonconvex expectation, with growing epochs."""
    return Schedule(CivrAdp(_civr_step(c), slope, offset, _civr_variance(c)))


def civr_theorem_3(c: Constants) -> Schedule:
    """A nonconvex finite sum."""
    root = whole(math.sqrt(c.sizes[0]))
    return Schedule(Civr(_civr_step(c), root, root))


def civr_theorem_4(c: Constants, slope: float = 1.0, offset: float = 0.0) -> Schedule:
    """A nonconvex finite sum, with growing epochs."""
    return Schedule(CivrAdp(_civr_step(c), slope, offset))


def civr_theorem_5(c: Constants, precision: float, thinning: float = 1.0) -> Schedule:
    """A gradient-dominant expectation."""
    restart = 12 * _civr_variance(c) / (c.modulus * _checked(precision) * thinning)
    return _restarted(c, precision, _civr_step(c), 16, precision**-0.5, whole(restart))


def civr_theorem_6(c: Constants, precision: float) -> Schedule:
    """A gradient-dominant finite sum."""
    return _restarted(c, precision, _civr_step(c), 16, math.sqrt(c.sizes[0]), None)


def civr_theorem_7(c: Constants, precision: float, thinning: float = 1.0) -> Schedule:
    """An optimally strongly convex expectation."""
    restart = 9 * _civr_variance(c) / (2 * c.modulus * _checked(precision) * thinning)
    return _restarted(c, precision, _civr_convex_step(c), 5, precision**-0.5, whole(restart))


def civr_theorem_8(c: Constants, precision: float) -> Schedule:
    """An optimally strongly convex finite sum."""
    return _restarted(c, precision, _civr_convex_step(c), 5, math.sqrt(c.sizes[0]), None)


def _civr_step(c: Constants) -> float:
    return 4 / (c.smoothness + math.sqrt(c.smoothness**2 + 24 * sum(_sensitivities(c))))


def _civr_convex_step(c: Constants) -> float:
    # The theorems' inequality is strict.
    return 1.999 / (c.smoothness + math.sqrt(c.smoothness**2 + 72 * sum(_sensitivities(c))))


def _civr_variance(c: Constants) -> float:
    """σ₀²."""
    g, f = _two_levels(c)
    by_value = g.lipschitz * f.smoothness * g.value_noise
    return 2 * (by_value**2 + (f.lipschitz * g.jacobian_noise) ** 2)


def _restarted(
    c: Constants, precision: float, step: float, factor: int, root: float, restart: int | None
) -> Schedule:
    period, epoch = whole(factor / (c.modulus * step * root)), whole(root)
    method = CivrRestarted(step, epoch, epoch, restart, period)
    return Schedule(method, (period * epoch,) * _halvings(c.gap, precision))


# VRSC-PG. The precision bounds the gap in Corollary 1, and the squared mapping in Corollary 2.


def vrsc_pg_corollary_1(
    c: Constants, precision: float, factors: tuple[float, float, float] = (96, 16, 2048)
) -> Schedule:
    """Two finite sums, strongly convex. `factors` are the absolute constants of η, m and A, B."""
    slowness, repeats, accuracy = factors
    value, jacobian = (whole(accuracy * each / c.modulus**2) for each in _sensitivities(c))
    epoch = whole(repeats * (1 + slowness * c.condition))
    method = VrscPg(1 / (slowness * c.smoothness), 1, value, jacobian, epoch)
    return Schedule(method, (epoch,) * whole(math.log(c.gap / _checked(precision), 3 / 2)))


def vrsc_pg_corollary_2(c: Constants) -> Schedule:
    """Two finite sums, not convex. A and B are over L_f², which (36) needs; the paper has L_f."""
    epoch, smoothness = _floor(sum(c.sizes) ** (1 / 3)), c.smoothness
    value, jacobian = (whole(8 * epoch**2 * each / smoothness**2) for each in _sensitivities(c))
    batch = whole(sum(c.sizes) ** (2 / 3))
    return Schedule(VrscPg(1 / (4 * smoothness), batch, value, jacobian, epoch))


def _sensitivities(c: Constants) -> tuple[float, float]:
    """ℓ_g⁴ L_f² and ℓ_f² L_g², which weigh the errors of the inner value and Jacobian."""
    g, f = _two_levels(c)
    return g.lipschitz**4 * f.smoothness**2, f.lipschitz**2 * g.smoothness**2


def _two_levels(c: Constants) -> tuple[LevelConstants, LevelConstants]:
    if len(c.levels) != 2:
        raise NestoptError(f"This theorem is about two levels, not {len(c.levels)}. Give two.")
    return c.levels[0], c.levels[1]


# NPAG and Nested-SPIDER. The precision bounds the norm of the gradient mapping.


def npag_corollary_3_2(c: Constants, precision: float) -> Schedule:
    """ProxSPIDER on an expectation."""
    ratio = c.levels[0].jacobian_noise / _checked(precision)
    sizes = whole(ratio), whole(2 * ratio), whole(2 * ratio**2)
    return _constant_precision(c, ProxSpider(_npag_step(c), precision, 0.0, *sizes))


def npag_corollary_3_3(c: Constants, precision: float) -> Schedule:
    """ProxSPIDER on a finite sum, with τ = √(2n) as printed. The cost is least at 2√n."""
    root = math.sqrt(2 * c.sizes[0])
    method = ProxSpider(_npag_step(c), _checked(precision), 0.0, whole(root / 4), whole(root))
    return _constant_precision(c, method)


def nested_spider_lemma_4_3(
    c: Constants, precision: float, thinning: float = 1.0, patience: float = 4.0
) -> Schedule:
    """Expectations at one precision, as in Remark 4.6, for patience · L_F Δ / ε² steps."""
    return _constant_precision(c, _lemma_4_3(c, precision, thinning, 0.0), patience)


def nested_spider_theorem_4_4(c: Constants, theta: float) -> Schedule:
    """Expectations, with ε_k = m θ L_F / (k ℓ_F)."""
    m = len(c.levels)
    most = c.lipschitz**2 / (2 * m**2 * c.smoothness)
    if theta > most * (1 + 1e-9):
        raise NestoptError(f"With theta = {theta}, τ₁ is below 1. Give at most {most:.3g}.")
    return Schedule(_lemma_4_3(c, m * theta * c.smoothness / c.lipschitz, 1.0, 1.0))


def nested_spider_theorem_4_5(c: Constants, theta: float, thinning: float = 1.0) -> Schedule:
    """Finite sums, with ε_k² = θ L_F / (k √N). A batch of N or more is a sweep."""
    m, root = len(c.levels), math.sqrt(max(c.sizes))
    first, batch = math.sqrt(_checked(theta, "theta") * c.smoothness / root), 6 * m * (m + 1) * root
    sizes = {"batch": whole(batch / thinning), "value_batch": whole(m * batch / thinning)}
    return Schedule(NestedSpider(_npag_step(c), first, 0.5, epoch=whole(root), **sizes))  # type: ignore[arg-type]


def _lemma_4_3(c: Constants, precision: float, thinning: float, growth: float) -> NestedSpider:
    m, ratio = len(c.levels), c.lipschitz / _checked(precision)
    small, large = 6 * (m + 1) * ratio / thinning, 12 * m * (m + 1) / (precision**2 * thinning)
    return NestedSpider(
        step=_npag_step(c),
        precision=precision,
        decay=growth,
        growth=growth,
        epoch=_floor(ratio / (2 * m)),  # the proof needs τ no larger than this
        batch=whole(small),
        value_batch=whole(m * small),
        restart_batch=whole(large * c.jacobian_variance),
        value_restart_batch=whole(large * c.value_variance),
    )


def _npag_step(c: Constants) -> float:
    return 1 / (2 * c.smoothness)


def _constant_precision(
    c: Constants, method: ProxSpider | NestedSpider, patience: float = 4.0
) -> Schedule:
    return Schedule(method, (whole(patience * c.smoothness * c.gap / method.precision**2),))


# SMVR. The precision bounds the gradient's norm in Theorems 1, 2 and 5, and otherwise the gap.
# L₁ is O(K L_F) with an unstated constant; here it is L_F.


def smvr_theorem_1(c: Constants, factor: float = 10.0) -> Schedule:
    """Nonconvex expectations. β_t = factor · L₁² η_{t-1}², and a = (2 · factor · L₁³)^(3/2)."""
    delay = (2 * factor * c.smoothness**3) ** 1.5
    step, momentum = delay ** (-1 / 3) / c.smoothness, factor * delay ** (-2 / 3)
    return Schedule(Smvr(step, momentum, delay, radius=_radius(c)))


def smvr_theorem_2(c: Constants, shared: bool = True) -> Schedule:
    """SMVR-NP, which needs no constant and takes T from the budget."""
    return Schedule(SmvrNp(shared=shared))


def smvr_lemma_1(
    c: Constants, precision: float, ridge: float = 0.0, factors: tuple[float, float] = (16, 64)
) -> Schedule:
    """Stages that halve the gap, from ε₁ = 8 L₁ / μ. `factors` are c / L₁² and L₂ / L₁².

    These are the lemma's stages s ≥ 2. Its first stage only ensures a gap of ε₁, so it is left
    out, and a larger gap is refused.
    """
    mu, l1 = ridge or c.modulus, c.smoothness
    first, l2 = 8 * l1 / mu, factors[1] * l1**2
    if c.gap > first:
        raise NestoptError(f"The gap {c.gap:g} is above 8 L₁ / μ = {first:g}. Start nearer.")
    momentum = mu * first / l2
    method = SmvrLemmaStages(
        step=math.sqrt(momentum / factors[0]) / l1,
        momentum=momentum,
        length=whole(4 * l2**1.5 / (mu * first)),
        relaxation=4 * l2 / (mu**1.5 * math.sqrt(first)),
        ridge=ridge,
        radius=_radius(c),
    )
    return Schedule(method, tuple(map(method.stage_length, range(_halvings(first, precision)))), 1)


def smvr_theorem_3(
    c: Constants, precision: float, factors: tuple[float, float] = (16, 64)
) -> Schedule:
    """Expectations under the PL condition."""
    return smvr_lemma_1(c, precision, 0.0, factors)


def smvr_theorem_4(
    c: Constants, precision: float, factors: tuple[float, float] = (16, 64)
) -> Schedule:
    """Convex expectations, made strongly convex by a ridge of ε / D². [ours]"""
    return smvr_lemma_1(c, precision, _checked(precision) / c.distance**2, factors)


def smvr_theorem_5(c: Constants, sweep: bool = True) -> Schedule:
    """Nonconvex finite sums: η = 1 / (L_F √n) and β = 1 / n, from swept or from empty tables."""
    form = SmvrFsSwept if sweep else SmvrFs
    return Schedule(form(1 / c.smoothness, n_max=max(c.sizes), radius=_radius(c)))


def smvr_theorem_6(c: Constants, precision: float) -> Schedule:
    """Finite sums under the PL condition."""
    return _equal_stages(c, c.modulus, 0.0, _halvings(c.gap, precision))


def smvr_theorem_7(c: Constants, precision: float) -> Schedule:
    """Convex finite sums, with the ridge of `smvr_theorem_4`."""
    ridge = _checked(precision) / c.distance**2
    return _equal_stages(c, ridge, ridge, _halvings(c.smoothness * c.distance**2, precision))


def _equal_stages(c: Constants, mu: float, ridge: float, count: int) -> Schedule:
    size = max(c.sizes)
    length = whole(4 * c.smoothness * math.sqrt(size) / mu)
    method = SmvrFsStagewiseSwept(
        1 / c.smoothness, n_max=size, radius=_radius(c), length=length, ridge=ridge
    )
    return Schedule(method, (length,) * count, 1)


def _radius(c: Constants) -> float:
    """L_f in the Frobenius norm, in which the Jacobians are projected."""
    return math.sqrt(c.width) * max(level.lipschitz for level in c.levels)


def _halvings(start: float, precision: float) -> int:
    return whole(math.log2(start / _checked(precision)))


def _floor(amount: float) -> int:
    return max(1, math.floor(amount + 1e-9))


def _checked(amount: float, name: str = "precision") -> float:
    if not 0 < amount < math.inf:
        raise NestoptError(f"The {name} is {amount}. Give a positive number.")
    return amount
