"""What a segment's figures are called, which depends on what its triangle measures."""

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
    "Only paid claims by accident or underwriting period give a provision, capital or a template."
)
