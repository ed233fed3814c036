"""Pieces of the readers' messages."""

from collections.abc import Sequence


def quoted(text: object) -> str:
    """A piece of the user's file, short and safe to print on one line."""
    text = str(text).strip()
    return repr(text if len(text) <= 50 else text[:47] + "...")


def listed(names: Sequence[object], most: int = 6) -> str:
    shown = ", ".join(map(quoted, names[:most]))
    return shown if len(names) <= most else f"{shown} and {len(names) - most} more"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"
