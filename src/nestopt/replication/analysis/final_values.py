"""The table of a figure's final values, as mean ± standard deviation over the runs."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from nestopt.replication.analysis.convergence import Metric
from nestopt.replication.analysis.results import Results
from nestopt.replication.analysis.tables import Table, latex_text, markdown_text

CAPTION = "Final values, as mean ± standard deviation over the runs. The best mean is in bold."


class FinalValue(NamedTuple):
    """A method that has a diverged run has no mean."""

    mean: float
    deviation: float
    runs: int
    diverged: int
    is_best: bool = False

    def digits(self, decimals: int | None) -> tuple[str, str, int | None]:
        """The two numbers, and their power of ten if there are no fixed `decimals`."""
        if decimals is not None:
            return f"{self.mean:.{decimals}f}", f"{self.deviation:.{decimals}f}", None
        power = int(f"{self.mean:.2e}".partition("e")[2])
        return f"{self.mean / 10**power:.2f}", f"{self.deviation / 10**power:.2f}", power


class FinalValues(Table):
    """A column for each panel, and a block of rows for each metric. The CSV has plain numbers."""

    def __init__(self, results: Results, metrics: Sequence[Metric]) -> None:
        self._panels, self._labels = results.panels, [results.label(c) for c in results.curves]
        self._blocks = {m.label: [_column(results, p, m) for p in self._panels] for m in metrics}
        rows = [
            [metric.key, panel, label, f"{cell.mean:.7g}", f"{cell.deviation:.7g}", *cell[2:4]]
            for metric in metrics
            for panel, column in zip(self._panels, self._blocks[metric.label], strict=True)
            for label, cell in zip(self._labels, column, strict=True)
        ]
        super().__init__(["metric", "panel", "method", "mean", "std", "runs", "diverged"], rows)

    def markdown(self) -> str:
        lines = [["Metric", "Method", *map(markdown_text, self._panels)]]
        lines.append(["---", "---", *["---:"] * len(self._panels)])
        for metric in self._blocks:
            for label, cells in self._rows(metric):
                lines.append([metric, markdown_text(label), *(_markdown(*it) for it in cells)])
        return "".join(f"| {' | '.join(line)} |\n" for line in lines)

    def latex(self) -> str:
        """A `tabular` that needs only the booktabs package. Numbers are aligned at their ±."""
        count = len(self._panels)
        heads = [rf"\multicolumn{{2}}{{c}}{{{latex_text(panel)}}}" for panel in self._panels]
        lines = [rf"\begin{{tabular}}{{@{{}}l*{{{count}}}{{r@{{}}l}}@{{}}}}", r"\toprule"]
        lines.append(" & ".join(["Method", *heads]) + r" \\")
        for metric in self._blocks:
            heading = rf"\multicolumn{{{1 + 2 * count}}}{{@{{}}l}}{{\emph{{{latex_text(metric)}}}}}"
            lines += [r"\midrule", heading + r" \\"]
            for label, cells in self._rows(metric):
                lines.append(
                    " & ".join([latex_text(label), *(_latex(*it) for it in cells)]) + r" \\"
                )
        return "\n".join([*lines, r"\bottomrule", r"\end{tabular}"]) + "\n"

    _repr_markdown_ = markdown

    def _rows(self, metric: str) -> Iterator[tuple[str, list[tuple[FinalValue, int | None]]]]:
        columns = self._blocks[metric]
        decimals = _decimals([cell for column in columns for cell in column])
        for row, label in enumerate(self._labels):
            yield label, [(column[row], decimals) for column in columns]


def _column(results: Results, panel: str, metric: Metric) -> list[FinalValue]:
    cells = []
    for curve in results.curves:
        runs = results.get(panel, curve)
        ends = np.where(runs.diverged, np.nan, runs.metrics[metric.key][:, -1])
        deviation = ends.std(ddof=min(len(ends) - 1, 1))
        cells.append(
            FinalValue(float(ends.mean()), float(deviation), len(ends), int(np.isnan(ends).sum()))
        )
    means = [cell.mean for cell in cells if not cell.diverged]
    best = (max if metric.key.endswith("accuracy") else min)(means, default=None)
    return [cell._replace(is_best=cell.mean == best) for cell in cells]


def _decimals(cells: Sequence[FinalValue]) -> int | None:
    """Enough for the median spread, or None where the sizes call for powers of ten."""
    sound = [cell for cell in cells if not cell.diverged]
    if not all(0.01 <= abs(cell.mean) < 1e4 for cell in sound):
        return None
    spread = float(np.median([cell.deviation for cell in sound] or [0.0]))
    return min(max(1 - math.floor(math.log10(spread)), 1), 6) if spread else 4


def _markdown(cell: FinalValue, decimals: int | None) -> str:
    if cell.diverged:
        return f"{cell.diverged} of {cell.runs} diverged"
    mean, deviation, power = cell.digits(decimals)
    text = f"{mean} ± {deviation}" if power is None else f"({mean} ± {deviation})e{power}"
    return f"**{text}**" if cell.is_best else text


def _latex(cell: FinalValue, decimals: int | None) -> str:
    if cell.diverged:
        return rf"\multicolumn{{2}}{{c}}{{{cell.diverged} of {cell.runs} diverged}}"
    mean, deviation, power = cell.digits(decimals)
    halves = [mean, rf"{{}}\pm {deviation}"]
    if power is not None:
        halves = [f"({halves[0]}", rf"{halves[1]})\,10^{{{power}}}"]
    return " & ".join(rf"{{\boldmath${half}$}}" if cell.is_best else f"${half}$" for half in halves)
