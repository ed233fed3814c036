"""Compare one figure or table with the reference's, curve by curve or row by row."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np

from nestopt.replication.files import read_json
from nestopt.replication.provenance import seed_spread, tolerances

Data = Literal["same", "vintage", "other"]  # of a panel, against the reference's
OPENING, OPENING_IN_FLOAT32 = 1e-5, 1e-2
# Records of earlier releases lack the second.
PROBES = {"opening": "its first steps move by", "probe": "the probe of its schedule gives"}


class Difference(NamedTuple):
    """About a curve or a row that is not the reference's within rounding."""

    status: Literal["equivalent", "differs"]
    text: str


@dataclass
class Pair:
    """Two CSVs. `panels` says how each panel's data relates, and `rest` that of any other."""

    ours: Path
    theirs: Path
    panels: dict[str, Data] = field(default_factory=dict)
    trained: bool = False  # networks in float32
    rest: Data = "same"

    def findings(self) -> list[Difference]:
        (header, *rows), (expected_header, *expected) = map(
            tolerances.read, (self.ours, self.theirs)
        )
        if header[: len(expected_header)] == expected_header != header:
            # A later release may have added columns.
            header, *rows = (line[: len(expected_header)] for line in [header, *rows])
        if fault := tolerances.malformed(header, rows, expected_header, expected):
            return [Difference("differs", fault)]
        self._summaries = [_summaries(path) for path in (self.ours, self.theirs)]
        parts = self._curves if header == tolerances.COLUMNS else self._rows
        return [*self._openings(), *parts(header, rows, expected)]

    def _openings(self) -> Iterator[Difference]:
        ours, theirs = self._summaries
        tolerance = OPENING_IN_FLOAT32 if self.trained else OPENING
        for key in (key for key in theirs if key in ours and self.panels.get(key[0]) == "same"):
            for name, words in PROBES.items():
                found, wanted = ours[key].get(name), theirs[key].get(name)
                if found and wanted and not np.allclose(found, wanted, rtol=tolerance, atol=0):
                    text = f"{words} {found}, against the reference's {wanted}"
                    yield Difference("differs", f"{', '.join(key)}: {text}")
                    break

    def _curves(
        self, _: Any, rows: tolerances.Rows, expected_rows: tolerances.Rows
    ) -> Iterator[Difference]:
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
                how = {"linear": self.trained, "vintage": data == "vintage"}
                fault = seed_spread.curves_differ(found, wanted, self._runs(), **how)
                yield self._finding(name, fault, panel, key[1])

    def _rows(
        self, header: list[str], rows: tolerances.Rows, expected: tolerances.Rows
    ) -> Iterator[Difference]:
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
                yield self._finding(f"row {number}", next(faults, None), *[*row, ""][:2])

    def _finding(self, name: str, fault: str | None, panel: str, curve: str) -> Difference:
        if fault is None:
            vintage = self.panels.get(panel, self.rest) == "vintage"
            how = "the same shape" if vintage else "within the spread between seeds"
            return Difference("equivalent", f"{name}: {how}")
        ours, theirs = (
            next(
                (
                    s
                    for s in each.values()
                    if s["panel"] == panel and curve in (s["curve"], s["label"])
                ),
                {},
            )
            for each in self._summaries
        )
        found, wanted = ours.get("options"), theirs.get("options")
        # Each tuning must have seen the other's winner as a tie; the opening still guards the code.
        if (
            found != wanted
            and found in theirs.get("as_good", ())
            and wanted in ours.get("as_good", ())
        ):
            text = f"tuning chose {found} for {wanted}, which both runs found to be as good"
            return Difference("equivalent", f"{name}: {text}")
        return Difference("differs", f"{name}: {fault}")

    def _panel(self, with_metric: str) -> str:
        return max((p for p in self.panels if with_metric.startswith(f"{p} ")), key=len, default="")

    def _runs(self) -> int:
        return min(
            (each["runs"] for each in self._summaries[1].values()), default=seed_spread.USUAL_RUNS
        )


def _summaries(csv: Path) -> dict[tuple[str, str], dict[str, Any]]:
    try:
        curves = read_json(csv.with_suffix(".caption.json")).get("curves", [])
    except (OSError, ValueError):
        return {}
    return {(each["panel"], each["curve"]): each for each in curves}


def _banded(curves: dict[tuple[str, str], tolerances.Rows], key: tuple[str, str]) -> np.ndarray:
    curve, measured = (
        np.array(
            [[tolerances.number(cell) for cell in point] for point in curves.get(each, curves[key])]
        )
        for each in (key, (key[0], "measured"))
    )
    return seed_spread.with_band_of(curve, measured)
