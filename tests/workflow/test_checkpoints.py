"""A job that is killed resumes, and ends with the same result."""

import subprocess
import time

import numpy as np
import pytest

from nestopt import EVERYTHING, Budget, Method, MiniBatch, Proximal, Steps, get_method
from nestopt.problems.maml.problem import maml
from nestopt.replication.data.stand_ins import strokes
from nestopt.replication.experiments.checkpoints import Checkpoints
from nestopt.replication.runfile import read_runs
from nestopt.solving.solver import solve
from nestopt.testing import examples


class Killed(Exception):
    pass


class Halving(Method):
    """Its plan looks at the run, so it cannot be wound forward."""

    def plan(self, oracle, state):
        while True:
            step = self.step / (1 + abs(state.x).max())
            yield Steps.repeat(3, MiniBatch(EVERYTHING), Proximal(step))


def interrupted(problem, method, folder, **how):
    """Kill a solve at three quarters. Gives the first share that it reports once resumed."""

    def run(progress, key="job"):
        keepers = Checkpoints(folder / "checkpoint", key)
        return solve(problem, method, Budget(steps=24), progress=progress, keepers=keepers, **how)

    def kill(share):
        if share >= 0.75:
            raise Killed

    with pytest.raises(Killed):
        run(kill)
    shares = []
    resumed, whole = run(shares.append), run(None, "another job")
    assert np.array_equal(resumed.x, whole.x)
    assert np.array_equal(resumed.trace.metrics["objective"], whole.trace.metrics["objective"])
    assert np.array_equal(resumed.trace.calls, whole.trace.calls)
    return shares[0]


@pytest.fixture(autouse=True)
def at_every_step(monkeypatch):
    monkeypatch.setenv("NESTOPT_CHECKPOINT_SECONDS", "0")
    monkeypatch.setattr("nestopt.replication.experiments.checkpoints.MOST_OVERHEAD", np.inf)


@pytest.mark.parametrize("engine", ["array", "compiled"])
@pytest.mark.parametrize("name", ["smvr_fs", "nested_spider", "nlasg"])
def test_a_run_goes_on_from_where_it_was(name, engine, tmp_path):
    method, how = get_method(name, step=0.05), {"runs": 2, "records": 8, "output": "random"}
    assert interrupted(examples()["mean_deviation"], method, tmp_path, engine=engine, **how) == 0.75


@pytest.mark.parametrize("trackers", ["pool", "fixed"])
def test_maml_keeps_its_finished_runs_and_its_trackers(trackers, tmp_path):
    pytest.importorskip("jax")
    problem = maml(strokes(60, 8, 12), side=3, width=4, pool_steps=5, pools=2, trackers=trackers)
    assert (
        interrupted(problem, get_method("smvr_fs", step=0.05), tmp_path, runs=2, records=4) == 0.75
    )


def test_a_plan_that_looks_at_its_run_starts_that_run_again(tmp_path):
    assert interrupted(examples()["mean_variance"], Halving(), tmp_path, records=8) == 0.125


def test_a_killed_job_of_the_workflow_resumes(project):
    output = project.folder / "results/default/mine/c_saga/all.runs.npz"
    project.edit("config/experiment/mine.yaml", "{passes: 4}", "{passes: 30000}")
    project.edit("config/experiment/mine.yaml", "records: 4", "records: 50")
    target = output.relative_to(project.folder).as_posix()
    printed = project.snakemake(target, "--printshellcmds")
    command = next(line for line in printed.splitlines() if " run results/" in line)
    command, (whole,) = command.removeprefix("Shell command: ").split()[:7], read_runs(output)
    output.unlink()

    project.environment["NESTOPT_CHECKPOINT_SECONDS"] = "0.2"
    job = subprocess.Popen(command, cwd=project.folder, env=project.environment)
    while not (checkpoint := output.with_suffix(".checkpoint")).exists() and job.poll() is None:
        time.sleep(0.01)
    time.sleep(0.3)
    job.kill()
    assert job.wait() == -9 and not output.exists()
    project.snakemake(target)
    assert "resuming" in output.with_suffix(".log").read_text() and not checkpoint.exists()
    assert np.array_equal(read_runs(output)[0].metrics["gap"], whole.metrics["gap"])
