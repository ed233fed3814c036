"""The one exception that users are meant to see."""

from collections.abc import Iterable
from difflib import get_close_matches


class NestoptError(ValueError):
    """Bad input. The message names the cause and the remedy, and commands print it alone."""


def is_number(value: object) -> bool:
    """Whether a value is one number, of Python's or of an array library's."""
    return (
        hasattr(value, "__float__")
        and not isinstance(value, str)
        and getattr(value, "size", 1) == 1
    )


def unknown(what: str, name: object, known: Iterable[str]) -> NestoptError:
    """The error for a name that is not among the known ones, with the nearest as a hint."""
    names = sorted(known)
    nearest = get_close_matches(str(name), names, n=1)
    hint = f" Did you mean '{nearest[0]}'?" if nearest else ""
    return NestoptError(f"Unknown {what} '{name}'.{hint} Choose from: {', '.join(names)}.")
