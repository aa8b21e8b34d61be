"""Claims reserves and Solvency II figures by reversible-jump MCMC."""

__version__ = "0.1.0"
