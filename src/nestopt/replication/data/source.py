"""A raw source as `config/source/NAME.yaml` describes it, and its files in the mirror."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from nestopt.errors import NestoptError, unknown
from nestopt.replication.grades import GRADES

RECEIPT_VERSION = 1

Config = Mapping[str, Any]


def check_keys(where: str, config: Config, needed: Sequence[str], optional: Sequence[str]) -> None:
    for key in config:
        if key not in (*needed, *optional):
            raise unknown(f"key of {where}:", key, [*needed, *optional])
    if absent := [key for key in needed if key not in config]:
        raise NestoptError(f"The configuration of {where} lacks '{absent[0]}'. Add it.")


def alternatives(source: Config) -> list[Config]:
    """The source's alternatives, checked, best grade first."""
    where = f"source {source.get('name')}"
    check_keys(where, source, ["name", "title", "remedy", "alternatives"], ["credit", "stand_in"])
    for alternative in source["alternatives"]:
        check_keys(where, alternative, ["name", "grade", "files"], ["note"])
        if alternative["grade"] not in GRADES[:-1]:
            raise unknown(f"grade in {where}:", alternative["grade"], GRADES[:-1])
        for file in alternative["files"]:
            optional = ["mirror", "addresses", "publisher", "sha256", "min_lines"]
            check_keys(where, file, ["name"], optional)
            if alternative["grade"] == "pinned" and not file.get("sha256"):
                raise NestoptError(
                    f"In {where}, {file['name']} is graded pinned but has no sha256. "
                    "Add one, or grade it revised."
                )
    return sorted(source["alternatives"], key=lambda option: GRADES.index(option["grade"]))


def listed_under(file: Config, key: str) -> list[str]:
    """A file's paths or addresses, which the configuration gives singly or as a list."""
    value = file.get(key) or []
    return [value] if isinstance(value, str) else list(value)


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


def in_mirror(file: Config, mirror: Path | None) -> Path | None:
    paths = [mirror / path for path in listed_under(file, "mirror")] if mirror else []
    return next((path for path in paths if path.is_file()), None)


def refusal(title: str, grade: str, remedy: str) -> NestoptError:
    return NestoptError(f"strict=true refuses {grade} data for {title}. {remedy}")
