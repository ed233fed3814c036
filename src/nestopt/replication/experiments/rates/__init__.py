"""Measured convergence rates, to set beside the published bounds."""
