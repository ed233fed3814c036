"""`nestopt compare`."""

from argparse import Namespace
from typing import Any

import numpy as np

import nestopt
from nestopt.cli import load_problem
from nestopt.cli.command_runner import CommandRunner, method_fields
from nestopt.cli.output_folder import optional_picture, staged
from nestopt.cli.plot import MAPPING, PlottedRuns, as_results, draw
from nestopt.cli.request import Request, choice, labelled_names, parse
from nestopt.cli.terminal import INTERRUPTED, aligned, say, show
from nestopt.errors import NestoptError, unknown
from nestopt.replication.analysis.convergence import GAP
from nestopt.replication.analysis.final_values import FinalValues
from nestopt.replication.analysis.tables import Table
from nestopt.replication.files import write_json, write_text
from nestopt.solving.argument_checks import MethodChoice, usual_entrants
from nestopt.solving.pilot import limited_cost
from nestopt.solving.ranking import Ranked, rank
from nestopt.solving.scoring import log_curves

VERSION = 1
FILES = [f"ranking.{suffix}" for suffix in ("json", "csv", "md", "tex")]
FILES += [f"final.{suffix}" for suffix in ("csv", "md", "tex")]
FILES += ["convergence.png", "convergence.csv"]


def run(arguments: Namespace) -> int:
    request = parse("compare", arguments.overrides)
    names = labelled_names(request["methods"] or "")
    if names:
        _entrants(request, names)  # so that a bad option fails before a large file is read
    request.require_writable(FILES)
    instance = load_problem.load(request)
    problem = instance.problem
    names = names or {each.name: each.name for each in usual_entrants(problem)}
    runner = CommandRunner(request, problem)
    found = rank(problem, _entrants(request, names), runner)

    limit = runner.budget.limit(problem)
    cost = limited_cost(limit)
    end = getattr(limit, cost)
    ranking = [_entry(n, each, cost, end) for n, each in enumerate(found.ranking, start=1)]
    table, compiled = _table(ranking), any(each.engine == "compiled" for each in found.ranking)
    content = {
        "version": VERSION,
        "nestopt": nestopt.__version__,
        "ranking": ranking,
        "failed": found.failed,
        "reference": {"objective": found.reference, "certified": found.certified},
        "cost": cost,
        **instance.about,
        "runs": request["runs"],
        "engine": "compiled" if compiled else "array",
    }
    curves = {
        each.name if each.name.endswith(f":{each.label}") else each.label: PlottedRuns(
            each.name, f"{each.label} ({each.score:.2f})", each.result, {"gap": each.gaps}
        )
        for each in found.ranking
    }
    folder = request.out
    if runner.watch.ended and (folder / "ranking.json").exists():
        folder /= runner.watch.ended
    with staged(folder, last="ranking.json") as stage:
        write_json(stage / "ranking.json", content)
        plain = {
            key: curves[key]._replace(legend=it.label)
            for key, it in zip(curves, found.ranking, strict=True)
        }
        final = FinalValues(as_results(instance.title, plain, cost), [GAP, MAPPING])
        for name, each in (("ranking", table), ("final", final)):
            texts = {"csv": each.csv(), "md": each.markdown(), "tex": each.latex()}
            for suffix, text in texts.items():
                write_text(stage / f"{name}.{suffix}", text)
        with optional_picture(folder / "convergence.png"):
            picture = stage / "convergence.png"
            sheet = draw(picture, instance.title, curves, [GAP, MAPPING], cost, end)
            write_text(stage / "convergence.csv", sheet.numbers().csv())
    for label, cause in found.failed.items():
        say(f"Warning: {label} failed. {cause}")
    origin = "the least value that a run reached"
    origin = "the certified answer" if found.certified else origin
    show(aligned([table.header, *table.rows]))
    if found.failed:
        show(f"\nFailed, and so not ranked: {', '.join(found.failed)}.")
    show(f"\nThe score is the mean of log10(gap) over the budget's {cost}; lower is better.")
    show("It is the mean height of the plotted curve, and what each step was tuned for.")
    show(f"Gaps are to {found.reference:.12g}, {origin}. Only the steps were tuned.")
    if compiled and (others := [each.label for each in found.ranking if each.engine != "compiled"]):
        show(f"The times are not comparable: {', '.join(others)} ran on arrays, the rest compiled.")
    show(f"Wrote the files ranking.*, final.* and convergence.* to {folder}")
    return INTERRUPTED if runner.watch.ended else 0


def _entrants(request: Request, names: dict[str, str]) -> dict[str, MethodChoice]:
    shared = request.options.get("method", {})
    if "step" in shared:
        raise NestoptError(
            "compare tunes every step that is not given for one method, as in civr.step=0.1. "
            "Leave method.step out, or use `nestopt solve`."
        )
    fields = {name: vars(choice(name, {}).method) for name in names.values()}
    known = {option for options in fields.values() for option in options}
    for option in shared.keys() - known:
        raise unknown("option of these methods", option, known)
    choices = {}
    for label, name in names.items():
        options = {option: value for option, value in shared.items() if option in fields[name]}
        choices[label] = choice(name, options | request.options.get(label, {}))
    return choices


def _entry(place: int, each: Ranked, cost: str, end: float) -> dict[str, Any]:
    result, kept = each.result, ~each.result.diverged
    plotted_end = log_curves(getattr(result.trace, cost), each.gaps, np.array([end])).mean()
    return {
        "rank": place,
        "name": each.name,
        "label": each.label,
        "score": each.score,
        "scores": each.scores.tolist(),
        "objective": float(np.median(result.objective[kept])) if kept.any() else None,
        "gap": float(np.median(each.gaps[kept, -1])) if kept.any() else None,
        "plotted_gap": float(10**plotted_end),
        "diverged": int(result.diverged.sum()),
        "solver_seconds": result.solver_seconds,
        **method_fields(each.name, each.method, each.pilot),
        "engine": each.engine,
    }


def _table(ranking: list[dict[str, Any]]) -> Table:
    header = ["rank", "method", "step", "score", "lowest", "highest", "final gap", "diverged"]
    rows = [
        [
            str(entry["rank"]),
            entry["label"],
            f"{entry['step']:g}",
            *(f"{s:.2f}" for s in (entry["score"], min(entry["scores"]), max(entry["scores"]))),
            "" if entry["gap"] is None else f"{entry['plotted_gap']:.1e}",
            f"{entry['diverged']} of {len(entry['scores'])}",
            f"{entry['solver_seconds'] / len(entry['scores']):.3g}",
            entry["engine"],
        ]
        for entry in ranking
    ]
    return Table([*header, "seconds a run", "engine"], rows)
