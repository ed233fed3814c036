"""Numba kernels. Each computes what the array engine computes, faster."""
