import hashlib
import subprocess
import sys

import pytest

from nestopt.errors import NestoptError
from nestopt.replication.provenance import sources
from nestopt.replication.provenance.sources import digest, source_files

ENTRY = """
import typing, numpy, nestopt.plain, nestopt.solving.catalog
from nestopt.methods import member
from nestopt.replication.provenance.record import write_record
from . import sibling
if typing.TYPE_CHECKING:
    import nestopt.typed
else:
    import nestopt.otherwise
class Solver:
    def solve(self):
        try:
            pass
        except ImportError:
            from ..lazy import thing
raise SystemExit("never imported")
"""


@pytest.fixture
def package(empty, monkeypatch):
    monkeypatch.setattr(sources, "PACKAGE", empty.root / "src/nestopt")
    monkeypatch.chdir(empty.root)
    return empty


def test_closure_follows_what_runs_and_nothing_else(package):
    used = ["plain", "methods/member", "methods/sibling", "otherwise", "lazy"]
    for name in used:
        package.write(f"src/nestopt/{name}.py", "import nestopt.methods.entry")
    for name in ["typed", "catalog", "provenance/record", "methods/__init__"]:
        package.write(f"src/nestopt/{name}.py", "import nestopt.core")
    package.write("src/nestopt/methods/entry.py", ENTRY)
    found = source_files(["nestopt.methods.entry"])
    assert set(found) == {f"nestopt/{name}.py" for name in [*used, "methods/entry"]}
    assert found["nestopt/methods/entry.py"] == hashlib.sha256(ENTRY.encode()).hexdigest()


def test_own_file_brings_its_imports_and_an_edit_shows(package):
    before = source_files(["workflow/scripts/job.py"])
    assert list(before) == ["nestopt/core.py", "nestopt/methods/civr.py", "workflow/scripts/job.py"]
    package.write("src/nestopt/core.py", "step = 20\n")
    assert digest(source_files(["workflow/scripts/job.py"])) != digest(before)


@pytest.mark.parametrize("entry", ["nestopt.absent", "numpy", "absent.py", "broken.py"])
def test_bad_entries_are_named(package, entry):
    package.write("broken.py", "def (")
    with pytest.raises(NestoptError, match=entry):
        source_files([entry])


def test_digest_ignores_key_order_only():
    assert digest({"a": 1, "b": [2]}) == digest({"b": (2,), "a": 1})
    assert digest({"a": 1}, 2) == hashlib.sha256(b'[{"a":1},2]').hexdigest()
    assert digest("a", "b") != digest("ab")
    with pytest.raises(TypeError):
        digest(object())


def test_recording_needs_only_the_standard_library_and_msgspec():
    code = (
        "import sys, msgspec; before = set(sys.modules);"
        "import nestopt.replication.provenance.record;"
        "print({m.split('.')[0] for m in set(sys.modules) - before} - sys.stdlib_module_names)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "{'nestopt'}\n"
