"""From a receipt to a graded data set."""

import hashlib
import inspect
from collections.abc import Callable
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
from nestopt.replication.data.source import RECEIPT_VERSION, Config, check_keys, refusal
from nestopt.replication.data.store import verified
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
    dataset: Config, receipt: Config | None, store: Path, *, strict: bool = False
) -> Prepared:
    """Parse the receipt's files, or generate data if it has none, and settle the grade.

    `varied` holds a variant's changes to the options. The grade is that of the unchanged set.
    """
    recipe = recipe_of(dataset)
    options, varied = dataset["options"], dataset.get("varied")
    raw = Raw([], "pinned", {})
    if dataset["source"] is not None:
        receipt = _checked(receipt, dataset)
        if strict and receipt["grade"] in STAND_INS:
            raise refusal(dataset["title"], receipt["grade"], receipt["remedy"])
        paths = [verified(Path(store), entry) for entry in receipt["files"]]
        raw = Raw(paths, receipt["grade"], receipt["stand_in"] or {})
    try:
        parsed = recipe(raw, **options)
        used = recipe(raw, **{**options, **varied}) if varied else parsed
    except NestoptError as error:
        if receipt and not receipt["files"]:
            reason = f"Cannot prepare {dataset['title']}: {error} {receipt['remedy']}"
            raise NestoptError(reason) from error
        files = receipt["files"] if receipt else []
        origins = ", ".join(entry["origin"] for entry in files) or "generated data"
        raise NestoptError(f"Cannot prepare {dataset['title']} from {origins}: {error}") from error
    if receipt is None:
        return Prepared(used.arrays, "pinned", used.notes)
    if raw.grade in STAND_INS:
        note = receipt["note"] if raw.paths else "Synthetic stand-in: no source could be reached."
        notes = [note or "Substitute: not the paper's data.", *used.notes]
        return Prepared(used.arrays, raw.grade, notes, receipt["remedy"])
    grade, notes = _compared_with_pin(parsed, dataset, receipt) if raw.paths else (raw.grade, [])
    return Prepared(used.arrays, grade, [*filter(None, [receipt["note"]]), *notes, *used.notes])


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


def recipe_of(dataset: Config) -> Callable[..., Parsed]:
    """The data set's recipe, once its keys and options are known to be right."""
    needed = ["title", "kind", "source", "recipe", "options"]
    check_keys(f"data set {dataset.get('title')}", dataset, needed, ["name", "pin", "varied"])
    if dataset["recipe"] not in RECIPES:
        raise unknown("recipe", dataset["recipe"], RECIPES)
    recipe = RECIPES[dataset["recipe"]]
    options = list(inspect.signature(recipe).parameters.values())[1:]
    check_keys(
        f"the options of {dataset['title']}",
        {**dataset["options"], **dataset.get("varied", {})},
        [option.name for option in options if option.default is option.empty],
        [option.name for option in options if option.default is not option.empty],
    )
    return recipe


def _checked(receipt: Config | None, dataset: Config) -> Config:
    if receipt is not None and receipt["version"] > RECEIPT_VERSION:
        raise NestoptError(
            f"The receipt for {dataset['title']} has version {receipt['version']}, but this "
            f"nestopt reads {RECEIPT_VERSION}. Upgrade nestopt."
        )
    if receipt is None or receipt["source"] != dataset["source"]:
        raise NestoptError(
            f"{dataset['title']} needs the receipt of source {dataset['source']}. Fetch it first."
        )
    return receipt


def _compared_with_pin(parsed: Parsed, dataset: Config, receipt: Config) -> tuple[str, list[str]]:
    digest, pin = parsed.digest or content_hash(parsed.arrays), dataset.get("pin")
    if digest == pin:
        return "pinned", []
    if pin and receipt["grade"] == "pinned":
        raise NestoptError(
            f"{dataset['title']} comes from the pinned files, but its content hashes to {digest}, "
            "not to its pin. If you changed its options, set its pin to that hash."
        )
    vintage = parsed.vintage or f"sha256 {receipt['files'][0]['sha256'][:12]}"
    relation = "differs from the pinned one" if pin else "is not pinned"
    whose = "The publisher's file" if pin or parsed.vintage else "The file as it was found"
    return "revised", [f"{whose} ({vintage}); its content {relation}."]
