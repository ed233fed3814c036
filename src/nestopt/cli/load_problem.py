"""From a user's file to a problem. The names of a problem's arguments choose the reader."""

import inspect
import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from nestopt.cli.keys import DataOptions
from nestopt.cli.request import Request
from nestopt.cli.result_formats import DataFacts, Setup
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


@dataclass
class LoadedData:
    arrays: Sequence[Any] = ()
    columns: Sequence[str] | None = None
    notes: list[str] = field(default_factory=list)
    facts: DataFacts = field(default_factory=lambda: DataFacts())
    training: Labelled | None = None
    test: Labelled | None = None


@dataclass
class LoadedProblem:
    """A problem, the names of its coordinates, and the examples to score a classifier on."""

    problem: Problem
    title: str
    columns: Sequence[str] | None
    setup: Setup
    training: Labelled | None
    test: Labelled | None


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
    name = request.problem
    build = catalog.load("problem", name)
    if not inspect.isfunction(build):
        raise NestoptError(f"{name} is not a function. Name one that returns a nestopt.Problem.")
    options = configs.resolve("problem", name, request.options_of("problem"))
    data = _read(name, arrays_of(build), request.data, options)
    for note in data.notes:
        say(f"Note: {note}")
    problem = _built(name, partial(build, *data.arrays, **options))
    budget = request.budget_for(problem)
    budget.limit(problem)  # refuses a budget that does not suit the problem
    named = data.columns is not None and len(data.columns) == problem.dimension
    columns = data.columns if named else None
    if request.start is not None:
        problem = started_at(problem, read_weights(request.start, columns, problem.dimension))
    setup: Setup = {
        "problem": {"name": name, "options": options},
        "data": {**request.data, **data.facts, "notes": data.notes},
        "budget": budget.given(),
        "start": request.start,
        "seed": request.seed,
        "backend": request.backend,
    }
    title = Path(request.data["path"]).name if request.data else name
    return LoadedProblem(problem, title, columns, setup, data.training, data.test)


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
        value_and_gradient = problem.smooth(problem.first_iterate()[None])
        if not all(np.isfinite(part).all() for part in value_and_gradient):
            raise overflow
    return problem


def _data_options(arrays: tuple[str, ...]) -> list[str]:
    """The keys under `data.` that apply to the file that gives these arrays."""
    if arrays == RETURNS:
        return list(inspect.signature(read_returns).parameters)
    if arrays == LABELLED:
        return [*inspect.signature(read_labelled).parameters, "test"]
    return ["path"] if arrays else []


def _read(
    problem: str, arrays: tuple[str, ...], given: DataOptions, options: dict[str, Any]
) -> LoadedData:
    for option in given:
        if option not in _data_options(arrays):
            raise NestoptError(
                f"data.{option} does not apply to {problem}, which reads {file_for(arrays)}. "
                "Leave it out."
            )
    if not arrays:
        return LoadedData()
    if "path" not in given:
        raise NestoptError(f"{problem} reads {file_for(arrays)}. Name it with data.path=.")
    path = Path(given["path"]).expanduser()
    reading = {name: value for name, value in given.items() if name not in ("path", "test")}
    if arrays == RETURNS:
        data = _returns(path, reading, problem, options)
    elif arrays == LABELLED:
        data = _labelled(path, reading, given.get("test"))
    else:
        data = _archived(path, arrays)
    data.facts["shape"] = list(data.arrays[0].shape)
    if path.is_file():  # a pipe can be read only once
        data.facts["sha256"] = sha256(path)
    return data


def _returns(
    path: Path, reading: dict[str, Any], problem: str, options: dict[str, Any]
) -> LoadedData:
    table = read_returns(path, **reading)
    require_suitable(table, problem, options)
    data = LoadedData([table.values], table.columns, table.notes)
    if table.dates is not None:
        data.facts["dates"] = table.dates[[0, -1]].tolist()
    return data


def _labelled(path: Path, reading: dict[str, Any], test_path: str | None) -> LoadedData:
    training = read_labelled(path, **reading)
    arrays = [training.features, training.labels]
    data = LoadedData(arrays, training.columns, list(training.notes), training=training)
    negative, positive = training.classes
    data.facts["classes"] = {"-1": negative, "+1": positive}
    if test_path is not None:
        # These say where the training table is, and mean nothing in another file.
        shared = {key: value for key, value in reading.items() if key not in ("block", "sheet")}
        data.test = read_labelled(test_path, **shared, like=training)
        data.notes += [f"In the test file: {note}" for note in data.test.notes]
    return data


def _archived(path: Path, names: tuple[str, ...]) -> LoadedData:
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
    return LoadedData(arrays)
