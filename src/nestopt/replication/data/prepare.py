"""From a receipt to a graded data set."""

import hashlib
import inspect
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from nestopt.errors import NestoptError, unknown
from nestopt.replication.data.prepared import CSR_PARTS, Prepared
from nestopt.replication.data.recipes import (
    generated,
    industries,
    labelled_sets,
    omniglot,
    user_files,
)
from nestopt.replication.data.recipes.interface import Parsed, Raw
from nestopt.replication.data.source import DatasetConfig, check_keys, parse_dataset, refusal
from nestopt.replication.data.store import Receipt, verified
from nestopt.replication.grades import STAND_INS

RECIPES: dict[str, Callable[..., Parsed]] = {
    "industries": industries.daily_returns,
    "rewards": generated.rewards,
    "mdp": generated.mdp,
    "digits": labelled_sets.digits,
    "documents": labelled_sets.documents,
    "octamers": labelled_sets.octamers,
    "scaled": labelled_sets.scaled,
    "omniglot": omniglot.omniglot,
    "returns": user_files.returns,
    "labelled": user_files.labelled,
}


def prepare(
    config: Mapping[str, Any], receipt: Receipt | None, store: Path, *, strict: bool = False
) -> Prepared:
    """Parse the receipt's files, or generate data if it has none, and settle the grade.

    `config` is a file of `config/dataset/`. A varied set has the grade of the unchanged one.
    """
    dataset, recipe = parse_dataset(config), recipe_of(config)
    options, varied = dataset.options, dataset.varied
    raw = Raw([], "pinned", {})
    if dataset.source is not None:
        if receipt is None or receipt.source != dataset.source:
            raise NestoptError(
                f"{dataset.title} needs the receipt of source {dataset.source}. Fetch it first."
            )
        if strict and receipt.grade in STAND_INS:
            raise refusal(dataset.title, receipt.grade, receipt.remedy)
        paths = [verified(Path(store), entry) for entry in receipt.files]
        raw = Raw(paths, receipt.grade, receipt.stand_in or {})
    try:
        parsed = recipe(raw, **options)
        used = recipe(raw, **{**options, **varied}) if varied else parsed
    except NestoptError as error:
        if receipt and not receipt.files:
            reason = f"Cannot prepare {dataset.title}: {error} {receipt.remedy}"
            raise NestoptError(reason) from error
        files = receipt.files if receipt else []
        origins = ", ".join(entry.origin for entry in files) or "generated data"
        raise NestoptError(f"Cannot prepare {dataset.title} from {origins}: {error}") from error
    if receipt is None:
        return Prepared(used.arrays, "pinned", used.notes)
    if raw.grade in STAND_INS:
        note = receipt.note if raw.paths else "Synthetic stand-in: no source could be reached."
        notes = [note or "Substitute: not the paper's data.", *used.notes]
        return Prepared(used.arrays, raw.grade, notes, receipt.remedy)
    grade, notes = _compared_with_pin(parsed, dataset, receipt) if raw.paths else (raw.grade, [])
    if receipt.note:
        notes = [receipt.note, *notes]
    return Prepared(used.arrays, grade, [*notes, *used.notes])


def content_hash(arrays: dict[str, Any]) -> str:
    """A hash of names, shapes and numbers, blind to storage types and to text such as headers."""
    digest = hashlib.sha256()
    for name, array in sorted(arrays.items()):
        parts = [getattr(array, p) for p in CSR_PARTS] if hasattr(array, "tocsr") else [array]
        if parts[0].dtype.kind != "U":
            digest.update(f"{name}{tuple(map(int, array.shape))}".encode())
            for part in parts:
                digest.update((part + 0.0).astype("<f8").tobytes())  # Adding turns -0.0 into 0.0.
    return digest.hexdigest()


def recipe_of(config: Mapping[str, Any]) -> Callable[..., Parsed]:
    """The data set's recipe, once its keys and options are known to be right."""
    dataset = parse_dataset(config)
    if dataset.recipe not in RECIPES:
        raise unknown("recipe", dataset.recipe, RECIPES)
    recipe = RECIPES[dataset.recipe]
    options = list(inspect.signature(recipe).parameters.values())[1:]
    check_keys(
        f"the options of {dataset.title}",
        dataset.options | dataset.varied,
        known=[option.name for option in options],
        needed=[option.name for option in options if option.default is option.empty],
    )
    return recipe


def _compared_with_pin(
    parsed: Parsed, dataset: DatasetConfig, receipt: Receipt
) -> tuple[str, list[str]]:
    digest, pin = parsed.digest or content_hash(parsed.arrays), dataset.pin
    if digest == pin:
        return "pinned", []
    if pin and receipt.grade == "pinned":
        raise NestoptError(
            f"{dataset.title} comes from the pinned files, but its content hashes to {digest}, "
            "not to its pin. If you changed its options, set its pin to that hash."
        )
    vintage = parsed.vintage or f"sha256 {receipt.files[0].sha256[:12]}"
    relation = "differs from the pinned one" if pin else "is not pinned"
    whose = "The publisher's file" if pin or parsed.vintage else "The file as it was found"
    return "revised", [f"{whose} ({vintage}); its content {relation}."]
