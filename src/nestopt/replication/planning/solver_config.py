"""The configs of the jobs that solve: all that they need to know of a curve in each panel.

They are dictionaries, because a user's protocol reads them by key.
"""

from typing import Any, Generic, NamedTuple, NotRequired, TypedDict, TypeVar, final

from nestopt.replication.provenance.sources import digest
from nestopt.replication.stored.tuning_file import MethodOptions

Grid = dict[str, list[Any]]  # the values of each option
Named = dict[str, Any]  # a `name`, and the options of the problem, method or protocol that has it
Limits = dict[str, float | None]  # the arguments of a `Budget`


class Place(NamedTuple):
    """Where a panel's result is stored."""

    file: str
    panel: str


class ProblemSetting(TypedDict):
    dataset: str
    data: dict[str, Any]
    max_rows: int | None
    problem: Named


class Setting(ProblemSetting):
    """One curve in one panel. The keys mean what they do in an `Experiment`."""

    method: Named
    protocol: Named
    records: int
    optimum: Place | None
    metrics: NotRequired[list[str]]  # those that are not recorded anyway


@final
class TuningSetting(Setting):
    grid: Grid
    retune: Grid
    grow: list[str]
    tuning_budget: Limits
    score: str
    final_runs: int
    halving: NotRequired[list[float]]
    rematch: NotRequired[bool]


@final
class RunSetting(Setting):
    chosen: MethodOptions | None
    budget: Limits
    run_winner: bool  # also run the best rival of what the figure shows
    seed: int
    tuning: Place | None


Each = TypeVar("Each", bound=ProblemSetting)


class OptimumConfig(TypedDict):
    panels: dict[str, ProblemSetting]


class CurveConfig(TypedDict, Generic[Each]):
    """That of a job that tunes or runs a curve. `runs` are the runs' numbers."""

    runs: list[int]
    curve: str
    backend: str
    panels: dict[str, Each]


def data_file(setting: ProblemSetting) -> str:
    """A data set whose options were varied has a file of its own."""
    varied = f"@{digest(setting['data'])[:8]}" if setting["data"] else ""
    return f"results/data/{setting['dataset']}{varied}.npz"
