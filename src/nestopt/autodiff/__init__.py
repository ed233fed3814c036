"""Levels written as plain functions in `jax.numpy`. Importing this turns on JAX's float64."""

from nestopt.autodiff.jax_levels import deterministic, finite_sum, stream

__all__ = ["deterministic", "finite_sum", "stream"]
