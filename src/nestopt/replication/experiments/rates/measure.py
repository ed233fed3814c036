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
from nestopt.replication.stored.rate_file import BoundedFit, MeasuredRow

Change = Callable[[Method], Method]

GRIDS = ("steps", "horizons", "precisions", "periods")
FIT_NAMES = {
    "precision": "exponent in 1/ε",
    "contraction": "contraction",
    "size": "exponent in n",
    "condition": "exponent in κ",
}


@dataclass(frozen=True)
class RowSettings:
    """One row's settings. Exactly one of the four grids is given.

    Args:
        problem: A family of `known_problems` and its options.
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
    def of(cls, row: str, settings: dict[str, Any]) -> "RowSettings":
        _require("setting of a row", settings, [option.name for option in fields(cls)])
        given = cls(**settings)
        _require("quantity", [given.quantity], QUANTITIES)
        _require("output", [given.output], ["last", "random"])
        _require("unit", [given.unit], ["samples", "calls"])
        _require("control", given.controls, controls.NAMES)
        if "sgd" in given.controls and given.periods:
            raise NestoptError(f"Row {row} has a linear rate, which SGD has not. Leave sgd out.")
        if sum(bool(getattr(given, grid)) for grid in GRIDS) != 1:
            raise NestoptError(f"Row {row} needs one grid. Give one of: {', '.join(GRIDS)}.")
        possible = ["contraction" if given.periods else "precision"]
        if len(given.sizes) > 1:
            possible.append("size")
        if len(given.curvatures) > 1:
            possible.append("condition")
        _require(f"bound of row {row}", given.bounds, possible)
        return given

    def toy(self, runs: int) -> "RowSettings":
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
    for row, keys in settings["rows"].items():
        given = RowSettings.of(row, settings.get("defaults", {}) | keys)
        rows[row] = _row(row, given.toy(runs) if (runs := settings.get("toy_runs")) else given)
    return {"rows": rows}


def _row(row: str, given: RowSettings) -> MeasuredRow:
    seeds = [seed_from("rates", row, run) for run in range(given.runs)]
    size = given.sizes[(len(given.sizes) - 1) // 2] if given.sizes else None
    found: list[BoundedFit] = []
    curves: list[Observed] = []
    against: dict[str, list[BoundedFit]] = {controls.NAMES[name]: [] for name in given.controls}
    for changes in [{}, given.also] if given.also else [{}]:
        each = replace(given, problem=given.problem | changes)
        suffix = f" ({' '.join(changes)})" if changes else ""
        own, observed = _fits(each, size, seeds, suffix, lambda method: method)
        found, curves = found + own, curves + observed
        if "memoryless" in given.controls:
            weaker, _ = _fits(each, size, seeds, suffix, controls.memoryless)
            against[controls.NAMES["memoryless"]] += weaker
        if "sgd" in given.controls:
            how = {key: getattr(given, key) for key in ("quantity", "unit", "records")}
            problem = instance(size=size, **each.problem)
            sgd = controls.tuned_sgd(problem, observed[0].cost, given.output, seeds, **how)
            fit = _summary(given, "precision", suffix, fits.precision_exponent(sgd))
            against[controls.NAMES["sgd"]].append(fit)
    return {
        "fits": found,
        "controls": against,
        "quantity": QUANTITIES[given.quantity],
        "output": given.output,
        "unit": f"{given.unit} per stage" if given.per_stage else given.unit,
        "linear": bool(given.periods),
        "problem": given.problem,
        "size": size,
        "sizes": list(given.sizes),
        "runs": given.runs,
        "reach": max(curve.reach for curve in curves),
        "diverged": sum(curve.diverged for curve in curves),
    }


def _fits(
    given: RowSettings, size: int | None, seeds: list[int], suffix: str, changed: Change
) -> tuple[list[BoundedFit], list[Observed]]:
    """A summary of each fit, and the curves behind them, that of the main problem first."""
    made = partial(instance, **given.problem)
    varied = {
        "size": [made(size=each) for each in given.sizes],
        "condition": [made(size=size, curvature=each) for each in given.curvatures],
    }
    main = made(size=size)
    distinct = {id(each): each for each in [main, *varied["size"], *varied["condition"]]}
    curves = {key: _curve(given, each, seeds, changed) for key, each in distinct.items()}

    found = []
    for kind in given.bounds:
        if kind in varied:
            costs = fits.cost_per_e_fold if given.periods else fits.cost_at_common_precision
            x = given.sizes if kind == "size" else [i.constants.condition for i in varied[kind]]
            fit = fits.growth_exponent(x, costs([curves[id(each)] for each in varied[kind]]))
        else:
            fit = (fits.contraction if given.periods else fits.precision_exponent)(curves[id(main)])
        found.append(_summary(given, kind, suffix, fit))
    return found, list(curves.values())


def _summary(given: RowSettings, kind: str, suffix: str, fit: fits.Fit) -> BoundedFit:
    name = FIT_NAMES[kind] + suffix
    return {"kind": kind, "name": name, "bound": given.bounds[kind], **fit.summary()}


def _curve(
    given: RowSettings, problem: KnownProblem, seeds: list[int], changed: Change
) -> Observed:
    known = vars(baselines) | vars(theorems)
    schedule = partial(named_schedule, known, given.schedule, problem.constants, **given.options)
    how = {key: getattr(given, key) for key in ("quantity", "unit", "records")}

    def read(method: Method, windows: list[Window]) -> Observed:
        return observe(problem, changed(method), windows, seeds=seeds, **how)

    def output(first: int, last: int) -> Window:
        return first if given.output == "random" else last, last

    if given.periods:
        chosen = schedule(precision=problem.constants.gap / 2**given.periods)
        windows = []
        for first, last in _stages(chosen)[: given.periods]:
            start = first if given.output == "random" else max(first - 1, 0)
            windows += [(start, start), output(first, last)]
        return read(chosen.method, windows)
    if given.steps:
        return read(schedule().method, [output(0, steps) for steps in given.steps])
    parts = [read(schedule().method, [output(0, steps)]) for steps in given.horizons]
    for precision in given.precisions:
        chosen = schedule(precision=precision)
        part = read(chosen.method, [output(*_stages(chosen)[-1])])
        parts.append(replace(part, cost=part.cost / (len(chosen.stages) if given.per_stage else 1)))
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
