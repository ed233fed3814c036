"""`nestopt solve`."""

import json
import math
from argparse import Namespace
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

import nestopt
from nestopt.cli import load_problem
from nestopt.cli.command_runner import CommandRunner, method_fields
from nestopt.cli.output_folder import optional_picture, staged
from nestopt.cli.request import choice, parse
from nestopt.cli.terminal import INTERRUPTED, aligned, say, show
from nestopt.cli.weight_files import weight_names, weights_csv
from nestopt.core.recorder import ROUNDING
from nestopt.core.result import Result, Status
from nestopt.replication.analysis.tables import Table
from nestopt.replication.files import read_json, write_text
from nestopt.solving.argument_checks import usual_entrants
from nestopt.solving.catalog import short_name
from nestopt.solving.certify.certificate import Certificate
from nestopt.solving.pipeline import answer
from nestopt.solving.solution import Solution

VERSION = 1
FILES = ("result.json", "weights.csv", "trace.csv", "convergence.png")
WEIGHTS_SHOWN = 10
FAILURES = {Status.DIVERGED: "diverged", Status.INFEASIBLE: "ended infeasible"}


def run(arguments: Namespace) -> int:
    request = parse("solve", arguments.overrides)
    options = request.options.get("method", {})
    # Built now, so that a bad option fails before a large file is read.
    chosen = request["method"] and choice(request["method"], options)
    request.require_writable(FILES)
    instance = load_problem.load(request)
    if options and not chosen:
        chosen = choice(usual_entrants(instance.problem)[0].name, options)
    runner = CommandRunner(request, instance.problem)
    solution = answer(instance.problem, chosen, runner, request["certify"])
    if solution.method is None and request.group("budget"):
        say("Note: The budget limits a named method. The deterministic solver does not use it.")

    status, interrupted = solution.status[solution.best], runner.watch.ended is Status.INTERRUPTED
    failed = status in FAILURES
    folder, mishap = request.out, status if failed else Status.INTERRUPTED
    if (failed or interrupted) and _holds_better(folder, mishap):
        folder /= mishap
    content = _content(solution, instance, "array" if solution.method is None else runner.ran)
    names = weight_names(instance.columns, len(content["x"]))
    with staged(folder, last="result.json") as stage:
        write_text(stage / "result.json", _json(content))
        write_text(stage / "trace.csv", _trace(solution).csv())
        with optional_picture(folder / "convergence.png"):
            _plot(stage / "convergence.png", solution, instance.title)
        if not failed:
            write_text(stage / "weights.csv", weights_csv(content["x"], names))
    kept = "" if folder == request.out else f" The earlier result in {request.out} is kept."
    show(solution.message)
    if failed:
        say(
            f"nestopt: {solution.name} {FAILURES[status]} with method.step={content['step']:g}. "
            f"{status.message} The trace is in {folder}.{kept}"
        )
        return 1
    _warn(solution)
    show(f"\n{_summary(content, names)}")
    show(f"\nWrote {', '.join(FILES)} to {folder}")
    if interrupted:
        say(f"nestopt: Interrupted. To go on, add start={folder / 'weights.csv'}.{kept}")
    return INTERRUPTED if interrupted else 0


def _holds_better(folder: Path, mishap: Status) -> bool:
    """Whether a run that ended so would overwrite anything but a like or a failed one."""
    try:
        return read_json(folder / "result.json")["status"] not in (mishap, *FAILURES)
    except (OSError, ValueError, KeyError, TypeError):
        return any((folder / file).exists() for file in FILES)


def _content(
    solution: Solution, instance: load_problem.LoadedProblem, engine: str
) -> dict[str, Any]:
    best, proof = solution.best, solution.certificate
    runs = [_outcome(solution, run) for run in range(len(solution.status))]
    x = solution.x[best] + 0.0  # no negative zeros
    with np.errstate(all="ignore"):
        mapping = instance.problem.metrics(x[None])["gradient_mapping"][0]
        accuracy = {name: each.accuracy(x) for name, each in _scored(instance).items()}
    return {
        "version": VERSION,
        "nestopt": nestopt.__version__,
        "solved": solution.solved,
        **runs[best],
        "message": solution.message,
        "reference": solution.reference,
        "gap": solution.gap,
        "certificate": proof and _evidence(proof),
        "gradient_mapping": _finite(mapping),
        "accuracy": accuracy.get("training"),
        "test_accuracy": accuracy.get("test"),
        "majority_share": _majority_share(instance),
        "solver_seconds": solution.solver_seconds,
        **method_fields(solution.name, solution.method, solution.pilot),
        **instance.about,
        "engine": engine,
        "best_run": best,
        "runs": runs,
        "columns": None if instance.columns is None else list(instance.columns),
        "x": x.tolist(),
    }


def _evidence(proof: Certificate) -> dict[str, Any]:
    fields = asdict(proof) | {"holds": proof.holds}
    return {name: _finite(it) if isinstance(it, float) else it for name, it in fields.items()}


def _scored(instance: load_problem.LoadedProblem) -> dict[str, Any]:
    """A user's problem may have other weights than one for each feature."""
    width = instance.problem.dimension
    return {name: e for name, e in instance.examples.items() if e.features.shape[1] == width}


def _majority_share(instance: load_problem.LoadedProblem) -> float | None:
    examples = instance.examples.get("training")
    return None if examples is None else (1 + abs(float(examples.labels.mean()))) / 2


def _json(content: dict[str, Any]) -> str:
    """A line for each field. Indenting a million weights would take seconds."""
    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
    return "{\n" + ",\n".join(f' "{key}": {encode(v)}' for key, v in content.items()) + "\n}\n"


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


def _plot(path: Path, solution: Solution, title: str) -> None:
    from nestopt.cli.plot import MAPPING, PlottedRuns, draw
    from nestopt.replication.analysis.convergence import OBJECTIVE

    name = solution.name
    curve = PlottedRuns(name, short_name(name) if ":" in name else None, solution, {})
    cost = "steps" if solution.method is None else "samples"
    draw(path, title, {name: curve}, [OBJECTIVE, MAPPING], cost)


def _warn(solution: Solution) -> None:
    if diverged := solution.diverged.sum():
        say(f"Warning: {diverged} of {len(solution.status)} runs diverged. Use a smaller step.")
    if infeasible := solution.status.count(Status.INFEASIBLE):
        say(f"Warning: {infeasible} of {len(solution.status)} runs ended outside the constraint.")
    first = {name: values[solution.best, 0] for name, values in solution.trace.metrics.items()}
    start, end = first["objective"], solution.objective[solution.best]
    stalled = end > start - ROUNDING * abs(start) and first["gradient_mapping"] > ROUNDING
    if stalled and solution.method is not None and not solution.solved:
        say(
            f"Warning: the objective did not fall, but went from {start:.6g} to {end:.6g}. "
            "Try another step or a larger budget."
        )


def _summary(content: dict[str, Any], names: Sequence[str]) -> str:
    x, runs, mapping = np.array(content["x"]), len(content["runs"]), content["gradient_mapping"]
    method = content["method"]["name"]
    if content["step"] is not None:
        method += f", step {content['step']:g}" + ", from the pilot" * bool(content["pilot"])
    rows = [
        ["Status", content["status"]],
        ["Method", method],
        ["Objective", f"{content['objective']:.12g}" + f", the best of {runs} runs" * (runs > 1)],
    ]
    if content["step"] is not None:  # at a kink it is large even for a certified answer
        rows.append(["Gradient mapping", "not finite" if mapping is None else f"{mapping:.2e}"])
    if content["accuracy"] is not None:
        baseline = f"the larger class has {content['majority_share']:.4f}"
        rows.append(["Accuracy", f"{content['accuracy']:.4f} on the training data; {baseline}"])
    if content["test_accuracy"] is not None:
        rows.append(["Test accuracy", f"{content['test_accuracy']:.4f}"])
    cost = "{steps:,} steps, {samples:,} samples, {solver_seconds:.2f} s".format(**content)
    held = np.flatnonzero(x)
    rows += [["Cost", cost], ["Nonzero weights", f"{len(held):,} of {len(x):,}"]]
    largest = held[np.argsort(-np.abs(x[held]), kind="stable")[:WEIGHTS_SHOWN]].tolist()
    rows += [[f"  {names[j][:40]}", f"{x[j]: .6g}"] for j in largest]
    if rest := len(held) - len(largest):
        rows.append([f"  and {rest:,} more", ""])
    return aligned(rows)
