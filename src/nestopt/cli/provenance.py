"""`nestopt audit`, `verify`, `mirror` and `crate`."""

import json
from argparse import Namespace

from nestopt.cli.terminal import show
from nestopt.replication.provenance.audit import audit
from nestopt.replication.provenance.audit_summary import summary
from nestopt.replication.provenance.crate import export_crate
from nestopt.replication.provenance.mirror import export_mirror
from nestopt.replication.provenance.verify import verify
from nestopt.replication.workflow.config_changes import changed_settings


def run_audit(arguments: Namespace) -> int:
    found = audit(arguments.file)
    if arguments.json:
        show(json.dumps(found.to_json() | {"stale": changed_settings(found)}, indent=1))
    else:
        show(found.render() if arguments.tree else summary(found, changed_settings(found)))
    return 0 if found.ok else 1


def run_verify(arguments: Namespace) -> int:
    found = verify(arguments.figures, arguments.reference)
    show(json.dumps(found.to_json(), indent=1) if arguments.json else found.render())
    return 0 if found.ok else 1


def run_mirror(arguments: Namespace) -> int:
    count = export_mirror(arguments.figures, arguments.destination)
    show(f"Wrote {count} files to {arguments.destination}, with their checksums and credits.")
    return 0


def run_crate(arguments: Namespace) -> int:
    export_crate(arguments.figures, arguments.destination)
    show(f"Wrote {arguments.destination}")
    return 0
