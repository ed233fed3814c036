"""A job: everything that one run of a rule depends on."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from nestopt.replication import formats

Config = TypeVar("Config")

JOBS = Path("results/.jobs")
STORE = Path("data/store")


@dataclass
class Job:
    """Its record keeps its digest, so it reruns exactly when any of this changes."""

    stage: str
    inputs: list[str]
    outputs: list[str]  # the provenance record comes last
    config: dict[str, Any]  # as JSON; `config_as` gives it the type of its stage
    sources: dict[str, str]  # the hash of each source file that it imports
    resources: dict[str, int] = field(default_factory=dict)
    digest: str = ""

    @classmethod
    def read(cls, digest: str) -> "Job":
        return formats.read(cls, JOBS / f"{digest}.json")

    def config_as(self, kind: type[Config]) -> Config:
        return formats.parse(kind, self.config, f"The config of {self.output}")

    @property
    def output(self) -> Path:
        return Path(self.outputs[0])

    def inputs_ending(self, suffix: str) -> list[Path]:
        return [Path(name) for name in self.inputs if name.endswith(suffix)]
