"""Numbers as people and spreadsheets spell them."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np

_GAP = re.compile(
    r"|-+|\.|\?|n/?a|n\.a\.?|<na>|[+-]?nan|nat|null|none|missing|#n/a( n/a)?|#[\w/]+[!?]|#nv",
    re.IGNORECASE,
)
_PLAIN = re.compile(r" *[+-]?[0-9]+([.,][0-9]*)?([eE][+-]?[0-9]+)? *")
_DASHES = str.maketrans("−–—‐’", "----'")
_DECORATION = re.compile(r"[$€£¥]\s*|\s*[$€£¥%]")
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}([, ']\d{3})+(\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}([. ']\d{3})+(,\d*)?"),
}


def is_gap(cell: str) -> bool:
    """Whether a cell is empty or says that its value is missing."""
    return not cell[-1:].isdigit() and bool(_GAP.fullmatch(cell.strip().translate(_DASHES)))


@lru_cache(maxsize=2**15)
def number(cell: str, decimal: str = ".") -> float | None:
    """The value of a cell: NaN for a gap, None when it is not a number."""
    if is_gap(cell):
        return math.nan
    text = unicodedata.normalize("NFKC", cell).translate(_DASHES)
    text = _DECORATION.sub("", text).strip()
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1].strip()
    elif text.endswith("-"):
        text = "-" + text[:-1]
    if _GROUPED[decimal].fullmatch(text):
        text = re.sub(rf"[^-\d{decimal}]", "", text)
    if "_" in text or (decimal == "," and "." in text):
        return None
    try:
        return float(text.replace(decimal, "."))
    except ValueError:
        return None


def is_number(cell: str) -> bool:
    """Whether a cell holds a number, with either decimal mark."""
    if _PLAIN.fullmatch(cell):
        return True
    return not is_gap(cell) and (number(cell) is not None or number(cell, ",") is not None)


def numbers(cells: Sequence[str], decimal: str) -> np.ndarray | None:
    """The values of many cells, or None when one of them is not a number."""
    joined = "\n".join(cells)
    if "_" not in joined and (decimal == "." or "." not in joined):
        plain = cells if decimal == "." else joined.replace(",", ".").split("\n")
        try:
            return np.array([float(cell or "nan") for cell in plain])
        except ValueError:
            pass
    values = [number(cell, decimal) for cell in cells]
    return None if None in values else np.array(values)


def decimal_evidence(cells: Iterable[str]) -> tuple[str | None, list[str]]:
    """The decimal mark that most cells need, if any does, and cells like 1,234 that fit both."""
    lead, doubtful = 0, []
    decided = False
    for cell in cells:
        if ("," in cell or "." in cell) and not is_gap(cell):
            with_point, with_comma = number(cell, "."), number(cell, ",")
            if (with_point is None) != (with_comma is None):
                decided = True
                lead += 1 if with_point is None else -1
            elif with_point != with_comma:
                doubtful.append(cell)
    if not decided:
        return None, doubtful
    return ("," if lead > 0 else "."), doubtful
