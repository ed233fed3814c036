"""Certifies the optimum that each panel's gaps are measured from."""

from nestopt.replication import formats
from nestopt.replication.experiments import trial
from nestopt.replication.planning.job import Job
from nestopt.replication.planning.solver_config import OptimumConfig, ProblemSetting
from nestopt.replication.stored.optimum_file import OptimumFile, PanelOptimum, StoredCertificate
from nestopt.solving.certify.feasibility import floor_of
from nestopt.solving.optimum import optimum


def execute(job: Job) -> None:
    settings = job.config_as(OptimumConfig)["panels"]
    panels = {panel: _certified(setting) for panel, setting in settings.items()}
    formats.write(job.output, OptimumFile(formats.VERSION, panels))
    trial.save_config(job)


def _certified(setting: ProblemSetting) -> PanelOptimum:
    found = optimum(trial.build_problem(setting, trial.load_data(setting).arrays))
    proof = found.certificate
    stored = StoredCertificate(proof.finding, proof.measure, proof.residual)
    return PanelOptimum(found.objective, found.residual, stored, floor_of(proof))
