"""Rewrites the manual's figures from the stored results."""

from validation.figures import rewrite_pages

rewrite_pages()
