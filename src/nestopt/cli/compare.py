"""`nestopt compare`."""

import math
from argparse import Namespace
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

import nestopt
from nestopt.cli import inputs
from nestopt.cli.attempt import Attempt, attempt
from nestopt.cli.engine import choose_engine
from nestopt.cli.folder import staged
from nestopt.cli.keys import USUAL_METHODS
from nestopt.cli.plot import MAPPING, curves, draw
from nestopt.cli.request import Request, build_method, names_in, parse, short_name
from nestopt.cli.terminal import aligned, show
from nestopt.core.method import Method
from nestopt.core.optimum import optimum
from nestopt.core.problem import Problem
from nestopt.errors import NestoptError, unknown
from nestopt.replication.analysis.convergence import GAP
from nestopt.replication.analysis.tables import Table
from nestopt.replication.files import write_json, write_text
from nestopt.replication.runfile import Runs
from nestopt.solving.scoring import FLOOR, mean_log

VERSION = 1
FILES = [f"ranking.{suffix}" for suffix in ("json", "csv", "md", "tex")]
FILES += ["convergence.png", "convergence.csv"]
POLISHING_STEPS = 500


def run(arguments: Namespace) -> int:
    request = parse("compare", arguments.overrides)
    names = names_in(request["methods"] or "")
    if names:
        _methods(request, names)  # so that a bad option fails before a large file is read
    request.require_writable(FILES)
    instance = inputs.load(request)
    problem = instance.problem
    names = names or [n for n in USUAL_METHODS if not build_method(n, {}).missing(problem)]
    methods = _methods(request, names)
    for method in methods.values():
        method.require(problem)
    engine = choose_engine(request, problem, list(methods.values()), tuned=True)
    attempts = [attempt(request, problem, n, m, engine, tuned=True) for n, m in methods.items()]
    if all(done.result.diverged.all() for done in attempts):
        raise NestoptError("Every run diverged. Check that the problem is bounded.")

    reference, certified = _reference(problem, attempts)
    floor = FLOOR * max(1.0, abs(reference))
    traces = {done.name: curves(done.result) for done in attempts}
    for runs in traces.values():
        runs.metrics["gap"] = np.maximum(runs.metrics["objective"] - reference, floor)
    limits = request.budget.limit(problem)._asdict()
    cost = next(name for name in ("samples", "calls", "steps") if limits[name] < math.inf)
    entries = [_entry(done, traces[done.name], cost, limits[cost]) for done in attempts]
    entries.sort(key=lambda entry: entry["score"])
    ranking = [{"rank": rank, **entry} for rank, entry in enumerate(entries, start=1)]

    table = _table(ranking, request["runs"])
    content = {
        "version": VERSION,
        "nestopt": nestopt.__version__,
        "ranking": ranking,
        "reference": {"objective": reference, "certified": certified},
        "cost": cost,
        **instance.about,
        "runs": request["runs"],
        "engine": engine,
    }
    with staged(request.out, last="ranking.json") as stage:
        write_json(stage / "ranking.json", content)
        for suffix, text in (
            ("csv", table.csv()),
            ("md", table.markdown()),
            ("tex", table.latex()),
        ):
            write_text(stage / f"ranking.{suffix}", text)
        sheet = draw(stage / "convergence.png", instance.title, traces, [GAP, MAPPING], cost)
        write_text(stage / "convergence.csv", sheet.numbers().csv())
    origin = "a certified stationary value" if certified else "the least value that a run reached"
    show(aligned([table.header, *table.rows]))
    show(f"\nThe score is the mean of log10(gap) over the budget's {cost}; lower is better.")
    show(f"Gaps are to {reference:.12g}, {origin}. Only the steps were tuned.")
    show(f"Wrote ranking.{{json,csv,md,tex}} and convergence.{{png,csv}} to {request.out}")
    return 0


def _methods(request: Request, names: list[str]) -> dict[str, Method]:
    shared = request.options.get("method", {})
    fields = {name: vars(build_method(name, {})) for name in names}
    known = {option for options in fields.values() for option in options}
    for option in shared.keys() - known:
        raise unknown("option of these methods", option, known)
    methods = {}
    for name in names:
        options = {option: value for option, value in shared.items() if option in fields[name]}
        options |= request.options.get(short_name(name), {})
        if "step" in options:
            raise NestoptError("compare tunes every step. Leave it out, or use `nestopt solve`.")
        methods[name] = build_method(name, options)
    return methods


def _reference(problem: Problem, attempts: list[Attempt]) -> tuple[float, bool]:
    """The least objective known, and whether it is that of a certified stationary point."""
    results = [done.result for done in attempts if not done.result.diverged.all()]
    least = min(float(np.nanmin(r.trace.metrics["objective"][~r.diverged])) for r in results)
    leader = min(results, key=lambda result: result.objective[result.best])
    with suppress(NestoptError), np.errstate(all="ignore"):
        start = leader.x[leader.best]
        polished = optimum(replace(problem, start=start), 1e-8, POLISHING_STEPS).objective
        if polished <= least or math.isclose(polished, least, rel_tol=1e-10):
            return min(polished, least), True
    return least, False


def _entry(done: Attempt, runs: Runs, cost: str, end: float) -> dict[str, Any]:
    result, gaps = done.result, runs.metrics["gap"].copy()
    gaps[result.diverged, -1] = np.nan  # which scores as the ceiling
    scores, kept = mean_log(getattr(runs, cost), gaps, end), ~result.diverged
    return {
        "name": done.name,
        "score": float(scores.mean()),
        "scores": scores.tolist(),
        "objective": float(np.median(result.objective[kept])) if kept.any() else None,
        "gap": float(np.median(gaps[kept, -1])) if kept.any() else None,
        "diverged": int(result.diverged.sum()),
        "solver_seconds": result.solver_seconds,
        **done.about(),
    }


def _table(ranking: list[dict[str, Any]], runs: int) -> Table:
    header = ["rank", "method", "step", "score", "lowest", "highest", "final gap", "diverged"]
    rows = [
        [
            str(entry["rank"]),
            short_name(entry["name"]),
            f"{entry['step']:g}",
            *(
                f"{score:.2f}"
                for score in (entry["score"], min(entry["scores"]), max(entry["scores"]))
            ),
            "" if entry["gap"] is None else f"{entry['gap']:.1e}",
            f"{entry['diverged']} of {runs}",
            f"{entry['solver_seconds'] / runs:.3g}",
        ]
        for entry in ranking
    ]
    return Table([*header, "seconds a run"], rows)
