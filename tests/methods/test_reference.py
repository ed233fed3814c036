"""The reference pages keep up with the catalog."""

import inspect
import re
from dataclasses import fields
from pathlib import Path

import pytest

from nestopt.solving.catalog import METHODS, PROBLEMS, load

ROOT = Path(__file__).parents[2]


def unlisted(page, names):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return [name for name in names if f"`{name}`" not in text and f"`{name}=" not in text]


@pytest.mark.parametrize("name", METHODS)
def test_each_method_is_listed_and_its_options_and_choices_are_explained(name):
    """The page leaves to the docstrings what `nestopt list` prints of a method and its bases."""
    method = load("method", name)
    options = fields(method)
    choices = [choice for option in options for choice in option.metadata.get("choices", ())]
    # A dataclass without a docstring gets its signature as one, which explains nothing.
    docs = [base.__doc__ or "" for base in method.__mro__]
    explained = re.findall(r"\w+", " ".join(doc for doc in docs if not re.match(r"\w+\(", doc)))
    words = {*(option.name for option in options), *choices} - set(explained)
    assert not unlisted("methods.md", [name, *words])


@pytest.mark.parametrize("name", sorted(PROBLEMS.keys() - {"maml"}))
def test_each_problem_and_option_is_listed(name):
    parameters = inspect.signature(load("problem", name)).parameters.values()
    options = [each.name for each in parameters if each.kind is each.KEYWORD_ONLY]
    assert not unlisted("problems.md", [name, *options])


def test_each_data_set_is_listed():
    assert not unlisted("data.md", [path.stem for path in ROOT.glob("config/dataset/*.yaml")])
