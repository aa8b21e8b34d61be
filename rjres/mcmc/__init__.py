"""Seeding, convergence diagnostics and helpers that the kernels share."""
