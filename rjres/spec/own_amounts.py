"""Refuses one segment's amount where `split_by` would give it to several."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any

from rjres.errors import InputError
from rjres.spec.document import Place
from rjres.spec.keys import Segment

OWN_AMOUNTS = {
    "booked": "booked",
    "unexpired.unearned_premium": "unexpired",
    "unexpired.future_premium": "unexpired",
    "unexpired.reinsurance_premium": "unexpired",
    "premiums.*": "premiums",
    "solvency.opening_capital": "solvency.opening_capital",
    "large_losses.*.origin": "large_losses",
    "selected.*.ultimate": "an ultimate in selected",
    "loads.*.amount": "an amount in loads",
    "net.large_losses.*.origin": "net.large_losses",
    "net.selected.*.ultimate": "an ultimate in net.selected",
    "reinsurance.adverse_development.*": "reinsurance.adverse_development",
}
"""By the way to a value, in which * is any key or entry: what a message calls it."""


def require_own_amounts(parts: Iterable[tuple[Segment, Collection[Place]]]) -> None:
    """`parts` are the segments of one entry, each with the places that a table gave it alone."""
    shared = Counter(name for segment, own in parts for name in _inherited(segment, own))
    for name, count in shared.items():
        if count > 1:
            raise InputError(
                f"{name} is one segment's amount, and split_by would apply it to each of {count}. "
                "Give it by segment in a table, or give that segment an entry of its own, with "
                "where."
            )


def _inherited(segment: Segment, own: Collection[Place]) -> list[str]:
    names = []
    for way, name in OWN_AMOUNTS.items():
        steps = way.split(".")
        places = _places(segment.model_dump(include={steps[0]}), steps, ())
        if any(all(place[: n + 1] not in own for n in range(len(place))) for place in places):
            names.append(name)
    return list(dict.fromkeys(names))


def _places(value: Any, steps: Sequence[str], place: Place) -> Iterator[Place]:
    """Where the way leads to a value that asks for something."""
    if not steps:
        yield from [place] if value else []
    elif isinstance(value, dict | list | tuple):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            if steps[0] in ("*", key):
                yield from _places(inner, steps[1:], (*place, key))
