"""Numba plumbing, and the one kernel that the levels call themselves."""
