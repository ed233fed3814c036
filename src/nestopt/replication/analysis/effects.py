"""A measured effect, and what a list of them adds up to."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

VERDICTS = ("reproduced", "not reproduced", "inconclusive", "not tested")
REPRODUCED, NOT_REPRODUCED, INCONCLUSIVE, NOT_TESTED = VERDICTS
BLIND = "does not discriminate"
# A measurement can agree with a bound, but cannot reproduce it.
BOUND_WORDS = {
    REPRODUCED: "consistent with the measurement",
    NOT_REPRODUCED: "exceeded by the measurement",
}

Row = Mapping[str, Any]  # of a complexity table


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

    @property
    def holds(self) -> bool:
        return self.low > self.least and self.high <= self.most

    @property
    def fails(self) -> bool:
        return self.high < self.least or self.low > self.most

    @property
    def counts(self) -> bool:
        return self.decides and self.real

    @property
    def margin(self) -> float:
        return min(self.estimate - self.least, self.most - self.estimate)

    def to_json(self) -> dict[str, Any]:
        numbers = {key: getattr(self, key) for key in ("estimate", "low", "high", "least", "most")}
        return {
            "what": self.what,
            "unit": self.unit,
            **{key: float(f"{n:.6g}") if math.isfinite(n) else None for key, n in numbers.items()},
            "outcome": "holds" if self.holds else "fails" if self.fails else "open",
            "counts": self.counts,
        }


def counted(effects: Sequence[Effect]) -> list[Effect]:
    return [effect for effect in effects if effect.counts]


def verdict_of(effects: Sequence[Effect]) -> str:
    if not effects:
        return NOT_TESTED
    if any(effect.fails for effect in effects):
        return NOT_REPRODUCED
    return REPRODUCED if all(effect.holds for effect in effects) else INCONCLUSIVE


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


def tally(effects: Sequence[Effect]) -> str:
    held, failed = sum(e.holds for e in effects), sum(e.fails for e in effects)
    return f"{held} of {len(effects)} checks hold" + (f", {failed} fail" if failed else "")


def describe(effect: Mapping[str, Any]) -> str:
    limits = [(word, effect[key]) for word, key in (("above", "least"), ("at most", "most"))]
    needs = " and ".join(f"{word} {limit:.3g}" for word, limit in limits if limit is not None)
    amount = f"{effect['estimate']:.3g} {effect['unit']}".strip()
    interval = f"95% interval {effect['low']:.3g} to {effect['high']:.3g}"
    return f"{effect['what']}: {amount} ({interval}; needs {needs})"


def tolerance(row: Row) -> float:
    """What the tables allow: a tenth of the row's least bound, and at least 0.1."""
    return max(0.1, min(fit["bound"] for fit in row["fits"]) / 10)


def fit_effects(fits: Sequence[Row], allowed: float) -> list[Effect]:
    return [
        Effect(
            fit["name"], "", fit["estimate"], fit["low"], fit["high"], most=fit["bound"] + allowed
        )
        for fit in fits
    ]


def separates(row: Row, allowed: float) -> bool | None:
    """Whether every control fails the test that its row is put to; None if there is no control."""
    controls = row.get("controls", {}).values()
    verdicts = {verdict_of(fit_effects(fits, allowed)) for fits in controls}
    return verdicts == {NOT_REPRODUCED} if verdicts else None


def bound_outcome(row: Row, allowed: float) -> tuple[str, str]:
    """A row's verdict, and the words for it. Agreement is no support if a control agrees too."""
    verdict = verdict_of(fit_effects(row["fits"], allowed))
    if verdict == REPRODUCED and separates(row, allowed) is False:
        return INCONCLUSIVE, BLIND
    return verdict, BOUND_WORDS.get(verdict, verdict)
