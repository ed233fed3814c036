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
def real_file(mirror):
    """The path of a file in the mirror. A test of one from beside it skips if that is absent."""

    def find(name):
        path = mirror / name
        if name.startswith("../") and not path.is_file():
            pytest.skip(f"There is no {name.removeprefix('../')} beside the folder NESTOPT_MIRROR")
        return path

    return find
