"""Reported claims and case reserves, beside the paid claims that they go with."""
