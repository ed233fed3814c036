"""Export a finished run as a Workflow Run RO-Crate, with a CreateAction for it and each job."""

import json
from pathlib import Path
from typing import Any
from urllib.parse import quote

from nestopt.errors import NestoptError
from nestopt.replication.files import atomic, sha256
from nestopt.replication.provenance.atomic_folder import atomic_folder
from nestopt.replication.provenance.audit import require_sound
from nestopt.replication.provenance.record import (
    OUTSIDE,
    HashedFile,
    InputFile,
    JobRecord,
    absolute,
    name_in,
)
from nestopt.replication.provenance.run_records import Run, is_prepared_data, open_run, own_files

_METADATA = "ro-crate-metadata.json"
_WORKFLOW_FILES = ("environment.yml", "pyproject.toml", "requirements.lock", "README.md", "LICENSE")
_WORKFLOW_FOLDERS = ("workflow", "config", "profiles", "notebooks", "src")
_PROFILES = {
    "https://w3id.org/ro/wfrun/process/0.5": "Process Run Crate",
    "https://w3id.org/ro/wfrun/workflow/0.5": "Workflow Run Crate",
    "https://w3id.org/workflowhub/workflow-ro-crate/1.0": "Workflow RO-Crate",
}
_LICENCE = "https://spdx.org/licenses/MIT"
_COMPLETED = {"@id": "http://schema.org/CompletedActionStatus"}


def export_crate(figures: Path, destination: Path) -> None:
    """Write the run in `figures` to a folder or a `.zip`. Data sets are named, not included."""
    try:
        from rocrate.rocrate import ROCrate
    except ImportError as error:
        raise NestoptError(
            "Exporting a crate needs the rocrate package. Run `pip install rocrate`."
        ) from error
    run = open_run(figures)
    jobs = run.figure_jobs()
    require_sound(run, jobs)
    crate = ROCrate(version="1.1")  # which the profiles build on
    crate.name = "A run of the nestopt workflow"
    crate.description = (
        "Figures, tables and verdicts, with the jobs that made them. "
        "Raw and prepared data are named by hash and origin, and are not included."
    )
    workflow = _add_workflow(crate, run.root)
    for address, title in _PROFILES.items():
        profile = _add_work(crate, address, name=title, version=address.rpartition("/")[2])
        crate.root_dataset.append_to("conformsTo", profile)
    terms = "The workflow's licence. It does not cover the data sets, which are not included."
    crate.license = workflow["license"] = _add_work(crate, _LICENCE, name="MIT", description=terms)
    records = run.upstream(jobs)
    tool = _add_work(crate, "#nestopt", "SoftwareApplication", name="nestopt")
    crate.root_dataset.append_to("mentions", _add_run(crate, run, records, jobs, workflow))
    for name, record in records.items():
        crate.root_dataset.append_to("mentions", _add_job(crate, run, name, record, tool))
    _write(crate, absolute(destination))


def _add_work(crate: Any, identifier: str, kind: str = "CreativeWork", **properties: str) -> Any:
    from rocrate.model import ContextEntity

    entity = ContextEntity(crate, identifier, {"@type": kind, **properties})
    return crate.get(identifier) or crate.add(entity)


def _add_run(
    crate: Any, run: Run, records: dict[str, JobRecord], last: list[str], workflow: Any
) -> Any:
    """The whole run: from the raw data to the figures."""
    raw = {
        file.path: file
        for record in records.values()
        for file in record.inputs
        if file.origin is not None
    }
    return crate.add_action(
        workflow,
        identifier="#run",
        object=[_add_file(crate, run, entry) for entry in raw.values()],
        result=[_add_file(crate, run, entry) for job in last for entry in records[job].outputs],
        properties={"name": f"The run behind {run.figures}/", "actionStatus": _COMPLETED},
    )


def _add_workflow(crate: Any, root: Path) -> Any:
    if not (root / "Snakefile").is_file():
        raise NestoptError(f"{root} has no Snakefile. Export from the project that made the run.")
    files = [root / name for name in _WORKFLOW_FILES]
    files += [path for folder in _WORKFLOW_FOLDERS for path in own_files(root / folder, "*", ())]
    for path in files:
        if path.is_file() and "__pycache__" not in path.parts:
            crate.add_file(path, name_in(root, path))
    return crate.add_workflow(root / "Snakefile", "Snakefile", main=True, lang="snakemake")


def _add_job(crate: Any, run: Run, name: str, record: JobRecord, tool: Any) -> Any:
    own_sources = [
        HashedFile(file, hashed)
        for file, hashed in record.code.files.items()
        if not file.startswith("nestopt/")
    ]
    settings: dict[str, Any] = {"grade": record.grade}
    if record.commit:
        settings |= {"commit": record.commit, "dirty": record.dirty}
    settings["device"] = record.device
    properties = {
        "name": f"{record.stage}: {record.outputs[0].path}",
        "description": " ".join([json.dumps(settings), *record.notes]),
        "actionStatus": _COMPLETED,
        "subjectOf": _add_file(crate, run, HashedFile(name, sha256(run.root / name))),
    }
    return crate.add_action(
        tool,
        identifier=f"#job/{quote(name)}",
        object=[_add_file(crate, run, entry) for entry in [*record.inputs, *own_sources]],
        result=[_add_file(crate, run, entry) for entry in record.outputs],
        properties=properties,
    )


def _add_file(crate: Any, run: Run, entry: HashedFile) -> Any:
    name = entry.path
    origin = entry.origin if isinstance(entry, InputFile) else None
    if origin is not None or name.startswith(("data/", OUTSIDE)) or is_prepared_data(name):
        entity = _add_work(crate, f"#data/{quote(name)}", name=name)
        if origin is not None:
            entity["description"] = f"Not included. Origin: {origin}"
    else:
        entity = crate.get(quote(name)) or crate.add_file(run.locate(name), name)
    entity["identifier"] = f"sha256:{entry.sha256}"
    return entity


def _write(crate: Any, destination: Path) -> None:
    if destination.suffix != ".zip":
        with atomic_folder(destination, marker=_METADATA) as folder:
            crate.write(folder)
        return
    if destination.is_dir():
        raise NestoptError(f"{destination} is a folder. Remove it, or name another file.")
    with atomic(destination) as partial:
        crate.write_zip(partial)
