import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def saved(tmp_path_factory):
    """Write text or bytes to a file and give its path. The name never tells the format."""
    path = tmp_path_factory.mktemp("readers") / "sample"

    def save(content):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def real_files():
    if not os.environ.get("NESTOPT_MIRROR"):
        pytest.skip("NESTOPT_MIRROR is not set, so the real files are not at hand")
    return Path(os.environ["NESTOPT_MIRROR"])
