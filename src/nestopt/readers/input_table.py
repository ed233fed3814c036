"""Named columns of numbers or text: what files, arrays and frames are all read into."""

import csv
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from nestopt.errors import NestoptError, unknown
from nestopt.readers.wording import listed, quoted

Column = str | int  # A name, or a number from 1.
Columns = Sequence[Column] | str  # In a string, commas part them.


@dataclass
class InputTable:
    source: str
    header: list[str]  # Empty where a column has no name.
    numbers: np.ndarray  # NaN in gaps and in text columns.
    text: dict[int, Sequence[str]] = field(default_factory=dict)
    lines: np.ndarray | None = None  # Each row's line in the file.
    notes: list[str] = field(default_factory=list)
    # Text columns that are mostly numbers, with the error to raise if they are used.
    faults: dict[int, str] = field(default_factory=dict)
    origins: list[int] | None = None  # Each column's position in the table that it came from.
    percent_signs: bool = False
    is_file: bool = False

    def name(self, column: int) -> str:
        return self.header[column] or f"column {column + 1}"

    def place(self, row: int, column: int) -> str:
        line = f"row {row + 1}" if self.lines is None else f"line {self.lines[row]}"
        if self.header[column]:
            return f"{line}, column {quoted(self.header[column])}"
        position = column if self.origins is None else self.origins[column]
        return f"{line}, column {position + 1}"

    def unambiguous_name(self, column: int) -> str:
        if self._name_counts[self.header[column]] > 1:
            return f"column {column + 1}"
        return self.name(column)

    @cached_property
    def _name_counts(self) -> Counter[str]:
        return Counter(self.header)

    def cells(self, column: int) -> Sequence[str]:
        if column in self.text:
            return self.text[column]
        return [f"{value:.15g}" for value in self.numbers[:, column]]

    def find(self, wanted: Column, option: str, more: dict[str, int] | None = None) -> int:
        """A column by its name, its number from 1, or whatever else a message calls it."""
        text, columns = str(wanted).strip(), range(len(self.header))
        names = [*zip(self.header, columns, strict=True), *(more or {}).items()]
        for fold in (str, str.casefold):
            for name, column in names:
                if name and fold(name) == fold(text):
                    return column
        number = text.casefold().removeprefix("column").strip()
        if number.isdecimal() and int(number) - 1 in columns:
            return int(number) - 1
        raise unknown(option, wanted, map(self.name, columns[:30]))

    def find_all(self, wanted: Columns, stem: str, without: Sequence[int]) -> list[int]:
        if isinstance(wanted, str) and wanted not in self.header:
            wanted = next(csv.reader([wanted.strip("[]")], skipinitialspace=True), [])
        elif isinstance(wanted, str) or not hasattr(wanted, "__iter__"):
            wanted = [str(wanted)]
        usual = [n for n in range(len(self.header)) if n not in without and n not in self.text]
        names = replace(self, notes=[]).unique_names(usual, stem)  # A copy takes the notes.
        printed = dict(zip(names, usual, strict=True))
        found = [self.find(each, "data.columns", printed) for each in wanted]
        if not found:
            raise NestoptError("data.columns is empty. Name a column, or leave it out.")
        return list(dict.fromkeys(found))

    def require_no_faults(self) -> None:
        self.require_numbers(list(self.faults), "data.columns")

    def require_numbers(self, columns: Sequence[int], option: str) -> None:
        for column in columns:
            if column in self.text:
                words = f"In {self.source}, {quoted(self.name(column))} holds text, not numbers."
                raise NestoptError(
                    self.faults.get(column, f"{words} Choose another with {option}=.")
                )

    def numeric_columns(self, without: Sequence[int]) -> list[int]:
        """The columns that hold numbers. Those of text are noted as ignored."""
        rest = sorted(set(range(len(self.header))) - set(without))
        ignored = listed([self.name(column) for column in rest if column in self.text])
        numeric = [column for column in rest if column not in self.text]
        if not numeric:
            raise NestoptError(
                f"{self.source} has no column of numbers besides its dates or labels. "
                "Check that it is the right file, with one column per variable."
            )
        if ignored:
            self.notes.append(f"Ignored as text, not numbers: {ignored}.")
        return numeric

    def unique_names(self, columns: Sequence[int], stem: str) -> list[str]:
        """Results are written under these names, so no two may be the same."""
        names: dict[str, None] = {}
        renamed = []
        for position, column in enumerate(columns, 1):
            name = self.header[column] or f"{stem}{position}"
            while name in names:
                name = f"{name} ({position})"
                renamed.append(name)
            names[name] = None
        if renamed:
            self.notes.append(f"Repeated column names were numbered: {listed(renamed)}.")
        return list(names)
