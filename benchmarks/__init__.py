"""Ratios of time and memory, each measured within one run. See docs/performance.md."""
