"""What all tests share: no network, one BLAS thread, and the real data if it is at hand."""

import gzip
import json
import os
from functools import cache
from pathlib import Path

import pytest

# BLAS reads these when NumPy is first imported, so this file imports it only in fixtures.
os.environ["NESTOPT_OFFLINE"] = "1"
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[variable] = "1"


@pytest.fixture(scope="session")
def mirror():
    if not os.environ.get("NESTOPT_MIRROR"):
        pytest.skip("NESTOPT_MIRROR is not set, so the real data is not at hand")
    return Path(os.environ["NESTOPT_MIRROR"])


@pytest.fixture(scope="session")
def reference_values():
    """Optima that were computed without nestopt. `facts/README.md` says how."""
    return json.loads((Path(__file__).parent / "facts/optima.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="session")
def reference_returns(mirror, reference_values):
    """The returns behind an entry of the reference values, by its problem and its name."""
    from nestopt.readers.returns import read_returns

    @cache
    def read(problem, name):
        entry = reference_values[problem][name]
        assets = entry["shape"][1]
        (path,) = (mirror / "french").glob(f"{49 if assets == 38 else assets}_Industry*")
        missing = "zero" if "set to 0" in name else "keep"
        table = read_returns(
            path, first=entry["first_day"], last=entry["last_day"], missing=missing
        )
        returns = table.values[:, :assets]
        assert list(returns.shape) == entry["shape"]
        assert returns.sum() == pytest.approx(entry["sum"], abs=0.01)
        return returns

    return read


@pytest.fixture(scope="session")
def rcv1_examples(mirror):
    """The features and labels of the rcv1 substitute."""
    from nestopt.readers.labelled import read_labelled

    examples = read_labelled(mirror / "rcv1" / "rcv1v2_subsets.binary.bz2", features=47236)
    return examples.features[:20242], examples.labels[:20242]


@pytest.fixture(scope="session")
def mnist_examples(mirror):
    """The features and labels of the digits 1 and 9."""
    import numpy as np

    def read(name, header):
        content = gzip.decompress((mirror / "mnist" / f"train-{name}-ubyte.gz").read_bytes())
        return np.frombuffer(content, np.uint8, offset=header)

    digits, pixels = read("labels-idx1", 8), read("images-idx3", 16).reshape(-1, 784)
    kept = np.isin(digits, (1, 9))
    return pixels[kept] / 255, np.where(digits[kept] == 1, 1.0, -1.0)
