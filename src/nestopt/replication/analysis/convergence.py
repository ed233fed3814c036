"""Convergence plots: the typical run, its 95% interval, and the runs that failed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from textwrap import fill
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from nestopt.errors import unknown
from nestopt.replication.analysis.figure import PANEL_INCHES, Sheet
from nestopt.replication.analysis.intervals import interval
from nestopt.replication.analysis.results import Results
from nestopt.replication.analysis.style import BLACK, FONT_SIZE, Style, literal
from nestopt.replication.stored.run_file import Runs
from nestopt.solving.scoring import CEILING, FLOOR, bounded_log, floor_of

HEADROOM = 1e3  # a log axis ends this far above the start, unless the curve comes down again
LINE_POINTS = 8
ALIKE = 0.015  # of a curve's range, which is about the width of its line
NARROWEST = 1.45  # inches for a panel, at the usual size of the text
COSTS = {"samples": "Samples", "calls": "Oracle calls", "seconds": "CPU seconds per run"}


@dataclass(frozen=True)
class Metric:
    """A recorded metric as shown. `name` follows the panel's in the CSV; `label` is the axis's."""

    key: str
    name: str
    label: str
    log: bool = True
    floor: float = FLOOR
    limits: tuple[float, float] | None = None


GAP = Metric("gap", "gap", "Objective gap")
LOSS = Metric("objective", "loss", "Loss", log=False)
OBJECTIVE = Metric("objective", "objective", "Objective", log=False)
GRADIENT = Metric("gradient_mapping", "gradient norm", "Gradient norm")
MAPPING = Metric("gradient_mapping", "gradient mapping", "Norm of the gradient mapping")
FRANK_WOLFE = Metric("frank_wolfe_gap", "Frank-Wolfe gap", "Frank-Wolfe gap")
SUBGRADIENT = Metric(
    "squared_subgradient",
    "squared gradient norm",
    "Squared gradient norm",
    floor=floor_of("squared_subgradient"),
)


def named(results: Results, keys: Sequence[str]) -> list[Metric]:
    """Recorded metrics by their keys. One of a user's own has a log axis if it is positive."""
    known = {metric.key: metric for metric in (GAP, OBJECTIVE, MAPPING, SUBGRADIENT, FRANK_WOLFE)}
    for key in keys:
        shown = [results.get(panel, curve) for panel in results.panels for curve in results.curves]
        if key not in shown[0].metrics:
            raise unknown("metric", key, shown[0].metrics)
        is_positive = not any((runs.metrics[key] <= 0).any() for runs in shown)
        words, log = key.replace("_", " "), is_positive and not key.endswith("accuracy")
        known.setdefault(key, Metric(key, words, words.capitalize(), log))
    return [known[key] for key in keys]


def usual_metrics(results: Results) -> list[Metric]:
    """Those of the config, or else the gap, or the objective if there is none, and the mapping."""
    recorded = results.get(results.panels[0], results.curves[0]).metrics
    usual = ["gap" if "gap" in recorded else "objective", "gradient_mapping"]
    return named(results, results.shown or [key for key in usual if key in recorded])


def convergence(
    results: Results, metrics: Sequence[Metric], cost: str = "samples", columns: int | None = None
) -> Sheet:
    """One panel per metric and data set, filled by rows. By default a row is a metric.

    The experiment's own `metrics`, if it has any, replace these.
    """
    metrics = named(results, results.shown) or metrics
    cells = [(metric, panel) for metric in metrics for panel in results.panels]
    columns = columns or len(results.panels)
    if width := results.layout.get("width"):
        narrowest = NARROWEST * results.layout.get("font_size", FONT_SIZE) / FONT_SIZE
        columns = max(
            n
            for n in range(1, columns + 1)
            if n == 1 or (columns % n == 0 and width / n >= narrowest)
        )
    sheet = _sheet(results, -(-len(cells) // columns), columns)
    for position, (axes, (metric, panel)) in enumerate(zip(sheet.axes.flat, cells, strict=False)):
        _fill(sheet, axes, results, results.curves, panel, metric, cost)
        if position % columns == 0 or cells[position - 1][0] != metric:
            is_narrow = sheet.figure.get_figwidth() / columns < 2.2 * sheet.text_scale
            axes.set_ylabel(fill(metric.label, 20) if is_narrow else metric.label)
    for unused in sheet.axes.flat[len(cells) :]:
        unused.remove()
    return sheet


def in_groups(
    results: Results, metrics: Sequence[Metric], groups: Mapping[str, Sequence[str]]
) -> Sheet:
    """For many curves that lie close together: a row for each group, with the others in grey.

    A column is a metric on a data set. Curves that no group names make a last row.
    """
    grouped = {curve for curves in groups.values() for curve in curves}
    rows = {name: [c for c in results.curves if c in curves] for name, curves in groups.items()}
    rows["Others"] = [curve for curve in results.curves if curve not in grouped]
    rows = {name: curves for name, curves in rows.items() if curves}
    cells = [(metric, panel) for panel in results.panels for metric in metrics]
    sheet = _sheet(results, len(rows), len(cells))
    for row, (name, curves) in zip(sheet.axes, rows.items(), strict=True):
        for axes, (metric, panel) in zip(row, cells, strict=True):
            everyone = [results.get(panel, curve) for curve in results.curves]
            means = [_band(runs, metric)[0] for runs in everyone]
            for runs, mean in zip(everyone, means, strict=True):
                axes.plot(runs.samples, mean, color="#c8c8c8", linewidth=0.6, zorder=1)
            common = replace(metric, limits=_limits(means, metric))
            _fill(sheet, axes, results, curves, panel, common, "samples")
            axes.set_title(literal(f"{panel} {metric.name}"))
        row[0].set_ylabel(f"{name}\n{metrics[0].label}")
    return sheet


def _sheet(results: Results, rows: int, columns: int) -> Sheet:
    """The notes under the panels get room of their own, or they would squeeze the panels."""
    lines = max(len(_failing(results, p)) + len(_coinciding(results, p)) for p in results.panels)
    width, height = PANEL_INCHES
    inches, layout = (width, height + lines * LINE_POINTS / 72), results.layout
    return Sheet(rows, columns, inches, layout.get("width"), layout.get("font_size", FONT_SIZE))


def _coinciding(results: Results, panel: str) -> list[list[str]]:
    """The groups of curves that would hide one another."""
    groups: list[tuple[np.ndarray, list[str]]] = []
    for curve in results.curves:
        metrics = results.get(panel, curve).metrics
        path = bounded_log(metrics.get("gradient_mapping", metrics["objective"])).mean(axis=0)
        for other, group in groups:
            if len(other) == len(path) and np.abs(other - path).max() <= ALIKE * np.ptp(path):
                group.append(curve)
                break
        else:
            groups.append((path, [curve]))
    return [group for _, group in groups if len(group) > 1]


def _failing(results: Results, panel: str) -> list[str]:
    return [curve for curve in results.curves if results.get(panel, curve).failures()]


def _fill(
    sheet: Sheet,
    axes: Axes,
    results: Results,
    shown: Sequence[str],
    panel: str,
    metric: Metric,
    cost: str,
) -> None:
    curves = {curve: results.get(panel, curve) for curve in shown}
    # Of curves that coincide, each is drawn narrower than the one beneath it.
    coinciding, means = [g for g in _coinciding(results, panel) if set(g) <= set(shown)], []
    widths = {
        curve: {"linewidth": 0.8 + 1.3 * above, "marker": "", "linestyle": "-"}
        for group in coinciding
        for above, curve in enumerate(reversed(group))
    }
    for curve, runs in curves.items():
        mean, low, high = _band(runs, metric)
        means.append(mean)
        name, style = f"{panel} {metric.name}", results.style(curve)
        sheet.draw(
            axes, name, curve, style, getattr(runs, cost), mean, low, high, **widths.get(curve, {})
        )
    axes.set(title=literal(panel), xlabel=COSTS[cost])
    sheet.stamp(axes, results.data(panel)["grade"])
    axes.set_yscale("log" if metric.log else "linear")
    axes.set_ylim(metric.limits or _limits(means, metric))
    axes.set_xlim(0, max(getattr(runs, cost)[-1] for runs in curves.values()) or 1)
    if cost == "seconds":  # fractions of a second make long labels
        axes.locator_params(axis="x", nbins=5)
    notes = []
    for curve in (curve for curve in _failing(results, panel) if curve in shown):
        style = results.style(curve)
        _mark_failures(sheet, axes, curves[curve], style, metric, cost)
        notes.append((f"{style.label}: {curves[curve].failures()}", style.colour))
    for group in coinciding:
        alike = " ≈ ".join(map(results.label, group))
        notes.append((alike if len(alike) <= 52 else f"{len(group)} curves coincide", BLACK))
    # Under the axis's label, where they hide no curve.
    place: dict[str, Any] = {"xycoords": axes.xaxis.label, "textcoords": "offset points"}
    for line, (text, colour) in enumerate(notes):
        look: dict[str, Any] = {"size": 6.5, "color": colour, "ha": "center", "va": "top"}
        axes.annotate(literal(text), (0.5, 0), (0, -2 - LINE_POINTS * line), **place, **look)


def _band(runs: Runs, metric: Metric) -> np.ndarray:
    """The statistic that the verdicts judge, and its interval: the mean logarithm if there is one.

    As there, a diverged run counts as 1e12, or as an accuracy of 0.
    """
    values = runs.metrics[metric.key]
    if metric.log or (metric.key == "objective" and np.nanmin(values) > 0):
        logs = bounded_log(values, metric.floor)
        low, high = interval(logs)
        return 10 ** np.array([np.clip(logs.mean(axis=0), low, high), low, high])
    values = np.nan_to_num(values, nan=0.0 if metric.key.endswith("accuracy") else CEILING)
    low, high = interval(values)
    return np.array([np.clip(values.mean(axis=0), low, high), low, high])


def _limits(means: list[np.ndarray], metric: Metric) -> tuple[float, float]:
    start, everything = max(mean[0] for mean in means), np.concatenate(means)
    low, high = everything.min(), everything.max()
    if metric.log:
        recovering = [mean.max() for mean in means if mean[-1] < mean[0]]
        high = min(high, max([HEADROOM * start, *recovering]))
        margin = max(high / low, 1.01) ** 0.05
        return low / margin, high * margin
    if start > low and not metric.key.endswith("accuracy"):  # a loss that blows up is cut off
        high = min(high, start + 0.6 * (start - low))
    margin = 0.05 * (high - low) or 0.01
    return low - margin, high + margin


def _mark_failures(
    sheet: Sheet, axes: Axes, runs: Runs, style: Style, metric: Metric, cost: str
) -> None:
    """Each failed run's own trace, and a mark where it ends or leaves the panel."""
    x, top, failed = getattr(runs, cost), axes.get_ylim()[1], runs.diverged | runs.stuck
    for values, diverged in zip(
        runs.metrics[metric.key][failed], runs.diverged[failed], strict=True
    ):
        stopped = min(int(np.isfinite(values).sum()), len(x) - 1)
        trace = np.nan_to_num(values[: stopped + 1], nan=top)
        trace = np.maximum(trace, metric.floor) if metric.log else trace
        axes.plot(x[: stopped + 1], trace, color=style.colour, linewidth=0.4, alpha=0.3)
        left = (int(np.argmax(trace >= top)) or stopped) if diverged else stopped
        mark: dict[str, Any] = {"marker": "x" if diverged else "o", "mfc": "none", "linestyle": ""}
        height = top if diverged else np.clip(trace[-1], *axes.get_ylim())
        axes.plot(x[left], height, color=style.colour, markersize=5, clip_on=False, **mark)
        sheet.explain("A run diverged" if diverged else "A run is stuck", color="black", **mark)
