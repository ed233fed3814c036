"""A measured effect, and what a list of them adds up to."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from nestopt.replication.stored.rate_file import BoundedFit, Fits
from nestopt.replication.stored.verdict_file import (
    INCONCLUSIVE,
    NOT_REPRODUCED,
    REPRODUCED,
    StoredEffect,
    Tally,
)

BLIND = "does not discriminate"
# A measurement can agree with a bound, but cannot reproduce it.
BOUND_WORDS = {
    REPRODUCED: "consistent with the measurement",
    NOT_REPRODUCED: "exceeded by the measurement",
}
SLOWER, PLATEAU = "slower in the range run", "levels off"
PLATEAU_FACTOR = 3  # an exponent so many times its bound is a curve that has all but stopped


@dataclass(frozen=True)
class Effect:
    """An estimate with its 95% interval. The claim needs it above `least` and at most `most`."""

    what: str
    unit: str
    estimate: float
    low: float
    high: float
    least: float = -math.inf
    most: float = math.inf
    part: str = ""
    panel: str = ""
    decides: bool = True
    real: bool = True  # not from stand-in data
    pooled: bool = False  # it decides through a mean over data sets, and not by itself

    @property
    def holds(self) -> bool:
        return self.low > self.least and self.high <= self.most

    @property
    def fails(self) -> bool:
        return self.high < self.least or self.low > self.most

    @property
    def outcome(self) -> str:
        return "holds" if self.holds else "fails" if self.fails else "open"

    @property
    def counts(self) -> bool:
        return self.decides and self.real

    @property
    def margin(self) -> float:
        return min(self.estimate - self.least, self.most - self.estimate)

    def stored(self) -> StoredEffect:
        amounts = self.estimate, self.low, self.high, self.least, self.most
        estimate, low, high, least, most = (float(f"{amount:.6g}") for amount in amounts)
        return StoredEffect(
            self.what,
            self.unit,
            estimate,
            low,
            high,
            least if math.isfinite(least) else None,
            most if math.isfinite(most) else None,
            self.outcome,
            self.counts,
        )


def counted(effects: Sequence[Effect]) -> list[Effect]:
    return [effect for effect in effects if effect.counts]


def verdict_of(effects: Sequence[Effect]) -> str:
    return tally(effects).verdict


def deciding(effects: Sequence[Effect]) -> Effect:
    """The worst failure, or else the nearest miss or the narrowest pass."""
    return min(effects, key=lambda effect: (not effect.fails, effect.holds, effect.margin))


def by_part(effects: Sequence[Effect]) -> dict[tuple[str, str], list[Effect]]:
    """The effects of each part of a claim, on each data set."""
    groups: dict[tuple[str, str], list[Effect]] = {}
    for effect in effects:
        groups.setdefault((effect.part, effect.panel), []).append(effect)
    order = list(dict.fromkeys(part for part, _ in groups))
    return dict(sorted(groups.items(), key=lambda item: order.index(item[0][0])))


def tally(effects: Sequence[Effect]) -> Tally:
    return Tally.of(effect.outcome for effect in effects)


def describe(effect: StoredEffect) -> str:
    limits = [("above", effect.least), ("at most", effect.most)]
    needs = " and ".join(f"{word} {limit:.3g}" for word, limit in limits if limit is not None)
    amount = f"{effect.estimate:.3g} {effect.unit}".strip()
    interval = f"95% interval {effect.low:.3g} to {effect.high:.3g}"
    return f"{effect.what}: {amount} ({interval}; needs {needs})"


def tolerance(row: Fits) -> float:
    """What the tables allow: a tenth of the row's least bound, and at least 0.1."""
    return max(0.1, min(fit["bound"] for fit in row["fits"]) / 10)


def fit_effects(fits: Sequence[BoundedFit], allowed: float) -> list[Effect]:
    return [
        Effect(
            fit["name"], "", fit["estimate"], fit["low"], fit["high"], most=fit["bound"] + allowed
        )
        for fit in fits
    ]


def separates(row: Fits, allowed: float) -> bool | None:
    """Whether every control fails the test that its row is put to; None if there is no control."""
    controls = row.get("controls", {}).values()
    verdicts = {verdict_of(fit_effects(fits, allowed)) for fits in controls}
    return verdicts == {NOT_REPRODUCED} if verdicts else None


def bound_outcome(row: Fits, allowed: float) -> tuple[str, str]:
    """A row's verdict, and the words for it. Agreement is no support if a control agrees too."""
    verdict = verdict_of(fit_effects(row["fits"], allowed))
    if verdict == REPRODUCED and separates(row, allowed) is False:
        return INCONCLUSIVE, BLIND
    return verdict, BOUND_WORDS.get(verdict, verdict)


def bound_answer(label: str, deciding: StoredEffect | None) -> str:
    """The words shown for a bound. A finite range can be too short, but a plateau is no rate."""
    if label != BOUND_WORDS[NOT_REPRODUCED] or deciding is None or deciding.most is None:
        return label
    is_flat = "1/ε" in deciding.what and deciding.low > PLATEAU_FACTOR * deciding.most
    return PLATEAU if is_flat else SLOWER
