"""Reads figures back from the tables that a benchmark stored as text."""

from collections.abc import Iterable, Mapping

from validation.figures import stored


def rows_of(topic: str, name: str, where: Mapping[str, str] | None = None) -> list[dict[str, str]]:
    """The table's rows by heading: all of them, or those with the cells that `where` gives."""
    header, *body = stored(topic)[name]
    rows = [dict(zip(header, map(str, row), strict=True)) for row in body]
    return [row for row in rows if (where or {}).items() <= row.items()]


def number(cell: str) -> float:
    """The figure that a cell starts with. A percentage becomes a share."""
    first = cell.split()[0].replace(",", "")
    return float(first[:-1]) / 100 if first.endswith("%") else float(first)


def span(values: Iterable[float], style: str) -> str:
    """The least and the greatest, as in "1.6 to 1.9"."""
    ordered = sorted(values)
    return f"{ordered[0]:{style}} to {ordered[-1]:{style}}"
