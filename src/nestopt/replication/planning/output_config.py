"""The configs of the jobs that draw and judge. Their records keep them, key for key."""

from typing import Any, NotRequired, TypedDict

from nestopt.replication.planning.schema import Scale


class GivenLayout(TypedDict, total=False):
    width: float
    font_size: float
    banner: bool


class ResultsIndex(TypedDict):
    """Where an experiment's results are, and how to show them. `Results` describes the keys."""

    files: list[str]
    picks: NotRequired[dict[str, dict[str, str]]]
    panels: list[str]
    labels: dict[str, str | None]
    reduced: str | None
    retune: NotRequired[bool]
    preview: NotRequired[bool]
    checks_chosen: NotRequired[bool]
    looks: NotRequired[dict[str, dict[str, str]]]
    layout: NotRequired[GivenLayout]
    shown: NotRequired[list[str]]
    published: dict[str, Any]
    shown_in: list[str]


Indexes = dict[str, ResultsIndex]  # by experiment


class Variant(TypedDict):
    name: str
    overrides: dict[str, list[str]]  # by experiment


class OutputConfig(TypedDict):
    """What every job that writes to the figures records of its run."""

    scale: Scale
    folder: str
    variant: NotRequired[Variant]


class PageConfig(OutputConfig):
    """That of a notebook, or of the job that draws in its place."""

    name: str
    figures: list[str]
    tables: list[str]
    title: str
    caption: str
    deviations: list[str]
    experiments: Indexes  # its own, and those that it uses
    changed: NotRequired[list[str]]  # by a variant
    rebuilt: NotRequired[dict[str, str]]  # the settings that the rebuilt reading changes


class VerdictsConfig(OutputConfig):
    experiments: Indexes
    skipped: list[str]
    only: NotRequired[bool]  # then the claims of the skipped experiments are not even listed
    reading: NotRequired[str]  # if it is not the main one
