"""The measurement file of a complexity table: fitted rates, and the points behind them."""

from typing import Any, NotRequired, TypedDict


class Points(TypedDict):
    x: list[float]
    mean: list[float]
    low: list[float]
    high: list[float]


class Estimate(TypedDict):
    """A number with its 95% interval, and the points that it was fitted to."""

    estimate: float
    low: float
    high: float
    points: Points


class BoundedFit(Estimate):
    """An estimate beside its published bound.

    A table's fit has a `kind`. The lemma's has its number of `levels`, and each step's `limits`.
    """

    name: str
    bound: float
    kind: NotRequired[str]
    levels: NotRequired[int]
    limits: NotRequired[list[float]]


class Fits(TypedDict):
    """What a claim is judged on: a row's fits, and the same fits of each weaker method."""

    fits: list[BoundedFit]
    controls: NotRequired[dict[str, list[BoundedFit]]]


class MeasuredRow(Fits):
    """A row of a table.

    Attributes:
        quantity: What the precision ε bounds.
        output: The `last` iterate, or a `random` one.
        unit: The cost that is counted.
        linear: Whether the rate is linear.
        problem: The test problem's family and options.
        size: The n of the main problem, or None for a stream.
        sizes: Every n that was run.
        runs: The number of runs.
        reach: The farthest iterate, in radii of the ball on which the constants hold.
        diverged: The number of runs that diverged.
    """

    quantity: str
    output: str
    unit: str
    linear: bool
    problem: dict[str, Any]
    size: int | None
    sizes: list[int]
    runs: int
    reach: float
    diverged: int


class PublishedRow(TypedDict):
    """A row as its paper prints it, from the experiment's key `published`."""

    method: str
    case: str
    bound: str
    batch: NotRequired[str]
    note: str
