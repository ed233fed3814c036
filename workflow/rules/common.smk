import sys
from dataclasses import replace
from functools import cache
from pathlib import Path

import yaml

from nestopt.errors import NestoptError
from nestopt.replication.workflow import startup
from nestopt.replication.planning.cache import load_plan
from nestopt.replication.workflow.records import Records
from nestopt.replication.workflow.retry import Retry

# Not `workflow.basedir`, which is the importer's folder when this workflow is a module.
PROJECT = Path(workflow.current_basedir.get_path_or_uri(secret_free=True)).absolute().parents[1]

try:
    # A module that is given a config reads no config file.
    config = yaml.safe_load((PROJECT / "config/config.yaml").read_text()) | config
    OPTIONS = startup.options(config, PROJECT / "workflow/schemas/config.schema.yaml")
    startup.settle_in(PROJECT, workflow.deployment_settings.deployment_method)
    PLAN = load_plan(OPTIONS)
except NestoptError as error:
    sys.exit(f"nestopt: {error}")

RETRY = Retry(PLAN, config["strict"], config["refresh"])
RECORDS = Records()
RESULTS = OPTIONS.results
ENVIRONMENT = str(PROJECT / "environment.yml")
COMMAND = (
    "{params.python:q} -m nestopt.replication {params.stage} {params.made:q} --job {params.digest}"
    "{params.flags} 2>&1 | tee {log:q}"
)


wildcard_constraints:
    name=r"[^/]+",
    experiment=r"[^/]+",
    curve=r"[^/]+",
    part=r"[^/]+",


@cache
def study_jobs():
    """These are many, so they are planned only when one of them is wanted."""
    try:
        return load_plan(replace(OPTIONS, study=True)).jobs
    except NestoptError as error:
        sys.exit(f"nestopt: {error}")


def planned(output):
    """A function from wildcards to the job whose first output has this pattern."""

    def find(wildcards):
        name = output.format(**wildcards)
        jobs = PLAN.jobs if name in PLAN.jobs else study_jobs()
        if name not in jobs:
            sys.exit(f"nestopt: No experiment makes {name}. Check it against config/experiment/.")
        return jobs[name]

    return find


def mirror_state(wildcards):
    """Snakemake calls this once it knows whether jobs will run, which it does not while parsing."""
    is_real = workflow.executor_plugin and not (workflow.dryrun or workflow.touch)
    try:
        if is_real and workflow.is_main_process:
            RETRY(wildcards.name)
        return PLAN.mirror_state(wildcards.name)
    except (NestoptError, OSError) as error:
        sys.exit(f"nestopt: {error}")


def inputs(output):
    """Snakemake asks for these before it decides what to run, so the records are consulted here."""

    def find(wildcards):
        job = planned(output)(wildcards)
        # Publishing from older code turns the trigger `params` off, and with it the records.
        by_records = any(trigger.name == "PARAMS" for trigger in workflow.rerun_triggers)
        if by_records and workflow.is_main_process:
            if RECORDS.are_current(job) and not PLAN.has_better_files(job):
                RECORDS.put_dates_in_order(job.outputs[-1])
            else:
                workflow.dag.forcefiles.add(job.outputs[0])
        return job.inputs

    return find


def resource(output, name, default):
    return lambda wildcards: planned(output)(wildcards).resources.get(name, default)


def parameters(output, *flags):
    """None of these triggers a rerun: Snakemake ignores functions of more than wildcards."""
    given = "".join(f" --{flag}" for flag in flags if config[flag])
    return {
        "digest": lambda wildcards, threads: planned(output)(wildcards).digest,
        "stage": lambda wildcards, threads: planned(output)(wildcards).stage,
        "made": lambda wildcards, threads: planned(output)(wildcards).outputs[0],
        "python": lambda wildcards, threads: sys.executable,
        "flags": lambda wildcards, threads: given,
    }


def shown_by_paper(output):
    """Mark figures and tables for `snakemake --report`."""
    path = Path(output)
    if path.suffix not in (".png", ".md"):
        return output
    caption = str(PROJECT / "workflow/report/output.rst")
    return report(output, caption=caption, category=path.parent.name, labels={"item": path.stem})
