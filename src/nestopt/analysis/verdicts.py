"""From a claim's effects to its verdict."""

import math
from collections import Counter
from dataclasses import replace
from typing import Any

from nestopt import grades
from nestopt.analysis.checks import KINDS, Effect, Experiments
from nestopt.analysis.claims import PAPERS, Check, Claim
from nestopt.analysis.tables import Table, markdown_text
from nestopt.errors import NestoptError, unknown

VERDICTS = ("reproduced", "not reproduced", "inconclusive", "not tested")
REPRODUCED, NOT_REPRODUCED, INCONCLUSIVE, NOT_TESTED = VERDICTS
VERSION = 1
Verdict = dict[str, Any]


def judge(claim: Claim, experiments: Experiments) -> Verdict:
    try:
        effects, untested = _effects(claim.rule, experiments)
        alternatives = {} if untested else _alternatives(claim, experiments)
    except NestoptError as error:
        raise NestoptError(f"In claim {claim.id}: {error}") from None
    verdict, grade = _verdict(effects), _grade(claim.rule, experiments)
    used = [experiments[c.experiment] for c in claim.rule if c.experiment in experiments]
    flags = [f"{grade} data"] * (grade in grades.STAND_INS)
    flags += ["reduced scale"] * any(results.reduced for results in used)
    # The effect that decides: the worst failure, or else the nearest miss or the narrowest pass.
    deciding = min(effects, key=lambda e: (not e.fails, e.holds, e.margin), default=None)
    shown_in = {results.shown_in[0] for results in used if results.shown_in}
    return {
        "version": VERSION,
        **{key: getattr(claim, key) for key in ("id", "paper", "section", "claim")},
        "verdict": verdict,
        "evidence": untested or _evidence(effects, deciding),
        "effect": deciding and _as_json(deciding),
        "grade": grade,
        "flags": flags,
        "alternatives": alternatives,
        "reason": claim.reason if verdict in (NOT_REPRODUCED, INCONCLUSIVE) else "",
        "theory": claim.rule[0].kind == "rate",
        "experiments": list(dict.fromkeys(check.experiment for check in claim.rule)),
        "figure": shown_in.pop() if len(shown_in) == 1 else None,
        "effects": [_as_json(effect) for effect in effects],
    }


def _effects(rule: list[Check], experiments: Experiments) -> tuple[list[Effect], str | None]:
    """The effects, or none and why."""
    for check in rule:
        if check.kind not in KINDS:
            raise unknown("kind of check", check.kind, KINDS)
        needed = [check.experiment, *[check.to] * (check.kind == "matches")]
        if skipped := [name for name in needed if name not in experiments]:
            return [], f"Experiment {skipped[0]} was skipped."
    if _grade(rule, experiments) == "synthetic":
        return [], "The claim is about real data, and only a synthetic stand-in could be had."
    effects = [effect for check in rule for effect in KINDS[check.kind](check, experiments)]
    return effects, None if effects else "Nothing could be measured."


def _verdict(effects: list[Effect]) -> str:
    if not effects:
        return NOT_TESTED
    if any(effect.fails for effect in effects):
        return NOT_REPRODUCED
    return REPRODUCED if all(effect.holds for effect in effects) else INCONCLUSIVE


def _grade(rule: list[Check], experiments: Experiments) -> str:
    ran = [(experiments.get(check.experiment), check.panels) for check in rule]
    return grades.worst(
        results.grade(panels) for results, panels in ran if results and results.runs
    )


def _alternatives(claim: Claim, experiments: Experiments) -> dict[str, dict[str, str]]:
    """A ranking claim, judged again by the other cost, after retuning, and as its config lists."""
    rankings = [check for check in claim.rule if check.kind == "beats"]
    if not rankings:
        return {}
    runs = list(experiments[rankings[0].experiment].runs.values())
    by_calls = runs[0].about["axis"] == "calls"
    changes: dict[str, dict[str, Any]] = {
        "samples" if by_calls else "oracle calls": {"cost": "samples" if by_calls else "calls"}
    }
    changes |= {"retuning": {"variant": "retuned"}, **claim.alternatives}
    judged = {}
    for name, change in changes.items():
        effects, untested = _effects(
            [replace(check, **change) for check in claim.rule], experiments
        )
        judged[name] = {"verdict": _verdict(effects), "evidence": untested or _tally(effects)}
    return judged


def _tally(effects: list[Effect]) -> str:
    held, failed = sum(e.holds for e in effects), sum(e.fails for e in effects)
    return f"{held} of {len(effects)} checks hold" + (f", {failed} fail" if failed else "")


def _evidence(effects: list[Effect], deciding: Effect | None) -> str:
    assert deciding is not None
    return f"{_tally(effects)}. Deciding: {describe(_as_json(deciding))}."


def describe(effect: dict[str, Any]) -> str:
    limits = [(word, effect[key]) for word, key in (("above", "least"), ("at most", "most"))]
    needs = " and ".join(f"{word} {limit:.3g}" for word, limit in limits if limit is not None)
    amount = f"{effect['estimate']:.3g} {effect['unit']}".strip()
    interval = f"95% interval {effect['low']:.3g} to {effect['high']:.3g}"
    return f"{effect['what']}: {amount} ({interval}; needs {needs})"


def _as_json(effect: Effect) -> dict[str, Any]:
    numbers = {key: getattr(effect, key) for key in ("estimate", "low", "high", "least", "most")}
    return {
        "what": effect.what,
        "unit": effect.unit,
        **{key: float(f"{n:.6g}") if math.isfinite(n) else None for key, n in numbers.items()},
        "outcome": "holds" if effect.holds else "fails" if effect.fails else "open",
    }


def count(verdicts: list[Verdict]) -> str:
    counts = Counter(verdict["verdict"] for verdict in verdicts)
    return ", ".join(f"{counts[name]} {name}" for name in VERDICTS)


def alternatives_text(verdict: Verdict) -> str:
    return "; ".join(f"{name}: {each['verdict']}" for name, each in verdict["alternatives"].items())


def grouped(verdicts: list[Verdict]) -> dict[str, list[Verdict]]:
    groups = {
        "The experiments": [each for each in verdicts if not each["theory"]],
        "The complexity bounds": [each for each in verdicts if each["theory"]],
    }
    return {name: group for name, group in groups.items() if group}


def flagged(verdict: Verdict) -> str:
    return verdict["verdict"] + (f" ({', '.join(verdict['flags'])})" if verdict["flags"] else "")


def as_markdown(verdicts: list[Verdict]) -> str:
    header = ["Id", "Paper", "Claim", "Verdict", "Data", "Evidence", "Judged again by"]
    rows = [
        [
            each["id"],
            f"{PAPERS.get(each['paper'], each['paper'])}, {each['section']}",
            each["claim"],
            flagged(each),
            each["grade"],
            each["evidence"],
            alternatives_text(each),
        ]
        for each in verdicts
    ]
    reasons = [f"- **{v['id']}.** {markdown_text(v['reason'])}\n" for v in verdicts if v["reason"]]
    parts = [
        "# Verdicts\n",
        f"{len(verdicts)} claims: {count(verdicts)}.\n",
        Table(header, rows).markdown(),
    ]
    return "\n".join(parts + (["## Likely reasons\n", "".join(reasons)] if reasons else []))
