"""The tracked workflow, without running its jobs."""

import json
import re
from pathlib import Path

import pytest
import yaml

from nestopt.replication.analysis.generated_docs import refreshed
from nestopt.replication.provenance.audit import audit

ROOT = Path(__file__).parents[2]
REFERENCE = ROOT / "figures/reference"


def test_one_figure_runs_only_its_own_jobs(whole):
    pending = whole.pending("figures/nested_spider/fig4.pdf")
    runs = {name for name in pending if name.startswith("results/default/nested_spider_fig4/")}
    data = {"results/data/sources/french38_recent.json", "results/data/industry38_short.npz"}
    assert len(runs) == 5
    assert pending - runs == {"figures/nested_spider/fig4.pdf", *data}


def test_the_full_scale_has_every_figure_and_table(whole):
    printed = whole.snakemake("--dry-run", "--config", "scale=full")
    figures = {"vrsc_pg": 2, "civr": 1, "nested_spider": 4, "smvr": 4}
    tables = {"vrsc_pg": 1, "civr": 1, "smvr": 3}
    for counts, name in ((figures, "fig{}.pdf"), (tables, "table{}.tex")):
        for paper, count in counts.items():
            for number in range(1, count + 1):
                assert f"figures/full/{paper}/{name.format(number)}" in printed


def test_the_conda_environment_has_the_locked_versions():
    lock = (ROOT / "requirements.lock").read_text()
    pins = re.findall(r"^([a-z0-9].*==.*) \\$", lock, re.MULTILINE)
    conda = yaml.safe_load((ROOT / "environment.yml").read_text())
    assert conda["dependencies"][-1]["pip"] == [*pins, "--editable ."]
    assert len(re.findall(r"==.* \\\n +--hash=sha256:", lock)) == lock.count("\n") - lock.count(
        "\n "
    )
    assert "://" not in lock


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_notebooks_are_tracked_without_outputs(path):
    code = [cell for cell in json.loads(path.read_text())["cells"] if cell["cell_type"] == "code"]
    assert code and not any(cell["outputs"] or cell["execution_count"] for cell in code)


@pytest.mark.parametrize(
    "name",
    ["README.md", "docs/replication.md", "docs/maml.md", "docs/study.md"],
)
def test_the_write_up_has_the_numbers_of_the_reference(name):
    page = (ROOT / name).read_text(encoding="utf-8")
    assert "<!-- generated" in page
    assert refreshed(page, REFERENCE, ROOT) == page, "Run `make reference`."


@pytest.mark.parametrize("name", ["civr/fig1_cleaned", "smvr/fig1_batches"])
def test_the_figures_of_readings_can_be_asked_for(whole, name):
    assert f"figures/{name}.pdf" in whole.pending(f"figures/{name}.pdf")


def test_the_reference_is_whole():
    assert audit(REFERENCE / "verdicts.json").ok and audit(REFERENCE / "study/overview.png").ok


def test_no_published_winner_lies_on_the_edge_of_a_grid_of_ours():
    captions = [json.loads(path.read_text()) for path in REFERENCE.rglob("*.caption.json")]
    cells = [
        cell
        for each in captions
        if each["settings"]
        for row in each["settings"]["rows"]
        for cell in row
    ]
    edges = [
        edge
        for cell in cells
        for found in re.findall(r"\[edge: (.*)\]", cell)
        for edge in found.split(", ")
    ]
    assert edges and all(edge.endswith("(the grid is fixed)") for edge in edges)
