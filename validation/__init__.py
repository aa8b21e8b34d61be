"""What the tests and the benchmarks share: sample data, exact posteriors, the manual's figures."""

from pathlib import Path

ROOT = Path(__file__).parents[1]
