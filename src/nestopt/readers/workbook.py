"""A sheet of an xlsx workbook as lines of text, so that one reader serves both forms."""

import io
import warnings
from typing import Any

from nestopt.errors import NestoptError, unknown
from nestopt.readers import limits
from nestopt.readers.numbers import is_number
from nestopt.readers.wording import listed, quoted


def sheet_lines(
    data: bytes, source: str, sheet: str | int | None, decimal: str | None, notes: list[str]
) -> list[str]:
    """The chosen sheet, or else the first that holds a table, with tabs between the cells."""
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):  # They concern styles and extensions.
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            titles = [page.title for page in book.worksheets]
            candidates = titles if sheet is None else [_chosen(sheet, titles)]
            for title in candidates:
                lines, numeric_rows = _lines(book[title], source, decimal or ".")
                if numeric_rows > 1 or sheet is not None or len(titles) == 1:
                    break
    except NestoptError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise.
        raise NestoptError(
            f"{source} is not a readable workbook ({quoted(error)}). Save it again, or as CSV."
        ) from error
    if sheet is None and len(titles) > 1:
        if numeric_rows <= 1:
            raise NestoptError(
                f"No sheet of {source} has rows of numbers. "
                f"Choose one of {listed(titles)} with data.sheet=."
            )
        notes.append(f"Read sheet {quoted(title)} of {listed(titles)}; data.sheet= picks another.")
    return lines or [""]


def _chosen(sheet: str | int, titles: list[str]) -> str:
    for title in titles:
        if title.strip().casefold() == str(sheet).strip().casefold():
            return title
    if str(sheet).isdecimal() and 1 <= int(sheet) <= len(titles):
        return titles[int(sheet) - 1]
    raise unknown("data.sheet", sheet, titles)


def _lines(page: Any, source: str, decimal: str) -> tuple[list[str], int]:
    page.reset_dimensions()  # Some writers state a wrong size.
    lines, widths = [], []
    widest = numeric_rows = 0
    for row in page.iter_rows():
        cells = [_text(cell, decimal) for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        lines.append("\t".join(cells))
        widths.append(max(1, len(cells)))
        widest = max(widest, len(cells))
        if any(map(is_number, cells)):
            numeric_rows += 1
        limits.check(source, "lines", len(lines))
        limits.check(source, "cells", len(lines) * widest)
    padded = [line + "\t" * (widest - width) for line, width in zip(lines, widths, strict=True)]
    return padded, numeric_rows


def _text(cell: Any, decimal: str) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        text = " ".join(str(value).split())
        return '"' + text.replace('"', '""') + '"' if text.startswith('"') else text
    # A cell formatted as a percentage stores a hundredth of what it shows.
    style = cell.number_format or ""
    is_percent = "%" in style and '%"' not in style and "\\%" not in style
    text = f"{100 * value:.15g}%" if is_percent else repr(value)
    return text.replace(".", decimal)
