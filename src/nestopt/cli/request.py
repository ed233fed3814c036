"""Overrides in Hydra's syntax, checked before any data is read."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException

from nestopt.cli.keys import KEYS, Key
from nestopt.cli.output_folder import require_writable
from nestopt.core.arrays import load_backend
from nestopt.core.budget import Budget
from nestopt.core.problem import Problem
from nestopt.errors import NestoptError, unknown
from nestopt.replication import configs
from nestopt.solving import catalog
from nestopt.solving.argument_checks import ENGINES, MethodChoice, default_budget

_WANTED = {int: "a whole number", float: "a number", bool: "true or false"}
_MOST = {"runs": 10_000, "records": 100_000}


@dataclass
class Request:
    """`settings` has every key of the command. `options` has those of problems and methods."""

    settings: dict[str, Any]
    options: dict[str, dict[str, Any]]

    def __getitem__(self, key: str) -> Any:
        return self.settings[key]

    def group(self, name: str) -> dict[str, Any]:
        """The settings that were given under `data.` or `budget.`."""
        return {
            key.removeprefix(f"{name}."): value
            for key, value in self.settings.items()
            if key.startswith(f"{name}.") and value is not None
        }

    @property
    def out(self) -> Path:
        return Path(self["out"]).expanduser()

    def budget(self, problem: Problem) -> Budget:
        return default_budget(problem, Budget(**self.group("budget")))

    def require_writable(self, files: Collection[str]) -> None:
        remedy = "Name another folder with out=."
        require_writable(self.out, remedy)
        for path in filter(None, map(self.settings.get, ("data.path", "data.test"))):
            if (data := Path(path).expanduser().resolve()) in [
                (self.out / f).resolve() for f in files
            ]:
                raise NestoptError(f"The results would overwrite the data in {data}. {remedy}")


def parse(command: str, overrides: Sequence[str]) -> Request:
    keys, texts = KEYS[command], dict(map(_split, overrides))
    request = Request({name: key.default for name, key in keys.items()}, {})
    owners = ["problem", "method", *labelled_names(texts.get("methods", ""))]
    for name, text in texts.items():
        owner, _, option = name.partition(".")
        if name in keys:
            request.settings[name] = _setting(name, text, keys[name])
        elif name == "problem.intercept" and texts.get("problem") in catalog.PROBLEMS:
            raise NestoptError("An intercept is a column of the data. Set data.intercept=true.")
        elif option and owner in owners:
            request.options.setdefault(owner, {})[option] = _value(name, text)
        else:
            hints = ["method.step"] if command == "solve" else []
            raise unknown("key", name, [*keys, *hints])
    if request["problem"] is None:
        raise NestoptError(
            f"No problem is named. Give problem=NAME, from: {', '.join(catalog.PROBLEMS)}."
        )
    for name, most in _MOST.items():
        if not 1 <= request[name] <= most:
            raise NestoptError(f"{name} is {request[name]}. Give a number from 1 to {most:,}.")
    if request["engine"] not in ENGINES:
        raise unknown("engine", request["engine"], ENGINES)
    load_backend(request["backend"])
    return request


def labelled_names(text: str) -> dict[str, str]:
    """The methods in `a,b@label` or `[a,b@label]`, by their labels."""
    found: dict[str, str] = {}
    for entry in filter(
        None, (_unquoted(e.strip()) for e in _unquoted(text).strip("[]").split(","))
    ):
        short, _, label = catalog.short_name(entry).partition("@")
        name = entry.removesuffix(catalog.short_name(entry)) + short
        if "." in label or label in ("problem", "method", "data", "budget"):
            raise NestoptError(f"'{label}' cannot be a label. Use another word, with no point.")
        if found.setdefault(label or short, name) != name:
            raise NestoptError(f"Two methods are called {label or short}. Add @LABEL to one.")
    return found


def choice(name: str, options: dict[str, Any]) -> MethodChoice:
    given = {key: value for key, value in options.items() if (key, value) != ("step", None)}
    method = catalog.load("method", name)(**configs.resolve("method", name, given))
    return MethodChoice(name, method, tuned="step" not in given)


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
    return (
        int(value) if isinstance(value, float) and value % 1 == 0 and abs(value) < 1e15 else value
    )


def _unquoted(text: str) -> str:
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] in "'\"" else text
