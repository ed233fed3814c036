"""From a user's file to a problem. The names of a problem's arguments choose the reader."""

import inspect
import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from nestopt.cli.request import Request
from nestopt.cli.terminal import say
from nestopt.cli.weight_files import read_weights
from nestopt.core.problem import Problem
from nestopt.errors import NestoptError
from nestopt.readers.labelled import Labelled, read_labelled
from nestopt.readers.returns import read_returns
from nestopt.readers.unpack import members
from nestopt.replication import configs
from nestopt.replication.files import sha256
from nestopt.solving import catalog
from nestopt.solving.argument_checks import started_at
from nestopt.solving.builders import require_suitable

RETURNS, LABELLED = ("returns",), ("features", "labels")
_READERS: dict[tuple[str, ...], Any] = {RETURNS: read_returns, LABELLED: read_labelled}


@dataclass
class Data:
    arrays: Sequence[Any] = ()
    columns: Sequence[str] | None = None
    notes: list[str] = field(default_factory=list)
    facts: dict[str, Any] = field(default_factory=dict)
    examples: dict[str, Labelled] = field(default_factory=dict)  # to score a classifier on


@dataclass
class LoadedProblem:
    """A problem, the names of its coordinates, and its description for the result's JSON."""

    problem: Problem
    title: str
    columns: Sequence[str] | None
    about: dict[str, Any]
    examples: dict[str, Labelled]


def arrays_of(build: Callable[..., Any]) -> tuple[str, ...]:
    """The names of the data that a problem's function takes."""
    parameters = inspect.signature(build).parameters.values()
    positional = (p for p in parameters if p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD))
    return tuple(p.name for p in positional if p.default is p.empty)


def file_for(arrays: tuple[str, ...]) -> str:
    """The kind of file that gives these arrays."""
    known = {
        (): "no file",
        RETURNS: "a table of returns",
        LABELLED: "LIBSVM text or a table with labels",
    }
    return known.get(arrays, f"an npz file that holds {', '.join(arrays)}")


def load(request: Request) -> LoadedProblem:
    name, given = request["problem"], request.group("data")
    build = catalog.load("problem", name)
    if not inspect.isfunction(build):
        raise NestoptError(f"{name} is not a function. Name one that returns a nestopt.Problem.")
    options = configs.resolve("problem", name, request.options.get("problem", {}))
    data = _read(name, arrays_of(build), dict(given), options)
    for note in data.notes:
        say(f"Note: {note}")
    problem = _built(name, partial(build, *data.arrays, **options))
    budget = request.budget(problem)
    budget.limit(problem)
    named = data.columns is not None and len(data.columns) == problem.dimension
    columns = data.columns if named else None
    if request["start"] is not None:
        problem = started_at(problem, read_weights(request["start"], columns, problem.dimension))
    about = {
        "problem": {"name": name, "options": options},
        "data": {**given, **data.facts, "notes": data.notes},
        "budget": budget.given(),
        "start": request["start"],
        "seed": request["seed"],
        "backend": request["backend"],
    }
    title = Path(given["path"]).name if given else name
    return LoadedProblem(problem, title, columns, about, data.examples)


def _built(name: str, build: Callable[[], Any]) -> Problem:
    overflow = NestoptError(f"{name} is not finite at its start. Check the data, or rescale it.")
    with np.errstate(all="ignore"):
        try:
            problem = build()
        except np.linalg.LinAlgError:
            raise overflow from None
        if not isinstance(problem, Problem):
            raise NestoptError(
                f"{name} returned {type(problem).__name__}. Return a nestopt.Problem."
            )
        if not all(
            np.isfinite(part).all() for part in problem.smooth(problem.first_iterate()[None])
        ):
            raise overflow
    return problem


def _read(
    problem: str, arrays: tuple[str, ...], given: dict[str, Any], options: dict[str, Any]
) -> Data:
    reader = _READERS.get(arrays)
    takes = inspect.signature(reader).parameters if reader else ["path"] if arrays else []
    for option in given:
        if option not in takes and (option, arrays) != ("test", LABELLED):
            raise NestoptError(
                f"data.{option} does not apply to {problem}, which reads {file_for(arrays)}. "
                "Leave it out."
            )
    if not arrays:
        return Data()
    if "path" not in given:
        raise NestoptError(f"{problem} reads {file_for(arrays)}. Name it with data.path=.")
    path = Path(given.pop("path")).expanduser()
    if arrays == RETURNS:
        data = _returns(path, given, problem, options)
    elif arrays == LABELLED:
        data = _labelled(path, given)
    else:
        data = _archived(path, arrays)
    data.facts["shape"] = list(data.arrays[0].shape)
    if path.is_file():  # a pipe can be read only once
        data.facts["sha256"] = sha256(path)
    return data


def _returns(path: Path, given: dict[str, Any], problem: str, options: dict[str, Any]) -> Data:
    table = read_returns(path, **given)
    require_suitable(table, problem, options)
    facts = {} if table.dates is None else {"dates": table.dates[[0, -1]].tolist()}
    return Data([table.values], table.columns, table.notes, facts)


def _labelled(path: Path, options: dict[str, Any]) -> Data:
    test = options.pop("test", None)
    examples = read_labelled(path, **options)
    scored, notes = {"training": examples}, list(examples.notes)
    if test is not None:
        # These say where the training table is, and mean nothing in another file.
        shared = {key: value for key, value in options.items() if key not in ("block", "sheet")}
        scored["test"] = read_labelled(test, **shared, like=examples)
        notes += [f"In the test file: {note}" for note in scored["test"].notes]
    facts = {"classes": dict(zip(("-1", "+1"), examples.classes, strict=True))}
    return Data([examples.features, examples.labels], examples.columns, notes, facts, scored)


def _archived(path: Path, names: tuple[str, ...]) -> Data:
    remedy = f"Save {', '.join(names)} under those names with numpy.savez, as arrays of numbers."
    try:
        stored = dict(members(path))
    except NestoptError as error:
        raise NestoptError(f"{error} {remedy}") from None
    arrays = []
    for name in names:
        if f"{name}.npy" not in stored:
            raise NestoptError(f"{path.name} has no array '{name}'. {remedy}")
        try:
            content = io.BytesIO(stored[f"{name}.npy"])
            arrays.append(np.lib.format.read_array(content, allow_pickle=False))
        except (ValueError, EOFError):
            raise NestoptError(
                f"In {path.name}, '{name}' is damaged or pickled. {remedy}"
            ) from None
    return Data(arrays)
