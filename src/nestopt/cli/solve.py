"""`nestopt solve`."""

import json
import math
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

import numpy as np

import nestopt
from nestopt.cli import load_problem
from nestopt.cli.command_runner import CommandRunner
from nestopt.cli.output_folder import optional_picture, staged
from nestopt.cli.request import method_choice, parse
from nestopt.cli.result_formats import (
    VERSION,
    CertificateFields,
    ResultFile,
    RunOutcome,
    method_fields,
)
from nestopt.cli.terminal import INTERRUPTED, aligned, say, show
from nestopt.cli.weight_files import weight_names, weights_csv
from nestopt.core.recorder import ROUNDING
from nestopt.core.result import Result, Status
from nestopt.readers.labelled import Labelled
from nestopt.replication.analysis.tables import Table
from nestopt.replication.files import read_json, write_text
from nestopt.solving.argument_checks import usual_methods
from nestopt.solving.catalog import short_name
from nestopt.solving.certify.certificate import Certificate
from nestopt.solving.pipeline import answer
from nestopt.solving.solution import Solution

FILES = ("result.json", "weights.csv", "trace.csv", "convergence.png")
WEIGHTS_SHOWN = 10
FAILURES = {Status.DIVERGED: "diverged", Status.INFEASIBLE: "ended infeasible"}


def run(arguments: Namespace) -> int:
    request = parse("solve", arguments.overrides)
    options = request.options_of("method")
    # Built now, so that a bad option fails before a large file is read.
    choice = method_choice(request.method, options) if request.method else None
    request.require_writable(FILES)
    loaded = load_problem.load(request)
    if options and choice is None:
        choice = method_choice(usual_methods(loaded.problem)[0].name, options)
    runner = CommandRunner(request, loaded.problem)
    solution = answer(loaded.problem, choice, runner, request.certify)
    if solution.method is None and request.budget.given():
        say("Note: The budget limits a named method. The deterministic solver does not use it.")

    status = solution.status[solution.best]
    failed = status in FAILURES
    interrupted = runner.early_stop.ended is Status.INTERRUPTED
    mishap = status if failed else Status.INTERRUPTED
    folder, kept = request.folder, ""
    if (failed or interrupted) and _holds_better(folder, mishap):
        kept = f" The earlier result in {folder} is kept."
        folder /= mishap
    engine = "array" if solution.method is None else runner.engine_used
    content = _result_file(solution, loaded, engine)
    names = weight_names(loaded.columns, len(content["x"]))
    with staged(folder, last="result.json") as stage:
        write_text(stage / "result.json", _json(content))
        write_text(stage / "trace.csv", _trace(solution).csv())
        with optional_picture(folder / "convergence.png"):
            _plot(stage / "convergence.png", solution, loaded.title)
        if not failed:
            write_text(stage / "weights.csv", weights_csv(content["x"], names))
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
        return INTERRUPTED
    return 0


def _holds_better(folder: Path, mishap: Status) -> bool:
    """Whether a run that ended so would overwrite anything but a like or a failed one."""
    try:
        earlier: ResultFile = read_json(folder / "result.json")
        return earlier["status"] not in (mishap, *FAILURES)
    except (OSError, ValueError, KeyError, TypeError):
        return any((folder / file).exists() for file in FILES)


def _result_file(solution: Solution, loaded: load_problem.LoadedProblem, engine: str) -> ResultFile:
    best, proof = solution.best, solution.certificate
    runs = [_outcome(solution, run) for run in range(len(solution.status))]
    x = solution.x[best] + 0.0  # no negative zeros
    with np.errstate(all="ignore"):
        mapping = loaded.problem.metrics(x[None])["gradient_mapping"][0]
        accuracy = _accuracy(loaded.training, x)
        test_accuracy = _accuracy(loaded.test, x)
    return {
        "version": VERSION,
        "nestopt": nestopt.__version__,
        "solved": solution.solved,
        **runs[best],
        "message": solution.message,
        "reference": solution.reference,
        "gap": solution.gap,
        "certificate": None if proof is None else _certificate_fields(proof),
        "gradient_mapping": _finite(mapping),
        "accuracy": accuracy,
        "test_accuracy": test_accuracy,
        "majority_share": _majority_share(loaded.training),
        "solver_seconds": solution.solver_seconds,
        **method_fields(solution.name, solution.method, solution.pilot),
        **loaded.setup,
        "engine": engine,
        "best_run": best,
        "runs": runs,
        "columns": None if loaded.columns is None else list(loaded.columns),
        "x": x.tolist(),
    }


def _certificate_fields(proof: Certificate) -> CertificateFields:
    return {
        "finding": proof.finding,
        "measure": proof.measure,
        "residual": _finite(proof.residual),
        "scale": _finite(proof.scale),
        "lower_bound": _finite(proof.lower_bound),
        "cause": proof.cause,
        "algorithm": proof.algorithm,
        "holds": proof.holds,
    }


def _accuracy(examples: Labelled | None, x: np.ndarray) -> float | None:
    """A user's problem may have other weights than one for each feature."""
    if examples is None or examples.features.shape[1] != len(x):
        return None
    return examples.accuracy(x)


def _majority_share(examples: Labelled | None) -> float | None:
    if examples is None:
        return None
    return (1 + abs(float(examples.labels.mean()))) / 2


def _json(content: ResultFile) -> str:
    """A line for each field. Indenting a million weights would take seconds."""
    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
    lines = [f' "{key}": {encode(value)}' for key, value in content.items()]
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _outcome(result: Result, run: int) -> RunOutcome:
    return {
        "status": result.status[run],
        "objective": _finite(result.objective[run]),
        "steps": int(result.steps[run]),
        "samples": int(result.samples[run]),
        "calls": int(result.calls[run]),
        "floored": int(result.floored[run]),
    }


def _finite(number: float | None) -> float | None:
    if number is None or not math.isfinite(number):
        return None
    return float(number)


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


def _summary(content: ResultFile, names: Sequence[str]) -> str:
    method = content["method"]["name"]
    if content["step"] is not None:
        method += f", step {content['step']:g}"
        if content["pilot"]:
            method += ", from the pilot"
    objective = f"{content['objective']:.12g}"
    if len(content["runs"]) > 1:
        objective += f", the best of {len(content['runs'])} runs"
    rows = [["Status", content["status"]], ["Method", method], ["Objective", objective]]
    if content["step"] is not None:  # at a kink it is large even for a certified answer
        mapping = content["gradient_mapping"]
        rows.append(["Gradient mapping", "not finite" if mapping is None else f"{mapping:.2e}"])
    if content["accuracy"] is not None:
        baseline = f"the larger class has {content['majority_share']:.4f}"
        rows.append(["Accuracy", f"{content['accuracy']:.4f} on the training data; {baseline}"])
    if content["test_accuracy"] is not None:
        rows.append(["Test accuracy", f"{content['test_accuracy']:.4f}"])
    counts = f"{content['steps']:,} steps, {content['samples']:,} samples"
    rows.append(["Cost", f"{counts}, {content['solver_seconds']:.2f} s"])
    return aligned(rows + _weight_rows(np.array(content["x"]), names))


def _weight_rows(x: np.ndarray, names: Sequence[str]) -> list[list[str]]:
    nonzero = np.flatnonzero(x)
    largest = nonzero[np.argsort(-np.abs(x[nonzero]), kind="stable")[:WEIGHTS_SHOWN]].tolist()
    rows = [["Nonzero weights", f"{len(nonzero):,} of {len(x):,}"]]
    rows += [[f"  {names[j][:40]}", f"{x[j]: .6g}"] for j in largest]
    if rest := len(nonzero) - len(largest):
        rows.append([f"  and {rest:,} more", ""])
    return rows
