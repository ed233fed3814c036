"""Checks, reads and writes a stored format by its typed definition.

A definition is a `Format`, or a `TypedDict` where users' programs index the content by key.
"""

import json
from pathlib import Path
from typing import Any, TypeVar

import msgspec

from nestopt.errors import NestoptError
from nestopt.replication.files import read_json, write_json

Kind = TypeVar("Kind")

VERSION = 1  # of every stored format


class Format(msgspec.Struct, omit_defaults=True):
    """Fields are written in this order. One with a default is left out while it has that value."""


def parse(kind: type[Kind], content: Any, where: object) -> Kind:
    """`content`, as JSON or YAML gave it, checked against `kind`. `where` names it in errors."""
    require_known_version(content, where)
    try:
        return msgspec.convert(content, kind)
    except msgspec.ValidationError as error:
        raise NestoptError(
            f"{where} is not valid: {error}. Correct it, or make it again."
        ) from None


def require_known_version(content: Any, where: object) -> None:
    for entry in content if isinstance(content, list) else [content]:
        version = entry.get("version") if isinstance(entry, dict) else None
        if isinstance(version, int) and version > VERSION:
            raise NestoptError(
                f"{where} has format version {version}, and this nestopt reads up to {VERSION}. "
                "Upgrade nestopt."
            )


def plain(record: object) -> Any:
    """A record as JSON's dictionaries, lists and numbers."""
    return msgspec.to_builtins(record, enc_hook=_from_numpy)


def read(kind: type[Kind], path: Path) -> Kind:
    try:
        content = read_json(path)
    except json.JSONDecodeError as error:
        raise NestoptError(f"{path} is not JSON: {error}. Restore it, or make it again.") from None
    return parse(kind, content, path)


def write(path: Path, record: object) -> None:
    write_json(path, plain(record))


def _from_numpy(value: Any) -> Any:
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError(f"A {type(value).__name__} has no JSON form.")
