"""Fetching, grading and preparing the data sets of the papers."""
