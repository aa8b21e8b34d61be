"""Claim lists, whose payments or totals to date are added up into a triangle."""
