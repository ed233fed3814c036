"""The source files that a job depends on, found without importing them."""

import ast
import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from nestopt._moved import current_name
from nestopt.errors import NestoptError

PACKAGE = Path(__file__).resolve().parents[2]

# The catalog imports every method, and provenance changes no result: following either
# would rerun every job on any edit.
_LEFT_OUT = ("nestopt/solving/catalog.py", "nestopt/replication/provenance/")


def source_files(modules: Iterable[str], root: Path = Path()) -> dict[str, str]:
    """Hash these modules, and all that they import from nestopt, without importing any.

    Args:
        modules: Dotted names of nestopt's modules, or paths of your own `.py` files.
        root: The project's root, where those paths start.

    Returns:
        The SHA-256 of each file by its name, as `write_record` takes its `sources`.

    Raises:
        NestoptError: If a module or file does not exist, or has a syntax error.
    """
    pending = [_entry(module, root) for module in modules]
    hashes: dict[str, str] = {}
    while pending:
        name, path = pending.pop()
        if name in hashes or _is_left_out(name):
            continue
        status = path.stat()
        hashes[name], imported = _scan(name, path, PACKAGE, status.st_mtime_ns, status.st_size)
        pending.extend(imported)
    return dict(sorted(hashes.items()))


def is_module(name: str) -> bool:
    return _locate(name, PACKAGE) is not None


def digest(*things: Any) -> str:
    """A hash of JSON-able things that does not depend on the order of keys."""
    text = json.dumps(things, sort_keys=True, separators=(",", ":"), default=json_form)
    return hashlib.sha256(text.encode()).hexdigest()


def json_form(value: Any) -> Any:
    """The JSON form of a path, a mapping or a NumPy value."""
    if isinstance(value, Path):
        return value.as_posix()
    if isinstance(value, Mapping):
        return dict(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError(f"A {type(value).__name__} has no stable JSON form.")


def _is_left_out(name: str) -> bool:
    is_package = name.startswith("nestopt/") and name.endswith("/__init__.py")
    return is_package or name.startswith(_LEFT_OUT)


def _entry(module: str, root: Path) -> tuple[str, Path]:
    if module.endswith(".py"):
        if not (root / module).is_file():
            raise NestoptError(f"No source file {module}. Give its path from the project's root.")
        return Path(module).as_posix(), root / module
    found = _locate(module, PACKAGE)
    if found is None:
        raise NestoptError(f"No module {module} in nestopt. Name one, or a .py file of your own.")
    return found


def _locate(module: str, package: Path) -> tuple[str, Path] | None:
    top, *parts = current_name(module).split(".")
    if top == "nestopt":
        stem = "/".join([top, *parts])
        for name in (f"{stem}.py", f"{stem}/__init__.py"):
            if (package.parent / name).is_file():
                return name, package.parent / name
    return None


@cache
def _scan(
    name: str, path: Path, package: Path, *version: int
) -> tuple[str, list[tuple[str, Path]]]:
    """A file's hash and the nestopt files that it imports; `version` only keys the cache."""
    content = path.read_bytes()
    try:
        tree = ast.parse(content)
    except SyntaxError as error:
        raise NestoptError(f"{name}, line {error.lineno}: {error.msg}. Fix the file.") from error
    found = (_locate(module, package) for module in set(_imports(tree.body, name)))
    return hashlib.sha256(content).hexdigest(), [file for file in found if file]


def _imports(statements: Iterable[ast.AST], name: str) -> Iterator[str]:
    """Every dotted name that these statements, in the file `name`, may import when run."""
    for node in statements:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            parents = name.split("/")[: -node.level] if node.level else []
            module = ".".join([*parents, *filter(None, [node.module])])
            yield module
            yield from (f"{module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.If) and _is_type_checking(node.test):
            yield from _imports(node.orelse, name)
        else:
            # Imports are statements, so expressions, the bulk of a tree, need no visit.
            for block in ("body", "orelse", "finalbody", "handlers", "cases"):
                yield from _imports(getattr(node, block, ()), name)


def _is_type_checking(test: ast.expr) -> bool:
    return "TYPE_CHECKING" in (getattr(test, "id", None), getattr(test, "attr", None))
