"""Posteriors found with no Markov chain, and with none of the models' code."""
