"""The tuning file: the candidates that one curve tried in each panel, and which of them won."""

from typing import Any, NotRequired, TypedDict

MethodOptions = dict[str, Any]  # the method's own dataclass checks them


class Tried(TypedDict):
    """A candidate, with its numbers of failed runs and the score of each run."""

    options: MethodOptions
    diverged: int
    stuck: NotRequired[int]
    scores: list[float]


class Round(TypedDict):
    """A round of successive halving, on a share of the budget."""

    share: float
    candidates: list[Tried]


class Tuning(TypedDict):
    """The search in one panel.

    Attributes:
        score: The metric whose mean logarithm was minimised.
        candidates: Those of the last round.
        earlier: The rounds before it.
        winner: The best of the first grid.
        edges: The options in which the winner lies on an edge of its grid.
        grow: The options whose grid could be extended.
        retuned: The best of both grids.
        retuned_edges: As `edges`, for `retuned`.
        runner_up: The best candidate after `retuned`.
    """

    score: str
    candidates: list[Tried]
    earlier: NotRequired[list[Round]]
    winner: MethodOptions
    edges: list[str]
    grow: NotRequired[list[str]]
    retuned: MethodOptions
    retuned_edges: list[str]
    runner_up: NotRequired[MethodOptions | None]


class TuningFile(TypedDict):
    version: int
    panels: dict[str, Tuning]
