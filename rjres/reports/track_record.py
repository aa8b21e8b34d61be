"""How the models did in the project's own backtest. `benchmarks/backtest.py` writes the figures."""

import json
from dataclasses import dataclass
from pathlib import Path

FILE = Path(__file__).with_suffix(".json")

SCOPE = (
    "Each method was fitted to 200 real US paid triangles as known at the end of 1997, and "
    "scored on what was then paid. A sound one holds 90% of outcomes in its central 90%, and its "
    "99.5% point is passed once."
)
NOT_COVERED = (
    "That test covers one country and one era. It covers neither the tail past ten years nor the "
    "one-year view, and dynamic was designed on the same triangles. On short triangles of two "
    "slower lines, dynamic's mean was too low."
)


@dataclass(frozen=True)
class TrackRecord:
    model: str
    triangles: int
    """Those that it could be fitted to."""
    inside_90: float
    above_995: int
    below_005: int


def track_records() -> dict[str, TrackRecord]:
    return {row["model"]: TrackRecord(**row) for row in json.loads(FILE.read_bytes())}
