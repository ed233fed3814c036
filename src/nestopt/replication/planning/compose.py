"""Hydra's composition of `config/`, as plain dictionaries."""

from pathlib import Path
from typing import Any

import yaml
from hydra import compose, initialize_config_dir
from omegaconf import OmegaConf

from nestopt.errors import NestoptError, unknown
from nestopt.replication.configs import plain_errors
from nestopt.replication.planning import overrides
from nestopt.replication.planning.schema import Experiment, Scale

CONFIG = Path("config")
AS_PREVIEW = "study=null"  # the override by which a reading leaves the study's own keys out


class Group:
    """Every file of a config group. One composition serves them all, for speed."""

    def __init__(self, group: str) -> None:
        self.group, self.names = group, sorted(p.stem for p in (CONFIG / group).glob("*.yaml"))
        overrides = [f"+{group}@entries.{name}={name}" for name in self.names]
        with (
            plain_errors(f"config/{group}/"),
            initialize_config_dir(str(CONFIG.resolve()), version_base="1.3"),
        ):
            try:
                self._entries: Any = OmegaConf.to_container(compose(overrides=overrides).entries)
            except yaml.YAMLError as error:
                raise NestoptError(f"Invalid YAML: {' '.join(str(error).split())}") from None

    def __getitem__(self, name: str) -> Any:
        if name not in self.names:
            raise unknown(self.group, name, self.names)
        return self._entries.get(name, {})


def scale(scales: Group, name: str) -> Any:
    with plain_errors(f"config/scale/{name}.yaml"):
        return OmegaConf.to_container(OmegaConf.merge(Scale, {**scales[name], "name": name}))


def experiment(
    name: str,
    given: dict[str, Any],
    scales: Group,
    at_scale: dict[str, Any],
    changes: list[str],
    studied: bool = False,
) -> Any:
    """An experiment over the schema's defaults, with its keys for this scale, the study's if
    it is `studied`, and then `changes`."""
    for other in given.get("scales", {}):
        if other not in scales.names:
            raise unknown(f"scale in config/experiment/{name}.yaml:", other, scales.names)
    own = {key: value for key, value in given.items() if key != "scales"}
    layers = [own, given.get("scales", {}).get(at_scale["name"], {})]
    where = f"config/experiment/{name}.yaml"
    if studied and AS_PREVIEW not in changes and (keys := {**own, **layers[1]}.get("study")):
        layers += [keys, {"study": None, "preview": False}]
    if changes := [change for change in changes if change != AS_PREVIEW]:
        layers = [overrides.applied(_merged(layers, at_scale, where, resolve=False), changes)]
        where = f"the overrides of {name}"
    return _merged(layers, at_scale, where, resolve=True)


def _merged(layers: list[Any], at_scale: dict[str, Any], where: str, resolve: bool) -> Any:
    with plain_errors(where):
        root = OmegaConf.create({"scale": at_scale, "experiment": OmegaConf.structured(Experiment)})
        root.experiment.merge_with(*layers)
        return OmegaConf.to_container(root.experiment, resolve=resolve, throw_on_missing=resolve)
