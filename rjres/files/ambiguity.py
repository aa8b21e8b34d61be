"""The error for a file that holds more than one answer."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from rjres.errors import InputError
from rjres.files.source import setting
from rjres.text import listing


@dataclass(frozen=True)
class Choice:
    """One of the tables, columns or sets of rows that a file offers."""

    keys: Mapping[str, object]
    """The `triangle` keys that select it."""
    title: str = ""
    is_cut: bool = False
    """Whether its keys would leave out amounts that look like part of it."""


class CutTableError(InputError):
    """A label that does not fit ends a table before its amounts do."""


class ChoiceError(InputError):
    """The user must say which table or column is meant."""

    def __init__(self, message: str, choices: Sequence[Choice] = ()) -> None:
        super().__init__(message)
        self.choices = tuple(choices)


def column_choice(key: str, headings: Sequence[str]) -> ChoiceError:
    """The error for several columns that could serve as `key`."""
    return ChoiceError(
        f"More than one column could be the {key}: {listing(list(map(repr, headings)), most=15)}. "
        f"Name it with {setting(key)}.",
        [Choice({key: heading}, heading) for heading in headings],
    )
