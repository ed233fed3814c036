"""`nestopt audit`, `verify` and `crate`."""

import json
from argparse import Namespace
from typing import Any

from nestopt.cli.terminal import show
from nestopt.provenance.audit import audit
from nestopt.provenance.crate import export_crate
from nestopt.provenance.verify import verify


def run_audit(arguments: Namespace) -> int:
    return _report(audit(arguments.file), arguments.json)


def run_verify(arguments: Namespace) -> int:
    return _report(verify(arguments.figures, arguments.reference), arguments.json)


def run_crate(arguments: Namespace) -> int:
    export_crate(arguments.figures, arguments.destination)
    show(f"Wrote {arguments.destination}")
    return 0


def _report(check: Any, as_json: bool) -> int:
    show(json.dumps(check.to_json(), indent=1) if as_json else check.render())
    return 0 if check.ok else 1
