"""Compare a run with the published reference, wherever both had the same inputs."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Literal

from nestopt.errors import NestoptError
from nestopt.provenance import compare
from nestopt.provenance.bundle import PublishedRun
from nestopt.provenance.run import Run, is_prepared_data, open_run
from nestopt.provenance.sealed import VERSION

_VERDICTS = "verdicts.json"
_TRAINED_NETWORKS = "smvr/fig4"
# Each has curves that a change in the last bit moves past the tolerances; see docs/provenance.md.
_AMPLIFY_ROUNDING = {
    "nested_spider/fig4.csv",
    "smvr/fig1_batches.csv",
    "smvr/fig3.csv",
    "smvr/fig4.csv",
    "smvr/table1.csv",
    "smvr/table1_fits.csv",
    "smvr/table3.csv",
}
_SHOWN = 5  # differences printed for each file


@dataclass(frozen=True)
class Comparison:
    name: str
    status: Literal["agrees", "differs", "skipped"]
    reason: str = ""
    differences: tuple[str, ...] = ()


@dataclass
class Verification:
    comparisons: list[Comparison]

    @property
    def ok(self) -> bool:
        """Whether something was compared, and nothing differs."""
        return {item.status for item in self.comparisons} - {"skipped"} == {"agrees"}

    def render(self) -> str:
        lines = []
        for item in self.comparisons:
            status = item.status.upper() if item.status == "differs" else item.status
            lines.append(f"{status:8} {item.name}" + (f": {item.reason}" if item.reason else ""))
            lines += [f"{'':10} {difference}" for difference in item.differences[:_SHOWN]]
            if len(item.differences) > _SHOWN:
                lines.append(f"{'':10} and {len(item.differences) - _SHOWN} more")
        counts = Counter(item.status for item in self.comparisons)
        failure = "FAILED" if counts["differs"] else "FAILED, as nothing could be compared"
        lines += [
            "",
            f"Tolerances: {compare.RELATIVE:g} relative or {compare.FLOOR:g} absolute; "
            f"{compare.ACCURACY_POINTS:g} points of accuracy for trained networks; "
            "diverged curves until they take off.",
            f"Verification {'passed' if self.ok else failure}. Agree: {counts['agrees']}. "
            f"Differ: {counts['differs']}. Skipped: {counts['skipped']}.",
        ]
        return "\n".join(lines)

    def to_json(self) -> dict[str, Any]:
        return {
            "version": VERSION,
            "ok": self.ok,
            "tolerances": compare.TOLERANCES,
            "comparisons": [asdict(item) for item in self.comparisons],
        }


def verify(figures: Path, reference: Path) -> Verification:
    """Compare the CSVs and verdicts in `figures` with those published in `reference`."""
    published, ours = PublishedRun(reference), open_run(figures)
    expected, made = _results(published), _results(ours)
    obstacles = {
        name: _obstacle(name, ours, made.get(name), published, expected.get(name))
        for name in sorted(expected.keys() | made.keys())
    }
    comparisons: list[Comparison] = []
    for name, obstacle in obstacles.items():
        files = (_file(ours, name), _file(published, name))
        if name == _VERDICTS and name in made and name in expected:
            rules = ours.record(made[name])["config"], published.record(expected[name])["config"]
            comparisons += _compare_verdicts(*files, obstacles, same_rules=rules[0] == rules[1])
        elif obstacle:
            comparisons.append(Comparison(name, "skipped", obstacle))
        else:
            differences = compare.compare_csv(*files, name.startswith(_TRAINED_NETWORKS))
            comparisons.append(_judged(name, differences))
    return Verification(comparisons)


def _file(run: Run, name: str) -> Path:
    return run.locate(f"{run.figures}/{name}")


def _results(run: Run) -> dict[str, str]:
    """The job behind each comparable file that is there, by its name within the figures."""
    results = {}
    for job in run.figure_jobs():
        for output in run.record(job)["outputs"]:
            name = output["path"].removeprefix(f"{run.figures}/")
            if name == output["path"] or not (name.endswith(".csv") or name == _VERDICTS):
                continue
            if _file(run, name).is_file():
                results[name] = job
            elif run.published:
                raise NestoptError(f"{_file(run, name)} is missing. Restore it from git.")
    return results


def _obstacle(
    name: str, ours: Run, job: str | None, published: Run, published_job: str | None
) -> str | None:
    """Why this file cannot be compared, if it cannot."""
    if published_job is None:
        return "not in the reference"
    if job is None:
        return "not made"
    if Path(name).stem.endswith("_time"):
        return "time plot (CPU time does not reproduce)"
    try:
        data, configs = _inputs(ours, job)
    except NestoptError as error:
        return f"unknown inputs ({error})"
    expected_data, expected_configs = _inputs(published, published_job)
    if other := _differing(data, expected_data):
        return f"other data ({_some(other)})"
    if other := _differing(configs, expected_configs):
        return f"other config ({_some(other)})"
    return None


def _inputs(run: Run, job: str) -> tuple[dict[str, str], dict[str, Any]]:
    """The hashes of the prepared data behind a job, and the config of each job since then."""
    data, configs = {}, {}
    pending = [job]
    while pending:
        name = pending.pop()
        if name in configs:
            continue
        configs[name] = run.record(name)["config"]
        for entry in run.record(name)["inputs"]:
            if is_prepared_data(entry["path"]) or "origin" in entry:
                data[entry["path"]] = entry["sha256"]
            # How the data arrived, by mirror or download, does not bear on the result.
            elif "record" in entry and not entry["path"].startswith("results/data/"):
                pending.append(entry["record"]["path"])
    return data, configs


def _differing(ours: dict[str, Any], expected: dict[str, Any]) -> list[str]:
    return sorted(key for key in ours | expected if ours.get(key) != expected.get(key))


def _some(names: list[str]) -> str:
    return names[0] + (f" and {len(names) - 1} more" if len(names) > 1 else "")


def _compare_verdicts(
    file: Path, reference: Path, obstacles: dict[str, str | None], same_rules: bool
) -> Iterator[Comparison]:
    ours, expected = compare.read_verdicts(file), compare.read_verdicts(reference)
    for claim in expected | ours:
        name = f"verdict {claim}"
        # A claim that names its figure is not held up by other data behind other figures.
        basis = f"{expected.get(claim, {}).get('figure')}.csv"
        obstacle = obstacles[basis if same_rules and basis in obstacles else _VERDICTS]
        found, wanted = (side.get(claim, {}).get("verdict", "absent") for side in (ours, expected))
        if obstacle:
            yield Comparison(name, "skipped", obstacle)
        else:
            yield _judged(name, [f"'{found}'; the reference has '{wanted}'"] * (found != wanted))


def _judged(name: str, differences: list[str]) -> Comparison:
    if not differences:
        return Comparison(name, "agrees")
    hint = "it amplifies rounding, so another CPU may be the cause (docs/provenance.md)"
    return Comparison(name, "differs", hint * (name in _AMPLIFY_ROUNDING), tuple(differences))
