"""Draws the standings."""

from pathlib import Path

from nestopt.replication.analysis.figure import save
from nestopt.replication.analysis.study_pictures import overview, specification_curve
from nestopt.replication.files import read_json
from nestopt.replication.planning.job import Job


def execute(job: Job) -> None:
    verdicts = {each["id"]: each for each in read_json(Path(job.inputs[0])) if not each["theory"]}
    pdf, png, *curves = map(Path, job.outputs[:-1])
    reduced = job.config["scale"]["reduced"]
    note = f"Reduced scale: {reduced}" if reduced else ""
    save(overview(list(verdicts.values()), note), png, pdf)
    for path in curves:
        save(specification_curve(verdicts[path.stem], note), path)
