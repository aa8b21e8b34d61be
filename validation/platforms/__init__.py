"""rjres on platforms other than the one that CI has: `make platforms`, on Debian for x86-64."""
