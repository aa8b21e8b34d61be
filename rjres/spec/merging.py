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
