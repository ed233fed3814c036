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
    """A table of a schema's or a format's fields, as its docstring describes them."""
    schema = resolve_name(name)
    meanings = {}
    for base in reversed(schema.__mro__):
        for section in ATTRIBUTES.findall(inspect.cleandoc(base.__doc__ or "") + "\n"):
            for names, text in ATTRIBUTE.findall(section):
                meanings |= dict.fromkeys(names.split(", "), " ".join(text.split()))
    rows = ["| Key | Meaning |", "|---|---|"]
    for key, default in defaults(schema).items():
        meaning = f"{meanings.get(key, '')} {default}".replace("|", r"\|")
        rows.append(f"| `{key}` | {meaning} |")
    summary = ATTRIBUTES.sub("", inspect.cleandoc(schema.__doc__ or "") + "\n")
    is_signature = summary.startswith(f"{schema.__name__}(")  # a dataclass without a docstring
    return "\n".join(["" if is_signature else summary, *rows])


def defaults(schema: type) -> dict[str, str]:
    """Each field's name, with a sentence on its default if a config may leave it out."""
    if not is_dataclass(schema):
        return dict.fromkeys(getattr(schema, "__struct_fields__", schema.__annotations__), "")
    return {
        each.name: described(
            each.default if each.default_factory is MISSING else each.default_factory()
        )
        for each in fields(schema)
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
