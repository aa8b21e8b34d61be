"""What the record on real tails says of each way to project one, in words and as a table."""

from collections.abc import Iterable
from typing import get_args

from rjres.models.settings import Criterion
from rjres.models.track_record import TailRecord, no_tail_record, tail_records
from rjres.results.run import Table

_CHOICES = {
    "adjusted_r2": "auto by adjusted R²",
    "predictive": "auto by predictive score",
    "probability": "auto by probability",
    "average": "the average of the curves",
    "none": "no tail at all",
}
CRITERIA = get_args(Criterion)


def way(record: TailRecord) -> str:
    """Such as `auto by adjusted R²`, or `the weibull curve`."""
    return _CHOICES.get(record.choice, f"the {record.choice} curve")


def outcome(record: TailRecord) -> str:
    """Such as `predicted 2.06 times what was then paid, with a mean error of 2.15% of premium`."""
    return (
        f"predicted {record.ratio:.2f} times what was then paid, with a mean error of "
        f"{record.error:.2%} of premium"
    )


def keys_for(record: TailRecord) -> str:
    """The spec's keys that project a tail that way."""
    tail = "criterion" if record.choice in CRITERIA else "curve"
    return f"model: {record.model} with tail.{tail}: {record.choice}"


def records_of(models: Iterable[str], reported: bool, benchmark: bool) -> list[TailRecord]:
    """Every way that those models were tested with no more data than this, the best first."""
    found = (r for model in models for r in tail_records(model, reported, benchmark).values())
    return sorted(found, key=lambda record: record.error)


def _data_of(record: TailRecord) -> str:
    given = {"paid": True, "reported": record.reported, "benchmark": record.benchmark}
    return ", ".join(name for name, is_given in given.items() if is_given)


def record_table(records: Iterable[TailRecord]) -> Table:
    """Those records, and that of projecting no tail."""
    rows = tuple(
        (
            "any" if record.choice == "none" else record.model,
            way(record),
            _data_of(record),
            record.triangles,
            record.ratio,
            record.error,
        )
        for record in sorted(filter(None, (*records, no_tail_record())), key=lambda r: r.error)
    )
    return Table(
        "tail_record",
        "The record on real tails, best first",
        ("Model", "Tail", "Data", "Books", "Predicted / actual", "Mean error / premium"),
        rows,
        ("text", "text", "text", "count", "number", "percent"),
    )
