"""Runs and tunes the methods under the protocols of the papers."""
