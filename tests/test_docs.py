"""The manual's examples.

A page's `python` blocks run in order, as one script in an empty folder. On the pages in
WITH_COMMANDS, the `sh` blocks run there too, and a block whose first line names a file, such
as `# my_method.py`, is saved for them.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]
WITH_COMMANDS = ("data.md", "extending.md", "figures.md", "solve.md", "your-paper.md")
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
FILE_NAME = re.compile(r"# ([\w/]+\.(?:py|yaml))\n")


def blocks(page):
    return BLOCK.findall(page.read_text(encoding="utf-8"))


def links(page):
    """Each link within the project, as the file and the anchor that it names."""
    prose = re.sub(r"`[^`]*`", "", BLOCK.sub("", page.read_text(encoding="utf-8")))
    found = re.findall(r"\]\((?!\w+:)([^)#\s]*)#?([^)]*)\)", prose)
    return [(page.parent / file if file else page, anchor) for file, anchor in found]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text(encoding="utf-8")), re.M)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def run(command, folder):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = os.environ | {"PATH": path, "MPLBACKEND": "agg"}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, f"{command[-1]}\n{done.stdout[-2000:]}\n{done.stderr[-4000:]}"


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "python" in dict(blocks(page))], ids=lambda page: page.name
)
def test_the_examples_run(page, tmp_path):
    script = "\n".join(code for language, code in blocks(page) if language == "python")
    (tmp_path / "examples.py").write_text(script, encoding="utf-8")
    if page.name == "figures.md":  # its reader has a checkout
        run(["nestopt", "init"], tmp_path)
    last = max(place for place, (language, _) in enumerate(blocks(page)) if language == "python")
    for place, (language, code) in enumerate(blocks(page)):
        if place == last:
            run([sys.executable, "examples.py"], tmp_path)
        if page.name in WITH_COMMANDS and (named := FILE_NAME.match(code)):
            (tmp_path / named[1]).write_text(code, encoding="utf-8")
        elif page.name in WITH_COMMANDS and language == "sh":
            run(["sh", "-ec", code], tmp_path)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    assert [file for file, _ in links(page) if not file.exists()] == []
    assert [(file.name, at) for file, at in links(page) if at and at not in anchors(file)] == []


def test_the_index_leads_to_every_page():
    listed = {file.name for file, _ in links(ROOT / "docs/index.md")}
    assert {page.name for page in ROOT.glob("docs/*.md")} - listed == {"index.md"}


def test_the_reference_shows_the_help_of_every_command():
    usage = subprocess.check_output([sys.executable, "-m", "nestopt", "--help"], text=True)
    page = (ROOT / "docs/cli.md").read_text(encoding="utf-8")
    commands = re.findall(r"^    (\w+) ", usage, re.MULTILINE)
    assert sorted(re.findall(r"<!-- help: (\w+) -->", page)) == sorted(commands)
