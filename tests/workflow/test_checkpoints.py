"""A job that is killed resumes, and ends with the same result."""

import subprocess
import time

import numpy as np
import pytest

from nestopt import EVERYTHING, Budget, Method, MiniBatch, Proximal, Steps, get_method
from nestopt.problems.maml.composition import maml
from nestopt.replication.data.stand_ins import strokes
from nestopt.replication.experiments.checkpoints import Checkpoints, checkpoints_of
from nestopt.replication.planning.job import Job
from nestopt.replication.stored.run_file import read_runs
from nestopt.solving.catalog import METHODS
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


class Peeking(Method):
    """So does this one, in a way that raises no error of its own."""

    def plan(self, oracle, state):
        while True:
            step = self.step / 2 if hasattr(state, "points") else self.step
            yield Steps.repeat(3, MiniBatch(EVERYTHING), Proximal(step))


class Writing(Method):
    """And this one changes it."""

    def plan(self, oracle, state):
        start = state.x
        while True:
            yield Steps.repeat(5, MiniBatch(EVERYTHING), Proximal(self.step))
            state.x = start


def interrupted(problem, method, folder, **how):
    """Kill a solve at three quarters. Gives the first share that it reports once resumed."""

    def run(progress, key="job"):
        checkpointers = Checkpoints(folder / "checkpoint", key)
        return solve(
            problem, method, Budget(steps=24), progress=progress, checkpointers=checkpointers, **how
        )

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


@pytest.mark.parametrize("method", [Halving(), Peeking(), Writing()], ids=repr)
def test_a_plan_that_looks_at_its_run_starts_that_run_again(method, tmp_path):
    assert interrupted(examples()["mean_variance"], method, tmp_path, records=8) == 0.125


@pytest.mark.parametrize("name", METHODS)
def test_every_method_resumes_unless_the_manual_says_otherwise(name, tmp_path, pytestconfig):
    options = {key: 3 for key in ("epoch", "length") if hasattr(get_method(name), key)}
    method = get_method(name, step=0.01, **options)
    problem = next(each for each in examples().values() if not method.missing(each))
    page = (pytestconfig.rootpath / "docs/cluster.md").read_text(encoding="utf-8")
    first = interrupted(problem, method, tmp_path, runs=2, records=8, engine="array")
    assert first == (0.125 if f"`{name}`" in page else 0.75)


@pytest.mark.parametrize("seed", range(4))
def test_a_stage_that_was_killed_after_its_chosen_step_still_hands_that_over(seed, tmp_path):
    method = get_method("smvr_stagewise", length=20)
    interrupted(examples()["mean_variance"], method, tmp_path, seed=seed, records=8)


def test_admm_resumes_between_the_two_parts_of_an_epoch(tmp_path):
    method = get_method("svr_admm", epoch=6, answer="mean")
    assert interrupted(examples()["policy_evaluation"], method, tmp_path, records=8) == 0.75


def finished_job(folder, digest="code"):
    """Whether it found the result of an earlier attempt."""
    job = Job("run", [str(folder / "data")], [str(folder / "out.npz")], {}, {}, digest=digest)
    with checkpoints_of(job) as checkpoints:
        found = bool(checkpoints.results)
        solve(
            examples()["mean_variance"],
            get_method("civr"),
            Budget(steps=4),
            checkpointers=checkpoints,
        )
    return found


def test_a_checkpoint_outlives_its_job_and_serves_only_the_same_code_and_inputs(tmp_path):
    (tmp_path / "data").write_text("1")
    assert not finished_job(tmp_path) and finished_job(tmp_path)
    (tmp_path / "data").write_text("2")
    assert not finished_job(tmp_path)
    assert not finished_job(tmp_path, "other code") and finished_job(tmp_path, "other code")
    checkpoint = tmp_path / "out.checkpoint"
    checkpoint.write_bytes(checkpoint.read_bytes()[:-9])
    assert not finished_job(tmp_path, "other code")


def test_a_checkpoint_that_cannot_be_written_is_done_without(tmp_path):
    (tmp_path / "data").write_text("1")
    (tmp_path / "out.checkpoint").mkdir()
    assert not finished_job(tmp_path)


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
