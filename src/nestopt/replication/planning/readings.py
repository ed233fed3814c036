"""The ways to fill a paper's silences, as read from `config/readings/`."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

from omegaconf import MISSING

from nestopt.errors import NestoptError, unknown
from nestopt.replication.configs import read_structured
from nestopt.replication.memo import recalled


@dataclass
class VariedSetting:
    """Something that a paper leaves open: an entry under `settings` in `config/readings/`.

    Attributes:
        name: A few words, as they are to be shown.
        experiments: The experiments that have it.
        main: A name for the value that those experiments hold.
        evidence: Why that is the main value.
        values: The other values by name. Each is a list of overrides, or keys of the claims'
            checks, which need no new runs.
        overrules: True if its values go against the paper's words. They are then shown apart.
        not_for: The claims that it would empty of meaning.
        given: Values of earlier settings to vary it under, in place of their main ones.
    """

    name: str = MISSING
    experiments: list[str] = MISSING
    main: str = MISSING
    evidence: str = MISSING
    values: dict[str, Any] = MISSING
    overrules: bool = False
    not_for: list[str] = field(default_factory=list)
    given: dict[str, str] = field(default_factory=dict)


@dataclass
class Cross:
    """An entry under `crosses`. Every combination of its `values`, given by setting, is run."""

    experiments: list[str] = MISSING
    values: dict[str, list[str]] = MISSING


@dataclass
class ReadingsFile:
    settings: list[VariedSetting] = MISSING
    crosses: list[Cross] = field(default_factory=list)


@dataclass
class Reading:
    """One experiment, with the settings in `values` away from their main values."""

    experiment: str
    values: dict[str, str]
    overrides: list[str]
    rule: dict[str, Any]
    not_for: list[str]
    overrules: bool = False


def name_of(values: dict[str, str]) -> str:
    return "; ".join(f"{setting}: {value}" for setting, value in values.items()) or "main"


class Readings:
    """Each setting alone, then the crosses."""

    def __init__(self, files: Iterable[Path], experiments: Collection[str]) -> None:
        self.settings: dict[str, dict[str, VariedSetting]] = {name: {} for name in experiments}
        self.all: list[Reading] = []
        for file in files:
            given = recalled(
                [file, file.read_bytes()], partial(read_structured, ReadingsFile, file)
            )
            try:
                for setting in given.settings:
                    self.add(setting)
                for cross in given.crosses:
                    self._add(cross.experiments, cross.values)
            except NestoptError as error:
                raise NestoptError(f"In {file}: {error}") from None

    def get(self, experiment: str, values: dict[str, Any]) -> Reading:
        reading, settings = Reading(experiment, {}, [], {}, []), self._of(experiment)
        for name in values.keys() - settings.keys():
            raise unknown(f"setting of {experiment}:", name, settings)
        for name, setting in settings.items():
            value = str(values.get(name, setting.main))
            if value == setting.main:
                continue
            if value not in setting.values:
                raise unknown(f"value of '{name}':", value, setting.values)
            reading.values[name] = value
            reading.not_for += setting.not_for
            reading.overrules |= setting.overrules
            if isinstance(change := setting.values[value], dict):
                reading.rule |= change
            else:
                reading.overrides += change
        return reading

    def _of(self, experiment: str) -> dict[str, VariedSetting]:
        if experiment not in self.settings:
            raise unknown("experiment", experiment, self.settings)
        return self.settings[experiment]

    def add(self, setting: VariedSetting) -> None:
        for value, change in setting.values.items():
            if not isinstance(change, list | dict):
                raise NestoptError(f"'{value}' of '{setting.name}' is no list. Give overrides.")
        for experiment in setting.experiments:
            if self._of(experiment).setdefault(setting.name, setting) is not setting:
                raise NestoptError(f"{experiment} has two settings '{setting.name}'. Rename one.")
        given = {name: [value] for name, value in setting.given.items()}
        self._add(setting.experiments, {**given, setting.name: list(setting.values)})

    def _add(self, experiments: list[str], values: dict[str, list[str]]) -> None:
        for experiment, *chosen in product(experiments, *values.values()):
            reading = self.get(experiment, dict(zip(values, chosen, strict=True)))
            if reading.values and reading not in self.all:
                self.all.append(reading)
