"""The stored results of one experiment."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from nestopt import grades
from nestopt.analysis.style import Style, style
from nestopt.analysis.tables import Table
from nestopt.errors import unknown
from nestopt.experiments.runfile import Runs, read_runs
from nestopt.files import read_json


@dataclass
class Results:
    panels: list[str] = field(default_factory=list)
    labels: dict[str, str | None] = field(default_factory=dict)  # by curve, in the config's order
    runs: dict[tuple[str, str, str], Runs] = field(default_factory=dict)  # panel, curve, variant
    measurements: dict[str, Any] = field(default_factory=dict)
    reduced: str | None = None
    published: dict[str, Any] = field(default_factory=dict)
    shown_in: list[str] = field(default_factory=list)  # tables and figures, such as civr/fig1

    @classmethod
    def read(cls, files: list[str], **about: Any) -> "Results":
        results = cls(**about)
        for path in map(Path, files):
            if path.suffix == ".json":
                results.measurements[path.name.split(".")[0]] = read_json(path)
                continue
            for runs in read_runs(path):
                key = runs.about["panel"], runs.about["curve"], runs.about["variant"]
                results.runs[key] = (
                    results.runs[key].extended(runs) if key in results.runs else runs
                )
        return results

    @property
    def curves(self) -> list[str]:
        return list(self.labels)

    def get(self, panel: str, curve: str, variant: str = "main") -> Runs:
        """The retuned runs are the main ones wherever retuning chose the same options."""
        if panel not in self.panels:
            raise unknown("panel", panel, self.panels)
        if curve not in self.labels:
            raise unknown("curve", curve, self.labels)
        return self.runs.get((panel, curve, variant)) or self.runs[panel, curve, "main"]

    def style(self, curve: str) -> Style:
        usual = style(curve, self.curves.index(curve))
        return usual._replace(label=self.labels[curve] or usual.label)

    def data(self, panel: str) -> dict[str, Any]:
        return self.get(panel, self.curves[0]).about["data"]

    def grade(self, panels: list[str] | None = None) -> str:
        return grades.worst(self.data(panel)["grade"] for panel in panels or self.panels)

    def settings(self) -> Table:
        """What each curve ran with, what tuning preferred, and how the runs fared."""
        rows = []
        for panel in self.panels:
            for curve in self.curves:
                runs = self.get(panel, curve)
                about, tuning = runs.about, runs.about["tuning"]
                rows.append(
                    [
                        panel,
                        self.style(curve).label,
                        f"{_options(about['options'])} ({about['chosen_by']})",
                        _options(tuning["winner"], tuning["edges"]) if tuning else "",
                        _options(tuning["retuned"], tuning["retuned_edges"]) if tuning else "",
                        f"{runs.diverged.sum()} of {len(runs.diverged)}",
                        f"{runs.floored.mean():.3g}",
                    ]
                )
        header = ["Panel", "Method", "Shown (set by)", "Best of grid", "Best with retuning"]
        return Table([*header, "Diverged", "Floored per run"], rows)


def _options(options: dict[str, Any], edges: list[str] | None = None) -> str:
    shown = [
        f"{name}={value:g}" if isinstance(value, float) else f"{name}={value}"
        for name, value in options.items()
    ]
    flag = f" [edge: {', '.join(edges)}]" if edges else ""
    return (", ".join(shown) or "as configured") + flag
