"""Compare one figure or table with the reference's, curve by curve or row by row."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from nestopt.replication.files import read_json
from nestopt.replication.formats import parse
from nestopt.replication.provenance import seed_spread, tolerances
from nestopt.replication.provenance.tolerances import CsvRows
from nestopt.replication.stored.caption_file import CAPTION_SUFFIX, Caption, CurveSummary

DataRelation = Literal["same", "vintage", "other"]  # of a panel, against the reference's
OPENING, OPENING_IN_FLOAT32 = 1e-5, 1e-2


class Difference(NamedTuple):
    """About a curve or a row that is not the reference's within rounding."""

    status: Literal["equivalent", "differs"]
    text: str


@dataclass
class CsvPair:
    """Our CSV and the reference's."""

    ours: Path
    theirs: Path
    panels: dict[str, DataRelation] = field(default_factory=dict)  # how each one's data relates
    trained: bool = False  # networks in float32
    rest: DataRelation = "same"  # that of any other panel

    def differences(self) -> list[Difference]:
        header, *rows = tolerances.read_csv(self.ours)
        expected_header, *expected = tolerances.read_csv(self.theirs)
        if header[: len(expected_header)] == expected_header != header:
            # A later release may have added columns.
            header, *rows = (line[: len(expected_header)] for line in [header, *rows])
        if fault := tolerances.malformed(header, rows, expected_header, expected):
            return [Difference("differs", fault)]
        self._summaries = [_summaries(path) for path in (self.ours, self.theirs)]
        if header == tolerances.COLUMNS:
            return [*self._openings(), *self._curves(rows, expected)]
        return [*self._openings(), *self._rows(header, rows, expected)]

    def _openings(self) -> Iterator[Difference]:
        ours, theirs = self._summaries
        tolerance = OPENING_IN_FLOAT32 if self.trained else OPENING
        for key in (key for key in theirs if key in ours and self.panels.get(key[0]) == "same"):
            for words, found, wanted in (
                ("its first steps move by", ours[key].opening, theirs[key].opening),
                ("the probe of its schedule gives", ours[key].probe, theirs[key].probe),
            ):
                if found and wanted and not np.allclose(found, wanted, rtol=tolerance, atol=0):
                    text = f"{words} {found}, against the reference's {wanted}"
                    yield Difference("differs", f"{', '.join(key)}: {text}")
                    break

    def _curves(self, rows: CsvRows, expected_rows: CsvRows) -> Iterator[Difference]:
        ours, theirs = tolerances.by_curve(rows), tolerances.by_curve(expected_rows)
        for key in sorted(ours.keys() | theirs.keys()):
            name, panel = ", ".join(key), self._panel(key[0])
            data = self.panels.get(panel, self.rest)
            if data == "other":
                continue
            if key not in ours or key not in theirs:
                side = "this run" if key in ours else "the reference"
                yield Difference("differs", f"{name}: only in {side}")
            elif tolerances.compare_curve(ours[key], theirs[key], self.trained):
                found, wanted = (_banded(curves, key) for curves in (ours, theirs))
                fault = seed_spread.curves_differ(
                    found, wanted, self._runs(), linear=self.trained, vintage=data == "vintage"
                )
                yield self._difference(name, fault, panel, key[1])

    def _rows(self, header: list[str], rows: CsvRows, expected: CsvRows) -> Iterator[Difference]:
        if len(rows) != len(expected):
            yield Difference("differs", f"{len(rows)} rows; the reference has {len(expected)}")
            return
        for number, (row, wanted) in enumerate(zip(rows, expected, strict=True), start=1):
            cells = [
                c
                for c in zip(header, row, wanted, strict=True)
                if not tolerances.cells_agree(*c[1:])
            ]
            if cells and self.panels.get(row[0]) != "other":
                faults = (
                    f"{column} is '{cell}'; the reference has '{other}'"
                    for column, cell, other in cells
                    if seed_spread.cells_differ(cell, other, wanted, self._runs())
                )
                panel, curve = row[0], row[1] if len(row) > 1 else ""
                yield self._difference(f"row {number}", next(faults, None), panel, curve)

    def _difference(self, name: str, fault: str | None, panel: str, curve: str) -> Difference:
        if fault is None:
            vintage = self.panels.get(panel, self.rest) == "vintage"
            how = "the same shape" if vintage else "within the spread between seeds"
            return Difference("equivalent", f"{name}: {how}")
        ours, theirs = (_find(each.values(), panel, curve) for each in self._summaries)
        # Each tuning must have seen the other's winner as a tie; the opening still guards the code.
        if (
            ours
            and theirs
            and ours.options != theirs.options
            and ours.options in (theirs.as_good or [])
            and theirs.options in (ours.as_good or [])
        ):
            choice = f"{ours.options} for {theirs.options}"
            text = f"tuning chose {choice}, which both runs found to be as good"
            return Difference("equivalent", f"{name}: {text}")
        return Difference("differs", f"{name}: {fault}")

    def _panel(self, with_metric: str) -> str:
        return max((p for p in self.panels if with_metric.startswith(f"{p} ")), key=len, default="")

    def _runs(self) -> int:
        return min(
            (each.runs for each in self._summaries[1].values()), default=seed_spread.USUAL_RUNS
        )


def _summaries(csv: Path) -> dict[tuple[str, str], CurveSummary]:
    path = csv.with_suffix(CAPTION_SUFFIX)
    try:
        content = read_json(path)
    except (OSError, ValueError):
        return {}
    return parse(Caption, content, path).by_panel_and_curve()


def _find(curves: Iterable[CurveSummary], panel: str, name: str) -> CurveSummary | None:
    """A figure names a curve by its key, and a table by its label."""
    return next((c for c in curves if c.panel == panel and name in (c.curve, c.label)), None)


def _banded(curves: dict[tuple[str, str], CsvRows], key: tuple[str, str]) -> np.ndarray:
    curve, measured = (
        np.array(
            [[tolerances.number(cell) for cell in point] for point in curves.get(each, curves[key])]
        )
        for each in (key, (key[0], "measured"))
    )
    return seed_spread.with_band_of(curve, measured)
