"""How the methods did in the project's own backtests, whose benchmarks write the figures.

An accessor gives None for what has not been measured. Asked for a record with reported claims or
a benchmark, it falls back on one without, and the record's own fields say which it is. Of two
with the same data, it gives that on the later valuations, which nothing was tuned on.
"""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

FILE = Path(__file__).with_suffix(".json")

EARLIER, LATER = "1997", "1998-2007"
"""The year ends at which a record's books were valued."""

SCOPE = (
    "Real US books were reserved at those year ends, and scored on what was then paid and on the "
    "reserve a year later. A sound method holds 90% of outcomes in its 90% range, and its 99.5% "
    "point is passed once in 200. The standard formula was applied to dynamic's reserves."
)
EARLIER_SCOPE = (
    "Each method was fitted to 200 real US paid triangles as known at the end of 1997, and "
    "scored on what was then paid. A sound one holds 90% of outcomes in its central 90%, and its "
    "99.5% point is passed once."
)
ACCURACY_SCOPE = (
    "An error is the mean absolute one, as a share of premium. Booked is the insurers' own "
    "estimate. Dynamic had premium and reported claims, and the last three columns are its own."
)
TAIL_SCOPE = (
    "The last three of ten development years were hidden in 200 real US books, and projected. "
    "Three hidden years do not vouch for thirty."
)
NOT_COVERED = (
    "The tests cover annual books of one country, and no development past ten years. The dynamic "
    "model was tuned on the books of 1997, and not on the later valuations."
)


@dataclass(frozen=True)
class TrackRecord:
    """A method's range for all the later payments."""

    model: str
    triangles: int
    """Those that it could be fitted to."""
    inside_90: float
    """A share of all the triangles, so that a failed fit counts as a miss."""
    above_995: int
    below_005: int
    reported: bool = False
    """Whether it was given reported claims too."""
    valued: str = EARLIER


@dataclass(frozen=True)
class OneYearRecord:
    """A method's one-year loss, against the loss found by reserving again a year later."""

    model: str
    """A model, `merz_wuthrich` or `standard_formula`."""
    triangles: int
    """Those that it could be fitted to, at both dates."""
    above_995: int
    """How often the loss passed its capital."""
    inside_50: float | None
    inside_90: float | None
    """None for the standard formula, which gives no range."""
    capital_share: float | None
    """The median of its capital over its reserve."""
    reported: bool = False
    valued: str = EARLIER

    @property
    def tuned_on(self) -> bool:
        """Whether the model was tuned on these same books, which flatters it."""
        return (self.model, self.valued) == ("dynamic", EARLIER)

    @property
    def breach_rate(self) -> float:
        """The share of losses that passed the capital. A sound method's is 0.005."""
        return self.above_995 / self.triangles


@dataclass(frozen=True)
class TailRecord:
    """One way of projecting a tail, against what was paid in the hidden columns."""

    model: str
    """A model, or `no_tail`."""
    choice: str
    """A curve, a criterion that `auto` chooses by, or `average`; `none` for `no_tail`."""
    triangles: int
    ratio: float
    """Predicted over actual, each summed as shares of premium."""
    error: float
    """The mean absolute error, as a share of premium."""
    reported: bool = False
    benchmark: bool = False
    """Whether it was given the line's other books as `tail.benchmark`."""


@dataclass(frozen=True)
class Accuracy:
    """`dynamic`'s reserve in a group of the later valuations, beside two other estimates."""

    group: str
    valuations: int
    error: float
    chain_ladder_error: float
    booked_error: float
    """Each is a mean absolute error, as a share of premium."""
    ratio: float
    """Predicted over actual, each summed as shares of premium."""
    inside_90: float
    above_995: int


def accuracy() -> list[Accuracy]:
    """All the later valuations first, and then the groups whose failures those could hide."""
    return [Accuracy(**row) for row in _stored()["accuracy"]]


def earlier_records() -> dict[str, TrackRecord]:
    """Each method's run-off record on the paid triangles of 1997, where all were tested alike."""
    rows = (row for row in _rows("run_off", reported=False) if row["valued"] == EARLIER)
    return {row["model"]: TrackRecord(**row) for row in rows}


def run_off_record(model: str, reported: bool = False) -> TrackRecord | None:
    """The run-off record of a model, of `mack` or of `bootstrap`."""
    rows = {row["model"]: row for row in _rows("run_off", reported)}
    return TrackRecord(**rows[model]) if model in rows else None


def one_year_record(model: str, reported: bool = False) -> OneYearRecord | None:
    """The one-year record of a model, of `merz_wuthrich` or of `standard_formula`."""
    rows = {row["model"]: row for row in _rows("one_year", reported)}
    return OneYearRecord(**rows[model]) if model in rows else None


def tail_records(
    model: str, reported: bool = False, benchmark: bool = False
) -> dict[str, TailRecord]:
    """A model's record on hidden tails, by curve, by criterion and for `average`."""
    rows = _rows("tail", reported, benchmark)
    return {row["choice"]: TailRecord(**row) for row in rows if row["model"] == model}


def tail_record(
    model: str, choice: str, reported: bool = False, benchmark: bool = False
) -> TailRecord | None:
    """The record of one curve, criterion or `average`."""
    return tail_records(model, reported, benchmark).get(choice)


def no_tail_record() -> TailRecord | None:
    """The record of assuming that nothing is paid past the last column."""
    return tail_record("no_tail", "none")


def _rows(test: str, reported: bool, benchmark: bool = False) -> list[dict[str, Any]]:
    """The rows that had no more data than this, with the closest and then the latest last."""

    def given(row: dict[str, Any]) -> tuple[bool, bool]:
        return row.get("benchmark", False), row.get("reported", False)

    rows = (r for r in _stored()[test] if given(r)[0] <= benchmark and given(r)[1] <= reported)
    return sorted(rows, key=lambda row: (given(row), row.get("valued") == LATER))


@cache
def _stored() -> dict[str, list[dict[str, Any]]]:
    stored: dict[str, list[dict[str, Any]]] = json.loads(FILE.read_bytes())
    return stored
