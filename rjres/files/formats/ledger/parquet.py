"""A Parquet file, whose column names are its header."""

import math
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from itertools import chain
from typing import TYPE_CHECKING

from rjres.errors import InputError
from rjres.files.formats.grid import Grid, build_grid, require_table_size
from rjres.files.formats.ledger.disk_file import DiskFile
from rjres.files.formats.ledger.scan import HEAD_ROWS, ColumnType, Scan, batches, path_literal
from rjres.text import listing

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_TYPES: dict[str, ColumnType] = {
    "VARCHAR": "text",
    "DATE": "date",
    "TIMESTAMP": "date",
    "DECIMAL": "decimal",
    "DOUBLE": "double",
    "FLOAT": "single",
}


class ParquetScan(Scan):
    is_columnar = True

    def __init__(self, file: DiskFile) -> None:
        super().__init__(file)
        self._source = f"read_parquet({path_literal(file.path)}, hive_partitioning = false)"
        self._whole: Grid | None = None
        self.head = self.run(None, self._open)

    def whole(self) -> Grid:
        if self.head.height == self.height:
            return self.head
        require_table_size(self.height, len(self.types))
        self._whole = self._whole or self.run(None, lambda link: self._grid(link, self.height))
        return self._whole

    def relation(self, first_row: int) -> str:
        names = ", ".join(f"c{column}" for column in range(len(self.types)))
        rows = f"{self._source} AS file({names})"
        return rows if first_row == 1 else f"(FROM {rows} OFFSET {first_row - 1})"

    def mend(self, reason: str) -> None:
        raise InputError(f"The Parquet file cannot be read ({reason}). Export it again.")

    def cell(self, column: int, value: str | int) -> object:
        """A number with decimals is no text, so that its mark is never in doubt."""
        if isinstance(value, int):
            return date.fromordinal(value) if value else ""
        if self.types[column] in ("decimal", "double", "single") and "." in value:
            return float(value)
        is_number = self.types[column] in ("double", "single") and value != ""
        return "" if is_number and math.isnan(float(value)) else value

    def _open(self, connection: "DuckDBPyConnection") -> Grid:
        columns = connection.execute(f"DESCRIBE FROM {self._source}").fetchall()
        self._headings = [column[0] for column in columns]
        self.types = [_type_of(column[1]) for column in columns]
        self.height = (
            1 + connection.execute(f"SELECT count(*) FROM {self._source}").fetchall()[0][0]
        )
        zoned = [repr(name) for name, kind, *_ in columns if kind == "TIMESTAMP WITH TIME ZONE"]
        note = (
            f"The times in {listing(zoned)} are dated in UTC. If the books are kept in another "
            "time zone, export them as dates."
        )
        self._notes = (note,) if zoned else ()
        return self._grid(connection, HEAD_ROWS)

    def _grid(self, connection: "DuckDBPyConnection", height: int) -> Grid:
        values = ", ".join(map(self.value, range(len(self.types))))
        query = f"SELECT {values} FROM {self.relation(1)} LIMIT {height - 1}"
        rows: Iterator[list[object]] = (
            [self.cell(column, value) for column, value in enumerate(row)]
            for row in batches(connection, query)
        )
        grid = build_grid(chain([self._headings], rows))
        return replace(grid, has_lines=False, notes=self._notes)


def _type_of(name: str) -> ColumnType:
    if name.endswith("]"):
        return "other"
    if name.endswith(("INT", "INTEGER")):
        return "integer"
    return next((kind for start, kind in _TYPES.items() if name.startswith(start)), "other")
