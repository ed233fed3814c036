"""The kinds of check. Each gives effects with intervals, and the range they should lie in."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from nestopt.errors import NestoptError, unknown
from nestopt.replication.analysis.effects import Effect, fit_effects
from nestopt.replication.analysis.intervals import interval
from nestopt.replication.analysis.printed import final_percent
from nestopt.replication.analysis.results import Results
from nestopt.replication.grades import STAND_INS
from nestopt.replication.planning.claims import Check
from nestopt.replication.stored.run_file import Runs
from nestopt.solving.scoring import POINTS, floor_of, log_curves, mean_log

Experiments = Mapping[str, Results]
Numbers = tuple[float, float, float]  # an estimate and its interval
OVERALL = "mean over real data sets"


def bootstrap(
    per_run: np.ndarray, statistic: Callable[[np.ndarray], np.ndarray] = lambda means: means
) -> Numbers:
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
        return log_curves(self.cost(runs), runs.metrics[self.metric], at, floor_of(self.metric))

    def merit(self, runs: Runs, span: tuple[float, float]) -> np.ndarray:
        """Each run's statistic, signed so that more is better."""
        cost, values, statistic = self.cost(runs), runs.metrics[self.metric], self.check.statistic
        if statistic == "mean_log":
            return -mean_log(cost, values, span[1], span[0], floor_of(self.metric))
        if statistic not in ("mean", "final"):
            raise unknown("statistic", statistic, ["mean_log", "mean", "final"])
        at = np.linspace(*span, POINTS) if statistic == "mean" else [span[1]]
        return np.array([100 * np.interp(at, cost, run).mean() for run in np.nan_to_num(values)])

    def lead(self, first: Runs, second: Runs) -> np.ndarray:
        span = self.span(first, second)
        return self.merit(first, span) - self.merit(second, span)

    def label(self, curve: str) -> str:
        return self.results.label(curve)

    @property
    def is_real(self) -> bool:
        return self.results.grade([self.panel]) not in STAND_INS

    def effect(self, subject: str, unit: str, numbers: Numbers, **more: Any) -> Effect:
        about: dict[str, Any] = {"part": self.check.part, "decides": self.check.decides}
        about |= {"real": self.is_real, "panel": self.panel, **more}
        what = f"{subject}, {about['panel']}, {self.metric.replace('_', ' ')}"
        return Effect(what, unit, *numbers, **about)


def _cells(check: Check, experiments: Experiments) -> Iterator[_Cell]:
    """Synthetic panels say nothing about a paper, so they are left out."""
    results = experiments[check.experiment]
    for panel, metric in product(check.panels or results.panels, check.metrics):
        if results.grade([panel]) != "synthetic":
            yield _Cell(check, results, panel, metric)


def beats(check: Check, experiments: Experiments) -> Iterator[Effect]:
    unit = "decades" if check.statistic == "mean_log" else "points"
    most = math.inf if check.at_most is None else check.at_most
    limits = {"least": -check.slack or 0.0, "most": most}
    cells = list(_cells(check, experiments))
    if _pooled(check, "panels", "best") == "best":
        for cell in cells:
            subject = (
                f"lead of the best of {', '.join(map(cell.label, check.winners))} over the rest"
            )
            yield cell.effect(subject, unit, _lead_of_best(cell), **limits)
        return
    for metric, winner, loser in product(check.metrics, check.winners, check.losers):
        real = []
        for cell in (cell for cell in cells if cell.metric == metric):
            subject = f"lead of {cell.label(winner)} over {cell.label(loser)}"
            lead = cell.lead(cell.runs(winner), cell.runs(loser))
            role = {"decides": False, "pooled": True} if check.pooled else {}
            yield cell.effect(subject, unit, bootstrap(lead), **role, **limits)
            if cell.is_real:
                real.append(lead)
        if check.pooled and real:
            overall = bootstrap(np.mean(real, axis=0))
            yield cell.effect(subject, unit, overall, panel=OVERALL, real=True, **limits)


def _pooled(check: Check, *possible: str) -> str:
    if check.pooled and check.pooled not in possible:
        raise unknown(f"value of pooled for {check.kind}:", check.pooled, possible)
    return check.pooled


def _lead_of_best(cell: _Cell) -> Numbers:
    everyone = [cell.runs(curve) for curve in [*cell.check.winners, *cell.check.losers]]
    span, split = cell.span(*everyone), len(cell.check.winners)
    merits = np.column_stack([cell.merit(runs, span) for runs in everyone])
    return bootstrap(merits, lambda m: m[..., :split].max(axis=-1) - m[..., split:].max(axis=-1))


def leads(check: Check, experiments: Experiments) -> Iterator[Effect]:
    """At some time in the window, the winner is ahead of all the losers at once."""
    for cell, winner in product(_cells(check, experiments), check.winners):
        first, others = cell.runs(winner), [cell.runs(loser) for loser in check.losers]
        at = np.linspace(*cell.span(first, *others), 10 * POINTS)[1:]
        ahead = np.hstack([cell.logs(other, at) - cell.logs(first, at) for other in others])
        lead = bootstrap(ahead, partial(_greatest_lead, rivals=len(others)))
        subject = f"greatest early lead of {cell.label(winner)} over all others"
        yield cell.effect(subject, "decades", lead, least=check.decades)


def _greatest_lead(ahead: np.ndarray, rivals: int) -> np.ndarray:
    return ahead.reshape(*ahead.shape[:-1], rivals, -1).min(axis=-2).max(axis=-1)


def close(check: Check, experiments: Experiments) -> Iterator[Effect]:
    for cell, curve in product(_cells(check, experiments), check.curves):
        first, second = cell.runs(curve), cell.runs(check.to)
        at = np.linspace(*cell.span(first, second), POINTS)
        apart = bootstrap(cell.logs(first, at) - cell.logs(second, at), _mean_distance)
        subject = f"distance of {cell.label(curve)} from {cell.label(check.to)}"
        yield cell.effect(subject, "decades", apart, most=check.decades)


def _mean_distance(differences: np.ndarray) -> np.ndarray:
    return np.abs(differences).mean(axis=-1)


def linear(check: Check, experiments: Experiments) -> Iterator[Effect]:
    """A linear rate keeps its pace in decades per cost. Any power law keeps 0.34 of it here."""
    for cell, curve in product(_cells(check, experiments), check.curves):
        runs = cell.runs(curve)
        at = np.linspace(*cell.span(runs), POINTS)
        at_floor = cell.logs(runs, at).mean(axis=0) < math.log10(floor_of(cell.metric)) + 2
        end = at[np.argmax(at_floor)] if at_floor.any() else at[-1]
        logs = cell.logs(runs, end * np.array([0.1, 0.5, 1.0]))
        paces = -np.diff(logs, axis=1) / [0.4, 0.5]
        subject = f"late pace of {cell.label(curve)} over its early pace"
        limits = {"least": 0.5} if check.kind == "linear" else {"most": 0.5}
        yield cell.effect(subject, "", bootstrap(paces, _pace_kept), **limits)


def _pace_kept(paces: np.ndarray) -> np.ndarray:
    early, late = paces[..., 0], paces[..., 1]
    return np.divide(late, early, out=np.zeros_like(late), where=early > 0)


def slower(check: Check, experiments: Experiments) -> Iterator[Effect]:
    """In the first panel than in the second, by the decades gained from each one's own start."""
    if len(cells := list(_cells(check, experiments))) < 2:
        return
    hard, easy = cells
    both = {"panel": f"{hard.panel} against {easy.panel}", "real": hard.is_real and easy.is_real}
    for curve in check.curves:
        gains = []
        for cell in (hard, easy):
            runs = cell.runs(curve)
            gains.append(cell.merit(runs, cell.span(runs)) + cell.logs(runs, np.zeros(1))[:, 0])
        lag = bootstrap(gains[1] - gains[0])
        yield hard.effect(f"lag of {hard.label(curve)}", "decades", lag, least=0.0, **both)


def converges(check: Check, experiments: Experiments) -> Iterator[Effect]:
    limits = {"least" if check.kind == "converges" else "most": check.decades}
    for cell, curve in product(_cells(check, experiments), check.curves):
        runs = cell.runs(curve)
        logs = cell.logs(runs, np.array([0, cell.cost(runs)[-1]]))
        fall = bootstrap(logs[:, 0] - logs[:, 1])
        yield cell.effect(f"fall of {cell.label(curve)}", "decades", fall, **limits)


def best_step(check: Check, experiments: Experiments) -> Iterator[Effect]:
    """The paper's choice against the best other candidate of the tuning, on the reported seeds."""
    for cell in _cells(check, experiments):
        leads = {}
        for curve in check.curves:
            stated = cell.results.get(cell.panel, curve)
            rival, tuning = cell.results.rival(cell.panel, curve), stated.about["tuning"]
            if rival is None or tuning is None:
                raise NestoptError(f"{curve} has run no other step. Give it `chosen` and a `grid`.")
            cell = replace(cell, metric=tuning["score"])
            leads[cell.label(curve)] = cell.lead(stated, rival)
        if _pooled(check, "curves"):
            leads = {"the methods on average": np.mean(list(leads.values()), axis=0)}
        for label, lead in leads.items():
            subject = f"lead of the paper's step over the best other one for {label}"
            yield cell.effect(subject, "decades", bootstrap(lead), least=-check.slack or 0.0)


def matches(check: Check, experiments: Experiments) -> Iterator[Effect]:
    """Our final accuracy lies within the spread that the paper prints beside its own."""
    for cell, curve in product(_cells(check, experiments), check.curves):
        mean, spread = experiments[check.to].published[cell.panel][curve][cell.metric]
        ours = final_percent(cell.runs(curve), cell.metric)
        subject = f"{cell.label(curve)} less the paper's {mean}"
        yield cell.effect(subject, "points", bootstrap(ours - mean), least=-spread, most=spread)


def rate(check: Check, experiments: Experiments) -> Iterator[Effect]:
    yield from fit_effects(experiments[check.experiment].row(check.row)["fits"], check.tolerance)


# A new kind of check is a function above, and a line here.
KINDS: dict[str, Callable[[Check, Experiments], Iterator[Effect]]] = {
    "beats": beats,
    "leads": leads,
    "close": close,
    "linear": linear,
    "stalls": linear,
    "slower": slower,
    "converges": converges,
    "fails": converges,
    "best_step": best_step,
    "matches": matches,
    "rate": rate,
}
