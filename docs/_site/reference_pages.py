"""Fills the reference pages from the code, and the site's menu from the lists of index.md.

A page asks for a part with a comment on a line of its own, such as `<!-- help: solve -->`.
GitHub shows nothing there. `PARTS` names the kinds of comment.
"""

import inspect
import io
import re
from contextlib import redirect_stdout, suppress
from dataclasses import MISSING, fields, is_dataclass
from importlib import import_module
from pkgutil import resolve_name
from typing import get_args, get_type_hints, is_typeddict

import yaml
from sphinx.application import Sphinx
from sphinx.util.logging import getLogger

from nestopt.cli.main import main
from nestopt.solving import catalog

REQUEST = re.compile(r"^<!-- (api|help|list|keys): (.*?) -->$", re.MULTILINE)
ATTRIBUTES = re.compile(r"^(?:Attributes|Args):\n((?:(?:    .*)?\n)+)", re.MULTILINE)
ATTRIBUTE = re.compile(r"^    (\w[\w, ]*)(?: \(.*?\))?: (.*\n(?:     .*\n)*)", re.MULTILINE)
ENTRY = re.compile(r"^(?:-|\d+\.) \[(.*?)\]\(([\w-]+)\.md\)", re.MULTILINE)


def api(request: str, page: str) -> str:
    """A module and some of its names. `*` stands for the public ones that the page leaves out."""
    module_name, *names = request.split()
    module = import_module(module_name)
    if names == ["*"]:
        others = [text.split() for kind, text in REQUEST.findall(page) if kind == "api"]
        shown = {name for where, *rest in others if where == module_name for name in rest}
        names = [name for name in module.__all__ if name not in shown]
    entries = [f".. currentmodule:: {module_name}"]
    for name in names:
        value = getattr(module, name)
        if inspect.isclass(value):
            entries.append(f".. autoclass:: {name}\n   :members:")
        elif callable(value):
            entries.append(f".. autofunction:: {name}")
        else:
            entries.append(f".. py:data:: {name}")
    return fenced("{eval-rst}", "\n\n".join(entries))


def command_help(command: str, page: str) -> str:
    return fenced("text", printed(command, "--help"))


def listing(kind: str, page: str) -> str:
    """What `nestopt list` prints of each of the `methods` or the `problems`."""
    names = {"methods": catalog.METHODS, "problems": catalog.PROBLEMS}[kind]
    return "\n\n".join(f"### {name}\n\n{fenced('text', printed('list', name))}" for name in names)


def keys(name: str, page: str) -> str:
    """Tables of the fields of a schema or a format, and of the records that it holds."""
    earlier = [text for kind, text in REQUEST.findall(page) if kind == "keys"]
    shown: set[type] = set()
    try:
        for other in earlier[: earlier.index(name)]:
            tables(resolve_name(other), "", shown)
        return tables(resolve_name(name), "", shown)
    except (ImportError, AttributeError) as error:
        getLogger(__name__).warning(f"The keys of {name} cannot be listed: {error}")
        return ""


def tables(record: type, path: str, shown: set[type]) -> str:
    """`path` leads to the record from the top of its file. What is `shown` is not repeated."""
    hints = get_type_hints(record)
    inherited = {key for base in shown if base in record.__mro__ for key in get_type_hints(base)}
    shown.add(record)
    meanings, defaults = meanings_of(record), defaults_of(record)
    rows, others = [], []
    for key in (key for key in hints if key not in inherited):
        meaning = f"{meanings.get(key, '')} {defaults.get(key, '')}".strip().replace("|", r"\|")
        if meaning:
            rows.append(f"| `{key}` | {meaning} |")
        else:
            others.append(f"`{key}`")
    parts = [f"### {path}" if path else "", ATTRIBUTES.sub("", docstring(record))]
    if rows:
        parts.append("\n".join(["| Key | Meaning |", "|---|---|", *rows]))
    if others:
        parts.append(f"{'Other keys' if rows else 'Keys'}: {', '.join(others)}.")
    for key, hint in hints.items():
        for inner in records_in(hint):
            if inner not in shown and shown.isdisjoint(inner.__mro__):
                parts.append(tables(inner, f"{path}.{key}".lstrip("."), shown))
    return "\n\n".join(parts)


def records_in(hint: object) -> list[type]:
    if inspect.isclass(hint) and hint.__module__.startswith("nestopt."):
        return [hint] if docstring(hint) and get_type_hints(hint) else []
    return [record for part in get_args(hint) for record in records_in(part)]


def docstring(record: type) -> str:
    """Without examples, and empty where a dataclass has only its signature for one."""
    text = inspect.cleandoc(record.__doc__ or "").split("\nExample")[0]
    return "" if not text or text.startswith(f"{record.__name__}(") else text + "\n"


def meanings_of(record: type) -> dict[str, str]:
    """A TypedDict forgets its bases, so any class beside it with only its keys is taken for one."""
    own = get_type_hints(record).keys()
    beside = [
        each for each in vars(import_module(record.__module__)).values() if is_typeddict(each)
    ]
    bases = [each for each in beside if each.__annotations__.keys() <= own]
    return {
        key: " ".join(text.split())
        for each in [*bases, *reversed(record.__mro__)]
        for section in ATTRIBUTES.findall(docstring(each))
        for names, text in ATTRIBUTE.findall(section)
        for key in names.split(", ")
    }


def defaults_of(record: type) -> dict[str, str]:
    """The schemas of configs are dataclasses. The formats of results are not, and show none."""
    return {
        each.name: described(
            each.default if each.default_factory is MISSING else each.default_factory()
        )
        for each in (fields(record) if is_dataclass(record) else ())
    }


def described(default: object) -> str:
    if default == "???":  # OmegaConf's mark
        return "*Required.*"
    if default is MISSING or is_dataclass(default) or default in (None, "", [], {}):
        return ""
    text = yaml.safe_dump(default, default_flow_style=True).removesuffix("...\n").strip()
    return f"*Default:* `{text}`."


def printed(*arguments: str) -> str:
    with redirect_stdout(io.StringIO()) as output, suppress(SystemExit):
        main(arguments)
    if not output.getvalue():
        getLogger(__name__).warning(f"`nestopt {' '.join(arguments)}` printed nothing.")
    return output.getvalue().rstrip()


def fenced(language: str, text: str) -> str:
    return f"````{language}\n{text}\n````"


def menu(index: str) -> str:
    """One group for each section of the index, with the pages that its list begins lines with."""
    groups = []
    for section in index.split("\n## ")[1:]:
        options = [":hidden:", f":caption: {section.splitlines()[0]}", ""]
        pages = [f"{title} <{page}>" for title, page in ENTRY.findall(section)]
        groups.append(fenced("{toctree}", "\n".join(options + pages)))
    return "\n\n".join(groups)


PARTS = {"api": api, "help": command_help, "list": listing, "keys": keys}


def fill(app: Sphinx, name: str, source: list[str]) -> None:
    page = source[0]
    source[0] = REQUEST.sub(lambda request: PARTS[request[1]](request[2], page), page)
    if name == app.config.root_doc:
        source[0] += "\n" + menu(page)


def setup(app: Sphinx) -> None:
    app.connect("source-read", fill)
