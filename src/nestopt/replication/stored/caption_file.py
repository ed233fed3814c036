"""The caption file beside each figure and table: what it shows, and what it was made from."""

from collections.abc import Sequence
from typing import Any, TypedDict

from msgspec import UNSET, Struct, UnsetType

from nestopt.replication.formats import VERSION
from nestopt.replication.stored.tuning_file import MethodOptions

CAPTION_SUFFIX = ".caption.json"


class DataUsed(TypedDict):
    name: str
    grade: str
    notes: list[str]


class SettingsTable(Struct):
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]


class CurveSummary(Struct, kw_only=True):
    """One curve in one panel, as `audit` shows it and `verify` compares it.

    A tuned curve has `as_good`: the candidates that chance could have made the winner.
    """

    panel: str
    curve: str
    runs: int
    label: str
    options: MethodOptions
    chosen_by: str
    opening: list[float] | None = None
    probe: list[int | float] | None = None
    diverged: int
    stuck: int
    as_good: list[MethodOptions] | UnsetType = UNSET


class Caption(Struct, kw_only=True):
    """The content of `NAME.caption.json`.

    Attributes:
        name: Such as `civr/fig1`.
        kind: `figure` or `table`.
        deviations: What was guessed or changed.
        reduced: What is smaller than in the paper.
        variant: What a variant or the rebuilt reading has changed.
        grade: The worst grade of its data.
        settings: What each curve ran with, and how its runs fared.
    """

    version: int = VERSION
    name: str
    kind: str
    title: str
    caption: str
    deviations: list[str]
    reduced: str | None
    variant: str | None = None
    grade: str
    data: list[DataUsed]
    settings: SettingsTable | None
    curves: list[CurveSummary] = []

    def by_panel_and_curve(self) -> dict[tuple[str, str], CurveSummary]:
        return {(each.panel, each.curve): each for each in self.curves}
