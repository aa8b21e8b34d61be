"""The manual's count of planted faults, from what `python -m validation.mutants` stored."""

from validation.figures import Entry, stored


def entries() -> dict[str, Entry]:
    """One row a module, and their total."""
    rows = [
        [f"`{module.removeprefix('rjres.')}`", count["planted"], count["caught"]]
        for module, count in sorted(stored("mutants").items())
    ]
    total = ["All", *(sum(row[n] for row in rows) for n in (1, 2))]
    return {
        "table": [["Module", "Mutations", "Caught"], *rows, total],
        "planted": str(total[1]),
        "caught": str(total[2]),
        "modules": ", ".join(row[0] for row in rows),
    }
