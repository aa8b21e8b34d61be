"""Opens each file, and runs each query, once in a run."""

from collections.abc import Mapping
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

from rjres.errors import InputError
from rjres.files.formats.input_file import InputFile
from rjres.files.given import Given
from rjres.files.locators import InMemory, Locator, Query

Opened = InputFile | Given


class Inputs:
    """`given` is what came from Python."""

    def __init__(self, given: Mapping[InMemory, Given]) -> None:
        self._opened: dict[Locator, Opened] = dict(given.items())
        self._refusals: dict[Query, str] = {}

    def open(self, where: Locator) -> Opened:
        identity = where
        if isinstance(where, Path):
            with suppress(OSError, ValueError, RuntimeError):
                identity = where.resolve()
        if identity not in self._opened:
            if isinstance(where, InMemory):
                raise InputError("It stands for data that were given from Python. Give them again.")
            self._opened[identity] = (
                InputFile(where) if isinstance(where, Path) else self._fetch(where)
            )
        return self._opened[identity]

    def _fetch(self, query: Query) -> Opened:
        """A companion is tried with several sets of keys, so a refusal is remembered too."""
        if query in self._refusals:
            raise InputError(self._refusals[query])
        if find_spec("sqlalchemy") is None:
            raise InputError("A database needs SQLAlchemy: pip install 'rjres[database]'.")
        from rjres.files.databases.connection import fetch

        try:
            return fetch(query)
        except InputError as error:
            self._refusals[query] = str(error)
            raise
