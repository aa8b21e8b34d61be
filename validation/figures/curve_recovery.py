"""How often `odp` finds the true curve: the stored table, and its ranges over the triangles."""

from validation.figures import Entry, stored
from validation.figures.stored_tables import number, rows_of, span


def entries() -> dict[str, Entry]:
    return stored("curve_recovery") | {
        "found": _over("`adjusted_r2`", "`predictive`", "`probability`"),
        "inside_auto": _over("Inside 90%: `auto`"),
        "inside_average": _over("`average`"),
    }


def _over(*columns: str) -> str:
    rows = rows_of("curve_recovery", "table", {"True curve": "all four"})
    return span((number(row[column]) for row in rows for column in columns), ".0%")
