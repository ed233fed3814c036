"""What runs again, what is refused, and what a killed run leaves."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import pytest

from nestopt.replication.files import write_json
from nestopt.replication.planning.job import Job
from nestopt.replication.provenance.audit import audit
from nestopt.replication.provenance.record import read_record
from nestopt.replication.workflow.records import Records

DRAWN = {"figures/mine/fig1.pdf", "figures/report.html"}
JUDGED = {*DRAWN, "figures/verdicts.json"}
C_SAGA = "results/default/mine/c_saga/all.runs.npz"


def test_a_second_run_does_nothing(project):
    assert "Nothing to be done" in project.snakemake()


@pytest.mark.parametrize(
    ("name", "old", "new", "expected"),
    [
        ("notebooks/mine.ipynb", "[GAP, MAPPING]", "[GAP]", DRAWN),
        ("src/nestopt/replication/analysis/figure.py", "2.15", "2.2", DRAWN),
        ("config/experiment/mine.yaml", "A <b>", "Another <b>", DRAWN),
        ("config/experiment/mine.yaml", "{step: 0.01}", "{step: 0.02}", {C_SAGA, *JUDGED}),
        ("src/nestopt/methods/c_saga.py", "2 / 3", "1 / 2", {C_SAGA, *JUDGED}),
        ("src/nestopt/methods/smvr.py", "rate(0.1)", "rate(0.2)", set()),
    ],
)
def test_an_edit_reruns_only_what_depends_on_it(project, name, old, new, expected):
    project.edit(name, old, new)
    assert project.pending() == expected


def copied_from_a_cluster(project):
    """Without Snakemake's notes, and with every result older than all that it was made from."""
    shutil.rmtree(project.folder / ".snakemake")
    order = [
        "figures",
        "results/default/mine/c",
        "results/default",
        "results/data/i",
        "results",
        "",
    ]
    for path in project.folder.rglob("*"):
        name = path.relative_to(project.folder).as_posix()
        date = 1e9 + 100 * next(k for k, start in enumerate(order) if name.startswith(start))
        os.utime(path, (date, date))
    return project


def test_a_copied_folder_reruns_just_what_an_edit_affects(project):
    assert "Nothing to be done" in copied_from_a_cluster(project).snakemake()
    project.edit("src/nestopt/methods/c_saga.py", "2 / 3", "1 / 2")
    assert copied_from_a_cluster(project).pending() == {C_SAGA, *JUDGED}
    project.edit("src/nestopt/methods/c_saga.py", "1 / 2", "2 / 3")
    project.edit("config/experiment/mine.yaml", "{step: 0.01}", "{step: 0.02}")
    assert copied_from_a_cluster(project).pending() == {C_SAGA, *JUDGED}
    numbers = (project.folder / "figures/mine/fig1.csv").read_bytes()
    project.snakemake()
    assert (project.folder / "figures/mine/fig1.csv").read_bytes() != numbers
    assert audit(project.folder / "figures/report.html").ok


def test_a_copied_folder_takes_a_better_file_from_the_mirror(project, mirror):
    project.environment["NESTOPT_MIRROR"] = str(mirror.resolve())
    assert "results/data/sources/french10.json" in copied_from_a_cluster(project).pending()


@pytest.mark.parametrize(
    ("name", "is_current"),
    [
        ("config/config.yaml", True),
        ("notebooks/mine.ipynb", False),
        ("figures/mine/fig1.csv", False),
        ("figures/mine/fig1.provenance.json", False),
        (C_SAGA, False),
        (C_SAGA.replace(".npz", ".provenance.json"), False),
    ],
)
def test_a_job_is_current_only_with_its_own_inputs_outputs_and_records(
    project, monkeypatch, name, is_current
):
    monkeypatch.chdir(project.folder)
    job = Job.read(read_record(Path("figures/mine/fig1.provenance.json")).job)
    assert Records().are_current(job) and not Records().are_current(replace(job, digest="other"))
    with Path(name).open("a") as file:
        file.write(" ")
    assert Records().are_current(job) == is_current


def test_a_users_plot_settings_reach_no_figure(project, finished):
    settings = "text.usetex: True\naxes.facecolor: red\nsavefig.bbox: tight\nfont.family: serif\n"
    (project.folder / "matplotlibrc").write_text(settings)
    project.environment["MPLBACKEND"] = "module://absent"
    project.snakemake("-f", "figures/mine/fig1.png")
    for name in ("figures/mine/fig1.png", "figures/mine/fig1.pdf"):
        assert (project.folder / name).read_bytes() == (finished.folder / name).read_bytes()


def test_stand_ins_are_named_stamped_and_not_judged(finished):
    assert "industry10_2021 (synthetic)" in finished.printed
    (verdict,) = json.loads((finished.folder / "figures/verdicts.json").read_text())
    assert (verdict["verdict"], verdict["grade"]) == ("not tested", "synthetic")
    caption = json.loads((finished.folder / "figures/mine/fig1.caption.json").read_text())
    assert caption["grade"] == "synthetic"


def test_strict_mode_and_publishing_refuse_stand_ins(project):
    assert "not published" in project.snakemake("reference", fails=True)
    assert not (project.folder / "figures/reference").exists()
    assert "NESTOPT_MIRROR" in project.snakemake("--config", "strict=true", fails=True)


def test_a_better_file_in_the_mirror_is_used_by_the_next_run(project, mirror):
    project.environment["NESTOPT_MIRROR"] = str(mirror.resolve())
    project.snakemake("results/data/industry10_2021.npz")
    record = project.folder / "results/data/industry10_2021.provenance.json"
    assert json.loads(record.read_text())["grade"] == "pinned"


@pytest.mark.parametrize(
    ("old", "new", "arguments", "message"),
    [
        ("records:", "recods:", [], "records"),
        ("{step: 0.01}", "{stepp: 0.01}", [], "stepp"),
        ("industry10_2021", "industry11_2021", [], "industry10_2021"),
        ("", "", ["--config", "scael=smoke"], "scale"),
    ],
)
def test_a_misspelt_key_is_named_and_nothing_is_lost(project, old, new, arguments, message):
    project.edit("config/experiment/mine.yaml", old, new)
    printed = project.snakemake(*arguments, fails=True)
    assert message in printed and "Traceback" not in printed
    assert audit(project.folder / "figures/report.html").ok


STALLING = """
import time
from dataclasses import dataclass
from pathlib import Path

from nestopt.methods.c_saga import CSaga


@dataclass
class Stalling(CSaga):
    def plan(self, oracle, state):
        Path("started").touch()
        while Path("stall").exists():
            time.sleep(0.1)
        return super().plan(oracle, state)
"""


def test_a_run_killed_in_mid_job_resumes(project):
    (project.folder / "stalling.py").write_text(STALLING)
    (project.folder / "stall").touch()
    project.edit(
        "config/experiment/mine.yaml", "{step: 0.01}", "{step: 0.01, name: 'stalling.py:Stalling'}"
    )
    numbers = (project.folder / "figures/mine/fig1.csv").read_bytes()
    place = {"cwd": project.folder, "env": project.environment, "start_new_session": True}
    with subprocess.Popen(project.command(), stderr=subprocess.DEVNULL, **place) as run:
        try:
            while not (project.folder / "started").exists():
                assert run.poll() is None
                time.sleep(0.1)
            assert "Another run" in project.snakemake(fails=True)
        finally:
            os.killpg(run.pid, signal.SIGKILL)
    assert not (project.folder / C_SAGA).exists()
    (project.folder / "stall").unlink()
    project.snakemake()
    assert (project.folder / "figures/mine/fig1.csv").read_bytes() == numbers
    assert audit(project.folder / "figures/report.html").ok


def test_a_clean_run_gives_the_same_bytes(project, finished):
    for name in ("results", "figures", ".snakemake"):
        shutil.rmtree(project.folder / name)
    project.snakemake("figures/mine/fig1.pdf")
    for suffix in ("pdf", "png", "csv"):
        name = f"figures/mine/fig1.{suffix}"
        assert (project.folder / name).read_bytes() == (finished.folder / name).read_bytes()


@pytest.mark.parametrize(
    "name",
    [
        "figures/mine/fig1.csv",
        "notebooks/mine.ipynb",
        "results/default/notebooks/mine.ipynb",
        C_SAGA,
        "results/default/mine/c_saga/all.runs.provenance.json",
        "results/default/mine/civr/all.tuning.json",
        "results/default/mine/optimum.json",
        "results/data/industry10_2021.npz",
        "results/data/sources/french10.json",
        "src/nestopt/methods/civr.py",
    ],
)
def test_the_audit_names_one_changed_byte(project, name):
    shutil.rmtree(project.folder / ".snakemake")
    content = bytearray((project.folder / name).read_bytes())
    content[len(content) // 2] ^= 1
    (project.folder / name).write_bytes(content)
    done = project.run([sys.executable, "-m", "nestopt", "audit", "figures/mine/fig1.pdf"])
    assert done.returncode == 1
    assert name.removeprefix("src/") in done.stdout.rsplit("\n\n", 1)[-1]


def test_the_report_escapes_text_and_needs_no_other_file(finished):
    page = (finished.folder / "figures/report.html").read_text()
    assert "&lt;script&gt;" in page
    for markup in ("<script>", "<b>caption", "<i>Panel", "<u>", "<em>", 'src="http', "<link"):
        assert markup not in page
    assert page.index('id="overview"') < page.index("data:image/png")


def test_snakemakes_own_report_works(project):
    project.snakemake("--report", "snakemake.html")
    assert "fig1.png" in (project.folder / "snakemake.html").read_text()


def test_the_report_takes_what_the_run_does_not_test_from_the_published_study(project):
    verdicts = json.loads((project.folder / "figures/verdicts.json").read_text())
    verdicts[0] |= {"verdict": "not reproduced", "comparisons": {"hold": 5, "fail": 1}}
    reading = {"reading": "batch: 1", "values": {"batch": "1"}, "overrides": [], "parts": []}
    reading |= {"counts": True, "holds": True}
    reading |= dict.fromkeys(["verdict", "fresh_verdict"], "reproduced")
    study = {"standing": "depends", "decided_by": [], "explanation": "", "flips": [], "parts": []}
    verdicts = [each | study | {"settings": {}, "readings": [reading]} for each in verdicts]
    write_json(project.folder / "figures/reference/study/verdicts.json", verdicts)
    assert project.pending() == {"figures/report.html"}
    project.snakemake()
    overview, rest = (project.folder / "figures/report.html").read_text().split("</section>", 1)
    assert "5 of 6, published study" in overview and "not searched" in overview
    figure = rest[rest.index('<section id="mine/fig1">') : rest.index("</section>")]
    assert 'id="M1"' in figure and "<td>batch: 1</td><td>yes</td>" in figure
    targets = re.findall(r'href="#([^"]+)"', overview + rest)
    assert targets and all(f'id="{target}"' in overview + rest for target in targets)


def test_make_prints_progress_and_findings_or_the_error(project):
    quietly = [sys.executable, "-m", "nestopt.replication.workflow.make_command", "--cores", "1"]
    (project.folder / "figures/report.html").unlink()
    done = project.run(quietly)
    lines = done.stdout.splitlines()
    assert done.returncode == 0 and len(lines) < 18 and lines[-1] == "Open figures/report.html"
    assert done.stdout.count("industry10_2021") == 1 and "under equal tuning" in done.stdout
    project.edit("config/experiment/mine.yaml", "passes: 4", "pases: 4")
    failed = project.run(quietly)
    assert failed.returncode == 1 and "Did you mean 'passes'" in failed.stdout


def test_make_does_without_a_home_cache_that_cannot_be_written(project):
    project.environment["XDG_CACHE_HOME"] = str(project.folder / "Snakefile/no_folder")
    done = project.run(
        [sys.executable, "-m", "nestopt.replication.workflow.make_command", "--cores", "1"]
    )
    assert done.returncode == 0, done.stdout


LEAVING = """
from nestopt import FOREVER, Method, MiniBatch, Steps


class Leaving(Method):
    def plan(self, oracle, state):
        yield Steps.repeat(FOREVER, MiniBatch(8), lambda oracle, state, gradient: state.x / 2)
"""


def test_a_method_that_leaves_the_constraint_stops_its_job(project):
    (project.folder / "leaving.py").write_text(LEAVING)
    project.edit("config/experiment/mine.yaml", "mean_variance", "mean_deviation")
    project.edit("config/experiment/mine.yaml", "{step: 0.01}", "{name: 'leaving.py:Leaving'}")
    assert "An iterate is infeasible" in project.snakemake(C_SAGA, fails=True)
