"""Checks on the arrays and weights that problems are built from."""

import math
from typing import Any

import numpy as np

from nestopt.errors import NestoptError, is_number


def matrix(name: str, given: Any) -> Any:
    """A finite two-dimensional array of floats. A sparse matrix stays sparse."""
    sparse = hasattr(given, "tocsr")
    try:
        result = given.tocsr() if sparse else np.asarray(given, dtype=float)
    except (TypeError, ValueError):
        raise NestoptError(f"The {name} are not a table of numbers. Give one.") from None
    if result.ndim != 2 or 0 in result.shape:
        raise NestoptError(f"The {name} have shape {result.shape}. Give rows by columns.")
    if bad := int((~np.isfinite(result.data if sparse else result)).sum()):
        raise NestoptError(f"The {name} hold {bad} NaN or infinite values. Drop or fill them.")
    return result


def vector(name: str, given: Any, size: int) -> np.ndarray:
    try:
        result = np.asarray(given, dtype=float)
    except (TypeError, ValueError):
        result = np.empty(0)
    if result.shape != (size,) or not np.isfinite(result).all():
        raise NestoptError(f"The {name} are not {size} finite numbers. Give that many.")
    return result


def signs(labels: Any, rows: int) -> np.ndarray:
    result = np.asarray(labels, dtype=float)
    if result.shape != (rows,) or set(np.unique(result)) != {-1.0, 1.0}:
        raise NestoptError(f"Give one label for each of the {rows} rows, with both -1 and +1.")
    return result


def weight(name: str, value: float) -> float:
    if not (is_number(value) and 0 <= value < math.inf):
        raise NestoptError(f"problem.{name} is {value}. Give a finite number, 0 or more.")
    return value
