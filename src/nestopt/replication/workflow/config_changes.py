"""What the workflow's config now says differently from the records behind a result."""

from collections.abc import Iterator
from contextlib import chdir
from typing import Any

from nestopt.replication.planning.plan import REBUILT, STUDY, Options
from nestopt.replication.provenance.audit_result import Audit
from nestopt.replication.provenance.audit_summary import variant_of, variant_overrides
from nestopt.replication.provenance.format_views import ConfigView
from nestopt.replication.provenance.record import JobRecord, portable

# These only say where other jobs' results are; those jobs are compared themselves.
_PLACES = ("files", "picks", "tuning", "optimum", "results", "fresh", "optima")
_OF_THE_STUDY = ("@reading-", "@search-", "@fresh/", f"/{STUDY}/verdicts")


def changed_settings(audit: Audit) -> list[str] | None:
    """One line for each changed setting, or None if no plan can be made."""
    from nestopt.replication.planning.planner import make_plan

    run = audit.run
    if run is None or not (run.root / "config/experiment").is_dir():
        return None
    records = [run.record(name) for name, job in audit.jobs.items() if job.stage]
    if not records or (options := _options(records)) is None:
        return None
    try:
        with chdir(run.root):
            jobs = make_plan(options).jobs
    except Exception as error:  # a user's own file may raise anything, and the audit must go on
        return [f"it no longer composes: {error}"]
    changes = []
    for record in records:
        output = record.outputs[0].path
        if output not in jobs:
            changes.append(f"no job makes {output} any more")
        else:
            changes += _differences(record.config, portable(jobs[output].config, run.root))
    return list(dict.fromkeys(changes))


def _options(records: list[JobRecord]) -> Options | None:
    configs = [ConfigView.of(record) for record in records]
    # Every run plans the variant `rebuilt`, so its results need no options.
    outputs = [record.outputs[0].path.replace(f"@{REBUILT}/", "/") for record in records]
    variant = next(filter(None, map(variant_of, records)), None)
    in_study = any(mark in output for mark in _OF_THE_STUDY for output in outputs)
    in_results = [
        o for o in outputs if o.startswith("results/") and not o.startswith("results/data/")
    ]
    if not (variant or in_study) and any("@" in output for output in in_results or outputs):
        return None  # only a variant's figures record its overrides
    return Options(
        scale=in_results[0].split("/")[1] if in_results else "default",
        backend="cupy" if any(config.backend == "cupy" for config in configs) else "numpy",
        skip=tuple(next((c.skipped for c in configs if c.skipped is not None), ())),
        only=tuple(next((c.experiments for c in configs if c.only), ())),
        variant=variant.name if variant else "",
        overrides=tuple(variant_overrides(variant)) if variant else (),
        study=in_study,
    )


def _differences(old: Any, new: Any, path: tuple[str, ...] = ()) -> Iterator[str]:
    if old == new:
        return
    if not (isinstance(old, dict) and isinstance(new, dict)):
        # A panel's name would repeat one edit for every panel.
        name = ".".join(path[2:] if path[0] == "panels" and len(path) > 2 else path)
        if name == "runs":
            old, new = len(old), len(new)
        is_short = len(f"{old}{new}") < 60
        yield f"{name} was {old}, and is now {new}" if is_short else f"{name} has changed"
        return
    for key in old | new:
        if key not in _PLACES:
            yield from _differences(old.get(key), new.get(key), (*path, key))
