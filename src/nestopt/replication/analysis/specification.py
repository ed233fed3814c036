"""Pictures of the study: all claims at a glance, and one claim under each of its readings."""

from collections.abc import Mapping, Sequence
from textwrap import fill, shorten
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from nestopt.replication.analysis import effects as fx
from nestopt.replication.analysis import standings
from nestopt.replication.analysis.style import BLACK, BLUE, GREY, ORANGE, RC, RED, literal
from nestopt.replication.analysis.verdicts import Verdict, part_name

Reading = Mapping[str, Any]

MARKS: dict[str, dict[str, Any]] = {
    "Holds": {"marker": "s", "color": BLUE},
    "Too close to call": {"marker": "o", "color": ORANGE},
    "Fails": {"marker": "X", "color": RED},
    "Seeds disagree": {"marker": "o", "color": GREY, "mfc": "none"},
}
COLOURS = dict(zip(standings.STANDINGS, (BLUE, BLACK, RED, GREY), strict=True))


def overview(verdicts: Sequence[Verdict], note: str) -> Figure:
    matplotlib.rcParams.update(RC)
    figure = Figure(figsize=(11.5, 0.36 * len(verdicts) + 1.1), layout="constrained")
    text, marks, words = figure.subplots(1, 3, width_ratios=[4.7, 3.4, 3.3], sharey=True)
    for row, verdict in enumerate(verdicts):
        text.text(0, row, verdict["id"], va="center", weight="bold")
        text.text(0.07, row, literal(fill(verdict["claim"], 80)), va="center", size=7)
        readings = [reading for reading in verdict["readings"] if reading["counts"]]
        readings.sort(key=lambda reading: list(MARKS).index(_outcome(reading)))
        for column, reading in enumerate(readings):
            marks.plot(column, row, markersize=6, **MARKS[_outcome(reading)])
            if not reading["values"]:
                marks.plot(column, row, **_MAIN)
        standing = verdict["standing"]
        words.text(0, row, standing, va="center", weight="bold", color=COLOURS[standing])
        why = verdict["explanation"].split(":")[0] * (standing == standings.UNTESTED)
        why = shorten(", ".join(verdict["decided_by"]) or why, 104, placeholder=" …")
        words.text(0.26, row, literal(fill(why, 46)), va="center", size=7)
        for axes in (text, marks, words):
            axes.axhline(row - 0.5, color="#dddddd", linewidth=0.5)
    titles = "Claim", "One mark for each reading", "Standing, and the settings that decide it"
    for axes, title in zip((text, marks, words), titles, strict=True):
        axes.set(title=title, ylim=(len(verdicts) - 0.5, -0.5))
        axes.set_axis_off()
    _finish(figure, f"{len(verdicts)} claims: {standings.count(verdicts)}", note)
    return figure


def specification_curve(verdict: Verdict, note: str) -> Figure:
    """The readings in the order of their weakest comparison, over their parts and their choices."""
    matplotlib.rcParams.update(RC)
    readings = [each for each in verdict["readings"] if each["counts"]] or verdict["readings"]
    readings.sort(key=lambda each: standings.margin(each["effect"]) if "effect" in each else 0)
    parts = list({(p["part"], p["data"]): p for r in readings for p in r["parts"]}.values())
    choices = _choices(verdict, readings)
    heights = [9, len(parts) + 1, len(choices) + 1]
    size = max(4.2 + 0.26 * len(readings), 7.5), 0.155 * sum(heights) + 1.6
    figure = Figure(figsize=size, layout="constrained")
    top, middle, bottom = figure.subplots(3, 1, height_ratios=heights, sharex=True)
    keys = [(each["part"], each["data"]) for each in parts]
    for column, reading in enumerate(readings):
        _draw_margins(top, column, reading)
        for each in reading["parts"]:
            row = keys.index((each["part"], each["data"]))
            middle.plot(column, row, markersize=5, **MARKS[_outcome(each)])
        for row, (name, value) in enumerate(choices):
            if reading["values"].get(name, verdict["settings"][name]["main"]) == value:
                bottom.plot(
                    column, row, "o", color=BLACK if name in reading["values"] else "#bbbbbb"
                )
        for axes in (top, middle, bottom) if not reading["values"] else ():
            axes.axvspan(column - 0.5, column + 0.5, color="#eeeeee", zorder=0)
    if not any("effect" in reading for reading in readings):
        top.text(0.5, 0.5, "No comparison is on real data", ha="center", transform=top.transAxes)
    top.axhline(0, color=BLACK, linewidth=0.7)
    top.set_title("Weakest comparison, on both sets of seeds; over 0 it holds")
    top.set_ylabel(
        ", ".join({r["effect"]["unit"] or "ratio": 0 for r in readings if "effect" in r})
    )
    _name_rows(middle, [part_name(each) for each in parts], "Each part, on each data set")
    _name_rows(
        bottom, [f"{name}: {value}" for name, value in choices], "The reading (main: shaded)"
    )
    for label, (name, _) in zip(bottom.get_yticklabels(), choices, strict=True):
        label.set_fontweight("bold" if name in verdict["decided_by"] else "normal")
    bottom.set(xticks=[], xlim=(-0.6, max(len(readings), 1) - 0.4))
    title = fill(f"{verdict['id']} ({verdict['standing']}). {verdict['claim']}", int(12 * size[0]))
    _finish(figure, title, note, main=False)
    return figure


_MAIN: dict[str, Any] = {"marker": "s", "markersize": 10, "mfc": "none", "mew": 0.7, "color": BLACK}


def _outcome(judged: Reading) -> str:
    verdicts = {judged["verdict"], judged["fresh_verdict"]}
    if fx.REPRODUCED in verdicts:
        return "Holds" if len(verdicts) == 1 else "Seeds disagree"
    return "Fails" if fx.NOT_REPRODUCED in verdicts else "Too close to call"


def _choices(verdict: Verdict, readings: Sequence[Reading]) -> list[tuple[str, str]]:
    choices = []
    for name, setting in verdict["settings"].items():
        if values := {
            r["values"][name]: 0
            for r in verdict["readings"]
            if r in readings and name in r["values"]
        }:
            choices += [(name, value) for value in [setting["main"], *values]]
    return choices or [(name, setting["main"]) for name, setting in verdict["settings"].items()]


def _draw_margins(axes: Axes, column: int, reading: Reading) -> None:
    for shift, key in ((-0.14, "effect"), (0.14, "fresh_effect")):
        if effect := reading.get(key):
            ends = [standings.margin(effect, end) for end in ("low", "high")]
            look = MARKS[_outcome(reading)]
            axes.plot([column + shift] * 2, ends, color=look["color"], linewidth=0.8)
            axes.plot(column + shift, standings.margin(effect), **look)


def _name_rows(axes: Axes, names: list[str], title: str) -> None:
    axes.set_yticks(range(len(names)), map(literal, names))
    axes.set(title=title, ylim=(max(len(names), 1) - 0.3, -0.7))
    axes.tick_params(length=0)


def _finish(figure: Figure, title: str, note: str, main: bool = True) -> None:
    looks = MARKS | ({"Main reading": _MAIN} if main else {})
    handles = [Line2D([], [], linestyle="", **{"markersize": 6, **look}) for look in looks.values()]
    figure.legend(handles, looks, loc="outside lower center", ncols=len(looks), handlelength=1)
    figure.suptitle(literal("\n".join(filter(None, [title, note]))), size=9, weight="bold")
