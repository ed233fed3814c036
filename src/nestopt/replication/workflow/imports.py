"""Keeps a slow and needless import out of the workflow's processes."""

import sys


def skip_iri_grammar() -> None:
    """Call before importing jsonschema, which otherwise spends over a second on building a
    parser for a string format that no schema here uses."""
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
