"""The command, run in this process and in a folder that holds a few small files."""

import csv
import json
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

from nestopt.cli.main import main


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def nestopt(tmp_path, monkeypatch, capsys):
    """Strings are split at spaces, and the items of a list are passed whole."""
    monkeypatch.chdir(tmp_path)
    # No run here is long enough to repay the kernels, unless a test asks for them.
    monkeypatch.setattr("nestopt.native.jit.is_cached", lambda: False)

    def run(line, whole=()):
        try:
            status = main([*line.split(), *whole])
        except SystemExit as stop:
            status = stop.code
        return Outcome(status, *capsys.readouterr())

    return run


@pytest.fixture
def returns(tmp_path):
    """The values in returns.csv."""
    values = np.random.default_rng(0).normal([0.3, 0.2, -0.1], [1.0, 1.5, 2.0], (100, 3)).round(2)
    days = np.datetime64("2020-01-01") + np.arange(len(values))
    rows = [f"{day},{','.join(map(str, row))}" for day, row in zip(days, values, strict=True)]
    (tmp_path / "returns.csv").write_text("\n".join(["Date,Bonds,Gold,Oil", *rows]))
    return values


@pytest.fixture
def least(returns):
    """The minimum of mean-variance with no l1 term, in closed form."""
    mean, covariance = returns.mean(axis=0), np.cov(returns.T, bias=True)
    x = np.linalg.solve(2 * 0.2 * covariance, mean)
    return x, -mean @ x / 2


@pytest.fixture
def read():
    def content(name):
        with Path(name).open(encoding="utf-8", newline="") as file:
            return json.load(file) if name.endswith(".json") else list(csv.DictReader(file))

    return content
