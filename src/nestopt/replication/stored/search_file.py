"""The file of one job of the search: how the claims fared under each combination of settings."""

from msgspec import Struct

from nestopt.replication.stored.verdict_file import Tally


class ClaimOutcome(Struct):
    """`steps_missed` counts the steps that the paper calls best, and that were not.

    `baseline_passes` is None if the claim ranks no methods.
    """

    tally: Tally
    steps_missed: int
    baseline_passes: bool | None


class SearchRow(Struct):
    """`distance` is from the paper's printed numbers, if it has any."""

    values: dict[str, str]
    distance: float | None
    claims: dict[str, ClaimOutcome]


class SearchFile(Struct):
    version: int
    experiment: str
    rows: list[SearchRow]
