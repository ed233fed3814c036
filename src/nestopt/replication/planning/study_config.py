"""The configs of the study's own jobs."""

from dataclasses import dataclass
from typing import Any, TypedDict

from nestopt.replication.planning.claims import Check
from nestopt.replication.planning.output_config import (
    Indexes,
    OutputConfig,
    ResultsIndex,
    VerdictsConfig,
)
from nestopt.replication.planning.readings import Reading
from nestopt.replication.planning.schema import Scale
from nestopt.replication.planning.searches import Space, Values, Winner
from nestopt.replication.planning.solver_config import Place
from nestopt.replication.stored.verdict_file import SearchCounts, SettingValues


class BothIndexes(TypedDict):
    """The results on the reported seeds, and on fresh ones."""

    first: ResultsIndex
    fresh: ResultsIndex


@dataclass(kw_only=True)
class PlannedReading(Reading):
    results: BothIndexes


class StandingsConfig(VerdictsConfig):
    fresh: Indexes
    readings: list[PlannedReading]
    search: dict[str, SearchCounts | None]  # by claim
    settings: dict[str, dict[str, SettingValues]]  # by experiment and setting


class SearchConfig(TypedDict):
    """One experiment, under combinations of settings that differ only in their curves."""

    name: str
    combinations: list[tuple[Values, list[str]]]  # each with its overrides
    rules: dict[str, list[Check]]  # by claim
    printed: dict[str, Any]  # the paper's numbers, by panel
    experiment: dict[str, Any]  # an `Experiment`, in the form that overrides apply to
    optima: dict[str, Place]
    scale: Scale


class WinnersConfig(OutputConfig):
    spaces: dict[str, Space]
    others: dict[str, Winner]  # of the spaces that were left out, so that a copy keeps them
    files: list[str]
