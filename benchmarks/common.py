"""The workflow's data sets, and a clock."""

import time
import tracemalloc
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from nestopt.replication.data.fetch import fetch
from nestopt.replication.data.prepare import prepare
from nestopt.replication.data.prepared import Prepared
from nestopt.replication.grades import STAND_INS
from nestopt.replication.planning.job import STORE


@cache
def dataset(name: str) -> Prepared:
    config = yaml.safe_load(Path(f"config/dataset/{name}.yaml").read_text())
    source = config["source"] and Path(f"config/source/{config['source']}.yaml").read_text()
    return prepare(config, source and fetch(yaml.safe_load(source), STORE), STORE)


def titled(name: str) -> str:
    grade = dataset(name).grade
    return f"{name} ({grade})" if grade in STAND_INS else name


def timed(work: Callable[[], Any], repeats: int = 3) -> tuple[float, Any]:
    """The least CPU time of a few repeats, and the result."""
    seconds = []
    for _ in range(repeats):
        start = time.process_time()
        result = work()
        seconds.append(time.process_time() - start)
    return min(seconds), result


def alternately(works: Sequence[Callable[[], Any]], rounds: int) -> list[tuple[float, Any]]:
    """`timed` for each, in turns, so that a slow spell of the machine meets them all."""
    turns = [[timed(work, 1) for work in works] for _ in range(rounds)]
    return [min(tries, key=lambda timing: timing[0]) for tries in zip(*turns, strict=True)]


def peak_bytes(work: Callable[[], Any]) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def no_metrics(x: np.ndarray) -> dict[str, np.ndarray]:
    """For `solve`, where the rival computes none either."""
    return {"objective": np.zeros(len(x))}


def rounded(number: float) -> str:
    return f"{float(f'{number:.3g}'):,g}"
