"""The configs in `config/source/` and `config/dataset/`, and a source's files in the mirror."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, get_args

from msgspec import field, structs

from nestopt.errors import NestoptError, unknown
from nestopt.replication.formats import Format, parse
from nestopt.replication.grades import GRADES

Scalar = str | int | float | bool | None  # YAML reads a name such as 2021 as a number


class SourceFile(Format):
    name: str
    mirror: str | list[str] | None = None  # its paths in the mirror
    addresses: str | list[str] | None = None  # that keep these very bytes
    publisher: str | list[str] | None = None  # addresses whose content may be revised
    sha256: str | None = None
    min_lines: int | float = 1  # without a hash, this tells a whole file from a part


class SourceAlternative(Format):
    """One set of files that can supply a source."""

    name: Scalar
    grade: str
    files: list[SourceFile]
    note: str | None = None


class SourceConfig(Format):
    """`config/source/NAME.yaml`: where raw files are found."""

    name: str
    title: Scalar
    remedy: str | None  # how to get the real files
    alternatives: list[SourceAlternative]
    credit: Scalar = None
    stand_in: dict[str, Any] | None = None  # the recipe's settings for generated data

    def best_first(self) -> list[SourceAlternative]:
        return sorted(self.alternatives, key=lambda alternative: GRADES.index(alternative.grade))


class DatasetConfig(Format):
    """`config/dataset/NAME.yaml`: how a source's files become arrays."""

    title: Scalar
    kind: Scalar
    source: str | None  # None if the recipe generates the data
    recipe: str
    options: dict[str, Any]  # the recipe's arguments
    name: Scalar = None
    pin: Scalar = None  # the hash of the parsed content
    varied: dict[str, Any] = field(default_factory=dict)  # a variant's changes to the options


def parse_source(config: Mapping[str, Any]) -> SourceConfig:
    where = f"source {config.get('name')}"
    _check_fields(where, config, SourceConfig)
    source = parse(SourceConfig, config, f"The configuration of {where}")
    for alternative in source.alternatives:
        if alternative.grade not in GRADES[:-1]:
            raise unknown(f"grade in {where}:", alternative.grade, GRADES[:-1])
        for file in alternative.files:
            if alternative.grade == "pinned" and not file.sha256:
                raise NestoptError(
                    f"In {where}, {file.name} is graded pinned but has no sha256. "
                    "Add one, or grade it revised."
                )
    return source


def parse_dataset(config: Mapping[str, Any]) -> DatasetConfig:
    where = f"data set {config.get('title')}"
    _check_fields(where, config, DatasetConfig)
    return parse(DatasetConfig, config, f"The configuration of {where}")


def check_keys(
    where: str, config: Mapping[str, Any], known: Sequence[str], needed: Sequence[str]
) -> None:
    for key in config:
        if key not in known:
            raise unknown(f"key of {where}:", key, known)
    if absent := [key for key in needed if key not in config]:
        raise NestoptError(f"The configuration of {where} lacks '{absent[0]}'. Add it.")


def _check_fields(where: str, config: Any, kind: type[Format]) -> None:
    """At every depth, since `parse` would pass over a misspelt key. It names a wrong type."""
    if not isinstance(config, Mapping):
        return
    fields = structs.fields(kind)
    check_keys(where, config, [f.name for f in fields], [f.name for f in fields if f.required])
    for each in fields:
        holds_formats = each.type in (list[SourceAlternative], list[SourceFile])
        if holds_formats and isinstance(config[each.name], list):
            for item in config[each.name]:
                _check_fields(where, item, *get_args(each.type))


def as_list(places: str | list[str] | None) -> list[str]:
    """A file's paths or addresses, which the configuration gives singly or as a list."""
    if not places:
        return []
    return [places] if isinstance(places, str) else places


def is_online() -> bool:
    return os.environ.get("NESTOPT_OFFLINE", "").lower() in ("", "0", "false", "no")


def mirror_folder() -> Path | None:
    if not (setting := os.environ.get("NESTOPT_MIRROR")):
        return None
    folder = Path(setting).expanduser()
    if not folder.is_dir():
        raise NestoptError(
            f"NESTOPT_MIRROR names {setting}, which is not a folder. Correct it or unset it."
        )
    return folder


def in_mirror(file: SourceFile, mirror: Path | None) -> Path | None:
    paths = [mirror / path for path in as_list(file.mirror)] if mirror else []
    return next((path for path in paths if path.is_file()), None)


def refusal(title: Scalar, grade: str, remedy: str | None) -> NestoptError:
    return NestoptError(f"strict=true refuses {grade} data for {title}. {remedy}")
