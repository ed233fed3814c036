"""Draws an experiment that has no notebook, or gives the final values of any figure."""

from nestopt.replication.analysis import final_values
from nestopt.replication.analysis.convergence import convergence, usual_metrics
from nestopt.replication.analysis.page import Page
from nestopt.replication.planning.job import Job


def execute(job: Job) -> None:
    page = Page(job.config["name"], job.digest)
    results = page.results()
    metrics = usual_metrics(results)
    for name in job.config["figures"]:
        cost = results.get(results.panels[0], results.curves[0]).about["axis"]
        page.save_figure(convergence(results, metrics, cost), name)
    for name in job.config["tables"]:
        title = job.config["title"].rstrip(".")
        caption = f"{title}. {final_values.CAPTION}" if title else final_values.CAPTION
        page.save_table(final_values.FinalValues(results, metrics), name, caption)
