"""Recipes for a user's own file. Their options are those of the readers."""

from functools import wraps
from pathlib import Path
from typing import Any

from nestopt.errors import NestoptError
from nestopt.readers.labelled import read_labelled
from nestopt.readers.returns import read_returns
from nestopt.replication.data.recipes.interface import Parsed, Raw


@wraps(read_returns)
def returns(raw: Raw, **options: Any) -> Parsed:
    table = read_returns(_file(raw), **options)
    return Parsed({"returns": table.values}, table.notes)


@wraps(read_labelled)
def labelled(raw: Raw, **options: Any) -> Parsed:
    table = read_labelled(_file(raw), **options)
    return Parsed({"features": table.features, "labels": table.labels}, table.notes)


def _file(raw: Raw) -> Path:
    if not raw.paths:
        raise NestoptError(
            "Its file is not in the folder that NESTOPT_MIRROR names, or at an address."
        )
    return raw.paths[0]
