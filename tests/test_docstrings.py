"""The docstrings of the public names are the API reference: complete, with examples that run."""

import doctest
import inspect
import re
from importlib import import_module

import pytest

import nestopt

OTHERS = {
    "methods.constants": ["Constants", "LevelConstants"],
    "methods.theorems": ["theorem", "Schedule"],
    "core.result": ["Trace"],
    "solving.certify.certificate": ["Certificate"],
    "solving.optimum": ["Optimum"],
    "solving.pilot": ["Pilot"],
    "solving.ranking": ["Ranked"],
}


def public_objects():
    packages = [nestopt, import_module("nestopt.autodiff"), import_module("nestopt.testing")]
    found = {name: getattr(package, name) for package in packages for name in package.__all__}
    for module, names in OTHERS.items():
        found |= {name: getattr(import_module(f"nestopt.{module}"), name) for name in names}
    return {name: each for name, each in found.items() if callable(each)}


PUBLIC = public_objects()


def own_bases(cls):
    return [base for base in cls.__mro__ if base.__module__.startswith("nestopt")]


def described(doc):
    """The names that have an entry under Args or Attributes."""
    sections = re.findall(r"^(?:Args|Attributes):\n((?: {4}.*\n?)+)", doc, re.MULTILINE)
    return set(re.findall(r"^ {4}\**(\w+): \S", "\n".join(sections), re.MULTILINE))


def function_faults(name, function):
    doc, signature = inspect.getdoc(function) or "", inspect.signature(function)
    if not doc:
        yield f"{name} has no docstring"
    for argument in signature.parameters.keys() - {"self"} - described(doc):
        yield f"{name} does not describe {argument}"
    has_result = signature.return_annotation is not None
    if has_result and not re.search(r"^(Returns|Yields):$", doc, re.MULTILINE):
        yield f"{name} has no Returns"


def class_faults(name, cls):
    bases = own_bases(cls)
    if any("__init__" in vars(base) for base in bases):
        entries = described("\n\n".join(inspect.getdoc(base) for base in bases))
        for argument in inspect.signature(cls).parameters.keys() - entries:
            yield f"{name} does not describe {argument}"
    for member in {member for base in bases for member in vars(base)}:
        if member.startswith("_") and member != "__call__":
            continue
        found = getattr(cls, member)
        if inspect.isfunction(found) or inspect.ismethod(found):
            yield from function_faults(f"{name}.{member}", found)
        elif isinstance(found, property) and not inspect.getdoc(found):
            yield f"{name}.{member} has no docstring"


@pytest.mark.parametrize("name", PUBLIC)
def test_every_argument_and_result_is_described(name):
    faults = class_faults if inspect.isclass(PUBLIC[name]) else function_faults
    assert sorted(faults(name, PUBLIC[name])) == []


@pytest.mark.parametrize("name", PUBLIC)
def test_the_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for example in doctest.DocTestFinder().find(PUBLIC[name], name, globs={}):
        assert doctest.DocTestRunner(verbose=False).run(example).failed == 0
