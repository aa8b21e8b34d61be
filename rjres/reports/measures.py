"""What a segment's figures are called, by what its triangle measures and in which unit."""

from rjres.results.run import ModelResult, SegmentResult
from rjres.triangle.segment_data import Measure

RESERVE: dict[Measure, str] = {"paid": "Reserve", "reported": "IBNR", "count": "Claims yet to come"}
"""The projected amount."""

LATEST: dict[Measure, str] = {"paid": "Paid", "reported": "Reported", "count": "Claims to date"}
"""The latest diagonal."""

TRIANGLE: dict[Measure, str] = {
    "paid": "paid claims",
    "reported": "reported claims",
    "count": "claim counts",
}

NO_PROVISION = (
    "Only gross paid claims by accident or underwriting period give a provision, capital or a "
    "template."
)

SCALES = ("units", "thousands", "millions", "billions", "trillions", "quadrillions")


def overlaps(segment: SegmentResult) -> bool:
    """Whether it is paid claims that give no provision: by balance-sheet year, or not gross."""
    return segment.measure == "paid" and segment.reserve is not None and segment.solvency is None


def figure_of(segment: SegmentResult) -> str:
    """The name of its projected amount."""
    return "Projection" if overlaps(segment) else RESERVE[segment.measure]


def model_label(result: ModelResult) -> str:
    """Such as `odp, power`: the model, and its curve if it has one."""
    return f"{result.model}, {result.curve}" if result.curve else result.model


def in_scale(currency: str | None, thousands: int) -> str | None:
    """Such as `thousands of EUR`, for amounts that have been divided by 1,000 that many times."""
    return " of ".join(filter(None, (SCALES[thousands] if thousands else None, currency))) or None
