"""`nestopt list`."""

import inspect
from argparse import Namespace
from dataclasses import fields

import yaml

from nestopt.cli.init_folder import template
from nestopt.cli.keys import columns
from nestopt.cli.load_problem import arrays_of, file_for
from nestopt.cli.terminal import aligned, show
from nestopt.core.problem import Problem
from nestopt.errors import unknown
from nestopt.replication import configs
from nestopt.solving import catalog
from nestopt.testing import examples

_SUITED = {
    "returns": "mean_variance, mean_deviation",
    "labelled": "classification, tilted_erm, kl_dro",
    "mdp": "policy_evaluation",
}


def run(arguments: Namespace) -> int:
    sections = {"problems": _problems, "methods": _methods, "datasets": _datasets}
    what = arguments.what
    if what is None:
        show("\n\n".join(section() for section in sections.values()))
        show("\n`nestopt list NAME` shows a method's or a problem's equations and options.")
    elif what in sections:
        show(sections[what]())
    elif what in catalog.METHODS or what in catalog.PROBLEMS or ".py:" in what:
        show(_details(what))
    else:
        raise unknown("name", what, [*sections, *catalog.METHODS, *catalog.PROBLEMS])
    return 0


def _problems() -> str:
    rows = {}
    for name in catalog.PROBLEMS:
        build = catalog.load("problem", name)
        summary = (inspect.getdoc(build) or "").split("\n\n")[0]
        rows[name] = f"{summary} Reads {file_for(arrays_of(build))}."
    return f"Problems\n{columns(rows, 20)}"


def _instances() -> dict[str, Problem]:
    # MAML needs JAX to be built. Like mean-deviation, it has over two levels and no stream.
    known = examples() | {"maml": examples()["mean_deviation"]}
    return {name: known[name] for name in catalog.PROBLEMS}


def _methods() -> str:
    suited = _instances()
    rows = [["Methods", *suited]]
    for name in catalog.METHODS:
        method = catalog.load("method", name)()
        rows.append([f"  {name}", *("-" if method.missing(p) else "yes" for p in suited.values())])
    return aligned(rows)


def _datasets() -> str:
    rows = [["Data sets of the workflow", "Title", "Problems"]]
    for path in sorted(template().glob("config/dataset/*.yaml")):
        about = yaml.safe_load(path.read_text(encoding="utf-8"))
        rows.append([f"  {path.stem}", about["title"], _SUITED.get(about["kind"], "maml")])
    return aligned(rows)


def _is_method(name: str) -> bool:
    if name in catalog.METHODS:
        return True
    # In a user's file, a method is a class and a problem is a function.
    return name not in catalog.PROBLEMS and inspect.isclass(catalog.load("method", name))


def _details(name: str) -> str:
    is_method = _is_method(name)
    kind = "method" if is_method else "problem"
    target, options = catalog.load(kind, name), fields(configs.schema(kind, name))
    defaults = [
        f"  {kind}.{each.name}={each.default}".replace("=None", "=null") for each in options
    ]
    parts = [inspect.getdoc(target) or name, "\n".join(["Options and defaults:", *defaults])]
    if is_method:
        verdicts = {}
        for problem_name, problem in _instances().items():
            lack = target().missing(problem)
            verdicts[problem_name] = f"no: it needs {lack.split(', and')[0]}" if lack else "yes"
        parts.append(f"Suits:\n{columns(verdicts, 20)}")
    else:
        parts.append(f"Reads {file_for(arrays_of(target))}.")
    return "\n\n".join(parts)
