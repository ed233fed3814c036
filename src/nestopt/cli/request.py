"""Overrides in Hydra's syntax, checked before any data is read."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException

from nestopt.cli.folder import require_writable
from nestopt.cli.keys import DEFAULT_PASSES, KEYS, PASSES_TO_A_TOLERANCE, Key
from nestopt.core.arrays import load_backend
from nestopt.core.budget import Budget
from nestopt.core.method import Method
from nestopt.errors import NestoptError, unknown
from nestopt.replication import configs
from nestopt.solving import catalog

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

    @property
    def budget(self) -> Budget:
        given = self.group("budget")
        if given.keys() <= {"tolerance"}:
            given["passes"] = PASSES_TO_A_TOLERANCE if given else DEFAULT_PASSES
        return Budget(**given)

    def require_writable(self, files: Collection[str]) -> None:
        remedy = "Name another folder with out=."
        require_writable(self.out, remedy)
        data = self["data.path"] and Path(self["data.path"]).expanduser().resolve()
        if data in [(self.out / file).resolve() for file in files]:
            raise NestoptError(f"The results would overwrite the data in {data}. {remedy}")


def parse(command: str, overrides: Sequence[str]) -> Request:
    keys, texts = KEYS[command], dict(map(_split, overrides))
    request = Request({name: key.default for name, key in keys.items()}, {})
    owners = ["problem", "method", *map(short_name, names_in(texts.get("methods", "")))]
    for name, text in texts.items():
        owner, _, option = name.partition(".")
        if name in keys:
            request.settings[name] = _setting(name, text, keys[name])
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
    if request["engine"] not in ("auto", "array", "compiled"):
        raise unknown("engine", request["engine"], ["auto", "array", "compiled"])
    load_backend(request["backend"])
    return request


def names_in(text: str) -> list[str]:
    """The names in `a,b` or `[a,b]`, each once."""
    names = (_unquoted(name.strip()) for name in _unquoted(text).strip("[]").split(","))
    return list(dict.fromkeys(filter(None, names)))


def short_name(name: str) -> str:
    """`MyMethod` for `my_file.py:MyMethod`."""
    return name.rpartition(":")[2]


def build_method(name: str, options: dict[str, Any]) -> Method:
    return catalog.load("method", name)(**configs.resolve("method", name, options))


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
