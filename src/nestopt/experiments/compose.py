"""Hydra's composition of `config/`, as plain dictionaries."""

from pathlib import Path
from typing import Any

from hydra import compose, initialize_config_dir
from omegaconf import DictConfig, OmegaConf

from nestopt.configs import plain_errors
from nestopt.errors import unknown
from nestopt.experiments.schema import Experiment, Scale

CONFIG = Path("config")


def names(group: str) -> list[str]:
    return sorted(path.stem for path in (CONFIG / group).glob("*.yaml"))


def entry(group: str, name: str) -> Any:
    """One file of a group that has no schema, such as a data set."""
    with plain_errors(f"config/{group}/{name}.yaml"):
        return OmegaConf.to_container(_compose(group, name), resolve=True)


def scale(name: str) -> Any:
    with plain_errors(f"config/scale/{name}.yaml"):
        return OmegaConf.to_container(OmegaConf.merge(Scale, _compose("scale", name)))


def experiment(name: str, at_scale: dict[str, Any]) -> Any:
    with plain_errors(f"config/experiment/{name}.yaml"):
        root = OmegaConf.create({"scale": at_scale, "experiment": OmegaConf.structured(Experiment)})
        root.experiment.merge_with(_compose("experiment", name))
        for other in root.experiment.scales:
            if other not in names("scale"):
                raise unknown(f"scale in config/experiment/{name}.yaml:", other, names("scale"))
        root.experiment.merge_with(root.experiment.scales.get(at_scale["name"], {}))
        return OmegaConf.to_container(root.experiment, resolve=True, throw_on_missing=True)


def _compose(group: str, name: str) -> DictConfig:
    if name not in names(group):
        raise unknown(group, name, names(group))
    with initialize_config_dir(str(CONFIG.resolve()), version_base="1.3"):
        return compose(f"{group}/{name}")[group]
