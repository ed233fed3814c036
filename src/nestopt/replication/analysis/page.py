"""A notebook's way in to its experiment's results, and out to its figures and tables."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from IPython.display import Image, Markdown, display

from nestopt.errors import NestoptError, unknown
from nestopt.replication import formats, grades
from nestopt.replication.analysis.convergence import Metric, convergence
from nestopt.replication.analysis.figure import Sheet, save
from nestopt.replication.analysis.results import Results, read_all
from nestopt.replication.analysis.tables import Table, latex_text, markdown_text
from nestopt.replication.files import write_text
from nestopt.replication.planning.job import Job
from nestopt.replication.planning.output_config import PageConfig
from nestopt.replication.planning.plan import Options
from nestopt.replication.provenance.record import SUFFIX, read_record
from nestopt.replication.stored.caption_file import CAPTION_SUFFIX, Caption, SettingsTable

ON_SETTINGS = (
    "These are the settings of the runs, which `config/experiment/` defines. Tuning uses other "
    "seeds than the figure, and minimises the mean logarithm of a metric over the budget. *Edge* "
    "marks a winner at an end of its grid. `explore.ipynb` shows single runs, and runs them again."
)


class Page:
    """The workflow passes `job`. Opened by hand, a notebook reads the results of a scale, and of a
    variant or the study. It saves under `results/scratch/`, and never over an audited figure."""

    def __init__(
        self, experiment: str, job: str | None = None, scale: str = "default", variant: str = ""
    ) -> None:
        stored = Job.read(job).config if job else _as_last_run(experiment, scale, variant)
        self._config = formats.parse(PageConfig, stored, f"The config of {experiment}")
        if self._config["name"] != experiment:
            raise NestoptError(f"This is the notebook of {self._config['name']}. Tell Page so.")
        self._folder = Path(self._config["folder"] if job else "results/scratch")
        self._results = read_all(self._config["experiments"])

    def results(self, experiment: str | None = None) -> Results:
        """This experiment's results, or those of one that it `uses`."""
        name = experiment or self._config["name"]
        if name not in self._results:
            raise unknown("experiment for this notebook", name, self._results)
        return self._results[name]

    @property
    def caption(self) -> str:
        """The one in the experiment's config."""
        return self._config["caption"]

    def measurement(self, name: str) -> Any:
        return self.results().measurements[name]

    def save_figure(
        self, sheet: Sheet, name: str | None = None, caption: str | None = None
    ) -> Image:
        """Write the PDF, the PNG, the plotted numbers and the caption."""
        stem = self._stem("figures", self._config["figures"], name)
        figure = sheet.finish(" ".join(self._warnings()))
        save(figure, stem.with_suffix(".png"), stem.with_suffix(".pdf"))
        write_text(stem.with_suffix(".csv"), sheet.numbers().csv())
        self._write_caption(stem, "figure", caption)
        return Image(stem.with_suffix(".png").read_bytes())

    def save_convergence(
        self, metrics: Sequence[Metric], cost: str = "samples", columns: int | None = None
    ) -> None:
        """Save and show the usual figure of these metrics, and the settings behind it."""
        results = self.results()
        figure = self.save_figure(convergence(results, metrics, cost, columns))
        display(figure, Markdown(ON_SETTINGS), results.settings())

    def save_table(
        self, table: Table, name: str | None = None, caption: str | None = None
    ) -> Table:
        """Write the table as Markdown, LaTeX and CSV, and its caption."""
        stem = self._stem("tables", self._config["tables"], name)
        about = self._write_caption(stem, "table", caption)
        warnings = self._warnings()
        if about.grade in grades.STAND_INS:
            warnings.append(f"{about.grade.upper()} DATA.")
        text = " ".join([about.caption.strip(), *warnings])
        heading = f"# {markdown_text(about.title)}\n\n{markdown_text(text)}\n\n"
        write_text(stem.with_suffix(".md"), heading + table.markdown())
        float_lines = [r"\begin{table}", r"\centering\small", rf"\caption{{{latex_text(text)}}}"]
        float_lines.append(rf"\label{{tab:{re.sub(r'[^A-Za-z0-9]+', '-', about.name)}}}")
        write_text(
            stem.with_suffix(".tex"), "\n".join([*float_lines, table.latex() + "\\end{table}\n"])
        )
        write_text(stem.with_suffix(".csv"), table.csv())
        return table

    def _stem(self, kind: str, declared: list[str], name: str | None) -> Path:
        if not declared or (name or declared[0]) not in declared:
            raise NestoptError(f"List {name or 'it'} under `{kind}` in the experiment's config.")
        return self._folder / (name or declared[0])

    def _reduced(self) -> str | None:
        return next((each.reduced for each in self._results.values() if each.reduced), None)

    def _changed(self) -> str | None:
        if rebuilt := self._config.get("rebuilt"):
            values = "; ".join(f"{setting}: {value}" for setting, value in rebuilt.items())
            return (
                f"Rebuilt reading ({values}). A search found it, so it does not show what the "
                "authors ran."
            )
        if not self._config.get("changed"):
            return None
        changes = "; ".join(self._config["changed"])
        return f"Variant {self._config['variant']['name']}, not the paper's setting ({changes})."

    def _warnings(self) -> list[str]:
        warnings = []
        has_banner = all(each.layout.get("banner", True) for each in self._results.values())
        if has_banner and (changed := self._changed()):
            warnings.append(changed)
        if reduced := self._reduced():
            warnings.append(f"Reduced scale: {reduced}")
        return warnings

    def _write_caption(self, stem: Path, kind: str, text: str | None) -> Caption:
        with_runs = [results for results in self._results.values() if results.runs]
        data = {each.data(p)["name"]: each.data(p) for each in with_runs for p in each.panels}
        table = self.results().settings() if self.results().runs else None
        caption = Caption(
            name=stem.relative_to(self._folder).as_posix(),
            kind=kind,
            title=self._config["title"],
            caption=text or self._config["caption"],
            deviations=self._config["deviations"],
            reduced=self._reduced(),
            variant=self._changed(),
            grade=grades.worst(each["grade"] for each in data.values()),
            data=list(data.values()),
            settings=SettingsTable(table.header, table.rows) if table else None,
            curves=[summary for each in with_runs for summary in each.summaries()],
        )
        formats.write(stem.with_suffix(CAPTION_SUFFIX), caption)
        return caption


def _as_last_run(experiment: str, scale: str, variant: str) -> dict[str, Any]:
    """The config of the job that ran the notebook, from its record."""
    if Path.cwd().name == "notebooks":
        os.chdir("..")
    folder = Options(scale, variant=variant).figures
    for path in sorted(Path(folder).glob(f"*/*{SUFFIX}")):
        config = read_record(path).config
        if (config.get("name"), config.get("folder")) == (experiment, folder):
            return config
    raise NestoptError(
        f"{folder}/ holds nothing of {experiment}. Make its figure or table with snakemake first."
    )
