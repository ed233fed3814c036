"""The sizes past which input is refused, rather than left to exhaust the memory."""

from nestopt.errors import NestoptError

LIMITS = {
    "unpacked bytes": 2**30,
    "archive members": 200_000,
    "lines": 20_000_000,
    "columns": 100_000,
    "cells": 200_000_000,
    "features": 20_000_000,
}


def check(source: str, what: str, count: int) -> None:
    if count > LIMITS[what]:
        raise NestoptError(
            f"{source} is past the limit of {LIMITS[what]:,} {what}. "
            "Check that it is the right file, or use a part of it."
        )
