"""The texts round a table that may say what it holds."""

from dataclasses import dataclass
from typing import Literal

CluePlace = Literal["heading", "value", "segment", "title", "sheet", "file"]

_PLACE_NAMES: dict[CluePlace, str] = {
    "heading": "the heading",
    "value": "the rows marked",
    "segment": "the rows marked",
    "title": "the title",
    "sheet": "the sheet's name",
    "file": "the file's name",
}


@dataclass(frozen=True)
class Clue:
    """Clues are kept in order, the nearest to the amounts first."""

    text: str
    place: CluePlace

    def __str__(self) -> str:
        return f"{_PLACE_NAMES[self.place]} '{self.text[:80]}'"
