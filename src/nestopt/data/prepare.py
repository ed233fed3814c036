"""From a receipt to a graded data set."""

import hashlib
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any

from nestopt.data import examples, generated, glyphs, industries
from nestopt.data.prepared import CSR_PARTS, Prepared
from nestopt.data.raw import Parsed, Raw
from nestopt.data.source import RECEIPT_VERSION, Config, check_keys, refusal
from nestopt.data.store import verified
from nestopt.errors import NestoptError, unknown
from nestopt.grades import STAND_INS

RECIPES: dict[str, Callable[..., Parsed]] = {
    "industries": industries.daily_returns,
    "rewards": generated.rewards,
    "mdp": generated.mdp,
    "digits": examples.digits,
    "documents": examples.documents,
    "octamers": examples.octamers,
    "scaled": examples.scaled,
    "omniglot": glyphs.omniglot,
}


def prepare(
    dataset: Config, receipt: Config | None, store: Path, *, strict: bool = False
) -> Prepared:
    """Parse the receipt's files, or generate data if it has none, and settle the grade."""
    title = dataset.get("title")
    check_keys(
        f"data set {title}",
        dataset,
        ["title", "kind", "source", "recipe", "options"],
        ["name", "pin"],
    )
    recipe = _recipe(dataset)
    if dataset["source"] is None:
        parsed = recipe(Raw([], "pinned", {}), **dataset["options"])
        return Prepared(parsed.arrays, "pinned", parsed.notes)
    receipt = _checked(receipt, dataset)
    grade = receipt["grade"]
    if strict and grade in STAND_INS:
        raise refusal(dataset["title"], grade, receipt["remedy"])
    paths = [verified(Path(store), entry) for entry in receipt["files"]]
    try:
        parsed = recipe(Raw(paths, grade, receipt["stand_in"] or {}), **dataset["options"])
    except NestoptError as error:
        origins = ", ".join(entry["origin"] for entry in receipt["files"]) or "generated data"
        raise NestoptError(f"Cannot prepare {title} from {origins}: {error}") from error
    if grade in STAND_INS:
        note = receipt["note"] if paths else "Synthetic stand-in: no source could be reached."
        notes = [note or "Substitute: not the paper's data.", *parsed.notes]
        return Prepared(parsed.arrays, grade, notes, receipt["remedy"])
    return _compared_with_pin(parsed, dataset, receipt)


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


def _recipe(dataset: Config) -> Callable[..., Parsed]:
    if dataset["recipe"] not in RECIPES:
        raise unknown("recipe", dataset["recipe"], RECIPES)
    recipe = RECIPES[dataset["recipe"]]
    options = list(inspect.signature(recipe).parameters)[1:]
    check_keys(f"the options of {dataset['title']}", dataset["options"], options, [])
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


def _compared_with_pin(parsed: Parsed, dataset: Config, receipt: Config) -> Prepared:
    digest, pin = parsed.digest or content_hash(parsed.arrays), dataset.get("pin")
    if digest == pin:
        return Prepared(parsed.arrays, "pinned", parsed.notes)
    if pin and receipt["grade"] == "pinned":
        raise NestoptError(
            f"{dataset['title']} comes from the pinned files, but its content hashes to {digest}, "
            "not to its pin. If you changed its options, set its pin to that hash."
        )
    vintage = parsed.vintage or f"sha256 {receipt['files'][0]['sha256'][:12]}"
    relation = "differs from the pinned one" if pin else "is not pinned"
    note = f"The publisher's file ({vintage}); its content {relation}."
    return Prepared(parsed.arrays, "revised", [note, *parsed.notes])
