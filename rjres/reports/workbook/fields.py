"""The columns of the sheets Segments and Origins, some of which only some runs have."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from rjres.reports.changes import STEPS
from rjres.reports.workbook.sheets import Column, Value
from rjres.results.run import SegmentResult


class RecordColumn(NamedTuple):
    column: Column
    path: str
    """Into a record, as in results.json."""

    def of(self, record: Any) -> Value:
        """None where the record lacks any part of the path."""
        for name in self.path.split("."):
            record = getattr(record, name, None)
        return record


def _amounts(parent: str, **headings: str) -> list[RecordColumn]:
    return [RecordColumn(Column(heading), parent + name) for name, heading in headings.items()]


PROVISION_FIELDS = (
    *_amounts("solvency.", undiscounted="Undiscounted claims", expenses="Expenses"),
    *_amounts("solvency.", discount="Less discount", best_estimate="Best estimate", scr="SCR"),
    *_amounts("solvency.", risk_margin="Risk margin"),
    *_amounts("solvency.", technical_provisions="Best estimate plus margin"),
    RecordColumn(Column("Duration in years", "score"), "solvency.duration"),
)

SEGMENT_FIELDS = (
    *_amounts("", case_reserves="Case reserves", ibnr="IBNR", unearned="Unearned"),
    *_amounts("booked.", amount="Booked", surplus="Surplus"),
    RecordColumn(Column("Booked percentile", "percent"), "booked.percentile"),
    *_amounts("risk_adjustment.", amount="IFRS 17 risk adjustment"),
    *_amounts("net.solvency.", undiscounted="Net undiscounted claims"),
    *_amounts("net.solvency.", best_estimate="Net best estimate", scr="Net SCR"),
    *_amounts("net.solvency.", risk_margin="Net risk margin"),
    *_amounts(
        "movement.",
        opening="Last close",
        **(STEPS | {"expected_payments": "Less expected payments"}),
    ),
    *_amounts("movement.", claims_development_result="Claims development result"),
)


def in_use(fields: Sequence[RecordColumn], records: Sequence[Any]) -> list[RecordColumn]:
    """All of the fields if any record has one of them, so that each keeps its column."""
    return list(fields) if any(field.of(record) for field in fields for record in records) else []


ORIGIN_COLUMNS = (
    *map(Column, ("Case reserves", "IBNR")),
    Column("Earned", "percent"),
    *map(Column, ("Unearned", "Net mean reserve")),
    *map(Column, ("Expected since the last close", "Paid since the last close")),
)


def origin_extras(segment: SegmentResult) -> list[dict[str | None, float | None]]:
    """For each of `ORIGIN_COLUMNS`, the values by origin, with the total under None."""
    origins, net, moved = segment.by_origin, segment.net, segment.movement
    part_earned = [origin for origin in origins if origin.earned < 1]
    columns: list[tuple[dict[str | None, float | None], float | None]] = [
        ({o.origin: o.case_reserves for o in origins}, segment.case_reserves),
        ({o.origin: o.ibnr for o in origins}, segment.ibnr),
        ({o.origin: o.earned for o in part_earned}, None),
        ({o.origin: o.unearned for o in part_earned}, segment.unearned or None),
        ({o.origin: o.mean for o in net.by_origin}, net.reserve.mean) if net else ({}, None),
        ({o.origin: o.expected for o in moved.by_origin}, moved.expected_claims)
        if moved
        else ({}, None),
        ({o.origin: o.actual for o in moved.by_origin}, moved.actual_payments)
        if moved
        else ({}, None),
    ]
    return [values | {None: total} for values, total in columns]
