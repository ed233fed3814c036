"""Levels, problems, the counting oracle and the driver."""
