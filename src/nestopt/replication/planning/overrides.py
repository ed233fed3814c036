"""Overrides in Hydra's syntax, applied to an experiment's config."""

import re
from collections.abc import Collection, Iterator, Sequence
from copy import deepcopy
from functools import cache
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException

from nestopt.errors import NestoptError, unknown

Config = dict[str, Any]  # an experiment as YAML gives it, before the schema has checked it

# Their keys are options of something else, which checks them.
_OPEN = ("problem", "method", "protocol", "data", "grid", "retune", "resources", "tuning_budget")
_WORD = re.compile(r"""(?:\[[^\]]*\]|\{[^}]*\}|'[^']*'|"[^"]*"|\S)+""")


def slug(name: str) -> str:
    return re.sub(r"\W+", "_", name).strip("_")


def by_experiment(given: str | Sequence[str], experiments: Collection[str]) -> dict[str, list[str]]:
    """Sort overrides by the experiment whose name leads them, and take that name off."""
    found: dict[str, list[str]] = {}
    for override in _WORD.findall(given) if isinstance(given, str) else given:
        sign, path, _ = _split(override)
        if path[0] not in experiments or len(path) == 1:
            error = unknown(f"experiment at the start of '{override}':", path[0], experiments)
            raise NestoptError(f"{error} An override reads EXPERIMENT.KEY=VALUE.")
        found.setdefault(path[0], []).append(sign + override[len(sign) + len(path[0]) + 1 :])
    return found


def led_by(experiment: str, override: str) -> str:
    """The override as the command line takes it."""
    sign = _split(override)[0]
    return f"{sign}{experiment}.{override[len(sign) :]}"


def applied(experiment: Config, overrides: Sequence[str]) -> Config:
    """A changed copy. `*` stands for every key at its place, `+` adds a key and `~` removes one."""
    experiment = deepcopy(experiment)
    for override in overrides:
        sign, path, text = _split(override)
        try:
            for owner, key in list(_places(experiment, path, adding=sign.startswith("+"))):
                if sign == "~":
                    _remove(owner, key)
                else:
                    owner[key] = _merged(owner.get(key), deepcopy(_value(text)))
        except NestoptError as error:
            raise NestoptError(f"In the override '{override}': {error}") from None
    for override in overrides:
        _require_effect(experiment, override)
    return experiment


def _split(override: str) -> tuple[str, list[str], str]:
    parts = re.fullmatch(r"(\+{0,2}|~)([^=+~][^=]*)(?:=(.*))?", override, re.DOTALL)
    if parts is None or (parts[3] is None and parts[1] != "~"):
        raise NestoptError(f"The override '{override}' has no value. Write KEY=VALUE.")
    return parts[1], parts[2].split("."), parts[3] or ""


def _places(
    owner: Any, path: list[str], adding: bool, above: tuple[str, ...] = ("", "")
) -> Iterator[tuple[Config, str]]:
    if not isinstance(owner, dict):
        raise NestoptError(f"'{above[-1]}' has no keys. Give it a value as a whole.")
    word, *rest = path
    # Hydra's keys are single words, so `NN_loss` names the panel "NN loss".
    keys = [key for key in owner if word in ("*", key, slug(key))]
    if not keys and word != "*":
        if not (adding or above[-1] in _OPEN or above[-2] == "chosen"):
            raise unknown("key", word, map(slug, owner))
        keys = [word]
    for key in keys:
        if not rest:
            yield owner, key
            continue
        if owner.get(key) is None:
            owner[key] = {}
        yield from _places(owner[key], rest, adding, (*above, key))


def _remove(owner: Config, key: str) -> None:
    if key not in owner:
        raise unknown("key", key, owner)
    del owner[key]


@cache
def _value(text: str) -> Any:
    try:
        parsed = OverridesParser.create().parse_override(f"key={text}")
    except HydraException:
        raise NestoptError("Hydra cannot read the value. Put a text in single quotes.") from None
    if parsed.is_sweep_override():
        raise NestoptError("A variant has one value for each key. Put a list in [brackets].")
    return parsed.value()


def _merged(old: Any, new: Any) -> Any:
    if not (isinstance(old, dict) and isinstance(new, dict)):
        return new
    return old | {key: _merged(old.get(key), value) for key, value in new.items()}


def _require_effect(experiment: Config, override: str) -> None:
    """Tuning or the paper's choice would replace such an option without a word."""
    sign, (*path, option), _ = _split(override)
    if sign == "~" or path[-1:] != ["method"]:
        return
    named = path[1] if path[0] == "curves" else "*"
    curves = {key: c for key, c in experiment["curves"].items() if named in ("*", key, slug(key))}
    searched = [
        key
        for key, curve in curves.items()
        if option in curve.get("grid", {})
        or any(option in options for options in curve.get("chosen", {}).values())
    ]
    if searched and len(searched) == len(curves):
        key = searched[0]
        remedy = (
            f"chosen.*.{option}=VALUE" if curves[key].get("chosen") else f"grid.{option}=[VALUE]"
        )
        raise NestoptError(
            f"The override '{override}' would have no effect, as {option} is tuned or is the "
            f"paper's choice. Override curves.{key}.{remedy} instead."
        )
