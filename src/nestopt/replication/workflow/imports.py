"""Lowers what large imports cost the workflow's many short processes."""

import atexit
import gc
import sys


def skip_iri_grammar() -> None:
    """Call before importing jsonschema, which otherwise spends over a second on building a
    parser for a string format that no schema here uses."""
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]


def collect_rarely() -> None:
    """Numba, JAX and Matplotlib make many objects and little garbage. Searching them for it, as
    they load and again at exit, takes a fifth of a short job."""
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
