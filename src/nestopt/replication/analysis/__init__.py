"""Figures, tables, verdicts and the report, from stored runs."""
