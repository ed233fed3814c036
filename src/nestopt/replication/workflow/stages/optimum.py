"""Certifies the optimum that each panel's gaps are measured from."""

from nestopt.core.optimum import optimum
from nestopt.replication.experiments import trial
from nestopt.replication.files import write_json
from nestopt.replication.planning.job import Job


def execute(job: Job) -> None:
    panels = {}
    for panel, setting in job.config["panels"].items():
        found = optimum(trial.build_problem(setting, trial.load_data(setting).arrays))
        panels[panel] = {"objective": found.objective, "kkt_residual": found.residual}
    write_json(job.output, {"version": 1, "panels": panels})
    trial.save_config(job)
