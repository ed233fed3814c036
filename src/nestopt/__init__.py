"""Stochastic compositional optimization."""
