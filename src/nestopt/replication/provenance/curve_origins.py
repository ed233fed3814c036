"""Which setting, seeds and data lie behind each curve of each panel of a figure."""

from typing import NamedTuple

from nestopt.replication.formats import parse
from nestopt.replication.provenance.format_views import (
    ConfigView,
    ExperimentView,
    RunConfigView,
    SettingView,
)
from nestopt.replication.provenance.record import InputFile, JobRecord
from nestopt.replication.provenance.run_records import Run, is_prepared_data


class CurveOrigin(NamedTuple):
    setting: SettingView
    seeds: list[int]
    data: tuple[str, str]  # the data set's hash and grade


def curve_origins(run: Run, record: JobRecord) -> dict[tuple[str, str], CurveOrigin]:
    """By panel and curve, from the records of the runs that a notebook read."""
    where = f"The config behind {record.outputs[0].path}"
    experiments = parse(dict[str, ExperimentView], ConfigView.of(record).experiments or {}, where)
    makers = _makers(record)
    found: dict[tuple[str, str], CurveOrigin] = {}
    for experiment in experiments.values():
        for file in (file for file in experiment.files if file.endswith(".runs.npz")):
            job = run.record(makers[file])
            config = parse(RunConfigView, job.config, f"The config behind {file}")
            own = {panel: panel for panel in config.panels}
            for panel, stored in experiment.picks.get(file, own).items():
                key, setting = (panel, config.curve), config.panels[stored]
                data = _data_input(job, setting)
                grade = run.record(_makers(job)[data.path]).grade
                earlier_seeds = found[key].seeds if key in found else []
                seeds = [*earlier_seeds, *job.seeds[stored]]
                found[key] = CurveOrigin(setting, seeds, (data.sha256, grade))
    order = [panel for experiment in experiments.values() for panel in experiment.panels]
    return dict(sorted(found.items(), key=lambda item: order.index(item[0][0])))


def _makers(job: JobRecord) -> dict[str, str]:
    """The name of each input's record."""
    return {file.path: file.record.path for file in job.inputs if file.record}


def _data_input(job: JobRecord, setting: SettingView) -> InputFile:
    stem = f"results/data/{setting.dataset}{'@' if setting.data else '.'}"
    return next(f for f in job.inputs if is_prepared_data(f.path) and f.path.startswith(stem))
