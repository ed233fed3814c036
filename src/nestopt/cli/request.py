"""Overrides in Hydra's syntax, checked before any data is read."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException

from nestopt.cli.keys import KEYS, DataOptions, Key
from nestopt.cli.output_folder import require_writable
from nestopt.core.arrays import load_backend
from nestopt.core.budget import Budget
from nestopt.core.problem import Problem
from nestopt.errors import NestoptError, unknown
from nestopt.replication import configs
from nestopt.solving import catalog
from nestopt.solving.argument_checks import ENGINES, MethodChoice, default_budget

_WANTED = {int: "a whole number", float: "a number", bool: "true or false"}
_MOST_RUNS = 10_000
_MOST_RECORDS = 100_000


@dataclass(frozen=True)
class Request:
    """The keys of `solve` or `compare`, with their defaults filled in. `keys.py` explains each.

    Attributes:
        data: The keys that were given under `data.`.
        budget: The limits that were given under `budget.`, which may be none.
        options: The given options, by their owner: `problem`, `method` or a method's label.
    """

    problem: str
    out: str
    data: DataOptions
    budget: Budget
    options: dict[str, dict[str, Any]]
    runs: int
    start: str | None
    seed: int
    records: int
    backend: str
    engine: str
    method: str | None = None  # only for `solve`
    certify: bool = True  # only for `solve`
    methods: str | None = None  # only for `compare`

    @property
    def folder(self) -> Path:
        return Path(self.out).expanduser()

    def options_of(self, owner: str) -> dict[str, Any]:
        return self.options.get(owner, {})

    def budget_for(self, problem: Problem) -> Budget:
        return default_budget(problem, self.budget)

    def require_writable(self, files: Collection[str]) -> None:
        remedy = "Name another folder with out=."
        require_writable(self.folder, remedy)
        for path in (self.data.get("path"), self.data.get("test")):
            if not path:
                continue
            data = Path(path).expanduser().resolve()
            if any((self.folder / file).resolve() == data for file in files):
                raise NestoptError(f"The results would overwrite the data in {data}. {remedy}")


def parse(command: str, overrides: Sequence[str]) -> Request:
    keys = KEYS[command]
    texts = dict(map(_split, overrides))
    settings = {name: key.default for name, key in keys.items()}
    options: dict[str, dict[str, Any]] = {}
    owners = ["problem", "method", *labelled_names(texts.get("methods", ""))]
    for name, text in texts.items():
        owner, _, option = name.partition(".")
        if name in keys:
            settings[name] = _setting(name, text, keys[name])
        elif name == "problem.intercept" and texts.get("problem") in catalog.PROBLEMS:
            raise NestoptError("An intercept is a column of the data. Set data.intercept=true.")
        elif option and owner in owners:
            options.setdefault(owner, {})[option] = _value(name, text)
        else:
            hints = ["method.step"] if command == "solve" else []
            raise unknown("key", name, [*keys, *hints])
    if settings["problem"] is None:
        raise NestoptError(
            f"No problem is named. Give problem=NAME, from: {', '.join(catalog.PROBLEMS)}."
        )
    request = Request(
        data=cast(DataOptions, _given_under("data.", settings)),
        budget=Budget(**_given_under("budget.", settings)),
        options=options,
        **{name: value for name, value in settings.items() if "." not in name},
    )
    _require_count("runs", request.runs, _MOST_RUNS)
    _require_count("records", request.records, _MOST_RECORDS)
    if request.engine not in ENGINES:
        raise unknown("engine", request.engine, ENGINES)
    load_backend(request.backend)
    return request


def labelled_names(text: str) -> dict[str, str]:
    """The methods in `a,b@label` or `[a,b@label]`, by their labels."""
    found: dict[str, str] = {}
    for part in _unquoted(text).strip("[]").split(","):
        entry = _unquoted(part.strip())
        if not entry:
            continue
        short, _, label = catalog.short_name(entry).partition("@")
        name = entry.removesuffix(catalog.short_name(entry)) + short
        if "." in label or label in ("problem", "method", "data", "budget"):
            raise NestoptError(f"'{label}' cannot be a label. Use another word, with no point.")
        if found.setdefault(label or short, name) != name:
            raise NestoptError(f"Two methods are called {label or short}. Add @LABEL to one.")
    return found


def method_choice(name: str, options: dict[str, Any]) -> MethodChoice:
    given = dict(options)
    if given.get("step") is None:  # step=null leaves it to the pilot
        given.pop("step", None)
    method = catalog.load("method", name)(**configs.resolve("method", name, given))
    return MethodChoice(name, method, tuned="step" not in given)


def _given_under(prefix: str, settings: dict[str, Any]) -> dict[str, Any]:
    return {
        name.removeprefix(prefix): value
        for name, value in settings.items()
        if name.startswith(prefix) and value is not None
    }


def _require_count(name: str, count: int, most: int) -> None:
    if not 1 <= count <= most:
        raise NestoptError(f"{name} is {count}. Give a number from 1 to {most:,}.")


def _split(override: str) -> tuple[str, str]:
    name, equals, text = override.partition("=")
    if not equals or not text:
        raise NestoptError(
            f"'{override}' is not of the form KEY=VALUE. Leave no space around '=', "
            "and quote a value that has spaces."
        )
    return name.lstrip("+"), text


def _setting(name: str, text: str, key: Key) -> Any:
    # Hydra's grammar would refuse many file names, and read the date 1963.10 as a number.
    value = _unquoted(text) if key.kind is str and text != "null" else _value(name, text)
    if value is None:
        return key.default
    if type(value) is key.kind or (key.kind is float and type(value) is int):
        return value
    raise NestoptError(f"{name} is '{text}'. Give {_WANTED[key.kind]}.")


def _value(name: str, text: str) -> Any:
    try:
        override = OverridesParser.create().parse_override(f"key={text}")
    except HydraException:
        raise NestoptError(f"{name} is '{text}', which Hydra cannot parse. Quote it.") from None
    if override.is_sweep_override():
        raise NestoptError(f"{name} is '{text}', which is a sweep. Give one value, such as 0.5.")
    value = override.value()
    if "${" in text or value == "???":
        raise NestoptError(f"{name} is '{text}', and there is no config to fill it. Give a value.")
    # 1e3 serves as a count, and a whole number serves wherever a float does.
    if isinstance(value, float) and value % 1 == 0 and abs(value) < 1e15:
        return int(value)
    return value


def _unquoted(text: str) -> str:
    if len(text) > 1 and text[0] in "'\"" and text[-1] == text[0]:
        return text[1:-1]
    return text
