"""Hydra's composition of `config/`."""

import os
import re
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

import yaml
from hydra import compose, initialize_config_dir
from omegaconf import OmegaConf

from nestopt.errors import NestoptError, unknown
from nestopt.replication import formats, memo
from nestopt.replication.configs import plain_errors
from nestopt.replication.planning import overrides
from nestopt.replication.planning.schema import Experiment, Scale

CONFIG = Path("config")
AS_PREVIEW = "study=null"  # the override by which a reading leaves the study's own keys out


def files_of(group: str) -> list[str]:
    return [file.as_posix() for file in sorted((CONFIG / group).glob("*.yaml"))]


class Group:
    """The files of a config group, each composed when it is first asked for."""

    def __init__(self, group: str) -> None:
        self.group, self.names = group, sorted(p.stem for p in (CONFIG / group).glob("*.yaml"))
        walked = os.walk(CONFIG, followlinks=True)
        files = sorted(Path(top, name) for top, _, names in walked for name in names)
        self._texts = {file: file.read_bytes() for file in files if file.suffix == ".yaml"}
        self._entries: dict[str, Any] = {}

    def __getitem__(self, name: str) -> Any:
        if name not in self.names:
            raise unknown(self.group, name, self.names)
        if name not in self._entries:
            file = CONFIG / self.group / f"{name}.yaml"
            self._entries[name] = memo.recalled(self._key(file), partial(self._composed, file))
        return self._entries[name]

    def _key(self, file: Path) -> list[tuple[str, bytes]]:
        """The file, and all that its defaults list may bring in: those whose names it mentions."""
        found = [file]
        for each in found:
            if b"defaults" in (text := self._texts[each]):
                words = set(re.findall(rb"[\w-]+", text))
                found += [p for p in self._texts if p.stem.encode() in words and p not in found]
        return [(each.as_posix(), self._texts[each]) for each in found]

    def _composed(self, file: Path) -> Any:
        with plain_errors(file.as_posix()):
            try:
                if not re.search(rb"defaults|@package", self._texts[file]):  # nothing to compose
                    return OmegaConf.to_container(OmegaConf.load(file))
                with initialize_config_dir(str(CONFIG.resolve()), version_base="1.3"):
                    return OmegaConf.to_container(
                        compose(overrides=[f"+{self.group}@it={file.stem}"]).it
                    )
            except yaml.YAMLError as error:
                raise NestoptError(f"Invalid YAML: {' '.join(str(error).split())}") from None


def scale(scales: Group, name: str) -> Scale:
    where = f"config/scale/{name}.yaml"
    with plain_errors(where):
        merged = OmegaConf.to_container(OmegaConf.merge(Scale, {**scales[name], "name": name}))
    return formats.parse(Scale, merged, where)


def experiment(
    name: str,
    given: dict[str, Any],
    scales: Group,
    at_scale: Scale,
    changes: list[str],
    studied: bool = False,
) -> Experiment:
    """An experiment over the schema's defaults, with its keys for this scale, the study's if
    it is `studied`, and then `changes`."""
    for other in given.get("scales", {}):
        if other not in scales.names:
            raise unknown(f"scale in config/experiment/{name}.yaml:", other, scales.names)
    own = {key: value for key, value in given.items() if key != "scales"}
    layers = [own, given.get("scales", {}).get(at_scale.name, {})]
    where = f"config/experiment/{name}.yaml"
    if studied and AS_PREVIEW not in changes and (keys := {**own, **layers[1]}.get("study")):
        layers += [keys, {"study": None, "preview": False}]
    if not (changes := [change for change in changes if change != AS_PREVIEW]):
        return formats.parse(Experiment, _merged(layers, at_scale, where, resolve=True), where)
    before = _merged(layers, at_scale, where, resolve=False)
    after = overrides.applied(before, changes)
    # OmegaConf is slow, so it sees again only the keys that changed or that interpolation touches.
    interpolated = " ".join(re.findall(r"\$\{[^}]*", repr(after)))
    settled = {
        key: value
        for key, value in after.items()
        if value == before.get(key) and "${" not in repr(value) and key not in interpolated
    }
    rest = {key: value for key, value in after.items() if key not in settled}
    where = f"the overrides of {name}"
    return formats.parse(
        Experiment, _merged([rest], at_scale, where, resolve=True) | settled, where
    )


def _merged(layers: list[Any], at_scale: Scale, where: str, resolve: bool) -> Any:
    def merge() -> Any:
        schema = OmegaConf.structured(Experiment)
        root = OmegaConf.create({"scale": asdict(at_scale), "experiment": schema})
        root.experiment.merge_with(*layers)
        return OmegaConf.to_container(root.experiment, resolve=resolve, throw_on_missing=resolve)

    with plain_errors(where):
        if "${oc." in repr(layers):  # a resolver may read the environment
            return merge()
        return memo.recalled([layers, at_scale, resolve], merge)
