"""The commands' convergence plots, drawn as the workflow's are."""

import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from nestopt.cli.request import short_name
from nestopt.core.result import Result, Status
from nestopt.replication.analysis.convergence import COSTS, Metric, convergence
from nestopt.replication.analysis.figure import Sheet
from nestopt.replication.analysis.results import Results
from nestopt.replication.analysis.style import DASH_DOT, DASHED, DOTTED, Style, literal
from nestopt.replication.runfile import Runs

MAPPING = Metric("gradient_mapping", "gradient mapping", "Gradient mapping")


class _AnyMethods(Results):
    """Methods that share no figure of the workflow may share a colour and a line."""

    def style(self, curve: str) -> Style:
        taken: set[tuple[str, tuple[float, ...]]] = set()
        for each in self.curves[: self.curves.index(curve) + 1]:
            usual = super().style(each)
            lines = (usual.dashes, DASHED, DOTTED, DASH_DOT)
            dashes = next((line for line in lines if (usual.colour, line) not in taken), lines[0])
            taken.add((usual.colour, dashes))
        return usual._replace(dashes=dashes)


def curves(result: Result) -> Runs:
    """A result's traces, in which a run that has converged keeps its last values."""
    trace = result.trace
    metrics = {name: values.copy() for name, values in trace.metrics.items()}
    for run, status in enumerate(result.status):
        if status is Status.CONVERGED:
            last = np.searchsorted(trace.steps, result.steps[run])
            for values in metrics.values():
                values[run, last:] = values[run, last]
    counts = trace.steps, trace.samples, trace.calls, trace.seconds / len(result.status)
    return Runs({"data": {"grade": None}}, *counts, result.diverged, result.floored, metrics)


def draw(
    path: Path, title: str, runs: dict[str, Runs], metrics: Sequence[Metric], cost: str = "samples"
) -> Sheet:
    title = "".join(sign if sign.isprintable() else "?" for sign in title)
    title = title if len(title) <= 70 else f"{title[:34]}…{title[-34:]}"
    results = _AnyMethods(
        panels=[title],
        labels={name: short_name(name) if ":" in name else None for name in runs},
        runs={(title, name, "main"): each for name, each in runs.items()},
    )
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        # A file's name may have signs that the font lacks, and a diverged run has no good scale.
        warnings.simplefilter("ignore", UserWarning)
        sheet = convergence(results, metrics, cost if cost in COSTS else "samples", len(metrics))
        for axes in sheet.axes.flat:
            axes.set_title("")
        sheet.figure.suptitle(literal(title))
        sheet.finish().savefig(path)
    return sheet
