"""All that a notebook of your own needs. docs/figures.md describes these names."""

from nestopt.replication.analysis.convergence import Metric, convergence, usual_metrics
from nestopt.replication.analysis.final_values import FinalValues
from nestopt.replication.analysis.page import Page
from nestopt.replication.analysis.tables import Table

__all__ = ["FinalValues", "Metric", "Page", "Table", "convergence", "usual_metrics"]
