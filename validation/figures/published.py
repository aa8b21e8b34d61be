"""The papers' figures beside ours, and the README's summary of `odp`'s gaps."""

from validation.figures import Entry, stored
from validation.figures.stored_tables import number


def entries() -> dict[str, Entry]:
    header, *rows = stored("published")["odp"]
    gaps = {row[0]: abs(number(row[header.index("Gap")])) for row in rows}  # of the means
    inverse_power = gaps.pop("`inverse_power`")
    return stored("published") | {
        "odp_inverse_power_gap": f"{inverse_power:.1%}",
        "odp_other_gap": f"{max(gaps.values()):.2%}",
    }
