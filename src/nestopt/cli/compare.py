"""`nestopt compare`."""

from argparse import Namespace
from pathlib import Path

import numpy as np

import nestopt
from nestopt.cli import load_problem
from nestopt.cli.command_runner import CommandRunner
from nestopt.cli.output_folder import optional_picture, staged
from nestopt.cli.plot import MAPPING, PlottedRuns, as_results, draw
from nestopt.cli.request import Request, labelled_names, method_choice, parse
from nestopt.cli.result_formats import VERSION, RankingEntry, RankingFile, method_fields
from nestopt.cli.terminal import INTERRUPTED, aligned, say, show
from nestopt.errors import NestoptError, unknown
from nestopt.replication.analysis.convergence import GAP
from nestopt.replication.analysis.final_values import FinalValues
from nestopt.replication.analysis.tables import Table
from nestopt.replication.files import write_json, write_text
from nestopt.solving.argument_checks import MethodChoice, usual_methods
from nestopt.solving.pilot import limited_cost
from nestopt.solving.ranking import Comparison, Ranked, rank
from nestopt.solving.scoring import log_curves

FILES = (
    "ranking.json",
    "ranking.csv",
    "ranking.md",
    "ranking.tex",
    "final.csv",
    "final.md",
    "final.tex",
    "convergence.png",
    "convergence.csv",
)


def run(arguments: Namespace) -> int:
    request = parse("compare", arguments.overrides)
    names = labelled_names(request.methods or "")
    if names:
        _choices(request, names)  # so that a bad option fails before a large file is read
    request.require_writable(FILES)
    loaded = load_problem.load(request)
    problem = loaded.problem
    names = names or {each.name: each.name for each in usual_methods(problem)}
    runner = CommandRunner(request, problem)
    found = rank(problem, _choices(request, names), runner)

    limit = runner.budget.limit(problem)
    cost = limited_cost(limit)
    end = getattr(limit, cost)
    ranking = [_entry(n, each, cost, end) for n, each in enumerate(found.ranking, start=1)]
    table = _table(ranking)
    compiled = any(each.engine == "compiled" for each in found.ranking)
    content: RankingFile = {
        "version": VERSION,
        "nestopt": nestopt.__version__,
        "ranking": ranking,
        "failed": found.failed,
        "reference": {"objective": found.reference, "certified": found.certified},
        "cost": cost,
        **loaded.setup,
        "runs": request.runs,
        "engine": "compiled" if compiled else "array",
    }
    curves = _curves(found, with_scores=True)
    folder = request.folder
    if runner.early_stop.ended and (folder / "ranking.json").exists():
        folder /= runner.early_stop.ended
    with staged(folder, last="ranking.json") as stage:
        write_json(stage / "ranking.json", content)
        results = as_results(loaded.title, _curves(found, with_scores=False), cost)
        _write_table(stage / "ranking", table)
        _write_table(stage / "final", FinalValues(results, [GAP, MAPPING]))
        with optional_picture(folder / "convergence.png"):
            picture = stage / "convergence.png"
            sheet = draw(picture, loaded.title, curves, [GAP, MAPPING], cost, end)
            write_text(stage / "convergence.csv", sheet.numbers().csv())
    _report(found, table, cost)
    show(f"Wrote the files ranking.*, final.* and convergence.* to {folder}")
    return INTERRUPTED if runner.early_stop.ended else 0


def _choices(request: Request, names: dict[str, str]) -> dict[str, MethodChoice]:
    shared = request.options_of("method")
    if "step" in shared:
        raise NestoptError(
            "compare tunes every step that is not given for one method, as in civr.step=0.1. "
            "Leave method.step out, or use `nestopt solve`."
        )
    fields = {name: vars(method_choice(name, {}).method) for name in names.values()}
    known = {option for options in fields.values() for option in options}
    for option in shared.keys() - known:
        raise unknown("option of these methods", option, known)
    choices = {}
    for label, name in names.items():
        options = {option: value for option, value in shared.items() if option in fields[name]}
        choices[label] = method_choice(name, options | request.options_of(label))
    return choices


def _entry(place: int, each: Ranked, cost: str, end: float) -> RankingEntry:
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


def _curves(found: Comparison, with_scores: bool) -> dict[str, PlottedRuns]:
    curves = {}
    for each in found.ranking:
        # A user's method with no label of its own goes by FILE.py:CLASS.
        key = each.name if each.name.endswith(f":{each.label}") else each.label
        legend = f"{each.label} ({each.score:.2f})" if with_scores else each.label
        curves[key] = PlottedRuns(each.name, legend, each.result, {"gap": each.gaps})
    return curves


def _table(ranking: list[RankingEntry]) -> Table:
    rows = [_row(entry) for entry in ranking]
    return Table(list(rows[0]), [list(row.values()) for row in rows])


def _row(entry: RankingEntry) -> dict[str, str]:
    runs = len(entry["scores"])
    return {
        "rank": str(entry["rank"]),
        "method": entry["label"],
        "step": f"{entry['step']:g}",
        "score": f"{entry['score']:.2f}",
        "lowest": f"{min(entry['scores']):.2f}",
        "highest": f"{max(entry['scores']):.2f}",
        "final gap": "" if entry["gap"] is None else f"{entry['plotted_gap']:.1e}",
        "diverged": f"{entry['diverged']} of {runs}",
        "seconds a run": f"{entry['solver_seconds'] / runs:.3g}",
        "engine": entry["engine"],
    }


def _write_table(stem: Path, table: Table | FinalValues) -> None:
    write_text(stem.with_suffix(".csv"), table.csv())
    write_text(stem.with_suffix(".md"), table.markdown())
    write_text(stem.with_suffix(".tex"), table.latex())


def _report(found: Comparison, table: Table, cost: str) -> None:
    for label, cause in found.failed.items():
        say(f"Warning: {label} failed. {cause}")
    show(aligned([table.header, *table.rows]))
    if found.failed:
        show(f"\nFailed, and so not ranked: {', '.join(found.failed)}.")
    show(f"\nThe score is the mean of log10(gap) over the budget's {cost}; lower is better.")
    show("It is the mean height of the plotted curve, and what each step was tuned for.")
    origin = "the certified answer" if found.certified else "the least value that a run reached"
    show(f"Gaps are to {found.reference:.12g}, {origin}. Only the steps were tuned.")
    on_arrays = [each.label for each in found.ranking if each.engine != "compiled"]
    if 0 < len(on_arrays) < len(found.ranking):
        labels = ", ".join(on_arrays)
        show(f"The times are not comparable: {labels} ran on arrays, the rest compiled.")
