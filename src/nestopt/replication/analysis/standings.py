"""A claim's standing over all readings of its paper, and the settings that decide it."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any

from nestopt.replication.analysis import effects as fx
from nestopt.replication.analysis.effects import Effect
from nestopt.replication.analysis.explain import listed, where
from nestopt.replication.analysis.tables import Table, markdown_text
from nestopt.replication.analysis.verdicts import Verdict, part, part_name
from nestopt.replication.planning.readings import name_of

STANDINGS = ("robust", "depends", "unsupported", "untested")
ROBUST, DEPENDS, UNSUPPORTED, UNTESTED = STANDINGS
FEWEST_READINGS = 3
WHOLE = "the whole claim"
FAILURES = ("diverged", "stuck")


@dataclass
class Judged:
    """A claim under one reading, on the reported seeds and on fresh ones."""

    values: dict[str, str]  # the settings that are away from their main values
    overrides: list[str]
    first: list[Effect]
    fresh: list[Effect]
    failed: dict[str, int] = field(default_factory=dict)  # runs of both sets, by kind of failure

    @property
    def holds(self) -> bool | None:
        """None if the two sets of seeds disagree on that."""
        first, fresh = (fx.verdict_of(each) == fx.REPRODUCED for each in (self.first, self.fresh))
        return first if first == fresh else None

    def only(self, wanted: Callable[[Effect], bool]) -> "Judged":
        first, fresh = ([e for e in each if wanted(e)] for each in (self.first, self.fresh))
        return replace(self, first=first, fresh=fresh)

    def differs_in(self, other: "Judged") -> list[str]:
        names = self.values | other.values
        return [name for name in names if self.values.get(name) != other.values.get(name)]


def with_standing(
    verdict: Verdict, readings: list[Judged], settings: Mapping[str, Any], untested: str
) -> Verdict:
    """The main reading's verdict, with what all readings add. The main reading comes first."""
    distinct = _distinct(readings, lambda effect: effect.counts)
    standing, flips = _standing(distinct)
    if verdict["verdict"] == fx.NOT_TESTED:
        standing, untested = UNTESTED, verdict["evidence"]
    parts = []
    for key, effects in fx.by_part(readings[0].first if readings else []).items():
        own = _distinct(readings, lambda effect, key=key: (effect.part, effect.panel) == key)  # type: ignore[misc]
        about, (its_standing, its_flips) = part(key, effects), _standing(own)
        about["standing"] = its_standing if about["real"] else UNTESTED
        parts.append(about | {"decided_by": list(its_flips) * about["real"]})
    told = [_flip(name, *pair, settings) for name, pair in flips.items()]
    counted = {name_of(reading.values) for reading in distinct}
    return verdict | {
        "standing": standing,
        "decided_by": list(flips),
        "explanation": untested if standing == UNTESTED else _explanation(distinct, told, parts),
        "flips": told,
        "parts": parts,
        "settings": settings,
        "readings": [
            _to_json(reading, name_of(reading.values) in counted)
            for reading in _distinct(readings, lambda effect: True)
        ],
    }


def _distinct(readings: list[Judged], wanted: Callable[[Effect], bool]) -> list[Judged]:
    """A setting that moves none of these effects makes no reading of them."""
    kept: list[Judged] = []
    for reading in (reading.only(wanted) for reading in readings):
        if reading.first and all(reading.first != other.first for other in kept):
            kept.append(reading)
    return kept


def _standing(readings: list[Judged]) -> tuple[str, dict[str, tuple[Judged, Judged]]]:
    """Each deciding setting comes with two readings, as alike as can be, of which one holds."""
    holding, failing = ([r for r in readings if r.holds is side] for side in (True, False))
    if len(holding) + len(failing) < FEWEST_READINGS:
        return UNTESTED, {}
    if not (holding and failing):
        return ROBUST if holding else UNSUPPORTED, {}
    pairs = sorted(product(holding, failing), key=lambda pair: sum(len(r.values) for r in pair))
    nearest = min(len(holds.differs_in(fails)) for holds, fails in pairs)
    flips: dict[str, tuple[Judged, Judged]] = {}
    for holds, fails in pairs:
        if len(names := holds.differs_in(fails)) == nearest:
            flips |= {name: (holds, fails) for name in names if name not in flips}
    return DEPENDS, flips


def _flip(name: str, holds: Judged, fails: Judged, settings: Mapping[str, Any]) -> dict[str, Any]:
    """The size of a setting's effect, on the comparison that fails worst without it."""
    worst = fx.deciding(fails.first)
    same = [effect for effect in holds.first if effect.what == worst.what]
    changes = {
        each: {
            "setting": each,
            "holds_with": holds.values.get(each, settings[each]["main"]),
            "not_with": fails.values.get(each, settings[each]["main"]),
        }
        for each in holds.differs_in(fails)
    }
    return {
        **changes[name],
        "changes": list(changes.values()),  # several, if no pair differs in one setting alone
        "given": {key: value for key, value in holds.values.items() if key not in changes},
        "from": worst.to_json(),
        "to": (same[0] if same else fx.deciding(holds.first)).to_json(),
    }


def _explanation(
    readings: list[Judged], flips: list[dict[str, Any]], parts: list[dict[str, Any]]
) -> str:
    sides = Counter(reading.holds for reading in readings)
    sentences = [f"It holds under {sides[True]} of {sides[True] + sides[False]} readings."]
    if sides[None]:
        sentences.append(f"The two sets of seeds disagree under {sides[None]} more.")
    if not sides[True]:
        nearest = max(readings, key=lambda reading: fx.deciding(reading.first).margin)
        under = f"the reading ({name_of(nearest.values)})" if nearest.values else "the main reading"
        worst = fx.describe(fx.deciding(nearest.first).to_json())
        sentences.append(f"It comes nearest under {under}, where it still misses on the {worst}.")
    for flip in flips:
        old, new = flip["from"], flip["to"]
        given = f" (given {name_of(flip['given'])})" * bool(flip["given"])
        moved = f"{old['estimate']:.3g} to {new['estimate']:.3g} {new['unit']}".strip()
        subject = old["what"] if old["what"] == new["what"] else "the weakest comparison"
        changes = listed(
            ["{setting} from “{not_with}” to “{holds_with}”".format(**c) for c in flip["changes"]]
        )
        sentences.append(
            f"Changing {changes}{given} makes it hold: the deciding effect ({subject}) goes from "
            f"{moved}."
        )
    for standing, words in ((ROBUST, "every"), (UNSUPPORTED, "no")):
        found: dict[str, list[str]] = {}
        for each in parts:
            if each["standing"] == standing:
                found.setdefault(each["part"], []).append(each["data"])
        if found and sum(map(len, found.values())) < sum(each["real"] for each in parts):
            named = "; ".join(where(name, on) for name, on in found.items())
            sentences.append(f"Holds under {words} reading: {named}.")
    return " ".join(dict.fromkeys(sentences))


def _to_json(reading: Judged, counts: bool) -> dict[str, Any]:
    fresh = fx.by_part(reading.fresh)
    whole = reading.only(lambda effect: effect.counts)
    sets = {"": whole.first, "fresh_": whole.fresh}
    return {
        "reading": name_of(reading.values),
        "values": reading.values,
        "overrides": reading.overrides,
        "counts": counts,
        **reading.failed,
        "holds": whole.holds if whole.first else None,
        **{f"{key}verdict": fx.verdict_of(effects) for key, effects in sets.items()},
        **{f"{key}effect": fx.deciding(each).to_json() for key, each in sets.items() if each},
        "parts": [
            part(key, effects)
            | {"fresh_verdict": fx.verdict_of(fresh.get(key, []))}
            | {"margin": float(f"{fx.deciding(effects).margin:.4g}")}
            for key, effects in fx.by_part(reading.first).items()
        ],
    }


def count(verdicts: Sequence[Verdict]) -> str:
    counts = Counter(verdict["standing"] for verdict in verdicts if not verdict["theory"])
    return ", ".join(f"{counts[name]} {name}" for name in STANDINGS)


def readings_table(verdicts: Sequence[Verdict]) -> Table:
    """A row for each claim under each reading, and one for each of its parts on each data set."""
    rows = []
    for verdict in verdicts:
        for reading in verdict["readings"]:
            whole = {**reading, "part": WHOLE, "data": ""}
            whole["margin"] = f"{margin(reading['effect']):.4g}" if "effect" in reading else ""
            for each in [whole, *reading["parts"]]:
                rows.append(
                    [
                        verdict["id"],
                        each["part"],
                        each["data"],
                        reading["reading"],
                        *(each[key] for key in ("verdict", "fresh_verdict", "margin")),
                        "yes" if each["counts"] and reading["counts"] else "no",
                        *(each.get(kind, "") for kind in FAILURES),
                        " ".join(reading["overrides"]) * (each is whole),
                    ]
                )
    header = ["claim", "part", "data", "reading", "verdict", "fresh_verdict", "margin"]
    return Table([*header, "counts", *FAILURES, "overrides"], rows)


def margin(effect: Mapping[str, Any], key: str = "estimate") -> float:
    """How far an effect lies inside the range that the claim needs."""
    inside = [effect[key] - effect["least"]] if effect["least"] is not None else []
    return min(inside + ([effect["most"] - effect[key]] if effect["most"] is not None else []))


def as_markdown(verdicts: Sequence[Verdict]) -> str:
    claims = [verdict for verdict in verdicts if not verdict["theory"]]
    flags = {flag for verdict in claims if verdict["readings"] for flag in verdict["flags"]}
    sections = ["# Standings\n", f"{len(claims)} claims: {count(claims)}.\n"]
    sections += ["These come from a reduced scale.\n"] * ("reduced scale" in flags)
    sections.append("![Every claim under every reading](overview.png)\n")
    for each in claims:
        sections.append(f"## {each['id']}: {each['standing']}\n")
        sections += [markdown_text(each[key]) + "\n" for key in ("claim", "explanation")]
        if each["readings"]:
            rows = [
                [part_name(p), p["verdict"], p["standing"], ", ".join(p["decided_by"])]
                for p in each["parts"]
            ]
            header = ["Part and data set", "Main reading", "Standing", "Decided by"]
            sections.append(Table(header, rows).markdown())
            sections.append(f"![{each['id']} under each reading](claims/{each['id']}.png)\n")
    return "\n".join(sections)
