"""`nestopt solve`."""

import math
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

import nestopt
from nestopt.cli import inputs
from nestopt.cli.attempt import Attempt, attempt
from nestopt.cli.engine import choose_engine
from nestopt.cli.folder import staged
from nestopt.cli.keys import USUAL_METHODS
from nestopt.cli.request import build_method, parse
from nestopt.cli.terminal import aligned, say, show
from nestopt.core.result import Result, Status
from nestopt.replication.analysis.tables import Table
from nestopt.replication.files import read_json, write_json, write_text

VERSION = 1
FILES = ("result.json", "weights.csv", "trace.csv", "convergence.png")
WEIGHTS_SHOWN = 10
ROUNDING = 1e-12


def run(arguments: Namespace) -> int:
    request = parse("solve", arguments.overrides)
    name, options = request["method"], request.options.get("method", {})
    if tuned := options.get("step") is None:
        options.pop("step", None)
    if name is not None:
        build_method(name, options)  # so that a bad option fails before a large file is read
    request.require_writable(FILES)
    instance = inputs.load(request)
    problem = instance.problem
    name = name or next(n for n in USUAL_METHODS if not build_method(n, {}).missing(problem))
    method = build_method(name, options)
    method.require(problem)
    engine = choose_engine(request, problem, [method], tuned)
    done = attempt(request, problem, name, method, engine, tuned)

    failed, folder = bool(done.result.diverged.all()), request.out
    if failed and _holds_result(folder):
        folder /= "diverged"
    content = _content(done, instance, engine)
    with staged(folder, last="result.json") as stage:
        write_json(stage / "result.json", content)
        write_text(stage / "trace.csv", _trace(done.result).csv())
        _plot(stage / "convergence.png", done, instance.title)
        if not failed:
            write_text(stage / "weights.csv", _weights(content["x"], instance.columns).csv())
    if failed:
        kept = "" if folder == request.out else f" The earlier result in {request.out} is kept."
        say(
            f"nestopt: {name} diverged with method.step={done.method.step:g}. "
            f"{Status.DIVERGED.message} The trace is in {folder}.{kept}"
        )
        return 1
    _warn(done.result)
    show(_summary(content, instance.columns))
    show(f"\nWrote {', '.join(FILES)} to {folder}")
    return 0


def _holds_result(folder: Path) -> bool:
    """Whether a diverged run would overwrite anything but another diverged run."""
    try:
        return read_json(folder / "result.json")["status"] != Status.DIVERGED
    except (OSError, ValueError, KeyError, TypeError):
        return any((folder / file).exists() for file in FILES)


def _content(done: Attempt, instance: inputs.Instance, engine: str) -> dict[str, Any]:
    result, best = done.result, done.result.best
    runs = [_outcome(result, run) for run in range(len(result.status))]
    with np.errstate(all="ignore"):
        mapping = instance.problem.metrics(result.x[best][None])["gradient_mapping"][0]
    return {
        "version": VERSION,
        "nestopt": nestopt.__version__,
        **runs[best],
        "message": result.status[best].message,
        "gradient_mapping": _finite(mapping),
        "solver_seconds": result.solver_seconds,
        **done.about(),
        **instance.about,
        "engine": engine,
        "best_run": best,
        "runs": runs,
        "columns": None if instance.columns is None else list(instance.columns),
        "x": (result.x[best] + 0.0).tolist(),  # no negative zeros
    }


def _outcome(result: Result, run: int) -> dict[str, Any]:
    counts = {n: int(getattr(result, n)[run]) for n in ("steps", "samples", "calls", "floored")}
    return {"status": result.status[run], "objective": _finite(result.objective[run]), **counts}


def _finite(number: float) -> float | None:
    return float(number) if math.isfinite(number) else None


def _trace(result: Result) -> Table:
    trace = result.trace
    clock = {name: getattr(trace, name) for name in ("steps", "samples", "calls", "seconds")}
    rows = []
    for run, last in enumerate(result.steps):
        series = [*clock.values(), *(values[run] for values in trace.metrics.values())]
        reached = [column[trace.steps <= last].tolist() for column in series]
        rows += [[run, *record] for record in zip(*reached, strict=True)]
    return Table(["run", *clock, *trace.metrics], rows)


def _weights(x: list[float], columns: Sequence[str] | None) -> Table:
    return Table(["name", "weight"], list(zip(_names(x, columns), x, strict=True)))


def _names(x: list[float], columns: Sequence[str] | None) -> Sequence[str]:
    return [f"x{j + 1}" for j in range(len(x))] if columns is None else columns


def _plot(path: Path, done: Attempt, title: str) -> None:
    from nestopt.cli.plot import MAPPING, curves, draw
    from nestopt.replication.analysis.convergence import Metric

    objective = Metric("objective", "objective", "Objective", log=False)
    draw(path, title, {done.name: curves(done.result)}, [objective, MAPPING])


def _warn(result: Result) -> None:
    if diverged := result.diverged.sum():
        say(f"Warning: {diverged} of {len(result.status)} runs diverged. Use a smaller step.")
    first = {name: values[result.best, 0] for name, values in result.trace.metrics.items()}
    start, end = first["objective"], result.objective[result.best]
    if end > start - ROUNDING * abs(start) and first["gradient_mapping"] > ROUNDING:
        say(
            f"Warning: the objective did not fall, but went from {start:.6g} to {end:.6g}. "
            "Try another step or a larger budget."
        )


def _summary(content: dict[str, Any], columns: Sequence[str] | None) -> str:
    x, runs, mapping = np.array(content["x"]), len(content["runs"]), content["gradient_mapping"]
    chosen = ", from the pilot" if content["pilot"] else ""
    cost = "{steps:,} steps, {samples:,} samples, {solver_seconds:.2f} s".format(**content)
    rows = [
        ["Status", f"{content['status']}. {content['message']}"],
        ["Method", f"{content['method']['name']}, step {content['step']:g}{chosen}"],
        ["Objective", f"{content['objective']:.12g}" + f", the best of {runs} runs" * (runs > 1)],
        ["Gradient mapping", "not finite" if mapping is None else f"{mapping:.2e}"],
        ["Cost", cost],
        ["Nonzero weights", f"{np.count_nonzero(x):,} of {len(x):,}"],
    ]
    names = _names(content["x"], columns)
    largest = [int(j) for j in np.argsort(-np.abs(x), kind="stable")[:WEIGHTS_SHOWN] if x[j]]
    rows += [[f"  {names[j][:40]}", f"{x[j]: .6g}"] for j in largest]
    if rest := np.count_nonzero(x) - len(largest):
        rows.append([f"  and {rest:,} more", ""])
    return aligned(rows)
