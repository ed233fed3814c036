"""The commands' convergence plots, drawn as the workflow's are."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogFormatter, ScalarFormatter

from nestopt.core.result import Result
from nestopt.replication.analysis.convergence import COSTS, Metric, convergence
from nestopt.replication.analysis.figure import Sheet
from nestopt.replication.analysis.results import Results
from nestopt.replication.analysis.style import literal
from nestopt.replication.stored.run_file import About, Runs
from nestopt.solving.ranking import held

MAPPING = Metric("gradient_mapping", "gradient mapping", "Gradient mapping")


class PlottedRuns(NamedTuple):
    name: str  # of the method
    legend: str | None
    result: Result
    more_metrics: dict[str, np.ndarray]


def draw(
    path: Path,
    title: str,
    curves: dict[str, PlottedRuns],
    metrics: Sequence[Metric],
    cost: str = "samples",
    end: float | None = None,
) -> Sheet:
    title = "".join(sign if sign.isprintable() else "?" for sign in title)
    if len(title) > 70:
        title = f"{title[:34]}…{title[-34:]}"
    results = as_results(title, curves, cost)
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        # A file's name may have signs that the font lacks, and a diverged run has no good scale.
        warnings.simplefilter("ignore", UserWarning)
        sheet = convergence(results, metrics, "samples", len(metrics))
        for axes in sheet.axes.flat:
            axes.set(title="", xlabel=COSTS.get(cost, cost.capitalize()), xlim=(0, end))
            _plain_ticks(axes)
        sheet.figure.suptitle(literal(title))
        sheet.finish().savefig(path)
    return sheet


def as_results(panel: str, curves: dict[str, PlottedRuns], cost: str) -> Results:
    return Results(
        panels=[panel],
        labels={label: curve.legend for label, curve in curves.items()},
        runs={
            (panel, label, "main"): _runs(panel, label, curve, cost)
            for label, curve in curves.items()
        },
        methods={label: curve.name for label, curve in curves.items()},
    )


def _plain_ticks(axes: Axes) -> None:
    """Typesetting the ticks as mathematics would take longer than solving most problems."""
    axes.xaxis.set_major_formatter(ScalarFormatter(useMathText=False))
    if axes.get_yscale() == "log":
        axes.yaxis.set_major_formatter(LogFormatter())
        axes.yaxis.set_minor_formatter(LogFormatter())
    else:
        axes.yaxis.set_major_formatter(ScalarFormatter(useMathText=False))


def _runs(panel: str, label: str, curve: PlottedRuns, cost: str) -> Runs:
    """The workflow's plots have no axis of steps, so any cost takes the place of the samples."""
    result, trace = curve.result, curve.result.trace
    counts = trace.steps, getattr(trace, cost), trace.calls, trace.seconds / len(result.status)
    metrics = held(result) | curve.more_metrics
    about: About = {
        "curve": label,
        "panel": panel,
        "method": curve.name,
        "chosen_by": "config",
        "axis": "samples",
        "tuning": None,
        "data": {"name": panel, "grade": "", "notes": []},
        "variant": "main",
        "options": {},
    }
    return Runs(about, *counts, result.diverged, result.floored, metrics)
