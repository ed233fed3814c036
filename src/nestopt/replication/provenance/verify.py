"""Compare a run with the published reference, wherever their inputs allow it."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, Literal, NamedTuple

from msgspec import structs

from nestopt._moved import current_name
from nestopt.errors import NestoptError
from nestopt.replication import formats
from nestopt.replication.files import read_json
from nestopt.replication.formats import Format
from nestopt.replication.grades import STAND_INS
from nestopt.replication.provenance import seed_spread, tolerances
from nestopt.replication.provenance.audit import audit_jobs
from nestopt.replication.provenance.audit_result import FileStatus
from nestopt.replication.provenance.bundle import PublishedRun
from nestopt.replication.provenance.curve_comparison import CsvPair, DataRelation
from nestopt.replication.provenance.curve_origins import curve_origins
from nestopt.replication.provenance.format_views import ConfigView
from nestopt.replication.provenance.run_records import Run, is_prepared_data, open_run
from nestopt.replication.stored.verdict_file import StoredEffect, StudyVerdict, Verdict
from nestopt.solving import catalog

_VERDICTS = "verdicts.json"
_TRAINED_NETWORKS = "smvr/fig4"
_WORDING = ("title", "caption", "deviations")  # keys that change no number
_SHOWN = 5  # differences printed for each file


@dataclass(frozen=True)
class FileComparison:
    name: str
    status: Literal["agrees", "equivalent", "differs", "skipped"]
    reason: str = ""
    differences: tuple[str, ...] = ()


class VerificationJson(Format):
    """What `nestopt verify --json` prints."""

    version: int
    ok: bool
    edited: list[str]
    tolerances: dict[str, float]
    comparisons: list[FileComparison]


@dataclass
class Verification:
    comparisons: list[FileComparison]
    edited: list[str] = field(default_factory=list)  # source files, since results were made

    @property
    def ok(self) -> bool:
        """Whether something was compared, nothing differs, and nothing is of other code."""
        statuses = {item.status for item in self.comparisons} - {"skipped"}
        return bool(statuses) and "differs" not in statuses and not self.edited

    def render(self) -> str:
        lines = []
        for item in self.comparisons:
            status = item.status.upper() if item.status == "differs" else item.status
            lines.append(f"{status:10} {item.name}" + (f": {item.reason}" if item.reason else ""))
            lines += [f"{'':12} {difference}" for difference in item.differences[:_SHOWN]]
            if len(item.differences) > _SHOWN:
                lines.append(f"{'':12} and {len(item.differences) - _SHOWN} more")
        counts = Counter(item.status for item in self.comparisons)
        failure = "FAILED" if counts["differs"] else "FAILED, as nothing could be compared"
        if self.edited:
            failure = (
                f"FAILED, as some results were made before an edit to {_some(self.edited)}. "
                "Run the workflow again, and then verify"
            )
        lines += [
            "",
            f"Tolerances: {tolerances.RELATIVE:g} relative or {tolerances.FLOOR:g} absolute; "
            f"{tolerances.ACCURACY_POINTS:g} points of accuracy for trained networks; "
            "diverged curves until they take off. What misses these is equivalent if it lies "
            "within the spread between seeds.",
            f"Verification {'passed' if self.ok else failure}. Agree: {counts['agrees']}. "
            f"Equivalent: {counts['equivalent']}. Differ: {counts['differs']}. "
            f"Skipped: {counts['skipped']}.",
        ]
        return "\n".join(lines)

    def to_json(self) -> dict[str, Any]:
        return formats.plain(
            VerificationJson(
                formats.VERSION, self.ok, self.edited, tolerances.TOLERANCES, self.comparisons
            )
        )


def verify(figures: Path, reference: Path) -> Verification:
    """Compare the CSVs and verdicts in `figures` with those published in `reference`."""
    published, ours = PublishedRun(reference), open_run(figures)
    expected, made = _results(published), _results(ours)
    matches = {
        name: _match_inputs(name, ours, made.get(name), published, expected.get(name))
        for name in sorted(expected.keys() | made.keys())
    }
    # Results of other code would say nothing about the code that is here.
    edited = {name: _edited_since(ours, job) for name, job in made.items()}
    matches |= {name: _InputMatch("made by other code") for name, files in edited.items() if files}
    comparisons: list[FileComparison] = []
    for name, inputs in matches.items():
        files = (_file(ours, name), _file(published, name))
        if name == _VERDICTS and name in made and name in expected and not edited[name]:
            rules = ours.record(made[name]).config, published.record(expected[name]).config
            # Experiments that were left out bear only on their own figures.
            same_rules = set(_differing(*rules)) <= {"experiments", "skipped"}
            comparisons += _compare_verdicts(*files, matches, same_rules)
        elif inputs.obstacle and set(inputs.panels.values()) <= {"other"}:
            comparisons.append(FileComparison(name, "skipped", inputs.obstacle))
        else:
            rest: DataRelation = "vintage" if inputs.vintage else "same"
            pair = CsvPair(*files, inputs.panels, name.startswith(_TRAINED_NETWORKS), rest)
            comparisons.append(_compare_file(name, pair, inputs))
    return Verification(comparisons, sorted(set().union(*edited.values())))


def _edited_since(run: Run, job: str) -> set[str]:
    faults = audit_jobs(run, [job]).faults
    return {file.path for file in faults if file.status == FileStatus.SOURCE_CHANGED}


class _InputMatch(NamedTuple):
    """How the inputs of a file relate to those of the reference's."""

    obstacle: str = ""  # why it cannot be compared as a whole
    vintage: str = ""  # the data that is another vintage of the reference's
    panels: dict[str, DataRelation] = {}  # noqa: RUF012


def _compare_file(name: str, pair: CsvPair, inputs: _InputMatch) -> FileComparison:
    differences = pair.differences()
    notes = []
    if inputs.vintage:
        notes.append(f"compared by shape, on another vintage of {inputs.vintage}")
    if left_out := [panel for panel, data in inputs.panels.items() if data == "other"]:
        notes.append(f"without {', '.join(left_out)}, which has other data")
    reason = "; ".join(notes)
    if faults := tuple(each.text for each in differences if each.status == "differs"):
        return FileComparison(name, "differs", reason, faults)
    if differences:
        return FileComparison(name, "equivalent", reason, tuple(each.text for each in differences))
    return FileComparison(name, "agrees", reason)


def _file(run: Run, name: str) -> Path:
    return run.locate(f"{run.figures}/{name}")


def _results(run: Run) -> dict[str, str]:
    """The job behind each comparable file that is there, by its name within the figures."""
    results = {}
    for job in run.figure_jobs():
        for output in run.record(job).outputs:
            name = output.path.removeprefix(f"{run.figures}/")
            if name == output.path or not (name.endswith(".csv") or name == _VERDICTS):
                continue
            if _file(run, name).is_file():
                results[name] = job
            elif run.published:
                raise NestoptError(f"{_file(run, name)} is missing. Restore it from git.")
    return results


def _match_inputs(
    name: str, ours: Run, job: str | None, published: Run, published_job: str | None
) -> _InputMatch:
    if published_job is None:
        return _InputMatch("not in the reference")
    if job is None:
        return _InputMatch("not made")
    if Path(name).stem.endswith("_time"):
        return _InputMatch("time plot (CPU time does not reproduce)")
    if name == "readings.csv":
        return _InputMatch("it repeats the verdicts")
    try:
        data, configs = _inputs(ours, job)
    except NestoptError as error:
        return _InputMatch(f"unknown inputs ({error})")
    expected_data, expected_configs = _inputs(published, published_job)
    relations = {
        key: _relation(data.get(key), expected_data.get(key)) for key in data | expected_data
    }
    other = [key for key, relation in relations.items() if relation == "other"]
    vintage = [key for key, relation in relations.items() if relation == "vintage"]
    obstacle = f"other data ({_some(other)})" if other else ""
    if changed := _differing(configs, expected_configs):
        return _InputMatch(obstacle or f"other config ({_some(changed)})")
    mine = curve_origins(ours, ours.record(job))
    theirs = curve_origins(published, published.record(published_job))
    panels = {key[0]: _relation(mine[key].data, theirs[key].data) for key in mine}
    return _InputMatch(obstacle, ", ".join(Path(each).stem for each in vintage), panels)


def _relation(ours: tuple[str, str] | None, theirs: tuple[str, str] | None) -> DataRelation:
    """Of two data sets, each given by its hash and its grade."""
    if ours is None or theirs is None:
        return "other"
    (our_hash, our_grade), (their_hash, their_grade) = ours, theirs
    if our_hash == their_hash:
        return "same"
    return "other" if our_grade in STAND_INS or their_grade in STAND_INS else "vintage"


def _inputs(run: Run, job: str) -> tuple[dict[str, tuple[str, str]], dict[str, Any]]:
    """The hash and grade of the prepared data behind a job, and the config of each job since."""
    data, configs = {}, {}
    pending = [job]
    while pending:
        name = pending.pop()
        if name in configs:
            continue
        config = {key: it for key, it in run.record(name).config.items() if key not in _WORDING}
        configs[name] = config
        if "function" in config:  # a measurement is the same wherever its module lies
            module, colon, function = config["function"].rpartition(":")
            config["function"] = current_name(module) + colon + function
        if "curve" in config:
            config["panels"] = {panel: _with_defaults(s) for panel, s in config["panels"].items()}
        for file in run.record(name).inputs:
            is_data = is_prepared_data(file.path) or file.origin is not None
            if is_data and file.record:
                prepared = run.record(file.record.path)
                data[file.path] = (file.sha256, prepared.grade)
                # Data that was prepared in another way is no vintage.
                configs[file.path] = ConfigView.of(prepared).options
            elif is_data:  # nothing says what a file without a record is a vintage of
                data[file.path] = (file.sha256, "substitute")
            # How the data arrived, by mirror or download, does not bear on the result.
            elif file.record and not file.path.startswith("results/data/"):
                pending.append(file.record.path)
    return data, configs


def _with_defaults(setting: dict[str, Any]) -> dict[str, Any]:
    """A record from before a built-in method gained an option ran with that option's default."""
    if (name := setting["method"]["name"]) not in catalog.METHODS:
        return setting
    defaults = {option.name: option.default for option in fields(catalog.load("method", name))}
    return setting | {"method": defaults | setting["method"]}


def _differing(ours: dict[str, Any], expected: dict[str, Any]) -> list[str]:
    return sorted(key for key in ours | expected if ours.get(key) != expected.get(key))


def _some(names: list[str]) -> str:
    return names[0] + (f" and {len(names) - 1} more" if len(names) > 1 else "")


def _compare_verdicts(
    file: Path, reference: Path, matches: dict[str, _InputMatch], same_rules: bool
) -> Iterator[FileComparison]:
    ours, expected = _read_verdicts(file), _read_verdicts(reference)
    for claim in expected | ours:
        name, found, wanted = f"verdict {claim}", ours.get(claim), expected.get(claim)
        # A claim that names its figure is not held up by other data behind other figures.
        basis = f"{wanted.figure}.csv" if wanted else ""
        inputs = matches[basis if same_rules and basis in matches else _VERDICTS]
        note = f"on another vintage of {inputs.vintage}" if inputs.vintage else ""
        if inputs.obstacle:
            yield FileComparison(name, "skipped", inputs.obstacle)
        elif _words(found) == _words(wanted):
            yield FileComparison(name, "agrees", note)
        else:
            difference = f"'{_words(found)}'; the reference has '{_words(wanted)}'"
            if seed_spread.is_borderline(_effects(found), _effects(wanted)):
                yield FileComparison(name, "equivalent", note, (f"{difference}, by a close call",))
            else:
                yield FileComparison(name, "differs", note, (difference,))


def _read_verdicts(path: Path) -> dict[str, Verdict]:
    try:
        return {
            each["id"]: formats.parse(StudyVerdict if "standing" in each else Verdict, each, path)
            for each in read_json(path)
        }
    except (ValueError, TypeError, KeyError) as error:
        raise NestoptError(f"{path} is not a list of verdicts. Make it again.") from error


def _words(verdict: Verdict | None) -> str:
    if isinstance(verdict, StudyVerdict):
        return f"{verdict.verdict}, {verdict.standing}"
    return verdict.verdict if verdict else "absent"


def _effects(verdict: Verdict | None) -> list[StoredEffect]:
    """Those of the main reading, and in a study the deciding ones of every other."""
    effects = list(verdict.effects) if verdict else []
    for reading in verdict.readings if isinstance(verdict, StudyVerdict) else []:
        for kind, effect in (("effect", reading.effect), ("fresh_effect", reading.fresh_effect)):
            if effect:
                effects.append(structs.replace(effect, what=f"{reading.reading}, {kind}"))
    return effects
