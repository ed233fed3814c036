"""An audit in one screen: whether the result can be trusted, and what it was made from."""

import re
import shlex
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from nestopt.errors import NestoptError
from nestopt.replication.files import read_json
from nestopt.replication.provenance.audit_result import FAULTS, Audit, LinkStatus
from nestopt.replication.provenance.curve_origins import settings_behind
from nestopt.replication.provenance.record import Record
from nestopt.replication.provenance.run_records import Run
from nestopt.solving import catalog

_MOST = 5  # lines of one list


def summary(audit: Audit, stale: Sequence[str] | None) -> str:
    """`stale` lists what the config now says differently; None if that cannot be known."""
    target, run = audit.targets[0], audit.run
    sections = {"Intact": _intact(audit), "Current": _current(stale)}
    if run and target.job and audit.jobs[target.job].stage:
        record = run.record(target.job)
        sections["Data"] = _some(_data(audit), 3 * _MOST)
        with suppress(NestoptError, OSError, ValueError):  # "Intact" has named the damage
            sections |= _experiment(run, record)
        made = (job for job in audit.jobs.values() if job.stage)
        last, *earlier = dict.fromkeys(_commit(job.commit, job.dirty) for job in made)
        sections["Commit"] = [last + f"; earlier jobs: {', '.join(_some(earlier))}" * bool(earlier)]
        sections["Remake"] = [_command(record, audit)]
    lines = [target.path]
    for title, rows in sections.items():
        lines += [f"{title * (number == 0):9}{row}" for number, row in enumerate(rows)]
    return "\n".join([*lines, "", *_last_words(audit, "Remake" in sections)])


def _some(items: Sequence[str], most: int = _MOST) -> list[str]:
    return [*items[:most], *[f"and {len(items) - most} more"] * (len(items) > most)]


def _intact(audit: Audit) -> list[str]:
    if not audit.ok:
        return [f"NO: {len(audit.faults)} of {len(audit.files)} files are faulty; see below"]
    statuses = [link.status for link in audit.files.values()]
    rows = [
        f"yes: {statuses.count(LinkStatus.OK)} files of {len(audit.jobs)} jobs match their hashes"
    ]
    if unseen := statuses.count(LinkStatus.NOT_REHASHED):
        why = "are not published" if audit.published else "lie outside the project"
        rows.append(f"{unseen} more {why}, and are known by their recorded hashes only")
    if edited := statuses.count(LinkStatus.EDITED_SINCE):
        rows.append(f"{edited} files of the project have been edited since publication")
    return rows


def _current(stale: Sequence[str] | None) -> list[str]:
    if stale is None:
        return ["unknown: the workflow's config could not be read"]
    return ["NO, it is stale. The config has changed:", *_some(stale)] if stale else ["yes"]


def _last_words(audit: Audit, has_command: bool) -> list[str]:
    if audit.ok:
        return ["Audit passed. --tree shows every job and file."]
    faults = _some([f"{link.status}: {link.path}" for link in audit.faults], 2 * _MOST)
    again = "run the command under Remake" if has_command else "make them again"
    remedy = "from git" if audit.published else f"or {again}"
    return ["Audit FAILED.", *(f"  {line}" for line in faults), f"Restore them {remedy}."]


def _data(audit: Audit) -> list[str]:
    rows = {}
    for job in audit.jobs.values():
        if job.stage == "preprocess":
            fetched = [audit.jobs[link.job] for link in job.inputs if link.job in audit.jobs]
            origins = [link.origin for each in fetched for link in each.inputs if link.origin]
            name = job.outputs[0].path.rpartition("/")[2].removesuffix(".npz")
            origin = f"from {' '.join(_some(origins, 1))}" if origins else "generated"
            rows[name.partition("@")[0]] = f"{job.grade}, {origin}"
    return [f"{name}: {about}" for name, about in rows.items()]


def _experiment(run: Run, record: Record) -> dict[str, list[str]]:
    settings = settings_behind(run, record)
    if not settings or record["stage"] != "notebook":
        return {}
    caption = next(o["path"] for o in record["outputs"] if o["path"].endswith(".caption.json"))
    shown = {(c["panel"], c["curve"]): c for c in read_json(run.locate(caption)).get("curves", [])}
    panels = list(dict.fromkeys(panel for panel, _ in settings))
    curves = list(dict.fromkeys(curve for _, curve in settings))
    first = [settings[panel, curves[0]] for panel in panels]
    budgets = [{k: v for k, v in each.setting["budget"].items() if v} for each in first]
    seeds = [f"{each.seeds[0]} and {len(each.seeds) - 1} more" for each in first]
    return {
        "Panels": [" | ".join(panels)],
        "Problem": [
            _across([each.setting["problem"] | each.setting.get("data", {}) for each in first])
        ],
        "Budget": [_across(budgets)],
        "Curves": [
            _curve(
                [settings[p, curve].setting for p in panels],
                [shown.get((p, curve), {}) for p in panels],
                first[0].setting["problem"],
            )
            for curve in curves
        ],
        "Seeds": [f"{' | '.join(dict.fromkeys(seeds))}; all curves of a panel share them"],
    }


def _curve(settings: list[Any], shown: list[Any], usual: Any) -> str:
    """The step, and all else that is tuned, or differs from the defaults or the `usual` problem."""
    name, problem = settings[0]["method"]["name"], settings[0]["problem"]
    defaults = catalog.load("method", name) if name in catalog.METHODS else None
    own = {key: value for key, value in problem.items() if value != usual.get(key)}
    options = []
    for setting, each in zip(settings, shown, strict=True):
        method = setting["method"] | (each.get("options") or setting["chosen"] or {})
        kept = {key for key, value in method.items() if value != getattr(defaults, key, None)}
        kept |= {*each.get("options", ()), *["step"] * (not method.get("smoothness"))}
        options.append({key: method[key] for key in method if key in kept - {"name"}} | own)
    printed = zip(shown, options, strict=True)
    notes = list(dict.fromkeys(_set_by(each, all_options) for each, all_options in printed if each))
    failed = {kind: sum(each.get(kind, 0) for each in shown) for kind in ("diverged", "stuck")}
    notes += [f"{count} {kind}" for kind, count in failed.items() if count]
    return f"{shown[0].get('label', name)}: {_across(options)}" + f" ({', '.join(notes)})" * bool(
        notes
    )


def _set_by(curve: dict[str, Any], printed: dict[str, Any]) -> str:
    """The rest of the printed options come from the config, or from a variant."""
    chosen = list(curve.get("options") or ())
    which = ", ".join(chosen) * bool(printed.keys() - chosen)
    return f"{which} set by {curve['chosen_by']}".strip()


def _across(panels: list[dict[str, Any]]) -> str:
    """Each option once, with one value for all panels or one for each."""

    def words() -> Iterator[str]:
        for key in dict.fromkeys(key for options in panels for key in options):
            values = [f"{v:g}" if isinstance(v := o.get(key), float) else str(v) for o in panels]
            joined = " | ".join(values) if len(set(values)) > 1 else values[0]
            yield joined if key == "name" else f"{key}={joined}"

    return ", ".join(words())


def _commit(commit: str | None, dirty: bool | None) -> str:
    return commit[:10] + " with uncommitted changes" * bool(dirty) if commit else "not in git"


def _command(record: Record, audit: Audit) -> str:
    target = audit.targets[0].path
    # Snakemake does not notice that a result was altered, or that one behind a figure is gone.
    damaged = [
        shlex.quote(name)
        for name, job in audit.jobs.items()
        if any(link.status in FAULTS for link in [job.record, *job.outputs])
    ]
    if audit.published:
        target, damaged = target.replace("figures/reference/", "figures/", 1), []
    config = record["config"]
    scale = config["scale"].get("name") if isinstance(config.get("scale"), dict) else None
    if scale is None and target.startswith("results/") and not target.startswith("results/data/"):
        scale = target.split("/")[1]
    keys = [f"scale={scale}"] * (scale not in (None, "default"))
    if variant := config.get("variant"):
        keys += [
            f"variant={variant['name']}",
            f"overrides={shlex.quote(' '.join(variant_overrides(variant)))}",
        ]
    options = [*["--forcerun"] * bool(damaged), *damaged, *["--config"] * bool(keys), *keys]
    return " ".join(["snakemake --cores all", shlex.quote(target), *options])


def variant_overrides(variant: dict[str, Any]) -> list[str]:
    """As the command line takes them, each led by its experiment's name."""
    changes = variant["overrides"].items()
    return [re.sub(r"^[+~]*", rf"\g<0>{name}.", each) for name, own in changes for each in own]
