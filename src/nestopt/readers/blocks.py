"""Where the tables are in a file: their titles, headers and rows, without preamble and footer."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from nestopt.readers.dates import from_text, is_date
from nestopt.readers.numbers import is_gap, is_number
from nestopt.readers.separators import SPACES, RowProfile, even_sample, is_value, profile_of, split
from nestopt.readers.wording import quoted

_BLANK = re.compile(r'[\s,;|"]*|\s*(```\w*|[-=_+|:\s]*(---|===)[-=_+|:\s]*)')
_ONLY_DIGITS_AND_SIGNS = re.compile(r'[-+\d\s.,;|/:"]*(?:(?<=\d)[eE][-+\d\s.,;|/:"]*)*+', re.ASCII)
_DIGIT = re.compile(r"\d")
_SUMMARY = re.compile(
    r"((grand |sub)?totals?|sum(me)?|gesamt|mean|average|avg|median|min|max|count"
    r"|st(d|\.)? ?(dev)?\.?|standard deviation|variance):?",
    re.IGNORECASE,
)
_UNIT = re.compile(r"[(\[].*[)\]]|(in )?(%|percent|pct|bps?|usd|eur|gbp|[$€£])|units?|-", re.I)
_MOST_ROWS_AROUND_A_TABLE = 20


@dataclass
class Block:
    """Rows and text are positions in the file's lines."""

    above: list[int]
    rows: list[int]
    title: str = ""
    names: list[str] | None = None
    notes: list[str] = field(default_factory=list)


class BlockFinder:
    """Finds the blocks among lines that share a separator."""

    def __init__(self, lines: list[str], separator: str, header: bool | None = None) -> None:
        self.lines, self.separator, self.header = lines, separator, header
        self.filled = [at for at, line in enumerate(lines) if not _BLANK.fullmatch(line)]
        votes: Counter[RowProfile] = Counter()
        for row in map(self.row, even_sample(self.filled)):
            votes[row] += row.values if row.values > row.words else min(row.values, 1)
        self.usual = max(votes, key=votes.__getitem__, default=RowProfile(0, 0, 0, False))

    def cells(self, at: int) -> list[str]:
        return [cell.strip() for cell in split(self.lines[at], self.separator)]

    def row(self, at: int) -> RowProfile:
        return profile_of(self.lines[at], self.separator)

    def blocks(self) -> list[Block]:
        blocks: list[Block] = []
        for run in self._without_export_details(self._runs()):
            self._find_header(run)
            if blocks and self._continues(blocks[-1], run):
                blocks[-1].rows += run.rows
                blocks[-1].notes += [self._skipped(at, "holds no data") for at in run.above]
            elif blocks and self._resumes_after_one_line(blocks[-1], run):
                # Words in place of one row: reading them fails, which beats losing the rest.
                blocks[-1].rows += run.above + run.rows
            elif run.rows:
                blocks.append(run)
        for block in blocks:
            self._trim_footer(block)
        # A French file that lost its top still has the equal-weighted twin of its first block.
        if len(blocks) > 1 and not blocks[0].title and "Equal Weighted" in blocks[1].title:
            blocks[0].title = blocks[1].title.replace("Equal", "Value")
            blocks[0].notes.append("This block has no title; it was inferred from the next one.")
        return [part for block in blocks for part in self._parted(block)]

    def as_words(self) -> "tuple[BlockFinder, list[Block]] | None":
        """The one block of a table with no numbers to tell its separator and its rows by."""
        lines = [at for at in self.filled if not self.lines[at].startswith("#")]
        shapes = Counter(
            (separator, width)
            for separator in "\t;|,"
            for at in even_sample(lines)
            if (width := len(split(self.lines[at], separator))) > 1
        )
        if not shapes or len(lines) < 3:
            return None
        (separator, width), _ = shapes.most_common(1)[0]
        finder = BlockFinder(self.lines, separator)
        full = (len(row) == width and any(row[1:]) for row in map(finder.cells, lines))
        start = next((n for n, is_full in enumerate(full) if is_full), 0)
        first, *others = (finder.cells(at) for at in lines[start:])
        if not others or 2 * sum(finder.row(at).values > 0 for at in lines[start:]) > len(others):
            return None
        # A category comes again further down its column, and a name does not.
        body = [at for at, row in zip(lines[start + 1 :], others, strict=True) if row != first]
        recurs = any(
            a == b != "" for at in body for a, b in zip(first, finder.cells(at), strict=False)
        )
        named = not recurs if self.header is None else self.header
        if named:
            return finder, [Block([], body, names=first)]
        return finder, [Block([], lines[start:])]

    def _parted(self, block: Block) -> list[Block]:
        """An empty line parts two tables where the dates start again below it."""
        rows = block.rows
        # Where a line is skipped after two adjacent rows.
        gaps = [
            n
            for n in range(2, len(rows))
            if rows[n] > rows[n - 1] + 1 and rows[n - 1] == rows[n - 2] + 1
        ]
        if not gaps or self.usual.words or not all(is_date(self.cells(rows[n])[0]) for n in gaps):
            return [block]
        cells = [self.cells(at)[0] for at in rows]
        found, doubt = from_text(cells, None)
        if doubt:  # Then only a date that comes again shows a new start.
            _, first_rows, which = np.unique(cells, return_index=True, return_inverse=True)
            found = first_rows[which]
        edges = [0]
        for gap in gaps:
            *steps, last = np.sign(np.diff(found[edges[-1] : gap + 1]))
            if steps and len(set(steps)) == 1 and steps[0] != 0 and last != steps[0]:
                edges.append(gap)
        first, *later = (rows[start:end] for start, end in pairwise([*edges, len(rows)]))
        return [replace(block, rows=first), *(Block([], part) for part in later)]

    def _runs(self) -> list[Block]:
        """Each stretch of data rows, with the text above it."""
        runs = [Block([], [])]
        for at in self.filled:
            rows = runs[-1].rows
            if self._is_data(at, follows_data=bool(rows) and rows[-1] == at - 1):
                rows.append(at)
            elif rows:
                runs.append(Block([at], []))
            else:
                runs[-1].above.append(at)
        return [run for run in runs if run.rows]

    def _is_data(self, at: int, follows_data: bool) -> bool:
        line = self.lines[at]
        if _ONLY_DIGITS_AND_SIGNS.fullmatch(line) and _DIGIT.search(line):
            return True
        cells = split(line, self.separator)
        if cells[0].lstrip().startswith("#") and not is_gap(cells[0]):
            return False
        as_wide = len(cells) == self.usual.width
        if as_wide and follows_data and self.separator != SPACES and any(map(is_value, cells)):
            return True
        row = self.row(at)
        if row.values == 0 and not follows_data and any(map(_UNIT.fullmatch, self.cells(at))):
            return False
        if row.words == 0 or (as_wide and row.values and not row.starts_with_word):
            return True
        if row.values == 0:  # A named row may lack all its values.
            return as_wide and follows_data and (row.words <= self.usual.words or row.width == 1)
        return row.words <= self.usual.words + 1 or row.words < row.values

    def _without_export_details(self, runs: list[Block]) -> list[Block]:
        """Export details such as 'Rows,250' look like data, but are text above a table."""
        if len(runs) < 2:
            return runs

        def is_export_detail(run: Block) -> bool:
            if len(run.rows) > _MOST_ROWS_AROUND_A_TABLE:
                return False
            usual_shape = self.usual.width, self.usual.values
            return all(
                (row.values <= 1 and (row.width, row.values) != usual_shape)
                or (row.starts_with_word and not self.usual.starts_with_word)
                for row in map(self.row, run.rows)
            )

        kept: list[Block] = []
        text: list[int] = []
        for run in runs:
            text += run.above
            if is_export_detail(run):
                text += run.rows
            else:
                kept.append(Block(text, run.rows))
                text = []
        return kept or runs

    def _find_header(self, run: Block) -> None:
        if self.header is False:
            return
        width = self._width(run)
        above = list(run.above)
        named = bool(above) and sum(map(bool, self.cells(above[-1]))) >= max(2, width - 1)
        if self._is_header_with_numbers(run, named and above[-1] == run.rows[0] - 1):
            above.append(run.rows.pop(0))
            run.above = list(above)
            run.notes.append(f"Line {above[-1] + 1} was taken as the header.")
        while len(above) > 1 and self._is_under_header(above[-1], above[-2], width):
            run.notes.append(self._skipped(above.pop(), "is a second line of the header"))
        if above and (names := self._names(above[-1], run, width)):
            run.names = names
            above.pop()
        if above and (run.names is None or self._is_near(above[-1], run)):
            run.title = " ".join(filter(None, self.cells(above[-1])))

    def _width(self, run: Block) -> int:
        """The number of columns, not counting empty ones at the end."""
        rows = (self.cells(at) for at in even_sample(run.rows, 10))
        return max((n for cells in rows for n, cell in enumerate(cells, 1) if cell), default=1)

    def _is_near(self, at: int, run: Block) -> bool:
        return at + 1 in run.above or run.above[0] == at

    def _is_header_with_numbers(self, run: Block, has_header: bool) -> bool:
        """Whether the first row is a header like 'Date,7203,6758' or ',0,1,2'."""
        if len(run.rows) < 2:
            return False
        first, *others = (self.cells(at) for at in [run.rows[0], *even_sample(run.rows[1:], 10)])
        if has_header or self.header:
            return not has_header
        if first[0].isalpha() and not is_gap(first[0]) and all(is_date(row[0]) for row in others):
            return True
        if any(is_value(cell) and not cell.isdigit() for cell in first):
            return False
        if self.separator == SPACES and len(first) != len(others[0]):
            return not all(map(is_value, first))
        if len(first[0]) >= 6 and is_date(first[0]) and is_date(others[0][0]):
            return False
        for cell, *below in zip(first, *others, strict=False):
            if not (is_gap(cell) or is_value(cell)) and all(map(is_value, below)):
                return True
        if not first[0] and all(first[1:]) and all(cells[0] for cells in others):
            return True
        counts_up = len(first) > 1 and first == [str(n) for n in range(len(first))]
        return counts_up and any(not cell.lstrip("-").isdigit() for cell in others[0])

    def _is_under_header(self, at: int, header: int, width: int) -> bool:
        """Whether a line holds units, or little else, below the real names."""
        cells, names = self.cells(at), self.cells(header)
        if header != at - 1 or len(names) < width - 1 or len(names) != len(cells):
            return False
        distinct = {cell for cell in cells[1:] if cell and not _UNIT.fullmatch(cell)}
        return len(distinct) <= 1 and len(set(filter(None, names[1:]))) > len(distinct)

    def _names(self, at: int, run: Block, width: int) -> list[str] | None:
        line = self.lines[at]
        uncommented = re.sub(r"^\s*#+ *(?=\w)", "", line)
        names = [cell.strip() for cell in split(uncommented, self.separator)]
        if self.separator == SPACES:
            if len(names) in (width - 1, width):
                return names
            return _aligned_names(line, self.lines[run.rows[0]])
        is_title = (len(names) == 1 and width > 1) or (width > 2 and not any(names[1:]))
        is_remark = len(names) < width - 1 and (line.startswith("#") or at + 1 != run.rows[0])
        return None if is_title or is_remark else names

    def _continues(self, block: Block, run: Block) -> bool:
        """Whether only a comment, a stray line or a repeated header parts two runs."""
        if not self._same_width(block, run):
            return False
        if all(self.lines[at].lstrip().startswith("#") for at in run.above):
            return True
        if run.above == [block.rows[-1] + 1]:
            return run.names in (None, block.names)
        # After an empty line, only new dates tell a second page from a second table.
        start, restart = (self.cells(part.rows[0])[0] for part in (block, run))
        same_header = len(run.above) == 1 and run.names is not None and run.names == block.names
        return same_header and is_date(restart) and len(restart) == len(start) and restart != start

    def _resumes_after_one_line(self, block: Block, run: Block) -> bool:
        return run.above == [block.rows[-1] + 1] and self._same_width(block, run)

    def _same_width(self, block: Block, run: Block) -> bool:
        return bool(run.rows) and self._width(run) == self._width(block)

    def _trim_footer(self, block: Block) -> None:
        rows = block.rows
        tail = range(max(1, len(rows) - _MOST_ROWS_AROUND_A_TABLE), len(rows))
        for start in tail:
            after_gap = rows[start] > rows[start - 1] + 1 and not self.usual.starts_with_word
            if (after_gap or self._is_summary(rows[start], rows[:start])) and all(
                self.row(at).words > self.usual.words or self._is_summary(at, rows[:start])
                for at in rows[start:]
            ):
                block.notes += [self._skipped(at, "is a total or a footer") for at in rows[start:]]
                del rows[start:]
                return

    def _is_summary(self, at: int, earlier: list[int]) -> bool:
        word = next((cell for cell in self.cells(at) if cell and not is_number(cell)), "")
        # A class may be called 'average'; it then occurs in other rows too.
        return bool(_SUMMARY.fullmatch(word)) and not any(word in self.lines[n] for n in earlier)

    def _skipped(self, at: int, reason: str) -> str:
        return f"Skipped line {at + 1}, {quoted(self.lines[at])}, which {reason}."


def _aligned_names(header: str, row: str) -> list[str] | None:
    """Names with spaces in them, such as 'Lo 10', told apart by the right edges of the numbers."""
    edges = [0] + [cell.end() for cell in re.finditer(r"\S+", row)]
    cuts_a_name = any(header[edge : edge + 1].strip() for edge in edges[1:])
    if cuts_a_name or len(header.rstrip()) > edges[-1]:
        return None
    names = [header[start:end].strip() for start, end in pairwise(edges)]
    return names if all(names[1:]) else None
