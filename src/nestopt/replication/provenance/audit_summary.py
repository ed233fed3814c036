"""An audit in one screen: whether the result can be trusted, and what it was made from."""

import re
import shlex
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from nestopt.errors import NestoptError
from nestopt.replication import formats
from nestopt.replication.provenance.audit_result import FAULTS, Audit, FileStatus
from nestopt.replication.provenance.curve_origins import curve_origins
from nestopt.replication.provenance.format_views import (
    ConfigView,
    SettingView,
    VariantView,
)
from nestopt.replication.provenance.record import JobRecord
from nestopt.replication.provenance.run_records import Run
from nestopt.replication.stored.caption_file import CAPTION_SUFFIX, Caption, CurveSummary
from nestopt.solving import catalog

_MOST = 5  # lines of one list


def summary(audit: Audit, changes: Sequence[str] | None) -> str:
    """`changes` lists what the config now says differently; None if that cannot be known."""
    target, run = audit.targets[0], audit.run
    sections = {"Intact": _intact(audit), "Current": _current(changes)}
    if run and target.job and audit.jobs[target.job].stage:
        record = run.record(target.job)
        sections["Data"] = _some(_data(audit), 3 * _MOST)
        with suppress(NestoptError, OSError, ValueError):  # "Intact" has named the damage
            sections |= _experiment(run, record)
        made = (job for job in audit.jobs.values() if job.stage)
        last, *earlier = dict.fromkeys(_commit(job.commit, job.dirty) for job in made)
        if earlier:
            last += f"; earlier jobs: {', '.join(_some(earlier))}"
        sections["Commit"] = [last]
        sections["Remake"] = [_command(record, audit)]
    lines = [target.path]
    for title, rows in sections.items():
        lines += [f"{title if number == 0 else '':9}{row}" for number, row in enumerate(rows)]
    return "\n".join([*lines, "", *_last_words(audit, "Remake" in sections)])


def _some(items: Sequence[str], most: int = _MOST) -> list[str]:
    if len(items) <= most:
        return list(items)
    return [*items[:most], f"and {len(items) - most} more"]


def _intact(audit: Audit) -> list[str]:
    if not audit.ok:
        return [f"NO: {len(audit.faults)} of {len(audit.files)} files are faulty; see below"]
    statuses = [file.status for file in audit.files.values()]
    rows = [
        f"yes: {statuses.count(FileStatus.OK)} files of {len(audit.jobs)} jobs match their hashes"
    ]
    if unseen := statuses.count(FileStatus.NOT_REHASHED):
        why = "are not published" if audit.published else "lie outside the project"
        rows.append(f"{unseen} more {why}, and are known by their recorded hashes only")
    if edited := statuses.count(FileStatus.EDITED_SINCE):
        rows.append(f"{edited} files of the project have been edited since publication")
    return rows


def _current(changes: Sequence[str] | None) -> list[str]:
    if changes is None:
        return ["unknown: the workflow's config could not be read"]
    return ["NO, it is stale. The config has changed:", *_some(changes)] if changes else ["yes"]


def _last_words(audit: Audit, has_command: bool) -> list[str]:
    if audit.ok:
        return ["Audit passed. --tree shows every job and file."]
    faults = _some([f"{file.status}: {file.path}" for file in audit.faults], 2 * _MOST)
    again = "run the command under Remake" if has_command else "make them again"
    remedy = "from git" if audit.published else f"or {again}"
    lines = ["Audit FAILED.", *(f"  {line}" for line in faults), f"Restore them {remedy}."]
    if not audit.published and any(file.origin for file in audit.faults):
        lines.append("No job remakes a raw file. To fetch it again, delete it and run the workflow")
        lines.append("with --config refresh=true.")
    return lines


def _data(audit: Audit) -> list[str]:
    rows = {}
    for job in audit.jobs.values():
        if job.stage == "preprocess":
            fetched = [audit.jobs[file.job] for file in job.inputs if file.job in audit.jobs]
            origins = [file.origin for each in fetched for file in each.inputs if file.origin]
            name = job.outputs[0].path.rpartition("/")[2].removesuffix(".npz")
            origin = f"from {' '.join(_some(origins, 1))}" if origins else "generated"
            rows[name.partition("@")[0]] = f"{job.grade}, {origin}"
    return [f"{name}: {about}" for name, about in rows.items()]


def _experiment(run: Run, record: JobRecord) -> dict[str, list[str]]:
    origins = curve_origins(run, record)
    if not origins or record.stage != "notebook":
        return {}
    caption = next(file.path for file in record.outputs if file.path.endswith(CAPTION_SUFFIX))
    shown = formats.read(Caption, run.locate(caption)).by_panel_and_curve()
    panels = list(dict.fromkeys(panel for panel, _ in origins))
    curves = list(dict.fromkeys(curve for _, curve in origins))
    first = [origins[panel, curves[0]] for panel in panels]
    budgets = [{k: v for k, v in each.setting.budget.items() if v} for each in first]
    seeds = [f"{each.seeds[0]} and {len(each.seeds) - 1} more" for each in first]
    return {
        "Panels": [" | ".join(panels)],
        "Problem": [_across([each.setting.problem | each.setting.data for each in first])],
        "Budget": [_across(budgets)],
        "Curves": [
            _curve(
                [origins[panel, curve].setting for panel in panels],
                [shown.get((panel, curve)) for panel in panels],
                first[0].setting.problem,
            )
            for curve in curves
        ],
        "Seeds": [f"{' | '.join(dict.fromkeys(seeds))}; all curves of a panel share them"],
    }


def _curve(
    settings: list[SettingView], shown: list[CurveSummary | None], usual: dict[str, Any]
) -> str:
    """One curve across the panels: its options, and where its problem is not the `usual` one."""
    name, problem = settings[0].method["name"], settings[0].problem
    own = {key: value for key, value in problem.items() if value != usual.get(key)}
    options, notes = [], []
    for setting, curve in zip(settings, shown, strict=True):
        options.append(_notable_options(name, setting, curve) | own)
        if curve and (note := _set_by(curve, options[-1])) not in notes:
            notes.append(note)
    if diverged := sum(curve.diverged for curve in shown if curve):
        notes.append(f"{diverged} diverged")
    if stuck := sum(curve.stuck for curve in shown if curve):
        notes.append(f"{stuck} stuck")
    line = f"{shown[0].label if shown[0] else name}: {_across(options)}"
    return f"{line} ({', '.join(notes)})" if notes else line


def _notable_options(name: str, setting: SettingView, curve: CurveSummary | None) -> dict[str, Any]:
    """The step, and all else that is tuned or differs from the defaults of the method `name`."""
    defaults = catalog.load("method", name) if name in catalog.METHODS else None
    chosen = curve.options if curve else {}
    method = setting.method | (chosen or setting.chosen or {})
    notable = {key for key, value in method.items() if value != getattr(defaults, key, None)}
    notable.update(chosen)
    if not method.get("smoothness"):
        notable.add("step")
    return {key: value for key, value in method.items() if key in notable and key != "name"}


def _set_by(curve: CurveSummary, printed: dict[str, Any]) -> str:
    """The rest of the printed options come from the config, or from a variant."""
    chosen = list(curve.options)
    if chosen and printed.keys() - chosen:
        return f"{', '.join(chosen)} set by {curve.chosen_by}"
    return f"set by {curve.chosen_by}"


def _across(panels: list[dict[str, Any]]) -> str:
    """Each option once, with one value for all panels or one for each."""

    def words() -> Iterator[str]:
        for key in dict.fromkeys(key for options in panels for key in options):
            values = [f"{v:g}" if isinstance(v := o.get(key), float) else str(v) for o in panels]
            joined = " | ".join(values) if len(set(values)) > 1 else values[0]
            yield joined if key == "name" else f"{key}={joined}"

    return ", ".join(words())


def _commit(commit: str | None, dirty: bool | None) -> str:
    if not commit:
        return "not in git"
    return f"{commit[:10]} with uncommitted changes" if dirty else commit[:10]


def _command(record: JobRecord, audit: Audit) -> str:
    target = audit.targets[0].path
    # The Snakefiles of earlier releases do not notice that a result was altered, or is gone.
    damaged = [
        shlex.quote(name)
        for name, job in audit.jobs.items()
        if any(file.status in FAULTS for file in [job.record, *job.outputs])
    ]
    if audit.published:
        target, damaged = target.replace("figures/reference/", "figures/", 1), []
    config = ConfigView.of(record)
    scale = config.scale.get("name") if isinstance(config.scale, dict) else None
    if scale is None and target.startswith("results/") and not target.startswith("results/data/"):
        scale = target.split("/")[1]
    keys = []
    if scale not in (None, "default"):
        keys.append(f"scale={scale}")
    if variant := variant_of(record):
        overrides = shlex.quote(" ".join(variant_overrides(variant)))
        keys += [f"variant={variant.name}", f"overrides={overrides}"]
    words = ["snakemake --cores all", shlex.quote(target)]
    if damaged:
        words += ["--forcerun", *damaged]
    if keys:
        words += ["--config", *keys]
    return " ".join(words)


def variant_of(record: JobRecord) -> VariantView | None:
    if not (variant := ConfigView.of(record).variant):
        return None
    return formats.parse(VariantView, variant, f"The variant of {record.outputs[0].path}")


def variant_overrides(variant: VariantView) -> list[str]:
    """As the command line takes them, each led by its experiment's name."""
    changes = variant.overrides.items()
    return [re.sub(r"^[+~]*", rf"\g<0>{name}.", each) for name, own in changes for each in own]
