"""Weights in files: written for a result, and read for a start."""

import csv
import json
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from nestopt.errors import NestoptError, unknown
from nestopt.readers.libsvm import Indices
from nestopt.readers.text import decode_lines
from nestopt.replication.analysis.tables import Table


def weight_names(columns: Sequence[str] | None, count: int) -> Sequence[str]:
    return [f"x{j + 1}" for j in range(count)] if columns is None else columns


def weights_csv(x: list[float], names: Sequence[str]) -> str:
    rows = zip(names, x, strict=True)
    if isinstance(names, Indices):  # there may be millions, and none needs quoting
        return "name,weight\n" + "".join([f"{name},{weight or '0.0'}\n" for name, weight in rows])
    return Table(["name", "weight"], list(rows)).csv()


def read_weights(file: str, columns: Sequence[str] | None, count: int) -> np.ndarray:
    """Weights are matched by name, and a column that the file leaves out starts at zero."""
    path = Path(file).expanduser()
    data = path.read_bytes()
    try:
        if data.lstrip().startswith(b"{"):
            stored = json.loads(data)
            names = weight_names(stored["columns"], len(stored["x"]))
            pairs = list(zip(names, stored["x"], strict=True))
        else:
            rows = list(filter(None, csv.reader(decode_lines(data, path.name, None, []))))
            pairs = [(name, weight) for name, weight in rows if weight.strip().lower() != "weight"]
        weights = {name.strip(): float(weight) for name, weight in pairs}
    except (ValueError, KeyError, TypeError, AttributeError, csv.Error):
        weights = {}
    if not weights:
        raise NestoptError(
            f"{path.name} holds no weights. Give start= a result.json, or a CSV file with a name "
            "and a weight on each line."
        )
    places = {name: place for place, name in enumerate(weight_names(columns, count))}
    x = np.zeros(count)
    for name, weight in weights.items():
        place = places.get(name, places.get(name.removeprefix("'")))
        if place is not None:
            x[place] = weight
        elif weight:
            error = unknown(f"column in {path.name}", name, list(places)[:30])
            raise NestoptError(
                f"{error} To start without that column, delete it from {path.name} or set its "
                "weight to 0."
            )
    return x
