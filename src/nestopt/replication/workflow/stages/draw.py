"""Draws an experiment that has no notebook, or gives the final values of any figure."""

from nestopt.replication.analysis import final_values
from nestopt.replication.analysis.convergence import convergence, usual_metrics
from nestopt.replication.analysis.page import Page
from nestopt.replication.planning.job import Job
from nestopt.replication.planning.output_config import PageConfig


def execute(job: Job) -> None:
    config = job.config_as(PageConfig)
    page = Page(config["name"], job.digest)
    results = page.results()
    metrics = usual_metrics(results)
    for name in config["figures"]:
        cost = results.get(results.panels[0], results.curves[0]).about["axis"]
        page.save_figure(convergence(results, metrics, cost), name)
    for name in config["tables"]:
        title = config["title"].rstrip(".")
        caption = f"{title}. {final_values.CAPTION}" if title else final_values.CAPTION
        page.save_table(final_values.FinalValues(results, metrics), name, caption)
