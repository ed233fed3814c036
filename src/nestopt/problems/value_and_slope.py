"""What links and formulas share: plain functions that give values and their slopes."""

from collections.abc import Callable
from typing import Any

import numpy as np

from nestopt.core.arrays import Array, namespace
from nestopt.errors import NestoptError


def several(result: Any) -> tuple[Any, ...]:
    """A function with one output, or one input, gives a number where others give a tuple."""
    return tuple(result) if isinstance(result, tuple | list) else (result,)


def spread(entry: Any, like: Array) -> Array:
    """A function may give a constant, such as a slope of 1."""
    if getattr(entry, "shape", None) == like.shape and entry.dtype == like.dtype:
        return entry
    return namespace(like).zeros(like.shape) + entry


def trial_call(function: Callable[..., Any], arguments: int, what: str) -> tuple[Any, Any]:
    """The function's result on small arrays, so that a mistake in it shows at once."""
    name = getattr(function, "__name__", type(function).__name__)
    try:
        with np.errstate(all="ignore"):
            result = function(*np.ones((arguments, 2, 3)))
    except (TypeError, ValueError) as error:
        raise NestoptError(
            f"The {what} {name} fails on arrays: {str(error).rstrip('.')}. Write it with "
            f"arithmetic, NumPy's ufuncs, and np.where in place of `if`, for {arguments} arguments."
        ) from error
    if not isinstance(result, tuple | list) or len(result) != 2:
        raise NestoptError(f"The {what} {name} returns no pair. Return (value, slope).")
    return result[0], result[1]
