"""Every module path that the first release's manual and folders name."""

from importlib import import_module

import pytest

from nestopt._moved import _MOVED
from nestopt.replication.provenance.sources import is_module

NAMES = """analysis.convergence:convergence analysis.page:Page analysis.rates:rate_table
analysis.tables:Table autodiff:finite_sum data.prepared:Prepared errors:NestoptError
data.readers.labelled:read_labelled data.readers.returns:read_returns experiments.startup:options
experiments.plan:load_plan experiments.rates.lemma:measure experiments.rates.measure:measure
experiments.reference:main experiments.runfile:read_runs files:atomic methods.constants:Constants
methods.theorems:theorem provenance.audit:audit provenance.record:write_record solver:solve
provenance.sources:source_files testing:check_method""".split()  # noqa: SIM905


@pytest.mark.parametrize("name", NAMES)
def test_an_old_path_gives_the_same_object_as_the_new_one(name):
    module, attribute = name.split(":")
    found = getattr(import_module(f"nestopt.{module}"), attribute)
    assert found is getattr(import_module(found.__module__), attribute)


def test_a_module_that_never_was_is_still_missing():
    with pytest.raises(ModuleNotFoundError):
        import_module("nestopt.experiments.nothing")


def test_every_module_that_moved_leads_to_one_that_exists():
    assert [old for old in _MOVED if not is_module(old)] == []
