"""One block of a text file or of a sheet, read into a table."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice
from os import PathLike
from pathlib import Path

import numpy as np

from nestopt.errors import NestoptError
from nestopt.readers import limits
from nestopt.readers.blocks import Block, BlockFinder
from nestopt.readers.dates import is_date
from nestopt.readers.frames import is_parquet, parquet_table
from nestopt.readers.input_table import InputTable
from nestopt.readers.numbers import decimal_evidence, is_gap, is_number, number, numbers
from nestopt.readers.separators import SPACES, even_sample, find_separator, join_quoted, split
from nestopt.readers.text import decode_lines
from nestopt.readers.unpack import FilePath, is_workbook, read_bytes
from nestopt.readers.wording import counted, listed, quoted
from nestopt.readers.workbook import sheet_lines

_DECIMAL_MARKS = {".": ".", "point": ".", ",": ",", "comma": ",", None: None}
_CELLS_AT_ONCE = 100_000


class Document:
    """The lines of a text file or of one sheet of a workbook. A Parquet file has none."""

    def __init__(
        self,
        path: FilePath,
        sheet: str | int | None,
        encoding: str | None,
        decimal: str | None,
    ) -> None:
        if decimal not in _DECIMAL_MARKS:
            raise NestoptError(
                f"Unknown decimal mark {quoted(decimal)}. "
                "Set data.decimal=point or data.decimal=comma."
            )
        if not isinstance(path, str | PathLike):
            raise NestoptError(
                f"The path is of type {type(path).__name__}. Give a file's path, or pass data in "
                "memory to returns_from or labelled_from."
            )
        source = Path(path).name
        self.source, self.decimal = source, _DECIMAL_MARKS[decimal]
        self.notes: list[str] = []
        data = read_bytes(path)
        self._parquet = data if is_parquet(data) else None
        if is_workbook(data, source):
            self.lines = sheet_lines(data, source, sheet, self.decimal, self.notes)
        elif sheet is not None:
            raise NestoptError(f"{source} is not a workbook. Leave out data.sheet=.")
        else:
            self.lines = [] if self._parquet else decode_lines(data, source, encoding, self.notes)

    def table(
        self, block: str | int | None, header: bool | None, allow_words: bool = False
    ) -> InputTable:
        """With `allow_words`, the table may have no numbers at all."""
        if header not in (None, True, False):
            raise NestoptError(f"data.header is {quoted(header)}. Give true or false.")
        if self._parquet:
            self._choose([Block([], [])], block)
            return replace(parquet_table(self._parquet, self.source), is_file=True)
        join_quoted(self.lines)
        separator = find_separator(self.lines, self.decimal)
        for line in even_sample(self.lines):
            limits.check(self.source, "columns", len(split(line, separator)))
        finder = BlockFinder(self.lines, separator, header)
        blocks = finder.blocks()
        if allow_words and 2 * sum(len(each.rows) for each in blocks) < len(finder.filled):
            finder, blocks = finder.as_words() or (finder, blocks)
        if not blocks:
            raise NestoptError(
                f"{self.source} has no rows of numbers. Check that it is the right file, "
                "with commas, semicolons, tabs or spaces between its cells."
            )
        chosen = self._choose(blocks, block)
        self.notes += chosen.notes[:5]
        if len(chosen.notes) > 5:
            self.notes.append(f"Skipped {counted(len(chosen.notes) - 5, 'more such line')}.")
        sample = [finder.cells(at) for at in even_sample(chosen.rows, 100)]
        names = self._header(chosen, blocks if header is None else [], sample)
        limits.check(self.source, "cells", len(chosen.rows) * len(names))
        return self._read(chosen, names, sample, finder.separator)

    def _choose(self, blocks: list[Block], wanted: str | int | None) -> Block:
        titles = [block.title or "untitled" for block in blocks]
        if wanted is None:
            found = [0]
        elif str(wanted).isdecimal():
            found = [n for n in range(len(blocks)) if n + 1 == int(wanted)]
        else:
            words = _words(str(wanted))
            found = [n for n, title in enumerate(titles) if words and words <= _words(title)]
        if not found:
            choices = ", ".join(f"{n} {quoted(title)}" for n, title in enumerate(titles[:12], 1))
            raise NestoptError(
                f"{self.source} has no block {quoted(wanted)}. "
                f"Set data.block= to a number or to words of a title: {choices}."
            )
        chosen = blocks[found[0]]
        if len(blocks) > 1:
            self.notes.append(
                f"Read block {found[0] + 1} of {len(blocks)} ({quoted(titles[found[0]])}, lines "
                f"{chosen.rows[0] + 1}-{chosen.rows[-1] + 1}); data.block= picks another."
            )
        return chosen

    def _header(self, block: Block, blocks: list[Block], sample: list[list[str]]) -> list[str]:
        width = Counter(map(len, sample)).most_common(1)[0][0]
        filled = max(len(_trimmed(cells[:width])) for cells in sample)
        names = block.names
        if names is None:
            others = (other.names for other in blocks if other.names)
            names = next((other for other in others if len(other) in (width - 1, width)), None)
            if names is None:
                self.notes.append("No header was found, so the columns are numbered.")
                return [""] * width
            self.notes.append("This block has no header; the names are those of another block.")
        # R and French's TXT files give the first column, of dates or row names, no header cell.
        if len(names) == filled - 1 and all(_is_row_name(cells[0]) for cells in sample):
            names = ["", *names]
        if len(names) < filled or len(_trimmed(names)) > width:
            raise NestoptError(
                f"{self.source}: the header has {counted(len(_trimmed(names)), 'name')} "
                f"({listed(_trimmed(names), 3)}) but the rows have {counted(width, 'cell')}. Give "
                "each column one name, and quote cells that hold the separator or a decimal comma."
            )
        return [" ".join(name.split()) for name in _with_width(names, width)]

    def _read(
        self, block: Block, header: list[str], sample: list[list[str]], separator: str
    ) -> InputTable:
        """NumPy reads the columns of plain numbers. All others are read cell by cell."""
        width, lines = len(header), [self.lines[at] for at in block.rows]
        values = np.full((len(lines), width), np.nan)
        table = InputTable(self.source, header, values, {}, np.array(block.rows) + 1, self.notes)
        table.is_file = True
        decimal = self.decimal or self._find_decimal(block, sample, separator)
        words = [n for n in range(width) if _is_text([row[n] for row in sample if n < len(row)])]
        if decimal == "." and not words:
            plain = _plain_numbers(lines, separator, width)
            if plain is not None:
                return _without_padding(replace(table, numbers=plain))
        text: dict[int, list[str]] = {column: [] for column in words}
        for start, rows in self._pieces(block, separator, header):
            for column, cells in enumerate(zip(*rows, strict=True)):
                if column in text:
                    text[column] += map(str.strip, cells)
                elif column not in table.faults:
                    _parse(table, start, column, cells, decimal)
        for column, found in text.items():
            if not all(map(is_gap, found)) and _is_text(found):
                table.text[column] = found
            else:  # The sample missed the column's few numbers.
                _parse(table, 0, column, found, decimal)
        for column in table.faults:
            padded = (_with_width(split(line, separator), width) for line in lines)
            table.text[column] = [row[column] for row in padded]
        if any(cell.endswith("%") and is_number(cell) for cell in chain(*sample)):
            self.notes.append("Percentages were read as shown: 1.5% is 1.5.")
            table.percent_signs = True
        return _without_padding(table)

    def _pieces(
        self, block: Block, separator: str, header: list[str]
    ) -> Iterator[tuple[int, list[list[str]]]]:
        """The rows' cells, a piece at a time, since a cell takes far more memory than a number."""
        width = len(header)
        step = max(100, _CELLS_AT_ONCE // width)
        for start in range(0, len(block.rows), step):
            positions = block.rows[start : start + step]
            rows = [split(self.lines[at], separator) for at in positions]
            for at, cells in zip(positions, rows, strict=True):
                if len(cells) != width:
                    self._pad_or_refuse(at, cells, header)
            yield start, rows

    def _pad_or_refuse(self, at: int, cells: list[str], header: list[str]) -> None:
        """Let a row differ from the others by separators at its end, and by nothing else."""
        width = len(header)
        if len(cells) < (len(_trimmed(header)) or width) or any(map(str.strip, cells[width:])):
            raise NestoptError(
                f"{self.source}, line {at + 1} has {counted(len(cells), 'cell')} where other rows "
                f"have {width}: {quoted(self.lines[at])}. Correct or delete that line."
            )
        cells[:] = _with_width(cells, width)

    def _find_decimal(self, block: Block, sample: list[list[str]], separator: str) -> str:
        mark, doubtful = decimal_evidence(islice(chain(*sample), 5_000))
        if mark is None:
            lines = (self.lines[at] for at in block.rows)
            # In an unquoted comma-separated line, no cell can hold a comma.
            telling = (line for line in lines if separator != "," or '"' in line)
            marked = (split(line, separator) for line in telling if "," in line or "." in line)
            mark, doubtful = decimal_evidence(chain.from_iterable(marked))
        # Only where semicolons separate is a point likely to mark thousands.
        doubtful = [cell for cell in doubtful if "," in cell or separator == ";"]
        if mark is None and doubtful:
            raise NestoptError(
                f"{self.source}: the mark in {quoted(doubtful[0])} may set off decimals or "
                "thousands. Name the decimal mark: data.decimal=comma or data.decimal=point."
            )
        return mark or "."


def _words(title: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", title.casefold()))


def _trimmed(cells: list[str]) -> list[str]:
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


def _with_width(cells: list[str], width: int) -> list[str]:
    """Cut short, or padded with empty cells."""
    return cells[:width] + [""] * (width - len(cells))


def _is_row_name(cell: str) -> bool:
    return cell.isdigit() or is_date(cell) or not is_number(cell)


def _is_text(cells: list[str]) -> bool:
    """A few words among numbers are faults to report, so numbers need no majority."""
    filled = [cell for cell in cells if not is_gap(cell)]
    return 4 * sum(map(is_number, filled)) < max(1, len(filled))


def _plain_numbers(lines: list[str], separator: str, width: int) -> np.ndarray | None:
    try:
        delimiter = None if separator == SPACES else separator
        values = np.loadtxt(lines, delimiter=delimiter, comments=None, ndmin=2)
    except ValueError:
        return None
    return values if values.shape == (len(lines), width) else None


def _parse(table: InputTable, start: int, column: int, cells: Sequence[str], decimal: str) -> None:
    if (parsed := numbers(cells, decimal)) is not None:
        table.numbers[start : start + len(cells), column] = parsed
        return
    row, cell = next((n, cell) for n, cell in enumerate(cells) if number(cell, decimal) is None)
    remedy = "Correct it, or empty it and choose what to do with data.missing="
    if is_number(cell):
        remedy = "Use one decimal mark throughout, and name it with data.decimal="
    elif is_date(cell) and start + row == 0:
        remedy = "If the dates run across the table, transpose it"
    table.numbers[:, column] = np.nan
    table.faults[column] = (
        f"{table.source}, {table.place(start + row, column)}: {quoted(cell)} is not a number. "
        f"{remedy}."
    )


def _without_padding(table: InputTable) -> InputTable:
    """Drop the columns with neither a name nor a value, which spreadsheets leave behind."""
    empty = np.isnan(table.numbers).all(axis=0)
    kept = [n for n, name in enumerate(table.header) if name or n in table.text or not empty[n]]
    if len(kept) < len(table.header):
        table.header = [table.header[n] for n in kept]
        table.numbers = table.numbers[:, kept]
        table.text = {new: table.text[old] for new, old in enumerate(kept) if old in table.text}
        table.faults = {kept.index(old): fault for old, fault in table.faults.items()}
    return table
