"""The kinds of check. Each gives effects with intervals, and the range they should lie in."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import product

import numpy as np

from nestopt.analysis.claims import Check
from nestopt.analysis.intervals import interval
from nestopt.analysis.results import Results
from nestopt.errors import unknown
from nestopt.experiments.runfile import Runs
from nestopt.scoring import FLOOR, POINTS, log_curves, mean_log

Experiments = Mapping[str, Results]


@dataclass(frozen=True)
class Effect:
    """An estimate with its 95% interval. The claim needs it above `least` and at most `most`."""

    what: str
    unit: str
    estimate: float
    low: float
    high: float
    least: float = -math.inf
    most: float = math.inf

    @property
    def holds(self) -> bool:
        return self.low > self.least and self.high <= self.most

    @property
    def fails(self) -> bool:
        return self.high < self.least or self.low > self.most

    @property
    def margin(self) -> float:
        return min(self.estimate - self.least, self.most - self.estimate)


def bootstrap(
    per_run: np.ndarray, statistic: Callable[[np.ndarray], np.ndarray] = lambda means: means
) -> tuple[float, float, float]:
    """A statistic of the mean over runs (the first axis), with its 95% percentile interval.

    Methods share their seeds and splits, so differences between them are resampled in pairs.
    """
    low, high = interval(per_run, statistic)
    return float(statistic(per_run.mean(axis=0))), float(low), float(high)


@dataclass
class _Cell:
    """One metric in one panel, as a check sees it."""

    check: Check
    results: Results
    panel: str
    metric: str

    def runs(self, curve: str, variant: str | None = None) -> Runs:
        runs = self.results.get(self.panel, curve, variant or self.check.variant)
        if self.metric not in runs.metrics:
            raise unknown("metric", self.metric, runs.metrics)
        return runs

    def cost(self, runs: Runs) -> np.ndarray:
        return getattr(runs, self.check.cost or runs.about["axis"])

    def span(self, *curves: Runs) -> tuple[float, float]:
        """The check's window, of the cost that all of these curves reached."""
        ends = [self.cost(runs)[-1] for runs in curves if not runs.diverged.all()]
        end = min(ends, default=max(self.cost(runs)[-1] for runs in curves))
        return self.check.window[0] * end, self.check.window[1] * end

    def logs(self, runs: Runs, at: np.ndarray) -> np.ndarray:
        return log_curves(self.cost(runs), runs.metrics[self.metric], at)

    def merit(self, runs: Runs, span: tuple[float, float]) -> np.ndarray:
        """Each run's statistic, signed so that more is better."""
        cost, values, statistic = self.cost(runs), runs.metrics[self.metric], self.check.statistic
        if statistic == "mean_log":
            return -mean_log(cost, values, span[1], span[0])
        if statistic not in ("mean", "final"):
            raise unknown("statistic", statistic, ["mean_log", "mean", "final"])
        at = np.linspace(*span, POINTS) if statistic == "mean" else [span[1]]
        return np.array([100 * np.interp(at, cost, run).mean() for run in np.nan_to_num(values)])

    def name(self, subject: str) -> str:
        return f"{subject}, {self.panel}, {self.metric.replace('_', ' ')}"

    def label(self, curve: str) -> str:
        return self.results.style(curve).label


def _cells(check: Check, experiments: Experiments) -> Iterator[_Cell]:
    results = experiments[check.experiment]
    for panel, metric in product(check.panels or results.panels, check.metrics):
        yield _Cell(check, results, panel, metric)


def beats(check: Check, experiments: Experiments) -> Iterator[Effect]:
    unit = "decades" if check.statistic == "mean_log" else "points"
    most = math.inf if check.at_most is None else check.at_most
    for cell, winner, loser in product(_cells(check, experiments), check.winners, check.losers):
        first, second = cell.runs(winner), cell.runs(loser)
        span = cell.span(first, second)
        lead = bootstrap(cell.merit(first, span) - cell.merit(second, span))
        what = cell.name(f"lead of {cell.label(winner)} over {cell.label(loser)}")
        yield Effect(what, unit, *lead, least=-check.slack or 0.0, most=most)


def close(check: Check, experiments: Experiments) -> Iterator[Effect]:
    for cell, curve in product(_cells(check, experiments), check.curves):
        first, second = cell.runs(curve), cell.runs(check.to)
        at = np.linspace(*cell.span(first, second), POINTS)
        apart = bootstrap(cell.logs(first, at) - cell.logs(second, at), _mean_distance)
        what = cell.name(f"distance of {cell.label(curve)} from {cell.label(check.to)}")
        yield Effect(what, "decades", *apart, most=check.decades)


def _mean_distance(differences: np.ndarray) -> np.ndarray:
    return np.abs(differences).mean(axis=-1)


def linear(check: Check, experiments: Experiments) -> Iterator[Effect]:
    """A linear rate keeps its pace in decades per cost. Any power law keeps 0.34 of it here."""
    for cell, curve in product(_cells(check, experiments), check.curves):
        runs = cell.runs(curve)
        at = np.linspace(*cell.span(runs), POINTS)
        at_floor = cell.logs(runs, at).mean(axis=0) < math.log10(FLOOR) + 2
        end = at[np.argmax(at_floor)] if at_floor.any() else at[-1]
        logs = cell.logs(runs, end * np.array([0.1, 0.5, 1.0]))
        paces = -np.diff(logs, axis=1) / [0.4, 0.5]
        what = cell.name(f"late pace of {cell.label(curve)} over its early pace")
        limits = {"least": 0.5} if check.kind == "linear" else {"most": 0.5}
        yield Effect(what, "", *bootstrap(paces, _pace_kept), **limits)


def _pace_kept(paces: np.ndarray) -> np.ndarray:
    early, late = paces[..., 0], paces[..., 1]
    return np.divide(late, early, out=np.zeros_like(late), where=early > 0)


def slower(check: Check, experiments: Experiments) -> Iterator[Effect]:
    """In the first panel than in the second, by the decades gained from each one's own start."""
    hard, easy = _cells(check, experiments)
    for curve in check.curves:
        gains = []
        for cell in (hard, easy):
            runs = cell.runs(curve)
            gains.append(cell.merit(runs, cell.span(runs)) + cell.logs(runs, np.zeros(1))[:, 0])
        what = f"gain of {hard.label(curve)} at {easy.panel} less its gain at {hard.panel}"
        yield Effect(what, "decades", *bootstrap(gains[1] - gains[0]), least=0.0)


def converges(check: Check, experiments: Experiments) -> Iterator[Effect]:
    limits = {"least" if check.kind == "converges" else "most": check.decades}
    for cell, curve in product(_cells(check, experiments), check.curves):
        runs = cell.runs(curve)
        logs = cell.logs(runs, np.array([0, cell.cost(runs)[-1]]))
        fall = bootstrap(logs[:, 0] - logs[:, 1])
        yield Effect(cell.name(f"fall of {cell.label(curve)}"), "decades", *fall, **limits)


def best_step(check: Check, experiments: Experiments) -> Iterator[Effect]:
    """The paper's choice against the best other candidate: on the reported seeds if that one won
    the tuning, and otherwise on the tuning seeds, the only ones it has run on."""
    results = experiments[check.experiment]
    for panel, curve in product(check.panels or results.panels, check.curves):
        main = results.get(panel, curve)
        tuning, chosen = main.about["tuning"], main.about["options"]
        cell = _Cell(check, results, panel, tuning["score"])
        if tuning["retuned"] != chosen:
            rival, other = tuning["retuned"], cell.runs(curve, "retuned")
            span = cell.span(main, other)
            leads = cell.merit(main, span) - cell.merit(other, span)
        else:
            ranked = sorted(tuning["candidates"], key=lambda c: (c["diverged"], sum(c["scores"])))
            rival, leads = (
                ranked[1]["options"],
                np.subtract(ranked[1]["scores"], ranked[0]["scores"]),
            )
        steps = f"step {chosen['step']:g} over step {rival['step']:g}"
        what = cell.name(f"lead of {steps} for {cell.label(curve)}")
        yield Effect(what, "decades", *bootstrap(leads), least=0.0)


def matches(check: Check, experiments: Experiments) -> Iterator[Effect]:
    """Our final accuracy lies within the spread that the paper prints beside its own."""
    for cell, curve in product(_cells(check, experiments), check.curves):
        mean, spread = experiments[check.to].published[cell.panel][curve][cell.metric]
        ours = 100 * np.nan_to_num(cell.runs(curve).metrics[cell.metric][:, -1])
        what = cell.name(f"{cell.label(curve)} less the paper's {mean}")
        yield Effect(what, "points", *bootstrap(ours - mean), least=-spread, most=spread)


def rate(check: Check, experiments: Experiments) -> Iterator[Effect]:
    measurements = experiments[check.experiment].measurements.values()
    rows = {name: row for each in measurements for name, row in each["rows"].items()}
    if check.row not in rows:
        raise unknown("row", check.row, rows)
    for fit in rows[check.row]["fits"]:
        measured = fit["estimate"], fit["low"], fit["high"]
        yield Effect(fit["name"], "", *measured, most=fit["bound"] + check.tolerance)


KINDS = {
    **{kind.__name__: kind for kind in (beats, close, linear, slower, converges)},
    **{kind.__name__: kind for kind in (best_step, matches, rate)},
    "stalls": linear,
    "fails": converges,
}
