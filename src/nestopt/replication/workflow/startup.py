"""What the Snakefile does before and after the jobs."""

import os
import re
import sys
from collections.abc import Iterable
from difflib import get_close_matches
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import fastjsonschema
import yaml

from nestopt.errors import NestoptError, unknown
from nestopt.replication.data.store import SourceStore
from nestopt.replication.files import take_lock
from nestopt.replication.grades import STAND_INS
from nestopt.replication.planning.job import JOBS, STORE
from nestopt.replication.planning.plan import REBUILT, Options, Plan
from nestopt.replication.provenance.record import JobRecord, read_record, record_path
from nestopt.replication.workflow.retry import Retry


def options(config: dict[str, Any], schema_file: Path) -> Options:
    """Check Snakemake's config against its schema. Spellings of true and false become booleans."""
    schema = yaml.safe_load(schema_file.read_text())
    for key, value in config.items():
        if key not in schema["properties"]:
            raise unknown("config key", key, schema["properties"])
        if str(value).lower() in ("true", "false"):
            config[key] = str(value).lower() == "true"
    try:
        fastjsonschema.validate(schema, config)
    except fastjsonschema.JsonSchemaValueException as error:
        key, wanted = error.path[1], error.definition["description"]
        raise NestoptError(f"{key} is '{config[key]}'. Give {wanted}.") from None
    skip, only = (_listed(config.get(key) or ()) for key in ("skip", "only"))
    if config["backend"] == "cupy" and find_spec("cupy") is None:
        from nestopt.core.arrays import load_backend

        load_backend("cupy")  # says what to install; only the jobs need a device
    variant, changes = str(config.get("variant") or ""), config.get("overrides") or ()
    if variant == REBUILT and not changes:  # every run makes that one
        variant = ""
    if bool(variant) != bool(changes):
        raise NestoptError(
            "A variant needs a name and its changes. Give both, as in "
            '--config variant=mine overrides="civr_fig1.runs=5".'
        )
    if variant and not re.fullmatch(r"(?!fresh$|reading-|search-[0-9a-f]{8}$)\w[\w-]*", variant):
        raise NestoptError(f"'{variant}' cannot name a variant. Give another plain word.")
    changes = changes if isinstance(changes, str) else tuple(changes)
    return Options(config["scale"], config["backend"], skip, variant, changes, only=only)


def _listed(names: str | Iterable[str]) -> tuple[str, ...]:
    return tuple(names.split(",") if isinstance(names, str) else names)


def settle_in(project: Path, deployment: Iterable[Any]) -> None:
    """Refuse conda. Under `--directory`, or as a module, lend that folder the project's inputs."""
    if any(method.name == "CONDA" for method in deployment):
        raise NestoptError(
            "--sdm conda is not supported, as the Snakefile itself imports nestopt. Run `conda env "
            "create -f environment.yml`, activate that environment, and leave the option out."
        )
    wanted = [Path("config"), Path("notebooks")]
    if Path("config").is_dir() and not Path("config/experiment").is_dir():
        # These folders are the importer's, so ours go into them.
        parts = [part for name in wanted for part in (project / name).iterdir()]
        wanted += [
            p.relative_to(project) for p in parts if p.name not in ("config.yaml", "README.md")
        ]
    for path in wanted:
        if not path.exists():
            path.unlink(missing_ok=True)  # a link to a project that has moved
            path.symlink_to(project.resolve() / path)


def clear_checkpoints(options: Options) -> None:
    """After a run that Snakemake saw to its end. Until then it may yet discard a job's outputs."""
    for checkpoint in Path(options.results).glob("*/*/*.checkpoint"):
        if record_path(checkpoint).is_file():
            checkpoint.unlink()


def prepare_data(plan: Plan, config: dict[str, Any]) -> None:
    """For the Snakefiles of earlier releases, which call this while they are parsed."""
    retry = Retry(plan, config["strict"], config["refresh"])
    for source in plan.sources if config["strict"] or config["refresh"] else ():
        retry(source)


def hint_at_figures(plan: Plan, arguments: Iterable[str], rules: list[Any]) -> None:
    """Snakemake's own error for a misspelt figure suggests nothing."""
    for target in (word for word in arguments if word.startswith("figures/")):
        if not (Path(target).exists() or any(rule.is_producer(target) for rule in rules)):
            made = [name for job in plan.jobs.values() for name in job.outputs]
            nearest = get_close_matches(target, [n for n in made if n.startswith("figures/")], n=3)
            hint = f" The nearest are {', '.join(nearest)}." if nearest else ""
            print(f"nestopt: No rule makes {target}.{hint}", file=sys.stderr)


def lock() -> None:
    """Keep a second run out of this folder. Unlike Snakemake's, this lock ends with its process."""
    JOBS.mkdir(parents=True, exist_ok=True)
    if not take_lock(os.open(JOBS / "lock", os.O_CREAT | os.O_RDWR), wait=False):
        sys.exit("nestopt: Another run is at work in this folder. Wait for it, or stop it.")


def stand_ins(plan: Plan) -> str:
    """The data sets that are not the pinned ones, and the downloads that failed."""
    replaced, revised = [], []
    for record in _prepared(plan):
        name, grade = Path(record.outputs[0].path).stem, record.grade
        if "@" in name:  # a data set with other options repeats its original
            continue
        if grade in STAND_INS:
            replaced.append(f"{name} ({grade}): {' '.join(record.notes)}")
        elif grade == "revised":
            revised.append(f"{name}: {' '.join(record.notes)}")
    failures = [each for source in plan.sources for each in SourceStore(STORE, source).failures]
    sections = {
        "These data sets are stand-ins, and their panels are stamped so:": replaced,
        "These data sets are real, but their content is revised or has no pin:": revised,
        "These downloads failed when they were last tried:": [*dict.fromkeys(failures)],
    }
    return "".join(
        "\n  ".join([f"\n{heading}", *lines]) + "\n" for heading, lines in sections.items() if lines
    )


def _prepared(plan: Plan) -> list[JobRecord]:
    records = (Path(job.outputs[-1]) for job in plan.jobs.values() if job.stage == "preprocess")
    return [read_record(path) for path in records if path.is_file()]
