"""The complexity tables, and the plots of the fits behind them."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, NullFormatter

from nestopt.analysis.figure import Sheet
from nestopt.analysis.style import BLACK, BLUE, DASHED, RED, SOLID, Style
from nestopt.analysis.tables import Table

Rows = Mapping[str, Mapping[str, Any]]

FITS_CAPTION = (
    "The measurements behind each fit, with 95% bootstrap bands over runs. The bound's slope "
    "passes through the first point, so points at or below it agree with the bound."
)
COLUMNS = 4
MEASURED = Style("Measured", BLUE, SOLID, "o")
FITTED = Style("Fit", BLACK, SOLID, "")
BOUND = Style("Published bound", RED, DASHED, "")


def rate_table(published: Rows, rows: Rows) -> Table:
    """One line for each fit. Every line is complete, so that the CSV can be filtered."""
    batches = any("batch" in paper for paper in published.values())
    header = ["Method", "Case", "Published", *["Batch"] * batches, "ε", "Fitted", "Bound"]
    lines = []
    for name, paper in published.items():
        row = rows.get(name, {})
        start = [paper["method"], paper["case"], paper["bound"], *[paper.get("batch")] * batches]
        for fit in row.get("fits", []):
            interval = f"{fit['low']:.2f} to {fit['high']:.2f}"
            numbers = [f"{fit['bound']:.3g}", f"{fit['estimate']:.2f}", interval]
            lines.append([*start, row["quantity"], fit["name"], *numbers, _notes(paper, row)])
        if not row.get("fits"):
            lines.append([*start, "", "", "", "not tested", "", paper["note"]])
    return Table([*header, "Measured", "95% interval", "Schedule"], lines)


def fit_sheet(published: Rows, rows: Rows) -> Sheet:
    """One panel for each fit."""
    panels = [(published[name], row, fit) for name, row in rows.items() for fit in row["fits"]]
    sheet = Sheet(-(-len(panels) // COLUMNS), COLUMNS, inches=(2.6, 2.0))
    for axes, (paper, row, fit) in zip(sheet.axes.flat, panels, strict=False):
        _draw_fit(sheet, axes, f"{paper['method']}: {paper['case']}", row, fit)
    for axes in sheet.axes.flat[len(panels) :]:
        axes.remove()
    return sheet


def lemma_sheet(fits: Sequence[Mapping[str, Any]]) -> Sheet:
    """The estimator's mean squared error under its bound, for each number of levels."""
    sheet = Sheet(1, len(fits), inches=(3.2, 2.4))
    for axes, fit in zip(sheet.axes.flat, fits, strict=True):
        panel, limits = f"{fit['levels']} levels", np.array(fit["limits"])
        x = _draw_points(sheet, axes, panel, fit)[0]
        bound = BOUND._replace(label="Bound ε_k²")
        sheet.draw(axes, panel, "bound", bound, x, limits, limits, limits, drawstyle="steps-mid")
        title = f"{panel}: at most {fit['estimate']:.2g} of the bound"
        axes.set(title=title, yscale="log", xlabel="step", ylabel="E‖v − ∇F(x)‖²")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    return sheet


def _notes(paper: Mapping[str, Any], row: Mapping[str, Any]) -> str:
    notes = [paper["note"]]
    notes += ["some iterates left the ball of the constants"] * (row["reach"] > 1)
    notes += [f"{row['diverged']} runs diverged"] * (row["diverged"] > 0)
    return "; ".join(notes)


def _draw_fit(
    sheet: Sheet, axes: Axes, name: str, row: Mapping[str, Any], fit: Mapping[str, Any]
) -> None:
    kind, panel = fit["kind"], f"{name}, {fit['name']}"
    x, mean = _draw_points(sheet, axes, panel, fit)
    fitted = _power_law(kind, x, fit["estimate"])
    fitted *= 1.0 if kind == "contraction" else np.exp(np.log(mean / fitted).mean())
    bound = mean[0] * _power_law(kind, x, fit["bound"])
    sheet.draw(axes, panel, "fit", FITTED, x, fitted, fitted, fitted, linewidth=0.7)
    sheet.draw(axes, panel, "bound", BOUND, x, bound, bound, bound)

    cost = f"{row['unit']} " + ("per e-fold" if row["linear"] else "to one ε")
    xlabel, ylabel = {
        "precision": (row["unit"], row["quantity"]),
        "contraction": ("period", "relative gap"),
        "size": ("n", cost),
        "condition": ("κ", cost),
    }[kind]
    result = f"{fit['name']}: {fit['estimate']:.2f} (bound {fit['bound']:.3g})"
    axes.set_title(f"{textwrap.fill(name, 40)}\n{result}", size=7.5)
    axes.set(xlabel=xlabel, ylabel=ylabel, yscale="log")
    if kind == "contraction":
        axes.set_xticks(x)
        return
    axes.set_xscale("log")
    if kind != "precision" or x[-1] < 20 * x[0]:  # too short for a tick at each power of ten
        ticks = x[:: -(-len(x) // 4)]
        axes.set_xticks(ticks, [f"{tick:,.0f}" for tick in ticks])
        axes.xaxis.set_minor_formatter(NullFormatter())


def _draw_points(
    sheet: Sheet, axes: Axes, panel: str, fit: Mapping[str, Any]
) -> tuple[np.ndarray, np.ndarray]:
    x, mean, low, high = (
        np.array(fit["points"][key], float) for key in ("x", "mean", "low", "high")
    )
    sheet.draw(axes, panel, "measured", MEASURED, x, mean, low, high, markevery=1, linestyle="none")
    return x, mean


def _power_law(kind: str, x: np.ndarray, value: float) -> np.ndarray:
    """The curve that starts at 1 and has this exponent or contraction."""
    if kind == "contraction":
        return value**x
    return (x / x[0]) ** (-1 / value if kind == "precision" else value)
