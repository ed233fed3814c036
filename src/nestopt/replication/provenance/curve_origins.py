"""Which setting, seeds and data lie behind each curve of each panel of a figure."""

from typing import Any, NamedTuple

from nestopt.replication.provenance.record import Record
from nestopt.replication.provenance.run_records import Run, is_prepared_data


class Behind(NamedTuple):
    setting: dict[str, Any]
    seeds: list[int]
    data_hash: str
    grade: str


def settings_behind(run: Run, record: Record) -> dict[tuple[str, str], Behind]:
    """By panel and curve, from the records of the runs that a notebook read."""
    makers = {
        entry["path"]: entry["record"]["path"] for entry in record["inputs"] if "record" in entry
    }
    found: dict[tuple[str, str], Behind] = {}
    for described in record["config"].get("experiments", {}).values():
        for file in (file for file in described["files"] if file.endswith(".runs.npz")):
            job = run.record(makers[file])
            own = {panel: panel for panel in job["config"]["panels"]}
            for panel, stored in described.get("picks", {}).get(file, own).items():
                key, setting = (panel, job["config"]["curve"]), job["config"]["panels"][stored]
                data = _data_input(job, setting)
                seeds = [*(found[key].seeds if key in found else []), *job["seeds"][stored]]
                grade = run.record(data["record"]["path"])["grade"]
                found[key] = Behind(setting, seeds, data["sha256"], grade)
    order = [p for each in record["config"].get("experiments", {}).values() for p in each["panels"]]
    return dict(sorted(found.items(), key=lambda item: order.index(item[0][0])))


def _data_input(job: Record, setting: dict[str, Any]) -> dict[str, Any]:
    stem = f"results/data/{setting['dataset']}{'@' if setting.get('data') else '.'}"
    return next(
        e for e in job["inputs"] if is_prepared_data(e["path"]) and e["path"].startswith(stem)
    )
