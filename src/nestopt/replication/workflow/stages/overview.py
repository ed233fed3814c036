"""Draws the standings."""

from pathlib import Path

from nestopt.replication import formats
from nestopt.replication.analysis.figure import save
from nestopt.replication.analysis.study_pictures import overview, specification_curve, summary
from nestopt.replication.planning.job import Job
from nestopt.replication.planning.output_config import OutputConfig
from nestopt.replication.stored.verdict_file import StudyVerdict


def execute(job: Job) -> None:
    stored = formats.read(list[StudyVerdict], Path(job.inputs[0]))
    verdicts = {each.id: each for each in stored if not each.theory}
    pdf, png, short, *curves = map(Path, job.outputs[:-1])
    reduced = job.config_as(OutputConfig)["scale"].reduced
    note = f"Reduced scale: {reduced}" if reduced else ""
    save(overview(list(verdicts.values()), note), png, pdf)
    save(summary(list(verdicts.values()), note), short)
    for path in curves:
        save(specification_curve(verdicts[path.stem], note), path)
