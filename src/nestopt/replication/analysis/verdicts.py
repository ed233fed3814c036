"""From a claim's effects to its verdict."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from nestopt.errors import NestoptError, unknown
from nestopt.replication import grades
from nestopt.replication.analysis import effects as fx
from nestopt.replication.analysis import explanations
from nestopt.replication.analysis.answers import WORDS, Answer
from nestopt.replication.analysis.claim_checks import KINDS, Experiments
from nestopt.replication.analysis.effects import Effect
from nestopt.replication.analysis.tables import Table, markdown_text
from nestopt.replication.planning.claims import PAPERS, Check, Claim
from nestopt.replication.stored.verdict_file import REPRODUCED, OtherVerdict, Part, Verdict


def judge(claim: Claim, experiments: Experiments) -> Verdict:
    effects, untested = measured(claim, experiments)
    real = fx.counted(effects)
    tally, worst = fx.tally(real), fx.deciding(real).stored() if real else None
    used = [experiments[c.experiment] for c in claim.rule if c.experiment in experiments]
    grade, flags = _grade_and_flags(claim, experiments, effects)
    if any(results.reduced for results in used):
        flags.append("reduced scale")
    shown_in = {results.shown_in[0] for results in used if results.shown_in}
    theory = claim.rule[0].kind == "rate"
    verdict = Verdict(
        id=claim.id,
        paper=claim.paper,
        section=claim.section,
        claim=claim.claim,
        verdict=tally.verdict,
        label=tally.verdict,
        comparisons=tally,
        caveat=claim.caveat,
        evidence=f"{tally}. Deciding: {fx.describe(worst)}." if worst else untested,
        effect=worst,
        grade=grade,
        flags=flags,
        parts=[] if theory else [part(*item) for item in fx.by_part(effects).items()],
        alternatives=_alternatives(claim, experiments) if real else {},
        reason="",
        theory=theory,
        experiments=list(dict.fromkeys(check.experiment for check in claim.rule)),
        figure=shown_in.pop() if len(shown_in) == 1 else None,
        effects=[effect.stored() for effect in effects],
    )
    if real and theory:
        _judge_by_controls(verdict, claim, experiments)
    elif real and verdict.verdict != REPRODUCED:
        verdict.reason = explanations.failure(claim, real, experiments)
    if claim.reason and real and verdict.verdict != REPRODUCED:
        guess = f"An untested guess, from the claim's config: {claim.reason}"
        verdict.reason = f"{verdict.reason} {guess}".strip()
    return verdict


def _grade_and_flags(
    claim: Claim, experiments: Experiments, effects: list[Effect]
) -> tuple[str, list[str]]:
    """The worst grade of the data that the verdict rests on, and what to say of stand-ins."""
    used = _grades(claim.rule, experiments)
    real = [grade for grade in used if grade not in grades.STAND_INS]
    if fx.counted(effects):
        return grades.worst(real), [] if real == used else ["stand-in data left out"]
    grade = grades.worst(real if real and not effects else used)
    return grade, [f"{grade} data"] if grade in grades.STAND_INS else []


def _judge_by_controls(verdict: Verdict, claim: Claim, experiments: Experiments) -> None:
    check = claim.rule[0]
    row = experiments[check.experiment].row(check.row)
    if len(claim.rule) == 1:
        verdict.verdict, verdict.label = fx.bound_outcome(row, check.tolerance)
    verdict.discriminates = fx.separates(row, check.tolerance)
    verdict.reason = explanations.controls(row, check.tolerance)


def measured(
    claim: Claim, experiments: Experiments, change: Mapping[str, Any] | None = None
) -> tuple[list[Effect], str]:
    """The effects, and what to say if none of them counts. `change` replaces keys of the checks."""
    try:
        for key in (change or {}).keys() - vars(claim.rule[0]).keys():
            raise unknown("key of a check", key, vars(claim.rule[0]))
        rule = [replace(check, **change or {}) for check in claim.rule]
        for check in rule:
            if check.kind not in KINDS:
                raise unknown("kind of check", check.kind, KINDS)
            needed = [check.experiment, check.to] if check.kind == "matches" else [check.experiment]
            if skipped := [name for name in needed if name not in experiments]:
                return [], f"Experiment {skipped[0]} was skipped."
            named = [*check.winners, *check.losers, *check.curves]
            if absent := [c for c in named if c not in experiments[check.experiment].labels]:
                return [], f"This run of {check.experiment} has no curve {absent[0]}."
            if any(experiments[name].preview for name in needed):
                return [], "This run has only a preview of its experiment. The study tests it."
            if check.kind == "best_step" and not experiments[check.experiment].checks_chosen:
                return [], "This run takes the paper's steps as given. The study tests them."
        effects = [effect for check in rule for effect in KINDS[check.kind](check, experiments)]
        grade = grades.worst(_grades(rule, experiments))
    except NestoptError as error:
        raise NestoptError(f"In claim {claim.id}: {error}") from None
    if grade in grades.STAND_INS:
        return effects, f"The claim is about real data, and only {grade} data could be had."
    return effects, "Nothing could be measured."


def part(key: tuple[str, str], effects: list[Effect]) -> Part:
    return Part(
        part=key[0],
        data=key[1],
        verdict=fx.verdict_of(effects),
        counts=any(effect.counts for effect in effects),
        real=all(effect.real for effect in effects),
        pooled=any(effect.pooled for effect in effects),
    )


def part_name(each: Part) -> str:
    name = ", ".join(filter(None, [each.part, each.data]))
    if not each.real:
        return f"{name} (stand-in data)"
    if each.pooled:
        return f"{name} (enters the mean)"
    return name if each.counts else f"{name} (shown beside the claim)"


def _grades(rule: list[Check], experiments: Experiments) -> list[str]:
    ran = [(experiments.get(check.experiment), check.panels) for check in rule]
    return [
        results.grade([panel])
        for results, panels in ran
        if results and results.runs
        for panel in panels or results.panels
    ]


def _alternatives(claim: Claim, experiments: Experiments) -> dict[str, OtherVerdict]:
    """The readings of a ranking that need no runs beyond those at hand."""
    rankings = [check for check in claim.rule if check.kind == "beats"]
    changes: dict[str, dict[str, Any]] = {}
    if rankings:
        runs = experiments[rankings[0].experiment].runs
        by_calls = next(iter(runs.values())).about["axis"] == "calls"
        changes = (
            {"samples": {"cost": "samples"}} if by_calls else {"oracle calls": {"cost": "calls"}}
        )
        if experiments[rankings[0].experiment].retune:
            changes["retuning"] = {"variant": "retuned"}
    judged = {}
    for name, change in (changes | claim.alternatives).items():
        effects, untested = measured(claim, experiments, change)
        real = fx.counted(effects)
        evidence = str(fx.tally(real)) if real else untested
        judged[name] = OtherVerdict(fx.verdict_of(real), evidence)
    return judged


def count(verdicts: Sequence[Verdict]) -> str:
    counts = Counter(map(label, verdicts))
    return ", ".join(f"{name}: {count}" for name, count in counts.most_common())


def label(verdict: Verdict) -> str:
    """The word shown for a verdict."""
    if verdict.theory:
        return fx.bound_answer(verdict.label, verdict.effect)
    return Answer.of(verdict).word


def alternatives_text(verdict: Verdict) -> str:
    return "; ".join(
        f"{name}: {WORDS[each.verdict]}" for name, each in verdict.alternatives.items()
    )


def grouped(verdicts: Sequence[Verdict]) -> dict[str, list[Verdict]]:
    groups = {
        "The experiments": [each for each in verdicts if not each.theory],
        "The complexity bounds": [each for each in verdicts if each.theory],
    }
    return {name: group for name, group in groups.items() if group}


def flagged(verdict: Verdict) -> str:
    return label(verdict) + (f" ({', '.join(verdict.flags)})" if verdict.flags else "")


def as_markdown(verdicts: Sequence[Verdict], reading: str = "main") -> str:
    header = ["Id", "Paper", "Claim", "Does it hold?", "Data", "Evidence", "Judged again by"]
    sections = [f"# Verdicts under the {reading} reading\n"]
    for name, group in grouped(verdicts).items():
        rows = [
            [
                each.id,
                f"{PAPERS.get(each.paper, each.paper)}, {each.section}",
                each.claim,
                flagged(each),
                each.grade,
                each.evidence,
                alternatives_text(each),
            ]
            for each in group
        ]
        sections += [
            f"## {name}\n",
            f"{count(group).capitalize()}.\n",
            Table(header, rows).markdown(),
        ]
        notes = {v.id: f"{v.reason} {v.caveat}".strip() for v in group}
        if lines := [f"- **{id}.** {markdown_text(note)}\n" for id, note in notes.items() if note]:
            sections.append("".join(lines))
    return "\n".join(sections)
