"""Methods and problems as Hydra's structured configs."""

import inspect
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import field, fields, is_dataclass, make_dataclass
from pathlib import Path
from typing import Any, get_type_hints

import yaml
from hydra.core.config_store import ConfigStore
from hydra.errors import HydraException
from omegaconf import OmegaConf
from omegaconf.errors import ConfigAttributeError, ConfigKeyError, OmegaConfBaseException

from nestopt.errors import NestoptError, unknown
from nestopt.solving import catalog


def schema(kind: str, name: str) -> type:
    """A method's own dataclass, or one made of a problem's keyword-only arguments."""
    target = catalog.load(kind, name)
    if kind == "method":
        if not is_dataclass(target) or not hasattr(target, "plan"):
            raise NestoptError(f"{name} is not a method. Derive a dataclass from nestopt.Method.")
        return target  # type: ignore[return-value]
    hints = get_type_hints(target)
    options = [
        (each.name, hints.get(each.name, Any), field(default=each.default))
        for each in inspect.signature(target).parameters.values()
        if each.kind is each.KEYWORD_ONLY
    ]
    return make_dataclass(target.__name__, options)


def register(kind: str, name: str, alias: str | None = None) -> None:
    """Make `method=NAME` or `problem=NAME` a choice in Hydra's compositions."""
    ConfigStore.instance().store(group=kind, name=alias or name, node=schema(kind, name))


def resolve(kind: str, name: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """Every option of a method or a problem: these, checked by name and type, over the defaults."""
    structure = schema(kind, name)
    known = _option_names(structure, name, options)
    with plain_errors(f"{kind} {name}"):
        merged = OmegaConf.merge(OmegaConf.structured(structure), dict(options))
    resolved = {option: merged[option] for option in known}  # type: ignore[index]
    structure(**resolved)
    return resolved


def check(kind: str, name: str, options: Mapping[str, Any]) -> None:
    """As `resolve`, but by name and value only, which is much quicker."""
    structure = schema(kind, name)
    _option_names(structure, name, options)
    for option, value in options.items():
        if isinstance(value, str) and not isinstance(getattr(structure, option), str):
            raise NestoptError(f"{kind}.{option} is '{value}'. Give a number.")
    structure(**options)


def read_yaml(file: Path) -> Any:
    try:
        return yaml.safe_load(file.read_text(encoding="utf-8"))
    except yaml.YAMLError as error:
        raise NestoptError(f"{file} is not valid YAML: {' '.join(str(error).split())}") from None


def read_structured(structure: type, file: Path) -> Any:
    """A file as an instance of a dataclass, which says what keys it may have."""
    with plain_errors(file.as_posix()):
        return OmegaConf.to_object(OmegaConf.merge(structure, read_yaml(file) or {}))


def _option_names(structure: type, name: str, given: Mapping[str, Any]) -> list[str]:
    known = [option.name for option in fields(structure)]
    for option in given:
        if option not in known:
            raise unknown(f"option of {name}", option, known)
    return known


@contextmanager
def plain_errors(where: str) -> Iterator[None]:
    """Turn Hydra's and OmegaConf's complaints into one line."""
    try:
        yield
    except (HydraException, OmegaConfBaseException) as error:
        cause = error.__cause__ if isinstance(error.__cause__, OmegaConfBaseException) else error
        owner, key = getattr(cause, "object_type", None), getattr(cause, "full_key", None)
        if isinstance(cause, ConfigKeyError | ConfigAttributeError) and is_dataclass(owner):
            known = [option.name for option in fields(owner)]
            raise unknown(f"key in {where}:", cause.key, known) from None
        problem = str(cause).strip().splitlines()[0].rstrip(".")
        raise NestoptError(f"In {where}: {problem}. Correct {key or 'it'}.") from None
