"""The complexity tables, and the plots of the fits behind them."""

import math
import re
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import MaxNLocator

from nestopt.errors import NestoptError
from nestopt.replication.analysis import effects as fx
from nestopt.replication.analysis.figure import Sheet
from nestopt.replication.analysis.style import BLACK, BLUE, DASHED, GREY, ORANGE, RED, SOLID, Style
from nestopt.replication.analysis.tables import Table, latex_text
from nestopt.replication.stored.rate_file import BoundedFit, Fits, MeasuredRow, PublishedRow

Published = Mapping[str, PublishedRow]
Measured = Mapping[str, MeasuredRow]

FITS_CAPTION = (
    "The measurements behind each fit, with 95% bootstrap bands over runs. The bound's slope "
    "is drawn through the first point, since its constant is unknown; only slopes are compared."
)
COLUMNS = 4
CONTROL_HEADROOM = 100  # times the highest measured value
CUT_NOTE: dict[str, Any] = {"size": 6, "color": GREY, "ha": "right", "va": "top"}
RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
MEASURED = Style("Measured", BLUE, SOLID, "o")
FITTED = Style("Fit", BLACK, SOLID, "")
BOUND = Style("Slope of the bound", RED, DASHED, "")
CONTROLS = Style("Control", GREY, SOLID, "x"), Style("Control", ORANGE, SOLID, "+")


class RateTable(Table):
    """In LaTeX, a row's first two and last three cells make a heading, so that it fits a page."""

    def latex(self) -> str:
        """A `tabular*` that needs the booktabs package."""
        width = len(self.header) - 5
        lines = [r"\scriptsize\setlength{\tabcolsep}{2pt}"]
        columns = rf"@{{\extracolsep{{\fill}}}}{'l' * (width - 4)}rrrr@{{}}"
        lines += [rf"\begin{{tabular*}}{{\linewidth}}{{{columns}}}", r"\toprule"]
        lines += [_latex_line(self.header[2:-3]), r"\midrule"]
        for about, fits in groupby(self.rows, lambda row: (*row[:2], *row[-3:])):
            method, case, outcome, problem, schedule = map(_typeset, about)
            heading = rf"\textbf{{{method}}}, {case}: {outcome}. "
            heading += f"{schedule}. On {problem}."
            lines.append(rf"\multicolumn{{{width}}}{{@{{}}p{{\linewidth}}@{{}}}}{{{heading}}} \\")
            for k, fit in enumerate(fits):
                repeated = width - 5 if k else 0
                lines.append(_latex_line([""] * repeated + list(fit[2 + repeated : -3])))
            lines.append(r"\addlinespace[1pt]")
        return "\n".join([*lines[:-1], r"\bottomrule", r"\end{tabular*}"]) + "\n"


def rate_table(published: Published, rows: Measured) -> Table:
    """One line for each fit. Every line is complete, so that the CSV can be filtered."""
    for name in published.keys() ^ rows.keys():
        raise NestoptError(f"Row {name} is not both published and measured. List it under both.")
    has_batches = any("batch" in paper for paper in published.values())
    header = ["Method", "Case", "Published"]
    if has_batches:
        header.append("Batch")
    header += ["ε bounds", "Fitted", "Bound"]
    lines = []
    for name, paper in published.items():
        row = rows[name]
        start: list[str | None] = [paper["method"], paper["case"], paper["bound"]]
        if has_batches:
            start.append(paper.get("batch"))
        end = [_outcome(row), _problem(row), _notes(paper, row)]
        for fit in row["fits"]:
            estimate, low, high = (f"{n:#.3g}" for n in (fit["estimate"], fit["low"], fit["high"]))
            numbers = [f"{fit['bound']:.3g}", estimate, f"{low} to {high}"]
            numbers.append("; ".join(f"{c['estimate']:#.3g}" for c in _controls(row, fit).values()))
            lines.append([*start, row["quantity"], fit["name"], *numbers, *end])
    header += ["Measured", "95% interval", "Controls", "Outcome", "Problem", "Schedule"]
    return RateTable(header, lines)


def _outcome(row: MeasuredRow) -> str:
    if not row.get("controls"):
        return "no control"
    worst = fx.deciding(fx.fit_effects(row["fits"], fx.tolerance(row)))
    return fx.bound_answer(fx.bound_outcome(row, fx.tolerance(row))[1], worst.stored())


def _controls(row: Fits, fit: BoundedFit) -> dict[str, BoundedFit]:
    """The same fit of each control that has it."""
    controls = row.get("controls", {}).items()
    return {name: each for name, fits in controls for each in fits if each["name"] == fit["name"]}


def fit_sheet(published: Published, rows: Measured) -> Sheet:
    """One panel for each fit."""
    panels = [(published[name], row, fit) for name, row in rows.items() for fit in row["fits"]]
    sheet = Sheet(-(-len(panels) // COLUMNS), COLUMNS, inches=(2.6, 2.0))
    for axes, (paper, row, fit) in zip(sheet.axes.flat, panels, strict=False):
        _draw_fit(sheet, axes, paper, row, fit)
    for axes in sheet.axes.flat[len(panels) :]:
        axes.remove()
    return sheet


def lemma_sheet(
    fits: list[BoundedFit], controls: dict[str, list[BoundedFit]] | None = None
) -> Sheet:
    """The estimator's mean squared error under its bound, for each number of levels."""
    sheet = Sheet(1, len(fits), inches=(3.2, 2.4))
    for axes, fit in zip(sheet.axes.flat, fits, strict=True):
        panel, limits = f"{fit['levels']} levels", np.array(fit["limits"])
        x = _draw_points(sheet, axes, panel, fit)[0]
        for name, control in _controls({"fits": fits, "controls": controls or {}}, fit).items():
            _draw_points(
                sheet, axes, panel, control, CONTROLS[0]._replace(label=f"Control: {name}")
            )
        bound = BOUND._replace(label="Bound of Lemma 4.3")
        sheet.draw(axes, panel, "bound", bound, x, limits, limits, limits, drawstyle="steps-mid")
        title = f"{panel}: at most {fit['estimate']:.2g} of the bound"
        axes.set(title=title, yscale="log", xlabel="step", ylabel="E‖v − ∇F(x)‖²")
        _log_ticks(axes.yaxis)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    return sheet


def _latex_line(cells: Sequence[str]) -> str:
    return " & ".join(map(_typeset, cells)) + r" \\"


def _typeset(text: str) -> str:
    """Joins neighbouring symbols into one formula, and raises each ^(…)."""
    joined = latex_text(text).replace("$ $", "").replace("}^{", "")
    exponent = r"\\textasciicircum\{\}\(((?:[^()]|\([^()]*\))*)\)"
    return re.sub(exponent, lambda m: rf"\textsuperscript{{{m[1].replace('-', '$-$')}}}", joined)


def _problem(row: MeasuredRow) -> str:
    options, sizes = row["problem"], row["sizes"]
    name = options["family"].replace("_", " ")
    if options.get("l1"):
        name += " + l1"
    size = [f"n = {sizes[0]} to {sizes[-1]}"] if sizes else []
    return ", ".join([name, *size, f"{row['runs']} runs"])


def _notes(paper: PublishedRow, row: MeasuredRow) -> str:
    notes = [paper["note"]]
    if row["reach"] > 1:
        notes.append("some iterates left the ball of the constants")
    if row["diverged"]:
        notes.append(f"{row['diverged']} runs diverged")
    return "; ".join(notes)


def _draw_fit(
    sheet: Sheet,
    axes: Axes,
    paper: PublishedRow,
    row: MeasuredRow,
    fit: BoundedFit,
) -> None:
    kind, panel = fit["kind"], f"{paper['method']}: {paper['case']}, {fit['name']}"
    x, mean = _draw_points(sheet, axes, panel, fit)
    fitted = _power_law(kind, x, fit["estimate"])
    fitted *= 1.0 if kind == "contraction" else np.exp(np.log(mean / fitted).mean())
    bound = mean[0] * _power_law(kind, x, fit["bound"])
    sheet.draw(axes, panel, "fit", FITTED, x, fitted, fitted, fitted, linewidth=0.7)
    sheet.draw(axes, panel, "bound", BOUND, x, bound, bound, bound)
    for (name, control), look in zip(_controls(row, fit).items(), CONTROLS, strict=False):
        _draw_points(sheet, axes, panel, control, look._replace(label=f"Control: {name}"))

    cost = row["unit"] + (" per e-fold" if row["linear"] else "\nto a common ε")
    xlabel, ylabel = {
        "precision": (row["unit"], row["quantity"]),
        "contraction": ("period", "relative gap"),
        "size": ("n", cost),
        "condition": ("κ", cost),
    }[kind]
    name, bracket, form = fit["name"].partition(" (")
    result = f"{name}: {fit['estimate']:#.3g} (bound {fit['bound']:.3g})"
    axes.set_title(f"{paper['method']}{bracket}{form}\n{paper['case']}\n{result}", size=7, y=1.0)
    axes.set(xlabel=xlabel, ylabel=ylabel, yscale="log")
    # A control that hardly converges would flatten all else. The CSV keeps its numbers.
    top = CONTROL_HEADROOM * max(*mean, *bound)
    if axes.dataLim.y1 > CONTROL_HEADROOM * top:
        axes.set_ylim(min(*mean, *bound) / 3, top)
        axes.text(0.98, 0.97, "the control goes higher", transform=axes.transAxes, **CUT_NOTE)
    _log_ticks(axes.yaxis)
    if kind == "contraction":
        axes.xaxis.set_major_locator(MaxNLocator(4, integer=True))
        return
    axes.set_xscale("log")
    _log_ticks(axes.xaxis)
    if kind != "precision":
        axes.set_xticks(x, [f"{tick:.0f}" for tick in x])


def _log_ticks(axis: Axis) -> None:
    """A few ticks in plain text. Matplotlib's own crowd a short axis, and are slow to typeset."""
    low, high = axis.get_view_interval()
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for digits in ([1], [1, 3], [1, 2, 5], [1, 2, 4], range(1, 10)):
        ticks = {
            digit * 10.0**power: _tick_label(digit, power)
            for power in powers
            for digit in digits
            if low <= digit * 10.0**power <= high
        }
        if len(ticks) > 1:
            break
    shown = list(ticks)[:: len(ticks) // 6 + 1]
    axis.set_ticks(shown, [ticks[tick] for tick in shown])
    axis.set_ticks([], minor=True)


def _tick_label(digit: int, power: int) -> str:
    raised = "10" + str(power).translate(RAISED)
    return f"{digit}×{raised}" if digit > 1 else raised


def _draw_points(
    sheet: Sheet, axes: Axes, panel: str, fit: BoundedFit, style: Style = MEASURED
) -> tuple[np.ndarray, np.ndarray]:
    points = fit["points"]
    x, mean, low, high = np.array(
        [points["x"], points["mean"], points["low"], points["high"]], float
    )
    sheet.draw(
        axes, panel, style.label.lower(), style, x, mean, low, high, markevery=1, linestyle="none"
    )
    return x, mean


def _power_law(kind: str, x: np.ndarray, value: float) -> np.ndarray:
    """The curve that starts at 1 and has this exponent or contraction."""
    if kind == "contraction":
        return value**x
    return (x / x[0]) ** (-1 / value if kind == "precision" else value)
