"""Measures the rows of a complexity table. `docs/complexity.md` describes the method."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import partial
from typing import Any

import numpy as np

from nestopt.core.method import Method
from nestopt.core.sampling import seed_from
from nestopt.errors import NestoptError, unknown
from nestopt.methods import theorems
from nestopt.methods.theorems import Schedule, named_schedule
from nestopt.replication.experiments.rates import baselines, controls, fits
from nestopt.replication.experiments.rates.known_problems import KnownProblem, instance
from nestopt.replication.experiments.rates.observe import QUANTITIES, Observed, Window, observe

Change = Callable[[Method], Method]

GRIDS = ("steps", "horizons", "precisions", "periods")
FIT_NAMES = {
    "precision": "exponent in 1/ε",
    "contraction": "contraction",
    "size": "exponent in n",
    "condition": "exponent in κ",
}


@dataclass(frozen=True)
class Study:
    """One row's settings. Exactly one of the four grids is given.

    Args:
        problem: A family of `problems` and its options.
        schedule: A function of `theorems` or `baselines`, which is given `options`.
        quantity: The precision, one of `QUANTITIES`.
        bounds: The published value of each fit, by its key in `FIT_NAMES`.
        output: The `last` iterate, or a `random` one of the last stage.
        steps: Read one run after each of these numbers of steps.
        horizons: Run anew for each of these numbers of steps.
        precisions: Run anew for each target, as long as the theorem says.
        periods: Run this many restart periods or epochs, for a linear rate.
        sizes: The n of the finite sums. The middle one serves the other fits. Default: streams.
        curvatures: Those of `bowl`, for the exponent in κ.
        per_stage: Divide the cost by the number of stages, which is the bound's log(1/ε).
        unit: Count `samples` or oracle `calls`.
        records: The iterates graded in each stage. Those between them are interpolated.
        also: Changes to the problem that make a second one. The row has to hold on both.
        controls: Keys of `controls.NAMES`. Each is put to the row's own test.
    """

    problem: dict[str, Any]
    schedule: str
    quantity: str
    bounds: dict[str, float]
    options: dict[str, Any] = field(default_factory=dict)
    output: str = "random"
    steps: Sequence[int] = ()
    horizons: Sequence[int] = ()
    precisions: Sequence[float] = ()
    periods: int = 0
    sizes: Sequence[int] = ()
    curvatures: Sequence[float] = ()
    per_stage: bool = False
    unit: str = "samples"
    runs: int = 32
    records: int = 128
    also: dict[str, Any] = field(default_factory=dict)
    controls: Sequence[str] = ()

    @classmethod
    def of(cls, row: str, settings: dict[str, Any]) -> "Study":
        _require("setting of a row", settings, [option.name for option in fields(cls)])
        study = cls(**settings)
        _require("quantity", [study.quantity], QUANTITIES)
        _require("output", [study.output], ["last", "random"])
        _require("unit", [study.unit], ["samples", "calls"])
        _require("control", study.controls, controls.NAMES)
        if "sgd" in study.controls and study.periods:
            raise NestoptError(f"Row {row} has a linear rate, which SGD has not. Leave sgd out.")
        if sum(bool(getattr(study, grid)) for grid in GRIDS) != 1:
            raise NestoptError(f"Row {row} needs one grid. Give one of: {', '.join(GRIDS)}.")
        possible = ["contraction" if study.periods else "precision"]
        possible += ["size"] * (len(study.sizes) > 1) + ["condition"] * (len(study.curvatures) > 1)
        _require(f"bound of row {row}", study.bounds, possible)
        return study

    def toy(self, runs: int) -> "Study":
        """A few short runs on two points of each grid."""
        return replace(
            self,
            runs=runs,
            records=8,
            steps=[steps // 8 for steps in self.steps[:2]],
            horizons=[steps // 8 for steps in self.horizons[:2]],
            precisions=[4 * precision for precision in self.precisions[:2]],
            periods=min(self.periods, 2),
            sizes=self.sizes[:2],
            curvatures=self.curvatures[:2],
        )


def measure(settings: dict[str, Any]) -> dict[str, Any]:
    """Measure `rows`, each over the `defaults`. `toy_runs` cuts them down to a smoke test."""
    _require("setting", settings, ["rows", "defaults", "toy_runs"])
    rows = {}
    for row, given in settings["rows"].items():
        study = Study.of(row, settings.get("defaults", {}) | given)
        rows[row] = _row(row, study.toy(runs) if (runs := settings.get("toy_runs")) else study)
    return {"rows": rows}


def _row(row: str, study: Study) -> dict[str, Any]:
    seeds = [seed_from("rates", row, run) for run in range(study.runs)]
    size = study.sizes[(len(study.sizes) - 1) // 2] if study.sizes else None
    found: list[dict[str, Any]] = []
    curves: list[Observed] = []
    against: dict[str, list[Any]] = {controls.NAMES[name]: [] for name in study.controls}
    for changes in [{}, *[study.also] * bool(study.also)]:
        each = replace(study, problem=study.problem | changes)
        suffix = f" ({' '.join(changes)})" * bool(changes)
        own, observed = _fits(each, size, seeds, suffix, lambda method: method)
        found, curves = found + own, curves + observed
        if "memoryless" in study.controls:
            weaker, _ = _fits(each, size, seeds, suffix, controls.memoryless)
            against[controls.NAMES["memoryless"]] += weaker
        if "sgd" in study.controls:
            how = {key: getattr(study, key) for key in ("quantity", "unit", "records")}
            problem = instance(size=size, **each.problem)
            sgd = controls.tuned_sgd(problem, observed[0].cost, study.output, seeds, **how)
            fit = _summary(study, "precision", suffix, fits.precision_exponent(sgd))
            against[controls.NAMES["sgd"]].append(fit)
    return {
        "fits": found,
        "controls": against,
        "quantity": QUANTITIES[study.quantity],
        "output": study.output,
        "unit": study.unit + " per stage" * study.per_stage,
        "linear": bool(study.periods),
        "problem": study.problem,
        "size": size,
        "sizes": list(study.sizes),
        "runs": study.runs,
        "reach": max(curve.reach for curve in curves),
        "diverged": sum(curve.diverged for curve in curves),
    }


def _fits(
    study: Study, size: int | None, seeds: list[int], suffix: str, changed: Change
) -> tuple[list[dict[str, Any]], list[Observed]]:
    """A summary of each fit, and the curves behind them, that of the main problem first."""
    made = partial(instance, **study.problem)
    varied = {
        "size": [made(size=each) for each in study.sizes],
        "condition": [made(size=size, curvature=each) for each in study.curvatures],
    }
    main = made(size=size)
    distinct = {id(each): each for each in [main, *varied["size"], *varied["condition"]]}
    curves = {key: _curve(study, each, seeds, changed) for key, each in distinct.items()}

    found = []
    for kind in study.bounds:
        if kind in varied:
            costs = fits.cost_per_e_fold if study.periods else fits.cost_at_common_precision
            x = study.sizes if kind == "size" else [i.constants.condition for i in varied[kind]]
            fit = fits.growth_exponent(x, costs([curves[id(each)] for each in varied[kind]]))
        else:
            fit = (fits.contraction if study.periods else fits.precision_exponent)(curves[id(main)])
        found.append(_summary(study, kind, suffix, fit))
    return found, list(curves.values())


def _summary(study: Study, kind: str, suffix: str, fit: fits.Fit) -> dict[str, Any]:
    name = FIT_NAMES[kind] + suffix
    return {"kind": kind, "name": name, "bound": study.bounds[kind], **fit.summary()}


def _curve(study: Study, problem: KnownProblem, seeds: list[int], changed: Change) -> Observed:
    known = vars(baselines) | vars(theorems)
    schedule = partial(named_schedule, known, study.schedule, problem.constants, **study.options)
    how = {key: getattr(study, key) for key in ("quantity", "unit", "records")}

    def read(method: Method, windows: list[Window]) -> Observed:
        return observe(problem, changed(method), windows, seeds=seeds, **how)

    def output(first: int, last: int) -> Window:
        return first if study.output == "random" else last, last

    if study.periods:
        chosen = schedule(precision=problem.constants.gap / 2**study.periods)
        windows = []
        for first, last in _stages(chosen)[: study.periods]:
            start = first if study.output == "random" else max(first - 1, 0)
            windows += [(start, start), output(first, last)]
        return read(chosen.method, windows)
    if study.steps:
        return read(schedule().method, [output(0, steps) for steps in study.steps])
    parts = [read(schedule().method, [output(0, steps)]) for steps in study.horizons]
    for precision in study.precisions:
        chosen = schedule(precision=precision)
        part = read(chosen.method, [output(*_stages(chosen)[-1])])
        parts.append(replace(part, cost=part.cost / (len(chosen.stages) if study.per_stage else 1)))
    return Observed(
        np.concatenate([part.cost for part in parts]),
        np.hstack([part.precision for part in parts]),
        max(part.reach for part in parts),
        sum(part.diverged for part in parts),
    )


def _stages(schedule: Schedule) -> list[Window]:
    """A stage's last record precedes the handover, so the next stage is seen from its step 1."""
    ends = (schedule.lead + np.cumsum(schedule.stages)).tolist()
    return list(zip([schedule.lead, *(end + 1 for end in ends[:-1])], ends, strict=True))


def _require(what: str, names: Any, known: Any) -> None:
    for name in names:
        if name not in known:
            raise unknown(what, name, known)
