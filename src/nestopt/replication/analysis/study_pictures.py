"""Pictures of the study: all claims at a glance, and one claim under each of its readings."""

from collections.abc import Sequence
from textwrap import fill
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle
from msgspec import UNSET

from nestopt.replication.analysis import answers
from nestopt.replication.analysis.answers import NO, TOO_CLOSE, YES, Answered, on_both_sets
from nestopt.replication.analysis.style import (
    BLACK,
    BLUE,
    GREY,
    ORANGE,
    RED,
    literal,
    use_our_settings,
)
from nestopt.replication.analysis.verdicts import part_name
from nestopt.replication.planning.claims import PAPERS
from nestopt.replication.stored.verdict_file import NOT_TESTED, ReadingVerdict, StudyVerdict

MARKS: dict[str, dict[str, Any]] = {
    YES: {"marker": "s", "color": BLUE, "label": "Holds"},
    TOO_CLOSE: {"marker": "o", "color": ORANGE, "label": "Too close to call"},
    NO: {"marker": "X", "color": RED, "label": "Fails"},
}
MAIN_SHADE, APART_SHADE = "#e6e6e6", "#f6e8f0"


class Tile(NamedTuple):
    colour: str
    sign: str
    words: str


TILES = {
    YES: Tile("#a6d4f2", "✓", "The claim holds"),
    TOO_CLOSE: Tile("#f7ee9c", "≈", "Too close to call"),
    NO: Tile("#f5b88e", "✗", "Some comparison fails"),
    NOT_TESTED: Tile("#e4e4e4", "–", "Not tested"),
}


def summary(verdicts: Sequence[StudyVerdict], note: str) -> Figure:
    """Each paper's claims under the two questions, in words that need no glossary."""
    use_our_settings(9)
    papers: dict[str, list[Answered]] = {}
    for verdict in verdicts:
        papers.setdefault(verdict.paper, []).append(Answered.in_study(verdict))
    figure = Figure(figsize=(7.6, 0.36 * len(papers) + 1.05), layout="constrained")
    rebuilt, fair = figure.subplots(1, 2, sharex=True, sharey=True)
    for row, claims in enumerate(papers.values()):
        for column, claim in enumerate(claims):
            for axes, answer in ((rebuilt, claim.rebuilt), (fair, claim.fair)):
                tile = TILES.get(answer.word, TILES[NOT_TESTED])
                corner = column - 0.45, row - 0.42
                axes.add_patch(Rectangle(corner, 0.9, 0.84, facecolor=tile.colour))
                text = literal(f"{claim.verdict.id} {tile.sign}")
                axes.text(column, row, text, ha="center", va="center", size=8)
    rebuilt.set_title("With settings nearest to the paper")
    fair.set_title("With all methods tuned alike")
    rebuilt.set_yticks(range(len(papers)), [PAPERS.get(paper, paper) for paper in papers])
    widest = max(map(len, papers.values()), default=1)
    for axes in (rebuilt, fair):
        axes.set(xticks=[], xlim=(-0.5, widest - 0.4), ylim=(max(len(papers), 1) - 0.5, -0.5))
        axes.set_frame_on(False)
        axes.tick_params(length=0, labelsize=9)
        axes.grid(False)
    key = [Patch(color=tile.colour, label=f"{tile.sign} {tile.words}") for tile in TILES.values()]
    figure.legend(handles=key, loc="outside lower center", ncols=len(key), handlelength=1.2)
    if note:
        figure.suptitle(literal(note), size=7, color=RED)
    return figure


def overview(verdicts: Sequence[StudyVerdict], note: str) -> Figure:
    use_our_settings()
    claims = [Answered.in_study(verdict) for verdict in verdicts]
    figure = Figure(figsize=(11.5, 0.36 * len(claims) + 1.2), layout="constrained")
    columns = figure.subplots(1, 6, width_ratios=[4.7, 1.2, 1.3, 1.2, 1.2, 2.2], sharey=True)
    text, rebuilt, fair, holds_in, baseline_in, marks = columns
    for row, (verdict, claim) in enumerate(zip(verdicts, claims, strict=True)):
        text.text(0, row, verdict.id, va="center", weight="bold")
        text.text(0.07, row, literal(fill(verdict.claim, 78)), va="center", size=7)
        for axes, answer in ((rebuilt, claim.rebuilt), (fair, claim.fair)):
            colour = MARKS.get(answer.word, {"color": GREY})["color"]
            axes.text(0, row, str(answer), va="center", weight="bold", size=7.5, color=colour)
        for axes, count in ((holds_in, claim.holds_in), (baseline_in, claim.baseline_in)):
            axes.text(0, row, count, va="center", size=7.5)
        words = [on_both_sets(each) for each in verdict.readings if each.counts]
        for column, word in enumerate(sorted(words, key=list(MARKS).index)):
            marks.plot(column, row, markersize=6, **MARKS[word])
        for axes in columns:
            axes.axhline(row - 0.5, color="#dddddd", linewidth=0.5)
    titles = ["Claim", *answers.QUESTIONS, *answers.COUNTS, "A mark for each reading"]
    for axes, title in zip(columns, titles, strict=True):
        axes.set(title=fill(title, 18), ylim=(len(claims) - 0.5, -0.5))
        axes.set_axis_off()
    _finish(figure, answers.count(claims), note, [])
    return figure


def specification_curve(verdict: StudyVerdict, note: str) -> Figure:
    """The readings in the order of their weakest comparison, over their parts and their choices."""
    use_our_settings()
    readings = _drawn(verdict)
    parts = list({(p.part, p.data): p for r in readings for p in r.parts}.values())
    choices = _choices(verdict, readings)
    heights = {"margins": 9, "parts": len(parts) + 1, "choices": len(choices) + 1}
    if all(reading.effect is UNSET for reading in readings):
        del heights["margins"]
        note = "\n".join(filter(None, ["No comparison is on real data.", note]))
    size = max(4.2 + 0.26 * len(readings), 7.5), 0.155 * sum(heights.values()) + 1.8
    figure = Figure(figsize=size, layout="constrained")
    rows = figure.subplots(len(heights), 1, height_ratios=[*heights.values()], sharex=True)
    middle, bottom = rows[-2:]
    if "margins" in heights:
        _draw_margins(rows[0], readings)
    keys = [(each.part, each.data) for each in parts]
    for column, reading in enumerate(readings):
        for each in reading.parts:
            row = keys.index((each.part, each.data))
            middle.plot(column, row, markersize=5, **MARKS[on_both_sets(each)])
        for row, (name, value) in enumerate(choices):
            if reading.values.get(name, verdict.settings[name].main) == value:
                colour = BLACK if name in reading.values else "#bbbbbb"
                bottom.plot(column, row, "o", color=colour)
        if reading.overrules or not reading.values:
            shade = APART_SHADE if reading.overrules else MAIN_SHADE
            for axes in rows:
                axes.axvspan(column - 0.5, column + 0.5, color=shade, zorder=0, linewidth=0)
    _name_rows(middle, [part_name(each) for each in parts], "Each part, on each data set")
    _name_rows(bottom, [f"{name}: {value}" for name, value in choices], "The settings")
    bottom.set(xticks=[], xlim=(-0.6, max(len(readings), 1) - 0.4))
    claim = Answered.in_study(verdict)
    title = fill(f"{verdict.id}. {verdict.claim}", int(12 * size[0]))
    title += f"\nRebuilt: {claim.rebuilt}. Holds under equal tuning: {claim.fair}."
    shades = [Patch(color=MAIN_SHADE, label="Main reading")]
    if any(reading.overrules for reading in readings):
        shades.append(Patch(color=APART_SHADE, label="Against the paper's words"))
    _finish(figure, title, note, shades)
    return figure


def _drawn(verdict: StudyVerdict) -> list[ReadingVerdict]:
    """Those that move a counted comparison, if there are any. The overruling ones stand apart."""
    readings = verdict.readings
    if any(each.counts for each in readings):
        readings = [each for each in readings if each.counts or each.overrules]

    def place(each: ReadingVerdict) -> tuple[bool, float]:
        return each.overrules, 0 if each.effect is UNSET else each.effect.margin()

    return sorted(readings, key=place)


def _choices(verdict: StudyVerdict, readings: Sequence[ReadingVerdict]) -> list[tuple[str, str]]:
    choices = []
    for name, setting in verdict.settings.items():
        taken = {reading.values.get(name) for reading in readings}
        if values := [value for value in setting.others if value in taken]:
            choices += [(name, value) for value in [setting.main, *values]]
    return choices or [(name, setting.main) for name, setting in verdict.settings.items()]


def _draw_margins(axes: Axes, readings: Sequence[ReadingVerdict]) -> None:
    units: dict[str, None] = {}
    for column, reading in enumerate(readings):
        for shift, effect, verdict in (
            (-0.14, reading.effect, reading.verdict),
            (0.14, reading.fresh_effect, reading.fresh_verdict),
        ):
            if effect is not UNSET:
                units[effect.unit or "ratio"] = None
                ends = [effect.margin(effect.low), effect.margin(effect.high)]
                look = MARKS[answers.WORDS[verdict]]
                axes.plot([column + shift] * 2, ends, color=look["color"], linewidth=0.8)
                axes.plot(column + shift, effect.margin(), **look)
    axes.axhline(0, color=BLACK, linewidth=0.7)
    axes.set_title("Weakest comparison, on both sets of seeds; over 0 it holds")
    axes.set_ylabel(", ".join(units))


def _name_rows(axes: Axes, names: list[str], title: str) -> None:
    axes.set_yticks(range(len(names)), map(literal, names))
    axes.set(title=title, ylim=(max(len(names), 1) - 0.3, -0.7))
    axes.tick_params(length=0)


def _finish(figure: Figure, title: str, note: str, shades: list[Patch]) -> None:
    handles = [Line2D([], [], linestyle="", markersize=6, **look) for look in MARKS.values()]
    figure.legend(handles=[*handles, *shades], loc="outside lower center", ncols=5, handlelength=1)
    figure.suptitle(literal("\n".join(filter(None, [title, note]))), size=9, weight="bold")
