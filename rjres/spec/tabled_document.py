"""A spec whose tables have become ordinary keys, and which remembers the cell of each."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from rjres.spec.document import Document, Place
from rjres.text import listing

_MOST_CELLS = 3
"""In one message."""


@dataclass
class Part:
    """One segment of an entry under `segments`. Its places start at its own keys."""

    entry: int
    name: str
    value: str | None
    """That of the `split_by` column."""
    keys: dict[str, Any]
    cells: dict[Place, str] = field(default_factory=dict)
    """Where a table gives each value, or has an empty cell for it."""
    own: set[Place] = field(default_factory=set)
    """What a table gives to this segment by name."""


@dataclass
class TabledDocument(Document):
    """Its data have one entry for each of `parts`. Its lines are those of the spec as written."""

    parts: list[Part] = field(default_factory=list)

    def as_written(self, place: Place) -> Place:
        if not (part := self._part(place)):
            return place
        return ("segments", part.entry, *place[2:])

    def at(self, place: Place) -> str:
        """The cell or the line that gives the nearest enclosing value."""
        part, inner = self._part(place), place[2:]
        while part and inner:
            if inner in part.cells:
                return part.cells[inner]
            beneath = [cell for at, cell in part.cells.items() if at[: len(inner)] == inner]
            if ("segments", part.entry, *inner) in self.lines:
                line = super().at(("segments", part.entry, *inner))
                is_block = beneath and inner == place[2:]
                return f"{line}, with {_together(beneath)}" if is_block else line
            if beneath:
                return _together(beneath)
            inner = inner[:-1]
        return super().at(self.as_written(place))

    def behind(self, name: str, message: str) -> str | None:
        """The cells of a segment whose keys and labels a message names most of, if any."""
        part = next(each for each in self.parts if each.name == name)
        message = re.sub(r"from \S+ to \S+", "", message)  # the labels that would have been right

        def is_named(word: str) -> bool:
            return re.search(rf"(?<![\w-]){re.escape(word)}(?![\w-])", message) is not None

        scores = {}
        for place, cell in part.cells.items():
            words = list(_words(part.keys, place))
            if words and any(map(is_named, _SPOKEN.get(words[0], words[:1]))):
                # A whole row stands for its cells, unless the message names one of their keys.
                scores[cell] = sum(map(is_named, {*words[1:]})) - len(place) / 10
        best = max(scores.values(), default=0)
        return _together([cell for cell in scores if scores[cell] == best]) or None

    def _part(self, place: Place) -> Part | None:
        is_inside = len(place) > 1 and place[0] == "segments" and isinstance(place[1], int)
        return self.parts[int(place[1])] if is_inside else None


_SPOKEN = {"exclude": ["exclusion"]}
"""What messages call a key, where that is not its name."""


def _words(value: Any, place: Place) -> Iterator[str]:
    """The keys and labels on the way to a place, with those that tell a list's entries apart."""
    for step in place:
        if isinstance(step, str):
            yield step
            value = value.get(step) if isinstance(value, dict) else None
        else:
            value = value[step]
            labels = ("origin", "development", "calendar", "name")
            yield from (value[key] for key in labels if isinstance(value.get(key), str))


def _together(cells: list[str]) -> str:
    """With each file named once."""
    cells, shown = list(dict.fromkeys(cells)), []
    for before, cell in zip(["", *cells], cells, strict=False):
        table, _, place = cell.rpartition(", cell ")
        shown.append(place if before.startswith(f"{table}, cell ") else cell)
    return listing(shown, _MOST_CELLS + 1)
