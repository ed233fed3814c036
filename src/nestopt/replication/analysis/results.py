"""The stored results of one experiment."""

from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from nestopt.errors import unknown
from nestopt.replication import grades
from nestopt.replication.analysis.style import Style, distinct, style
from nestopt.replication.analysis.tables import Table
from nestopt.replication.files import read_json
from nestopt.replication.planning.output_config import GivenLayout, Indexes, ResultsIndex
from nestopt.replication.stored.caption_file import CurveSummary, DataUsed
from nestopt.replication.stored.rate_file import Fits, MeasuredRow
from nestopt.replication.stored.run_file import Runs, read_runs
from nestopt.replication.stored.tuning_file import MethodOptions, Tuning
from nestopt.solving.scoring import floor_of, mean_log


@dataclass
class Results:
    panels: list[str] = field(default_factory=list)
    labels: dict[str, str | None] = field(default_factory=dict)  # by curve, in the config's order
    runs: dict[tuple[str, str, str], Runs] = field(default_factory=dict)  # panel, curve, variant
    measurements: dict[str, Any] = field(default_factory=dict)
    reduced: str | None = None
    published: dict[str, Any] = field(default_factory=dict)
    shown_in: list[str] = field(default_factory=list)  # tables and figures, such as civr/fig1
    retune: bool = True  # whether the best of all candidates was run too
    preview: bool = False  # of what the study runs
    checks_chosen: bool = True  # whether the options that the paper states were put to a search
    origins: dict[tuple[str, str], str] = field(default_factory=dict)  # each curve's run file
    looks: dict[str, dict[str, str]] = field(default_factory=dict)  # by curve, its key `style`
    layout: GivenLayout = field(default_factory=GivenLayout)
    shown: list[str] = field(default_factory=list)  # the metrics to show, if the config says
    methods: dict[str, str] = field(default_factory=dict)  # by curve, if not the curve's own name

    @classmethod
    def read(cls, index: ResultsIndex) -> "Results":
        """Its `picks` say which of each file's panels stands for each of ours. Default: all."""
        about: dict[str, Any] = dict(index)
        files, picks = about.pop("files"), about.pop("picks", None)
        results = cls(**about)
        for name in files:
            path = Path(name)
            if path.suffix == ".json":
                results.measurements[path.name.split(".")[0]] = read_json(path)
                continue
            for runs in read_runs(path):
                stored = runs.about["panel"]
                for panel, source in picks[name].items() if picks else [(stored, stored)]:
                    if source == stored:
                        results._add((panel, runs.about["curve"], runs.about["variant"]), runs)
                        results.origins[panel, runs.about["curve"]] = name
        return results

    def _add(self, key: tuple[str, str, str], runs: Runs) -> None:
        self.runs[key] = self.runs[key].extended(runs) if key in self.runs else runs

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

    def rival(self, panel: str, curve: str) -> Runs | None:
        """The runs of the best candidate other than the paper's choice."""
        return self.runs.get((panel, curve, "retuned")) or self.runs.get(
            (panel, curve, "runner_up")
        )

    @property
    def rows(self) -> dict[str, MeasuredRow]:
        """The measured rows of a complexity table."""
        return {key: row for it in self.measurements.values() for key, row in it["rows"].items()}

    def row(self, name: str) -> Fits:
        if name not in self.rows:
            raise unknown("row", name, self.rows)
        return self.rows[name]

    def style(self, curve: str) -> Style:
        usual = {c: style(self.methods.get(c, c), place) for place, c in enumerate(self.curves)}
        chosen = distinct(usual, self.looks)[curve]
        return chosen._replace(label=self.labels[curve] or chosen.label)

    def label(self, curve: str) -> str:
        return self.labels[curve] or style(self.methods.get(curve, curve)).label

    def data(self, panel: str) -> DataUsed:
        return self.get(panel, self.curves[0]).about["data"]

    def grade(self, panels: list[str] | None = None) -> str:
        return grades.worst(self.data(panel)["grade"] for panel in panels or self.panels)

    def settings(self) -> Table:
        """What each curve ran with, what tuning preferred, and how the runs fared."""
        rows = []
        for panel, curve in product(self.panels, self.curves):
            runs = self.get(panel, curve)
            about, tuning = runs.about, runs.about["tuning"]
            rows.append(
                [
                    panel,
                    self.style(curve).label,
                    f"{options_text(about['options'])} ({about['chosen_by']})",
                    _winner(tuning, tuning["winner"], tuning["edges"]) if tuning else "",
                    _winner(tuning, tuning["retuned"], tuning["retuned_edges"]) if tuning else "",
                    *(f"{each.sum()} of {len(each)}" for each in (runs.diverged, runs.stuck)),
                    f"{runs.floored.mean():.3g}",
                ]
            )
        header = ["Panel", "Method", "Shown (set by)", "Best of grid", "Best with retuning"]
        header += ["Diverged", "Stuck", "Floored per run"]
        tuned, retuned, empty = 3, 4, set()
        if not any(row[tuned] for row in rows):
            empty.add(tuned)
        if all(row[tuned] == row[retuned] for row in rows):
            empty.add(retuned)
        lines = [[c for k, c in enumerate(line) if k not in empty] for line in [header, *rows]]
        return Table(lines[0], lines[1:])

    def summaries(self) -> list[CurveSummary]:
        summaries = []
        for panel, curve in product(self.panels, self.curves):
            runs = self.get(panel, curve)
            summary = CurveSummary(
                panel=panel,
                curve=curve,
                runs=len(runs.diverged),
                label=self.style(curve).label,
                options=runs.about["options"],
                chosen_by=runs.about["chosen_by"],
                opening=runs.about.get("opening"),
                probe=runs.about.get("probe"),
                diverged=int(runs.diverged.sum()),
                stuck=int(runs.stuck.sum()),
            )
            if summary.chosen_by == "tuning" and (tuning := runs.about["tuning"]):
                summary.as_good = _as_good(runs, tuning)
            summaries.append(summary)
        return summaries


def read_all(indexes: Indexes) -> dict[str, Results]:
    return {name: Results.read(index) for name, index in indexes.items()}


def _as_good(runs: Runs, tuning: Tuning) -> list[MethodOptions]:
    """The candidates that chance could have made the winner: they are within its runs' spread."""
    cost = getattr(runs, runs.about["axis"])
    # Where tuning has data of its own, the runs have the same metric under another prefix.
    alike = [name for name in runs.metrics if name.endswith(tuning["score"].rpartition("_")[2])]
    metric = tuning["score"] if tuning["score"] in runs.metrics else (alike or ["objective"])[0]
    scores = mean_log(cost, runs.metrics[metric], cost[-1], 0, floor_of(metric))
    first = min(len(each["scores"]) for each in tuning["candidates"])
    tried = [(each["options"], np.mean(each["scores"][:first])) for each in tuning["candidates"]]
    won = next(score for options, score in tried if options == runs.about["options"])
    spread = 3 * scores.std() * (2 / first) ** 0.5
    return [options for options, score in tried if score <= won + spread]


def _winner(tuning: Tuning, options: MethodOptions, edges: list[str]) -> str:
    if not edges:
        return options_text(options)
    growing = tuning.get("grow", [])
    named = [name if name in growing else f"{name} (the grid is fixed)" for name in edges]
    return f"{options_text(options)} [edge: {', '.join(named)}]"


def options_text(options: MethodOptions) -> str:
    shown = [
        f"{name}={value:g}" if isinstance(value, float) else f"{name}={value}"
        for name, value in options.items()
    ]
    return ", ".join(shown) or "as configured"
