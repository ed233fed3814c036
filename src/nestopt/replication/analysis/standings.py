"""A claim under all readings of its paper, and the settings that decide it."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product

from msgspec import UNSET
from msgspec.structs import asdict

from nestopt.replication.analysis import answers
from nestopt.replication.analysis import effects as fx
from nestopt.replication.analysis.answers import NO, TOO_CLOSE, YES, Answered, on_both_sets
from nestopt.replication.analysis.effects import Effect
from nestopt.replication.analysis.tables import Table, markdown_text
from nestopt.replication.analysis.verdicts import part, part_name
from nestopt.replication.planning.readings import name_of
from nestopt.replication.planning.searches import ALL_SETTINGS
from nestopt.replication.stored.verdict_file import (
    NOT_TESTED,
    REPRODUCED,
    Flip,
    OnBothSeeds,
    ReadingPart,
    ReadingVerdict,
    SearchCounts,
    SettingChange,
    SettingValues,
    StudyPart,
    StudyVerdict,
    Verdict,
)

ROBUST, DEPENDS, UNSUPPORTED, UNTESTED = "robust", "depends", "unsupported", "untested"
FEWEST_READINGS = 3
WHOLE = "the whole claim"


@dataclass
class Judged:
    """A claim under one reading, on the reported seeds and on fresh ones."""

    values: dict[str, str]  # the settings that are away from their main values
    overrides: list[str]
    first: list[Effect]
    fresh: list[Effect]
    diverged: int = 0  # runs, of both sets
    stuck: int = 0
    overrules: bool = False  # it departs from the paper's words, so it is no reading of the paper

    @property
    def verdicts(self) -> OnBothSeeds:
        """On the effects that count."""
        first, fresh = (fx.tally(fx.counted(effects)) for effects in (self.first, self.fresh))
        return OnBothSeeds(
            verdict=first.verdict,
            comparisons=first,
            fresh_verdict=fresh.verdict,
            fresh_comparisons=fresh,
        )

    @property
    def holds(self) -> bool | None:
        """None if the two sets of seeds disagree on that."""
        first, fresh = (fx.verdict_of(each) == REPRODUCED for each in (self.first, self.fresh))
        return first if first == fresh else None

    def only(self, wanted: Callable[[Effect], bool]) -> "Judged":
        first, fresh = ([e for e in each if wanted(e)] for each in (self.first, self.fresh))
        return replace(self, first=first, fresh=fresh)

    def differs_in(self, other: "Judged") -> list[str]:
        names = self.values | other.values
        return [name for name in names if self.values.get(name) != other.values.get(name)]


def with_standing(
    verdict: Verdict,
    readings: list[Judged],
    settings: dict[str, SettingValues],
    untested: str,
    search: SearchCounts | None = None,
) -> StudyVerdict:
    """The main reading's verdict, with what all readings add. The main reading comes first."""
    allowed = [reading for reading in readings if not reading.overrules]
    apart = [reading for reading in readings if reading.overrules]
    distinct = _distinct(allowed, lambda effect: effect.counts)
    standing, flips = _standing(distinct)
    if verdict.verdict == NOT_TESTED:
        standing, untested = UNTESTED, verdict.evidence
    counted = {name_of(reading.values) for reading in distinct}
    studied = StudyVerdict(
        **asdict(verdict),
        search=search,
        rebuilt=_rebuilt(readings) if search else None,
        standing=standing,
        decided_by=list(flips),
        explanation=_explanation(distinct) if distinct else untested,
        flips=[_flip(name, *pair, settings) for name, pair in flips.items()],
        settings=settings,
        readings=[
            _stored(reading, name_of(reading.values) in counted)
            for reading in _distinct(allowed + apart, lambda effect: True)
        ],
    )
    parts = fx.by_part(readings[0].first if readings else [])
    studied.parts = [_part_with_standing(key, effects, allowed) for key, effects in parts.items()]
    return studied


def _part_with_standing(
    key: tuple[str, str], effects: list[Effect], readings: list[Judged]
) -> StudyPart:
    main = part(key, effects)
    if not main.real:
        return StudyPart(**asdict(main), standing=UNTESTED, decided_by=[])
    standing, flips = _standing(_distinct(readings, lambda it: (it.part, it.panel) == key))
    return StudyPart(**asdict(main), standing=standing, decided_by=list(flips))


def _rebuilt(readings: list[Judged]) -> OnBothSeeds:
    """The verdicts under the search's winner, which is the main reading if it changes nothing."""
    return next((it for it in readings if ALL_SETTINGS in it.values), readings[0]).verdicts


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


def _flip(name: str, holds: Judged, fails: Judged, settings: Mapping[str, SettingValues]) -> Flip:
    worst = fx.deciding(fails.first)
    same = [effect for effect in holds.first if effect.what == worst.what]
    changes = {
        each: SettingChange(
            each,
            holds_with=holds.values.get(each, settings[each].main),
            not_with=fails.values.get(each, settings[each].main),
        )
        for each in holds.differs_in(fails)
    }
    return Flip(
        **asdict(changes[name]),
        changes=list(changes.values()),
        given={key: value for key, value in holds.values.items() if key not in changes},
        before=worst.stored(),
        after=(same[0] if same else fx.deciding(holds.first)).stored(),
    )


def _explanation(readings: list[Judged]) -> str:
    if len(readings) == 1:
        words_for = {YES: "holds", TOO_CLOSE: "is too close to call", NO: "fails"}
        outcome = words_for[on_both_sets(readings[0].verdicts)]
        return f"Only one reading tests it, and there it {outcome}."
    words = Counter(on_both_sets(reading.verdicts) for reading in readings)
    return (
        f"Of {len(readings)} readings, it holds under {words[YES]}, is too close to call under "
        f"{words[TOO_CLOSE]} and fails under {words[NO]}."
    )


def _stored(reading: Judged, counts: bool) -> ReadingVerdict:
    fresh = fx.by_part(reading.fresh)
    whole = reading.only(lambda effect: effect.counts)
    return ReadingVerdict(
        reading=name_of(reading.values),
        values=reading.values,
        overrides=reading.overrides,
        counts=counts,
        overrules=reading.overrules,
        diverged=reading.diverged,
        stuck=reading.stuck,
        holds=whole.holds if whole.first else None,
        **asdict(reading.verdicts),
        effect=fx.deciding(whole.first).stored() if whole.first else UNSET,
        fresh_effect=fx.deciding(whole.fresh).stored() if whole.fresh else UNSET,
        parts=[
            ReadingPart(
                **asdict(part(key, effects)),
                fresh_verdict=fx.verdict_of(fresh.get(key, [])),
                margin=float(f"{fx.deciding(effects).margin:.4g}"),
            )
            for key, effects in fx.by_part(reading.first).items()
        ],
    )


def readings_table(verdicts: Sequence[StudyVerdict]) -> Table:
    """A row for each claim under each reading, and one for each of its parts on each data set."""
    rows: list[list[object]] = []
    for verdict in verdicts:
        for reading in verdict.readings:
            margin = f"{reading.effect.margin():.4g}" if reading.effect is not UNSET else ""
            overrules = _yes_or_no(reading.overrules)
            whole: list[object] = [verdict.id, WHOLE, "", reading.reading]
            whole += [reading.verdict, reading.fresh_verdict, margin, _yes_or_no(reading.counts)]
            rows.append(
                [*whole, reading.diverged, reading.stuck, " ".join(reading.overrides), overrules]
            )
            for each in reading.parts:
                named = [verdict.id, each.part, each.data, reading.reading]
                counts = _yes_or_no(each.counts and reading.counts)
                outcome = [each.verdict, each.fresh_verdict, each.margin, counts]
                rows.append([*named, *outcome, "", "", "", overrules])
    header = ["claim", "part", "data", "reading", "verdict", "fresh_verdict", "margin"]
    return Table([*header, "counts", "diverged", "stuck", "overrides", "overrules"], rows)


def _yes_or_no(fact: bool) -> str:
    return YES if fact else NO


def settings_table(verdict: StudyVerdict, overruling: bool = False) -> Table:
    """A row for each reading that moves the claim's numbers, or else for each overruling one."""
    rows = [
        [it.reading, on_both_sets(it), str(it.comparisons) if it.comparisons.total else ""]
        for it in verdict.readings
        if (it.overrules if overruling else it.counts)
    ]
    changed = "Changed against the paper's words" if overruling else "Changed from the main reading"
    return Table([changed, "Holds on both sets of seeds?", "On the reported seeds"], rows)


def as_markdown(verdicts: Sequence[StudyVerdict]) -> str:
    verdicts = [verdict for verdict in verdicts if not verdict.theory]
    claims = list(map(Answered.in_study, verdicts))
    sections = ["# The study\n", f"{answers.count(claims)}\n", answers.table(claims).markdown()]
    for each in verdicts:
        sentences = [each.claim, each.explanation, each.caveat]
        if each.flags:
            sentences.append(f"Note: {', '.join(each.flags)}.")
        sections += [f"## {each.id}\n", markdown_text(" ".join(filter(None, sentences))) + "\n"]
        if each.readings:
            tables = [settings_table(each), settings_table(each, overruling=True)]
            rows = [[part_name(p), answers.WORDS[p.verdict]] for p in each.parts]
            tables.append(Table(["Part and data set", answers.QUESTIONS[1]], rows))
            sections += [table.markdown() for table in tables if table.rows]
            sections.append(f"![{each.id} under each reading](claims/{each.id}.png)\n")
    return "\n".join(sections)
