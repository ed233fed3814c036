"""The keys that provenance reads in the jobs' configs.

Planning, a layer above, defines them in full. A view is only read, and passes over other keys.
"""

from typing import Any

import msgspec

from nestopt.replication.formats import Format
from nestopt.replication.provenance.record import JobRecord


class ConfigView(Format):
    """Of any job's config. A user's own job may put anything under these keys."""

    folder: Any = None  # of the run's figures
    scale: Any = None
    variant: Any = None  # a `VariantView`
    experiments: Any = None  # by name; a notebook's are each an `ExperimentView`
    skipped: Any = None
    only: Any = None
    backend: Any = None
    options: Any = None  # of a data set

    @classmethod
    def of(cls, record: JobRecord) -> "ConfigView":
        # Not `parse`: a config's key `version` is no format's version.
        return msgspec.convert(record.config, cls)


class VariantView(Format):
    name: str
    overrides: dict[str, list[str]]  # by experiment


class ExperimentView(Format):
    files: list[str]
    panels: list[str]
    # For a file that another experiment made: the name that each panel has in it.
    picks: dict[str, dict[str, str]] = msgspec.field(default_factory=dict)


class SettingView(Format):
    """One panel of a run job. The dictionaries hold options, which differ by name."""

    dataset: str
    problem: dict[str, Any]
    method: dict[str, Any]
    budget: dict[str, Any]
    chosen: dict[str, Any] | None = None
    data: dict[str, Any] = msgspec.field(default_factory=dict)


class RunConfigView(Format):
    curve: str
    panels: dict[str, SettingView]
