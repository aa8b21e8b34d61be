"""Lays a segment's keys over those of the top level."""

from typing import Any

_SOURCES = ("path", "rate")


def merged(shared: Any, own: Any) -> Any:
    """Key by key at every depth. A block that names another file or a flat rate stands alone."""
    if not (isinstance(shared, dict) and isinstance(own, dict)):
        return own
    if any(key in own and own[key] != shared.get(key) for key in _SOURCES):
        return own
    return shared | {key: merged(shared.get(key), value) for key, value in own.items()}


def overlaid(written: Any, cells: Any) -> Any:
    """A table's values over the spec's. A block stands alone if they name another source for it."""
    if not (isinstance(written, dict) and isinstance(cells, dict)):
        return cells
    is_another = any(key in cells and cells[key] != written.get(key) for key in _SOURCES)
    if is_another and any(key in written for key in _SOURCES):
        return cells
    return written | {key: overlaid(written.get(key), value) for key, value in cells.items()}


def copied(value: Any) -> Any:
    """With blocks and lists of its own."""
    if isinstance(value, dict):
        return {key: copied(inner) for key, inner in value.items()}
    return list(map(copied, value)) if isinstance(value, list) else value


def completed(top: dict[str, Any], segment: Any) -> Any:
    """The segment, with the rest of each block that cannot be validated in part."""
    if not isinstance(segment, dict):
        return segment
    segment = dict(segment)
    if "inflation" in segment:
        segment["inflation"] = merged(top.get("inflation"), segment["inflation"])
    for block, key in (("solvency", "discount"), ("tail", "benchmark")):
        shared, own = top.get(block), segment.get(block)
        if isinstance(shared, dict) and isinstance(own, dict) and key in shared:
            needed = key in own or "risk_margin" in own
            segment[block] = merged({key: shared[key]}, own) if needed else own
    return segment
