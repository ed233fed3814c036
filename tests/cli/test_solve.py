import csv
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from nestopt import Budget, get_method, mean_variance
from nestopt.cli import compile_cost
from nestopt.native import jit
from nestopt.replication.data.vrsc_pg_generators import random_mdp
from nestopt.solving.argument_checks import MethodChoice
from nestopt.solving.method_run import MethodRunner
from nestopt.solving.pilot import search_step

SOLVE = "solve problem=mean_variance data.path=returns.csv out=fit"
QUICK = f"{SOLVE} method.step=0.1 budget.passes=5"
OWN_METHOD = """
import nestopt
class Impatient(nestopt.Method):
    def plan(self, oracle, state):
        yield nestopt.Steps.repeat(7, nestopt.MiniBatch(5), nestopt.Proximal(self.step))
        raise KeyboardInterrupt
class Stray(nestopt.Method):
    def plan(self, oracle, state):
        yield nestopt.Steps.repeat(nestopt.FOREVER, nestopt.MiniBatch(5), lambda o, s, g: s.x / 2)
"""
OWN_LEVEL = """
import nestopt
class Square(nestopt.Deterministic):
    inputs = outputs = 1
    def value(self, y, batch):
        return y * y
    def jacobian(self, y, batch):
        return 2 * y
def plain(returns):
    return nestopt.Problem([nestopt.over_rows(returns, lambda s, t: (s - 1, 1.0)), Square()])
"""


def snapshot(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir() if path.is_file()}


def test_with_no_step_it_finds_one_and_reaches_the_optimum(nestopt, least, read):
    outcome = nestopt(f"{SOLVE} problem.l1=0 method=civr")
    result = read("fit/result.json")
    assert outcome.status == 0 and result["version"] == 1 and result["status"] == "budget_spent"
    assert result["solved"] and outcome.out.startswith("Solved: civr ended within")
    assert f"method.step={result['step']:g}" in outcome.err and "Bonds" in outcome.out
    assert result["objective"] == pytest.approx(least[1], abs=1e-12)
    assert result["samples"] >= 100 * 100 and result["steps"] > 0 and result["solver_seconds"] > 0
    weights = {row["name"]: float(row["weight"]) for row in read("fit/weights.csv")}
    assert weights == pytest.approx(dict(zip(["Bonds", "Gold", "Oil"], least[0], strict=True)))
    assert list(weights.values()) == result["x"]
    assert set(snapshot("fit")) == {"result.json", "weights.csv", "trace.csv", "convergence.png"}
    assert Path("fit/convergence.png").read_bytes().startswith(b"\x89PNG")

    nestopt(f"{SOLVE} problem.l1=0 method.step={result['step']:g}")
    assert read("fit/result.json")["x"] == result["x"]


def test_the_best_of_several_runs_is_reported_with_its_exact_objective(nestopt, returns, read):
    nestopt(f"{SOLVE} method=smvr method.step=0.01 budget.passes=1 runs=4 seed=3")
    result, trace = read("fit/result.json"), read("fit/trace.csv")
    finals = {row["run"]: float(row["objective"]) for row in trace}
    assert len(set(finals.values())) == 4 and result["objective"] == min(finals.values())
    earned = returns @ result["x"]
    exact = -earned.mean() + 0.2 * earned.var() + 0.01 * np.abs(result["x"]).sum()
    assert result["objective"] == pytest.approx(exact, abs=1e-14)


def test_each_run_stops_at_the_tolerance(nestopt, returns, read):
    nestopt(f"{SOLVE} method.step=0.1 budget.tolerance=1e-5 runs=3 records=1e3")
    result = read("fit/result.json")
    assert result["status"] == "converged" and result["samples"] < 1000 * 100 / 2
    for run in "012":
        rows = [row for row in read("fit/trace.csv") if row["run"] == run]
        assert float(rows[-1]["gradient_mapping"]) <= 1e-5 < float(rows[-2]["gradient_mapping"])


@pytest.mark.parametrize(
    ("problem", "file", "names"),
    [
        ("mean_deviation", "returns.csv", ["Bonds", "Gold", "Oil"]),
        ("classification problem.loss=logistic_difference data.features=3", "mail.txt", "123"),
        ("tilted_erm data.label=Sick", "people.csv", ["Age", "Dose"]),
        ("kl_dro data.intercept=true", "mail.txt", ["1", "2", "intercept"]),
        ("policy_evaluation", "chain.npz", ["x1", "x2"]),
    ],
)
@pytest.mark.parametrize("certify", ["true", "false"])
def test_every_problem_reads_its_file(nestopt, returns, read, problem, file, names, certify):
    examples = [(2 if a + b > 0 else 4, a, b) for a, b, _ in returns]
    Path("mail.txt").write_text("".join("{} 1:{} 2:{}\n".format(*row) for row in examples))
    rows = ("{},{},{}\n".format(*row) for row in examples)
    Path("people.csv").write_text("Sick,Age,Dose\n" + "".join(rows))
    np.savez("chain.npz", **random_mdp(20, 2, 2, 0)._asdict())
    outcome = nestopt(
        f"solve problem={problem} data.path={file} budget.samples=500 out=fit",
        [f"certify={certify}"],
    )
    # The classes are separable, and only tilted_erm has no penalty to hold its weights.
    assert read("fit/result.json")["solved"] == (certify == "true" and "tilted" not in problem)
    assert outcome.status == 0, outcome.err
    assert [row["name"] for row in read("fit/weights.csv")] == list(names)
    assert read("fit/result.json")["objective"] < float(read("fit/trace.csv")[0]["objective"])


def test_reader_options_and_notes_pass_through(nestopt, returns, read):
    text = Path("returns.csv").read_text().replace(f"02-02,{returns[32, 0]}", "02-02,-99.99")
    Path("returns.csv").write_text(text)
    outcome = nestopt(f"{QUICK} data.first=2020-02 data.last=202003 data.missing=drop_rows")
    data = read("fit/result.json")["data"]
    assert data["shape"] == [29 + 31 - 1, 3] and data["dates"] == [20200201, 20200331]
    assert "Dropped 1 of 60 rows" in data["notes"][0] and data["notes"][0] in outcome.err


@pytest.mark.parametrize("name", ["my returns (1), é=$\\x$.csv", "${x}.csv", "2020", "株.csv"])
def test_a_path_is_taken_as_typed(nestopt, returns, read, name):
    Path("returns.csv").rename(name)
    assert nestopt(QUICK, [f"data.path={name}", f"out='{name} fit'"])[::2] == (0, "")
    assert read(f"{name} fit/result.json")["data"]["path"] == name


def test_column_names_stay_text(nestopt, returns, read):
    names = ["=SUM(A1:A9)", "-2+3*B2", '@a, "b" <i>$\\x$']
    with Path("returns.csv").open("w", newline="") as file:
        csv.writer(file).writerows([names, *returns.tolist()])
    assert nestopt(QUICK).status == 0
    assert [row["name"] for row in read("fit/weights.csv")] == [f"'{name}" for name in names]
    assert read("fit/result.json")["columns"] == names


def test_a_diverged_run_fails_and_replaces_no_result(nestopt, returns, read):
    outcome = nestopt(f"{SOLVE} method.step=1e3")
    assert outcome.status == 1 and "diverged" in outcome.err and "smaller step" in outcome.err
    assert read("fit/result.json")["status"] == "diverged" and not Path("fit/weights.csv").exists()
    nestopt(QUICK)
    before = snapshot("fit")
    assert nestopt(f"{SOLVE} method.step=1e3").status == 1
    assert snapshot("fit") == before and read("fit/diverged/result.json")["status"] == "diverged"


def test_an_infeasible_run_fails_and_replaces_no_result(nestopt, returns, read):
    Path("own.py").write_text(OWN_METHOD)
    nestopt(f"{SOLVE} problem=mean_deviation")
    before, proof = snapshot("fit"), read("fit/result.json")["certificate"]
    assert proof["holds"] and (proof["finding"], proof["measure"]) == ("optimum", "duality gap")
    outcome = nestopt(f"{QUICK} problem=mean_deviation method=own.py:Stray")
    assert outcome.status == 1 and "infeasible" in outcome.out and snapshot("fit") == before
    assert read("fit/infeasible/result.json")["status"] == "infeasible"
    assert not Path("fit/infeasible/weights.csv").exists()


@pytest.mark.parametrize(("fault", "status"), [(KeyboardInterrupt, 130), (OSError("full"), 2)])
def test_a_failure_while_writing_keeps_the_result(nestopt, returns, monkeypatch, fault, status):
    def fail(*arguments):
        raise fault

    nestopt(QUICK)
    before = snapshot("fit")
    monkeypatch.setattr("nestopt.cli.solve.weights_csv", fail)
    assert nestopt(f"{QUICK} seed=1").status == status
    assert snapshot("fit") == before and len(list(Path("fit").iterdir())) == len(before)


@pytest.mark.parametrize("file", ["weights.csv", "result.json"])
def test_a_run_goes_on_from_given_weights(nestopt, returns, read, file):
    nestopt(QUICK)
    reached = read("fit/result.json")["objective"]
    assert nestopt(f"{QUICK} start=fit/{file} data.columns=Oil,Gold,Bonds").status == 0
    assert float(read("fit/trace.csv")[0]["objective"]) == pytest.approx(reached, abs=1e-14)


def test_ctrl_c_keeps_the_result_so_far_and_any_earlier_one(nestopt, returns, read):
    Path("own.py").write_text(OWN_METHOD)
    line = f"{SOLVE} method=own.py:Impatient method.step=0.1"
    outcome, result = nestopt(line), read("fit/result.json")
    assert outcome.status == 130 and "start=fit/weights.csv" in outcome.err
    assert (result["status"], result["steps"], result["solved"]) == ("interrupted", 7, False)
    nestopt(QUICK)
    before = snapshot("fit")
    assert nestopt(line).status == 130 and snapshot("fit") == before
    assert read("fit/interrupted/result.json")["x"] == result["x"]


def test_a_classifier_is_scored_on_a_second_file(nestopt, returns, read):
    labels = returns[:, 0] + 0.3 * returns[:, 2] > 1
    table = np.column_stack([returns[:, :2], labels])
    for name, part in (("a.csv", table[:60]), ("b.csv", table[60:])):
        np.savetxt(name, part, delimiter=",", header="u,v,label", comments="")
    keys = "data.path=a.csv data.test=b.csv data.intercept=true problem.loss=logistic out=fit"
    outcome, result = nestopt(f"solve problem=classification {keys}"), read("fit/result.json")
    right = (returns[:, :2] @ result["x"][:2] + result["x"][2] > 0) == labels
    assert (result["accuracy"], result["test_accuracy"]) == (right[:60].mean(), right[60:].mean())
    assert result["x"][2] < 0 and f"{result['test_accuracy']:.4f}" in outcome.out


@pytest.mark.parametrize("asked", ["compiled", "auto"])
def test_the_engine_that_ran_is_reported(nestopt, returns, read, monkeypatch, recwarn, asked):
    Path("own.py").write_text(OWN_LEVEL)
    monkeypatch.setattr("nestopt.cli.command_runner.choose_engine", lambda *arguments: "compiled")
    outcome = nestopt(f"{QUICK} problem=own.py:plain engine={asked}")
    assert outcome.status == 0 and read("fit/result.json")["engine"] == "array"
    assert outcome.err.count("falls back to array") == (asked == "compiled") and not recwarn.list


def test_a_run_that_makes_no_progress_is_flagged(nestopt, returns):
    outcome = nestopt(f"{SOLVE} method=smvr_np method.step=100 budget.steps=50")
    assert outcome.status == 0 and "objective did not fall" in outcome.err


def test_a_pilot_step_that_diverges_is_halved(nestopt, returns, read, monkeypatch):
    def too_bold(*arguments, **how):
        return replace(search_step(*arguments, **how), step=3.2)

    monkeypatch.setattr("nestopt.solving.method_run.search_step", too_bold)
    outcome, result = nestopt(f"{SOLVE} method=civr budget.passes=30"), read("fit/result.json")
    assert outcome.status == 0 and "start again" in outcome.err
    assert result["step"] == 3.2 / 2 ** result["pilot"]["halvings"] < 3.2


@pytest.mark.parametrize(
    ("passes", "cached", "chosen"),
    [(1, True, "array"), (200, True, "compiled"), (200, False, "array"), (1e4, False, "compiled")],
)
def test_the_kernels_are_used_where_they_pay(nestopt, returns, monkeypatch, passes, cached, chosen):
    monkeypatch.setattr(jit, "is_cached", lambda: cached)
    runner, choice = (
        MethodRunner(Budget(passes=passes)),
        MethodChoice("smvr", get_method("smvr"), False),
    )
    assert compile_cost.choose_engine(runner, mean_variance(returns), [choice]) == chosen


def test_the_cache_is_seen_once_the_kernels_are_loaded():
    from nestopt.kernels.interpreter import machine

    machine()
    assert jit.is_cached()


def test_a_terminal_gets_progress_and_word_of_the_compile(nestopt, returns, monkeypatch):
    assert nestopt(f"{QUICK} engine=compiled").err == ""
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    shown = nestopt(f"{QUICK} engine=compiled").err
    assert "20 s" in shown and "0%|" in shown


def test_a_small_run_loads_no_heavy_package(tmp_path, returns):
    script = (
        f"import sys; from nestopt.cli.main import main; assert main({QUICK.split()}) == 0; "
        "assert not {'numba', 'snakemake', 'jax', 'pandas', 'requests'} & sys.modules.keys()"
    )
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)


@pytest.mark.parametrize(
    "name",
    [
        "industry30",
        "industry49, codes set to 0",
        "industry38 substitute, 10000 days",
        "industry38 substitute, 2552 days",
    ],
)
def test_with_no_step_it_reaches_the_reference(
    nestopt, read, mirror, reference_values, reference_returns, name
):
    entry = reference_values["mean_variance"][name]
    if "substitute" in name:
        values = reference_returns("mean_variance", name)
        np.savetxt("returns.csv", values, fmt="%.2f", delimiter=",")
        data = []
    else:
        (path,) = mirror.glob(f"french/{entry['shape'][1]}_Industry*")
        window = [f"data.first={entry['first_day']}", f"data.last={entry['last_day']}"]
        data = [f"data.path={path}", *window, "data.missing=zero"]
    assert nestopt(f"{SOLVE} method=civr budget.passes=100 engine=compiled", data).status == 0
    result = read("fit/result.json")
    assert result["data"]["shape"] == entry["shape"]
    assert result["objective"] == pytest.approx(entry["optimum"], abs=1e-8, rel=0)
