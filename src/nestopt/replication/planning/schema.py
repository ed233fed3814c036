"""The keys of `config/scale/` and `config/experiment/`. A key that is not here is an error."""

from dataclasses import dataclass, field
from typing import Any

from nestopt.core.budget import Budget

# OmegaConf's marks, spelt out so that a job need not import it.
REQUIRED: Any = "???"


def _of_the_scale(key: str) -> Any:
    return f"${{scale.{key}}}"


DESCRIPTIVE = (
    "figures",
    "tables",
    "title",
    "caption",
    "deviations",
    "published",
    "reduced",
    "layout",
)


@dataclass
class Scale:
    """A file in `config/scale/`, which sets the size of all experiments.

    Attributes:
        name: The file's name. It is filled in.
        runs: The reported runs of each curve.
        tuning_runs: The runs of each candidate in tuning.
        final_runs: The runs, in all, of each of tuning's finalists.
        max_rows: Keep only this many rows of each data set.
        max_passes: A cap on each budget that is given in passes.
        reduced: A sentence on what is smaller than in the papers. It marks figures and verdicts.
    """

    name: str = REQUIRED
    runs: int = 20
    tuning_runs: int = 3
    final_runs: int = 0
    max_rows: int | None = None
    max_passes: float | None = None
    reduced: str | None = None


@dataclass
class Panel:
    """One problem on one data set.

    Attributes:
        dataset: The name of a file in `config/dataset/`.
        data: Options of the data set, over the experiment's.
        problem: Options of the problem, over the experiment's.
        method: Options of every method, over the experiment's.
        protocol: Options of the protocol, over the experiment's.
        budget: A budget in place of the experiment's.
    """

    dataset: str = REQUIRED
    data: dict[str, Any] = field(default_factory=dict)
    problem: dict[str, Any] = field(default_factory=dict)
    method: dict[str, Any] = field(default_factory=dict)
    protocol: dict[str, Any] = field(default_factory=dict)
    budget: Budget | None = None


@dataclass
class CurveStyle:
    """In Matplotlib's words. What is not given is the method's own, or else one that is free."""

    color: str | None = None
    marker: str | None = None
    linestyle: str | None = None


@dataclass
class Layout:
    """The size of a figure.

    Attributes:
        width: The figure's width in inches.
        font_size: The size of its text in points.
        banner: False drops a variant's notice, but never a stamp on stand-in data.
    """

    width: float | None = None
    font_size: float | None = None
    banner: bool = True


@dataclass
class Curve:
    """One method in every panel. `config/curves/` holds sets that experiments share.

    Attributes:
        label: Its name in the legend. The default is the method's usual one.
        style: Its `color`, `marker` and `linestyle`.
        method: Options over the panel's. The method's `name` defaults to the curve's key.
        problem: Options over the panel's.
        chosen: For each panel, the options that the paper states. The figure uses them.
        grid: The values to try for each option. The figure uses the winner where nothing is
            `chosen`.
        retune: A second grid.
        grow: The options whose grid tuning may extend.
    """

    label: str | None = None
    style: CurveStyle = field(default_factory=CurveStyle)
    method: dict[str, Any] = field(default_factory=dict)
    problem: dict[str, Any] = field(default_factory=dict)
    chosen: dict[str, Any] = field(default_factory=dict)
    grid: dict[str, Any] = field(default_factory=dict)
    retune: dict[str, Any] = field(default_factory=dict)
    grow: list[str] = field(default_factory=list)


@dataclass
class Measurement:
    """A job that stores what a function returns, as for the complexity tables.

    Attributes:
        function: `MODULE:NAME` or `FILE.py:NAME`. It is called with `settings`.
        methods: The methods that it runs. An edit to their source reruns it.
        settings: The function's argument.
    """

    function: str = REQUIRED
    methods: list[str] = field(default_factory=list)
    settings: dict[str, Any] = field(default_factory=dict)


@dataclass
class Experiment:
    """A file in `config/experiment/`. Editing the keys up to `readings` reruns no solver.

    Attributes:
        figures: The figures to save, such as `civr/fig1`.
        tables: The tables to save. Without a notebook, a table holds the final values.
        title: The heading in the report.
        caption: The text under the figure or table.
        deviations: What was guessed or changed, a sentence or two for each.
        published: The paper's own numbers.
        reduced: What is smaller than in the paper.
        layout: The figure's width, text size and banner.
        uses: Other experiments whose runs its notebook reads.
        shows: Another experiment. This one then only draws readings of it, on request and in
            the study.
        readings: The readings to draw, each under a suffix for the panels' names.
        data: Options that replace those in `config/dataset/`.
        problem: The problem's `name` and options, for all panels.
        method: Options for all curves.
        protocol: How data becomes problems and metrics. Its `name` is a `.py` file, or
            `standard` (with the options `mapping_step`, `subgradient` and `equal_start`),
            `noisy_imbalanced` (`split`, `test_share`, `imbalance`, `noise`, and `start` for the
            spread of a random start) or `maml` (`tasks`).
        panels: The panels, by their titles.
        curves: The curves, by their keys.
        measurements: The measurements, by their names.
        budget: A limit in `passes`, `samples`, `calls` or `steps`.
        tuning_budget: The budget for tuning, if it differs.
        halving: Rising shares of that budget, for successive halving. Tuning runs once at each
            share, and the best third of the candidates, but at least two, go on to the next.
        rematch: Short runs favour long steps. If this is true, the winner of the halving meets
            the next smaller step on the whole budget, and the run's second half is scored.
        runs: The reported runs of each curve.
        tuning_runs: The runs of each candidate in tuning.
        final_runs: The runs, in all, of each of tuning's finalists.
        seed: A number other than 0 gives other reported runs, with the same tuning.
        records: The points on each trace.
        metrics: The metrics to show, in place of the usual ones.
        score: Tuning minimises the mean logarithm of this metric over the budget.
        optimum: Whether to certify an optimum for each panel, and record the gap to it.
        check_chosen: Whether to search the grid also where the paper states its choice. The
            default run does not, and leaves claims about the best step to the study.
        retune: Where a curve has `chosen` options or a second grid, whether its best rival also
            runs on the reported seeds, for the verdicts.
        retuned: If true, ignore `chosen`, and tune on the second grid where there is one.
        gpu: Whether to follow `backend=cupy`.
        split: Whether each panel of a curve is a job of its own.
        runs_per_job: Divide a curve's runs into jobs of this size.
        resources: `mem_mb` and `runtime` for its solver jobs on a cluster.
        preview: If true, its claims are not tested outside the study, which draws it again.
        study: Keys that the study lays over the others.
        scales: For each scale, keys to lay over the others.
    """

    figures: list[str] = field(default_factory=list)
    tables: list[str] = field(default_factory=list)
    title: str = ""
    caption: str = ""
    deviations: list[str] = field(default_factory=list)
    published: dict[str, Any] = field(default_factory=dict)
    reduced: str | None = _of_the_scale("reduced")
    layout: Layout = field(default_factory=Layout)
    uses: list[str] = field(default_factory=list)
    shows: str | None = None
    readings: dict[str, Any] = field(default_factory=dict)

    data: dict[str, Any] = field(default_factory=dict)
    problem: dict[str, Any] = field(default_factory=dict)
    method: dict[str, Any] = field(default_factory=dict)
    protocol: dict[str, Any] = field(default_factory=lambda: {"name": "standard"})
    panels: dict[str, Panel] = field(default_factory=dict)
    curves: dict[str, Curve] = field(default_factory=dict)
    measurements: dict[str, Measurement] = field(default_factory=dict)
    budget: Budget = field(default_factory=Budget)
    tuning_budget: Budget | None = None
    halving: list[float] = field(default_factory=list)
    rematch: bool = False
    runs: int = _of_the_scale("runs")
    tuning_runs: int = _of_the_scale("tuning_runs")
    final_runs: int = _of_the_scale("final_runs")
    seed: int = 0
    records: int = 100
    metrics: list[str] = field(default_factory=list)
    score: str = "gap"
    optimum: bool = True
    check_chosen: bool = True
    retune: bool = True
    retuned: bool = False
    gpu: bool = True
    split: bool = False
    runs_per_job: int | None = None
    resources: dict[str, int] = field(default_factory=dict)

    preview: bool = False
    study: dict[str, Any] | None = None
    scales: dict[str, Any] = field(default_factory=dict)
