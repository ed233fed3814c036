"""The commands' convergence plots, drawn as the workflow's are."""

import warnings
from collections.abc import Sequence
from colorsys import hsv_to_rgb
from dataclasses import dataclass, field
from itertools import chain, count
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.ticker import LogFormatter, ScalarFormatter

from nestopt.core.result import Result
from nestopt.replication.analysis.convergence import COSTS, Metric, convergence
from nestopt.replication.analysis.figure import Sheet
from nestopt.replication.analysis.results import Results
from nestopt.replication.analysis.style import COLOURS, Style, literal, style
from nestopt.replication.runfile import Runs
from nestopt.solving.ranking import held

MAPPING = Metric("gradient_mapping", "gradient mapping", "Gradient mapping")
GOLDEN = 0.618034  # of a turn between hues, which spreads any number of them evenly


@dataclass
class _AnyMethods(Results):
    """Methods that share no figure of the workflow may share a colour there, but not here."""

    names: dict[str, str] = field(default_factory=dict)  # each curve's method

    def style(self, curve: str) -> Style:
        taken: list[str] = []
        for position, each in enumerate(self.curves[: self.curves.index(curve) + 1]):
            usual = style(self.names[each], position)
            more = (to_hex(hsv_to_rgb(n * GOLDEN % 1, 0.8, 0.75)) for n in count())
            taken.append(next(c for c in chain([usual.colour], COLOURS, more) if c not in taken))
        return usual._replace(colour=taken[-1], label=self.labels[curve] or usual.label)


class Curve(NamedTuple):
    name: str  # of the method
    legend: str | None
    result: Result
    more_metrics: dict[str, np.ndarray]


def draw(
    path: Path,
    title: str,
    curves: dict[str, Curve],
    metrics: Sequence[Metric],
    cost: str = "samples",
    end: float | None = None,
) -> Sheet:
    title = "".join(sign if sign.isprintable() else "?" for sign in title)
    title = title if len(title) <= 70 else f"{title[:34]}…{title[-34:]}"
    results = _AnyMethods(
        panels=[title],
        labels={label: curve.legend for label, curve in curves.items()},
        runs={(title, label, "main"): _runs(curve, cost) for label, curve in curves.items()},
        names={label: curve.name for label, curve in curves.items()},
    )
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


def _plain_ticks(axes: Axes) -> None:
    """Typesetting the ticks as mathematics would take longer than solving most problems."""
    axes.xaxis.set_major_formatter(ScalarFormatter(useMathText=False))
    if axes.get_yscale() == "log":
        axes.yaxis.set_major_formatter(LogFormatter())
        axes.yaxis.set_minor_formatter(LogFormatter())
    else:
        axes.yaxis.set_major_formatter(ScalarFormatter(useMathText=False))


def _runs(curve: Curve, cost: str) -> Runs:
    """The workflow's plots have no axis of steps, so any cost takes the place of the samples."""
    result, trace = curve.result, curve.result.trace
    counts = trace.steps, getattr(trace, cost), trace.calls, trace.seconds / len(result.status)
    metrics = held(result) | curve.more_metrics
    return Runs({"data": {"grade": None}}, *counts, result.diverged, result.floored, metrics)
