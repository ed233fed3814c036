"""The JSON that `nestopt solve` and `nestopt compare` write. `None` is written as `null`."""

from typing import Any, TypedDict

from nestopt.cli.keys import DataOptions
from nestopt.core.method import Method
from nestopt.core.result import Status
from nestopt.solving.certify.certificate import Finding
from nestopt.solving.method_run import PilotRecord

VERSION = 1


class Named(TypedDict):
    """A problem or a method, as it ran.

    Attributes:
        name: A name from `nestopt list`, `FILE.py:NAME`, or `deterministic` for that solver.
        options: The value of each option, given or not. `nestopt list NAME` explains them.
    """

    name: str
    options: dict[str, Any]


class DataFacts(TypedDict, total=False):
    """What reading the data showed. A problem that reads no file has none of these.

    Attributes:
        dates: The dates of the first and the last row, for returns that have dates.
        classes: What the file calls the labels `-1` and `+1`, for labelled examples.
        shape: The shape of the returns, of the features, or of an npz file's first array.
        sha256: The file's checksum. A pipe has none.
    """

    dates: list[int]
    classes: dict[str, str]
    shape: list[int]
    sha256: str


class DataFields(DataOptions, DataFacts):
    """The `data.` keys that were given, such as `path`, the fields of `DataFacts`, and notes.

    Attributes:
        notes: Whatever the reader skipped or assumed.
    """

    notes: list[str]


class Setup(TypedDict):
    """The settings that both commands record.

    Attributes:
        problem: The problem's name and options.
        data: The file, and how it was read.
        budget: The limits that applied, of `passes`, `samples`, `calls`, `steps` and `tolerance`.
        start: The file that gave the first weights, or `null`.
        seed: The source of the runs' seeds.
        backend: `numpy` or `cupy`.
    """

    problem: Named
    data: DataFields
    budget: dict[str, float]
    start: str | None
    seed: int
    backend: str


class MethodFields(TypedDict):
    """A method, and how it came by its step.

    Attributes:
        step: The step that ran, or `null` for the deterministic solver.
        pilot: The search for the step, or `null` if there was none. It holds the `step` that it
            chose, the steps `tried`, the `budget` of each trial, and the number of `halvings`
            that the step needed afterwards.
        method: The method's name and options.
    """

    step: float | None
    pilot: PilotRecord | None
    method: Named


class RunOutcome(TypedDict):
    """How one run ended.

    Attributes:
        status: Why it ended: `converged`, `budget_spent`, `diverged`, `infeasible` or
            `interrupted`.
        objective: At its last iterate, on all the data; for `maml`, on fixed tasks. It is `null`
            if it is not finite.
        steps: Updates of the iterate.
        samples: Indices drawn. An exact gradient counts as one pass.
        calls: Component values and Jacobians evaluated.
        floored: Evaluations at which a tracker had left the domain of a root or a logarithm.
    """

    status: Status
    objective: float | None
    steps: int
    samples: int
    calls: int
    floored: int


class CertificateFields(TypedDict):
    """What the check of the deterministic solver's answer showed.

    A number that is not finite is `null`.

    Attributes:
        finding: `optimum`, `local_optimum`, `unbounded`, `no_minimum`, `runs_off`, `wrong_slope`,
            `infeasible` or `unproven`.
        measure: What `residual` is, such as the duality gap.
        residual: Its value, in the units of the objective.
        scale: The change of the objective that tolerances are shares of.
        lower_bound: No feasible point has a lower objective. Only a convex problem has one.
        cause: In words, why the point is no optimum.
        algorithm: What found the point.
        holds: Whether the finding is an optimum or a local optimum.
    """

    finding: Finding
    measure: str
    residual: float | None
    scale: float | None
    lower_bound: float | None
    cause: str
    algorithm: str
    holds: bool


class ResultFile(RunOutcome, MethodFields, Setup):
    """The `result.json` of `nestopt solve`.

    Where there are several runs, the fields of a run are the best one's.

    Attributes:
        version: The format's version, 1.
        nestopt: The package's version.
        solved: Whether the best run is certified, or ends at the objective of a certified answer.
        message: The verdict in words, which is also the first line of the output.
        reference: The objective of the certified answer, or `null` if there is none.
        gap: How far `objective` is above `reference`. It is `null` without a reference, and for a
            diverged or infeasible run.
        certificate: The evidence for the verdict, or `null`.
        gradient_mapping: The norm of x − prox(x − ∇F(x)), or `null` if it is not finite.
        accuracy: A classifier's share of right labels on the training data, or `null`.
        test_accuracy: The same on `data.test`, or `null`.
        majority_share: The larger class's share of the training data, or `null`.
        solver_seconds: CPU time of all runs, without reading, pilot or metrics; wall time on a GPU.
        engine: The engine that ran, `array` or `compiled`.
        best_run: The position in `runs`, from 0, of the run with the least objective. A diverged
            or infeasible run comes last.
        runs: Each run's outcome.
        columns: The names of the weights, or `null`.
        x: The best run's last iterate.
    """

    version: int
    nestopt: str
    solved: bool
    message: str
    reference: float | None
    gap: float | None
    certificate: CertificateFields | None
    gradient_mapping: float | None
    accuracy: float | None
    test_accuracy: float | None
    majority_share: float | None
    solver_seconds: float
    engine: str
    best_run: int
    runs: list[RunOutcome]
    columns: list[str] | None
    x: list[float]


class RankingEntry(MethodFields):
    """One method in a ranking.

    Attributes:
        rank: Its place, from 1.
        name: The method's name.
        label: What the tables call it.
        score: The mean of log₁₀(gap) over the budget and the runs. Lower is better.
        scores: Each run's score.
        objective: The median last objective of the runs that did not diverge, or `null` if all did.
        gap: The median last gap of those runs, or `null`.
        plotted_gap: The height of the plotted curve at the end of the budget, which is a geometric
            mean over all runs. The tables show it as the final gap.
        diverged: The number of runs that diverged.
        solver_seconds: The time of all its runs, measured as in `result.json`.
        engine: The engine that ran it, `array` or `compiled`.
    """

    rank: int
    name: str
    label: str
    score: float
    scores: list[float]
    objective: float | None
    gap: float | None
    plotted_gap: float
    diverged: int
    solver_seconds: float
    engine: str


class Reference(TypedDict):
    """What the gaps of a ranking are measured from.

    Attributes:
        objective: That of a certified answer, or else the least that any run reached.
        certified: Whether it is that of a certified answer.
    """

    objective: float
    certified: bool


class RankingFile(Setup):
    """The `ranking.json` of `nestopt compare`.

    Attributes:
        version: The format's version, 1.
        nestopt: The package's version.
        ranking: The methods, from best to worst.
        failed: By label, why each of the other methods could not be ranked.
        reference: What the gaps are measured from.
        cost: The count that scores are averaged over: `samples`, `calls` or `steps`.
        runs: The number of runs of each method.
        engine: `compiled` if any ranked method ran compiled, or else `array`.
    """

    version: int
    nestopt: str
    ranking: list[RankingEntry]
    failed: dict[str, str]
    reference: Reference
    cost: str
    runs: int
    engine: str


def method_fields(name: str, method: Method | None, pilot: PilotRecord | None) -> MethodFields:
    options = {} if method is None else vars(method)
    return {
        "step": options.get("step"),
        "pilot": pilot,
        "method": {"name": name, "options": options},
    }
