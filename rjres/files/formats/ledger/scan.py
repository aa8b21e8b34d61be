"""A file as DuckDB sees it: columns c0, c1, …, in the order of its rows."""

import glob
import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Literal, TypeVar

from rjres.errors import RunError
from rjres.files.formats.grid import Grid
from rjres.files.formats.ledger.disk_file import DiskFile
from rjres.files.formats.ledger.progress import announce

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

ColumnType = Literal["text", "date", "integer", "decimal", "double", "single", "other"]
_Result = TypeVar("_Result")

HEAD_ROWS = 2000
"""Enough for any titles, and for the sample by which the columns are told apart."""
_BATCH_ROWS = 50_000
_SETTINGS: dict[str, str | bool | int | float | list[str]] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "python_enable_replacements": False,
    "preserve_insertion_order": True,
    "enable_external_file_cache": False,
    # Nothing is sorted or joined, so DuckDB needs only buffers, and no folder to spill into.
    "temp_directory": "",
    "threads": min(os.cpu_count() or 1, 4),
}


class MiscountError(Exception):
    """DuckDB did not find one row for each line."""


class Scan(ABC):
    head: Grid
    """The first rows, as the reader of small files gives them."""
    height: int
    """That of the whole grid."""
    types: list[ColumnType]
    is_columnar = False
    """Whether one column can be read without the others."""
    is_delimited = True
    """False for text in which the separator alone does not part the columns."""

    def __init__(self, file: DiskFile) -> None:
        self.file = file

    @abstractmethod
    def whole(self) -> Grid:
        """Every row. Raises InputError if that is beyond the limits of a grid."""

    @abstractmethod
    def relation(self, first_row: int) -> str:
        """For a FROM clause: the rows of the grid from this one on."""

    @abstractmethod
    def mend(self, reason: str) -> None:
        """Put right whatever DuckDB could not read, or raise InputError."""

    def has_rows(self, count: int) -> bool:
        """Whether DuckDB should have found this many rows, counting those that it skipped."""
        return count == self.height

    def run(self, step: str | None, work: Callable[["DuckDBPyConnection"], _Result]) -> _Result:
        """Each step has a connection of its own, so that no thread outlives it."""
        import duckdb

        while True:
            if step:
                announce(self.file.name, step)
            try:
                with duckdb.connect(config=_SETTINGS) as connection:
                    connection.execute("SET enable_progress_bar = false; SET TimeZone = 'UTC'")
                    result = work(connection)
            except (duckdb.OutOfMemoryException, MemoryError):
                raise RunError(f"There is not enough memory to read {self.file.name}.") from None
            except (duckdb.Error, MiscountError) as error:
                self.file.require_unchanged()
                self.mend(str(error).partition("\n")[0])
            except RuntimeError as error:
                if isinstance(error.__cause__, KeyboardInterrupt):
                    raise error.__cause__ from None
                raise
            else:
                self.file.require_unchanged()
                return result

    def value(self, column: int) -> str:
        """SQL for a column as `cell` takes it: text, a day's ordinal or a number."""
        name, kind = f"c{column}", self.types[column]
        if kind == "date":
            day, first = f"{name}::DATE", "DATE '0001-01-01'"
            is_day = f"{day} BETWEEN {first} AND DATE '9999-12-31'"
            return f"CASE WHEN {is_day} THEN ({day} - {first} + 1)::INTEGER ELSE 0 END"
        text = name if kind == "text" else f"{name}::VARCHAR"
        if kind in ("decimal", "double", "single"):
            is_whole = f"abs({name}) < 1e18 AND {name} = trunc({name})"
            text = f"CASE WHEN {is_whole} THEN {name}::BIGINT::VARCHAR ELSE {text} END"
        return f"coalesce({text}, '')"

    def cell(self, column: int, value: str | int) -> object:
        """What `build_grid` takes for a value."""
        return value


def batches(connection: "DuckDBPyConnection", query: str) -> Iterator[tuple[str | int, ...]]:
    connection.execute(query)
    while rows := connection.fetchmany(_BATCH_ROWS):
        yield from rows


def literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def path_literal(path: Path) -> str:
    """DuckDB takes * and [ in a path for a pattern."""
    return literal(glob.escape(str(path)))
