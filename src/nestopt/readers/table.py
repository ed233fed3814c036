"""Named columns of numbers or text: what files, arrays and frames are all read into."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from nestopt.errors import NestoptError
from nestopt.readers.wording import listed, quoted


@dataclass
class Table:
    source: str
    header: list[str]  # Empty where a column has no name.
    numbers: np.ndarray  # NaN in gaps and in text columns.
    text: dict[int, Sequence[str]] = field(default_factory=dict)
    lines: np.ndarray | None = None  # Each row's line in the file.
    notes: list[str] = field(default_factory=list)

    def name(self, column: int) -> str:
        return self.header[column] or f"column {column + 1}"

    def place(self, row: int, column: int) -> str:
        line = f"row {row + 1}" if self.lines is None else f"line {self.lines[row]}"
        name = quoted(self.header[column]) if self.header[column] else column + 1
        return f"{line}, column {name}"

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
