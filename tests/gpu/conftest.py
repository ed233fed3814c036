import sys

import pytest
from gpu import strict

from nestopt.core.arrays import load_backend
from nestopt.errors import NestoptError


@pytest.fixture
def stand_in(monkeypatch):
    """`import cupy` gives the strict stand-in, with an empty log of transfers."""
    for name, module in strict.modules().items():
        monkeypatch.setitem(sys.modules, name, module)
    strict.transfers.clear()
    return sys.modules["cupy"]


@pytest.fixture(params=["stand_in", "gpu"])
def device(request):
    """The test runs on the stand-in, and again on a GPU if there is one."""
    if request.param == "stand_in":
        return request.getfixturevalue("stand_in")
    try:
        return load_backend("cupy")
    except NestoptError:
        pytest.skip("CuPy or a GPU is missing")
