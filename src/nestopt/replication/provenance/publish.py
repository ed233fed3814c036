"""Copy a finished run into the tracked reference."""

import shutil
from pathlib import Path

from nestopt.errors import NestoptError
from nestopt.replication.provenance.atomic_folder import atomic_folder
from nestopt.replication.provenance.audit import require_sound
from nestopt.replication.provenance.bundle import INDEX, write_bundle
from nestopt.replication.provenance.format_views import ConfigView
from nestopt.replication.provenance.record import JobRecord, absolute, name_in
from nestopt.replication.provenance.run_records import Run, open_run, own_files

MAX_FILE_BYTES = 1_000_000
MAX_TOTAL_BYTES = 15_000_000  # of the whole reference, with those within it
_PUBLISHED = (".png", ".csv", ".md", ".tex", ".caption.json", "/verdicts.json", "/rebuilt.yaml")


def publish(figures: Path, destination: Path, *, older_code: bool = False) -> None:
    """Replace `destination` with the run in `figures`: its results, and all records behind them.

    The run must be finished, at the default scale, on real data, and pass its audit. A reference
    within `destination`, as the study's is, stays. With `older_code`, a job's source may have been
    edited since it ran. Its record still names the code that made it.
    """
    run = open_run(figures)
    made = {job: _published_outputs(run, job) for job in run.figure_jobs()}
    jobs = [job for job, outputs in made.items() if outputs]
    names = sorted(name for outputs in made.values() for name in outputs)
    require_sound(run, jobs, older_code)
    records = run.upstream(jobs)
    _require_default_scale({job: records[job] for job in jobs})
    _require_real_data(records)
    _require_records(run, names, absolute(destination))
    files = [name.removeprefix(f"{run.figures}/") for name in names]
    destination = absolute(destination)
    within = [index.parents[1] for index in destination.glob(f"*/{INDEX}")]
    holds_only_those = within and set(within) == set(destination.iterdir())
    marker = f"{within[0].name}/{INDEX}" if holds_only_those else INDEX
    kept_bytes = sum(path.stat().st_size for path in _kept_files(destination, within))
    with atomic_folder(destination, marker) as folder:
        for name, file in zip(names, files, strict=True):
            (folder / file).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(run.locate(name), folder / file)
        write_bundle(folder, run, records, files)
        _require_small(folder, kept_bytes)
        for inner in within:
            shutil.copytree(inner, folder / inner.name)


def _published_outputs(run: Run, job: str) -> list[str]:
    names = (output.path for output in run.record(job).outputs)
    return [n for n in names if n.startswith(f"{run.figures}/") and n.endswith(_PUBLISHED)]


def _require_default_scale(records: dict[str, JobRecord]) -> None:
    configs = [ConfigView.of(record) for record in records.values()]
    if any(config.variant is not None for config in configs):
        raise NestoptError("A variant is not published. Run the workflow without `variant=`.")
    scales = (config.scale for config in configs)
    names = {scale.get("name") if isinstance(scale, dict) else scale for scale in scales} - {None}
    if names != {"default"}:
        found = ", ".join(sorted(map(str, names - {"default"}))) or "not recorded"
        raise NestoptError(
            f"Only the default scale is published, and this run's scale is {found}. "
            "Run the workflow without `scale=`."
        )


def _require_real_data(records: dict[str, JobRecord]) -> None:
    synthetic = [
        record.outputs[0].path for record in records.values() if record.grade == "synthetic"
    ]
    if synthetic:
        earliest = min(synthetic, key=lambda name: not name.startswith("results/data/"))
        raise NestoptError(
            f"Results on synthetic stand-ins are not published, and {earliest} is one. "
            "Set NESTOPT_MIRROR or allow downloads, then rerun the workflow."
        )


def _require_records(run: Run, names: list[str], destination: Path) -> None:
    """A result that has lost its record must not drop out of the reference unnoticed."""
    others = {job for job, folder in run.folders().items() if folder != run.figures}
    theirs = {output.path for job in others for output in run.record(job).outputs}
    for path in own_files(run.root / run.figures, "*"):
        name = name_in(run.root, path)
        is_result = name.endswith((".csv", "/verdicts.json")) and name not in theirs
        if is_result and name not in names and not path.is_relative_to(destination):
            raise NestoptError(f"{name} has no provenance record. Remove it, or make it again.")


def _kept_files(destination: Path, within: list[Path]) -> list[Path]:
    """The rest of the reference: what lies within `destination` and stays, or lies around it."""
    kept = [path for inner in within for path in own_files(inner, "*", left_out=())]
    if destination.parent.name == "reference":
        kept += own_files(destination.parent, "*", left_out=[destination.name])
    return kept


def _require_small(folder: Path, kept_bytes: int) -> None:
    sizes = {path: path.stat().st_size for path in folder.rglob("*") if path.is_file()}
    largest = max(sizes, key=sizes.__getitem__)
    total = kept_bytes + sum(sizes.values())
    if sizes[largest] > MAX_FILE_BYTES or total >= MAX_TOTAL_BYTES:
        raise NestoptError(
            f"The reference is limited to {MAX_TOTAL_BYTES / 1e6:g} MB and each file to "
            f"{MAX_FILE_BYTES / 1e6:g} MB, but it would take {total / 1e6:.2f} MB, with "
            f"{sizes[largest] / 1e6:.2f} MB in {largest.relative_to(folder)}. "
            "Plot fewer points, or lower the resolution."
        )
