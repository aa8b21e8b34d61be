"""Runs one model's chains: pooling, convergence and the choice of curve."""
