"""`dynamic` on simulated books: the stored tables, and what the manual quotes from them."""

from validation.figures import Entry, stored
from validation.figures.stored_tables import number, rows_of, span

_DATA = {"kinds_paid": "Paid", "kinds_reported": "Paid and reported"}
_MEANS = ("Mean over true", "With the tail")


def entries() -> dict[str, Entry]:
    motor = rows_of("dynamic", "grains", {"Kind": "`motor_monthly`", "Data": "Paid"})
    return stored("dynamic") | {
        "kinds": str(len(rows_of("dynamic", "kinds_paid"))),
        "misses": _misses(),
        "coarse_motor": motor[0]["Year"],
        "heavy_paid": _heavy_tails("300", "Paid alone"),
        "heavy_reported": _heavy_tails("300", "With reported"),
        "heavy_benchmark": _heavy_tails("300", "Paid, with the benchmark"),
        "heavy_large": _heavy_tails("30,000", "Paid alone"),
    }


def _misses() -> Entry:
    """The cases with a mean over a tenth from the truth, or more than one book past 99.5%."""
    columns = (*_MEANS, "Above 99.5%")
    rows = [
        [row["Kind"], data, *(row[column] for column in columns)]
        for name, data in _DATA.items()
        for row in rows_of("dynamic", name)
        if any(not 0.9 <= number(row[mean]) <= 1.1 for mean in _MEANS)
        or number(row["Above 99.5%"]) > 1
    ]
    return [["Kind", "Data", *columns], *sorted(rows)]


def _heavy_tails(claims: str, column: str) -> str:
    rows = rows_of("dynamic", "simulated", {"Claims a year": claims})
    return span((number(row[column]) for row in rows), ".2f")
