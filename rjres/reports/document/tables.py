"""Tables of records, whose headings and formats come from the figures' declarations."""

from collections.abc import Iterable, Sequence
from typing import Any

from rjres.declarations import figure_at, value_at
from rjres.reports.document import Block, Column, Gap, Page, Row, Table, Text, Value
from rjres.results.run import Table as ModelTable

Entry = dict[str, Any]
"""What one row shows, by path: usually `vars(record)` and some labels. `role` is the row's."""

SEGMENT, STATUS = Column("Segment", "text"), Column("Status", "status")


def texts(*headings: str) -> list[Column]:
    """Columns of text."""
    return [Column(heading, "text") for heading in headings]


def figures(record: type, paths: str) -> list[Column]:
    """The columns of that record's figures at `paths`, which are separated by spaces."""
    columns = []
    for path in dict.fromkeys(paths.split()):
        label = (figure := figure_at(record, path)).label
        if path.startswith("net."):
            label = f"Net {label if label.isupper() else label.lower()}"
        columns.append(Column(label, figure.kind, path))
    return columns


def tabulated(columns: Sequence[Column], entries: Iterable[Entry], main: bool = False) -> Table:
    """A row for each entry. A cell is empty where the entry has nothing at its column's path."""
    readers = [(c.path or c.heading.lower(), c.kind if c.is_text else None) for c in columns]
    rows = [
        Row(
            [_worded(value_at(e, at), kind) if kind else value_at(e, at) for at, kind in readers],
            e.get("role", "plain"),
        )
        for e in entries
    ]
    return Table(columns, rows, main=main)


def _worded(value: Any, kind: str) -> Value:
    if isinstance(value, bool):
        return "yes" if value else "no" if kind == "status" else None
    if value is None:
        return None
    return value.replace("_", " ") if kind == "status" else str(value)


def own_table(table: ModelTable) -> Table:
    """A model's table, as it stands."""
    columns = list(map(Column, table.columns, table.formats))  # type: ignore[arg-type]
    return Table(columns, [Row(row) for row in table.rows])


def listing_page(
    name: str,
    title: str,
    columns: Sequence[Column],
    entries: Iterable[Entry],
    frozen: int = 1,
    above: str = "",
    below: Sequence[Block] = (),
) -> Page:
    """One long table, between a note `above` and any blocks `below`."""
    table = tabulated(columns, entries, main=True)
    return Page(name, title, [Text(above), Gap(), table, *below], frozen=frozen)
