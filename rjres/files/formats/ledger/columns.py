"""Whole columns of a large table, in a few bytes a row. No cell is interpreted here."""

from array import array
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence, Set
from dataclasses import dataclass, field
from itertools import count
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from rjres.arrays import Floats, Ints
from rjres.files.formats.amounts import LARGEST, number_pattern
from rjres.files.formats.grid import PADDING, Cell, cleaned, text_of, too_large
from rjres.files.formats.ledger.dictionaries import Codes, dictionaries
from rjres.files.formats.ledger.scan import MiscountError, Scan, batches, literal
from rjres.files.limits import MAX_LEDGER_ROWS
from rjres.triangle.periods import TIME

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection


@dataclass(frozen=True)
class Labels:
    """A column's distinct cells, and each row's index among them."""

    cells: list[Cell]
    codes: Codes


@dataclass(frozen=True)
class Numbers:
    """A column of amounts. What is not plainly a number is left to `parse_amounts`."""

    values: Floats
    """NaN for an empty cell, and infinite for one of the others."""
    other_rows: Ints
    others: Labels


@dataclass(frozen=True)
class Wanted:
    """The columns to load, in one pass."""

    labels: Mapping[int, int] = field(default_factory=dict)
    """Each with the most distinct values that are of use."""
    timed: Collection[int] = ()
    """Those of the labels that are dates, and whose times of day are to be dropped."""
    claims: Collection[int] = ()
    numbers: Collection[tuple[int, str | None]] = ()
    """Each with its decimal mark. With none, only whole numbers are plain."""


class Columns:
    """The rows from `first_row` on, counted from 0. Each column is loaded once."""

    def __init__(self, scan: Scan, first_row: int, width: int) -> None:
        self.scan, self.first_row, self._width = scan, first_row, width
        self.length = 0
        self.labels: dict[int, Labels] = {}
        self.claims: dict[int, NDArray[np.uint64]] = {}
        """A 64-bit hash of each row's claim number, and 0 where there is none."""
        self.numbers: dict[tuple[int, str | None], Numbers] = {}
        self.overfull: Ints = np.zeros(0, dtype=np.int64)
        """The rows with something beyond `width` columns."""
        self.derived: dict[object, Any] = {}
        """What has been worked out from the columns, for the next source that needs it."""
        self._too_many: dict[int, int] = {}
        self._known: dict[int, dict[int, str]] = defaultdict(dict)
        self._sought: dict[int, set[str]] = defaultdict(set)

    def load(self, wanted: Wanted) -> None:
        """A column of labels with too many values is not loaded."""
        if self.scan.height > MAX_LEDGER_ROWS + self.first_row:
            raise too_large(f"{MAX_LEDGER_ROWS:,} rows")
        labels = {
            column: most
            for column, most in wanted.labels.items()
            if column not in self.labels and most > self._too_many.get(column, 0)
        }
        claims = [column for column in wanted.claims if column not in self.claims]
        numbers = [key for key in wanted.numbers if key not in self.numbers]
        if labels or claims or numbers:
            missing = Wanted(labels, wanted.timed, claims, numbers)
            step = f"{self.scan.height - self.first_row:,} rows"
            self.scan.run(step, lambda connection: self._load(connection, missing))

    def rows(self, rows: Ints) -> dict[int, list[Cell]]:
        """Every cell of these rows."""

        def fetch(connection: "DuckDBPyConnection") -> dict[int, list[Cell]]:
            source = self._source()
            values = ", ".join(map(self.scan.value, range(len(self.scan.types))))
            found = connection.execute(
                f"SELECT n - 1, {values} FROM (SELECT row_number() OVER () AS n, * FROM {source}) "
                "WHERE n - 1 IN (SELECT unnest(?))",
                [rows.tolist()],
            )
            return {
                row: [self._cell(column, value) for column, value in enumerate(values)]
                for row, *values in found.fetchall()
            }

        return self.scan.run("the rows that are no claims", fetch) if len(rows) else {}

    def claim_names(self, column: int, hashes: Set[int]) -> Mapping[int, str]:
        """Claim numbers by their hashes: these, and any that were found before."""
        known = self._known[column]
        test = f"{self._hash(column)} IN (SELECT unnest(?::UBIGINT[]))"
        known |= self._names(column, test, list(hashes - known.keys()))
        return known

    def claims_named(self, column: int, names: Set[str]) -> dict[int, str]:
        """The same, for just these numbers, however the file pads or spaces them."""
        known, sought = self._known[column], self._sought[column]
        if not names <= sought:
            # The other segments will ask for theirs, and each search is a pass over the file.
            sought |= {*names, *known.values()}
            bare = "regexp_replace({}, '[^0-9A-Za-z]+', '', 'g')"
            own, theirs = bare.format(self.scan.value(column)), bare.format("unnest(?::VARCHAR[])")
            is_exact = self.scan.types[column] in ("text", "integer")
            test = f"{own} IN (SELECT {theirs})" if is_exact else "len(?) > 0"
            known |= self._names(column, test, list(sought))
        return {key: name for key, name in known.items() if name in names}

    def _names(self, column: int, test: str, values: Sequence[object]) -> dict[int, str]:
        def fetch(connection: "DuckDBPyConnection") -> dict[int, str]:
            pair = f"{self._hash(column)}, {self.scan.value(column)}"
            query = f"SELECT DISTINCT {pair} FROM {self._source()} WHERE {test}"
            rows = connection.execute(query, [values]).fetchall()
            return {key: text_of(self._cell(column, value)) for key, value in rows}

        return self.scan.run("the numbers of the large claims", fetch) if values else {}

    def _source(self) -> str:
        return self.scan.relation(self.first_row)

    def _cell(self, column: int, value: str | int) -> Cell:
        return cleaned(self.scan.cell(column, value))

    def _load(self, connection: "DuckDBPyConnection", wanted: Wanted) -> None:
        source, types = self._source(), self.scan.types
        values = {c: self._label(c, is_timed=c in wanted.timed) for c in wanted.labels}
        found = dictionaries(connection, source, values, wanted.labels)
        select = {
            **{f"l{c}": own.sql for c, own in found.items()},
            **{f"h{c}": self._hash(c) for c in wanted.claims},
            **{f"n{n}": self._number(*key) for n, key in enumerate(wanted.numbers)},
        }
        if self._width < len(types):
            fields = ", ".join(f"c{column}" for column in range(self._width, len(types)))
            select["surplus"] = f"trim(concat({fields}), {literal(PADDING)}) <> ''"
        parts = [f"{sql} AS {name}" for name, sql in select.items()] or ["true"]
        arrays: dict[str, Any] = {}
        # DuckDB holds a second copy of what it is handing over.
        for part in parts if self.scan.is_columnar else [", ".join(parts)]:
            arrays |= connection.execute(f"SELECT {part} FROM {source}").fetchnumpy()
        self.length = len(next(iter(arrays.values())))
        if not self.scan.has_rows(self.first_row + self.length):
            raise MiscountError
        for column in wanted.labels:
            if own := found.get(column):
                cells = [self._cell(column, value) for value in own.values]
                self.labels[column] = Labels(cells, own.codes(arrays.pop(f"l{column}")))
            else:
                self._too_many[column] = wanted.labels[column]
        self.claims |= {column: arrays.pop(f"h{column}") for column in wanted.claims}
        if "surplus" in arrays:
            self.overfull = np.flatnonzero(arrays["surplus"])
        for n, key in enumerate(wanted.numbers):
            self.numbers[key] = self._numbers(connection, *key, arrays.pop(f"n{n}"))

    def _numbers(
        self, connection: "DuckDBPyConnection", column: int, mark: str | None, values: Floats
    ) -> Numbers:
        rows = np.flatnonzero(np.isinf(values))
        index: dict[str | int, int] = defaultdict(count().__next__)
        codes = array("i")
        if len(rows):
            test = f"isinf({self._number(column, mark)})"
            query = f"SELECT {self.scan.value(column)} FROM {self._source()} WHERE {test}"
            codes.extend(index[text] for (text,) in batches(connection, query))
        cells = [self._cell(column, text) for text in index]
        return Numbers(values, rows, Labels(cells, np.asarray(codes)))

    def _label(self, column: int, *, is_timed: bool) -> str:
        text, is_timed = self.scan.value(column), is_timed and self.scan.types[column] != "date"
        return f"regexp_replace({text}, {literal(TIME.pattern)}, '', 'i')" if is_timed else text

    def _hash(self, column: int) -> str:
        name, kind = f"c{column}", self.scan.types[column]
        if kind != "text":
            is_empty = f"{name} IS NULL" + (f" OR isnan({name})" if kind == "double" else "")
            return f"CASE WHEN {is_empty} THEN 0 ELSE greatest(hash({name}), 1) END::UBIGINT"
        # Few numbers begin with padding, and the others need no trimming.
        padded = f"CASE WHEN trim({name}, {literal(PADDING)}) <> '' THEN hash(ltrim({name})) END"
        bare = f"CASE WHEN {name} >= '!' AND {name} < '~' THEN hash({name}) ELSE {padded} END"
        return f"coalesce({bare}, 0)::UBIGINT"

    def _number(self, column: int, mark: str | None) -> str:
        name, kind = f"c{column}", self.scan.types[column]
        empty, other = "'nan'::DOUBLE", "'inf'::DOUBLE"
        if kind in ("integer", "decimal", "double", "single"):
            # By way of its text, a single-precision 0.1 stays 0.1.
            number = f"{name}::VARCHAR::DOUBLE" if kind == "single" else f"{name}::DOUBLE"
            if kind in ("double", "single"):
                is_usable = f"abs({name}) < {LARGEST} OR isnan({name}) OR {name} IS NULL"
                number = f"CASE WHEN {is_usable} THEN {number} ELSE {other} END"
            return f"coalesce({number}, {empty})"
        text = f"{name}::VARCHAR"
        plain = "-?[0-9]{1,25}" + (f"(?:[{mark}][0-9]+)?" if mark else "")
        digits = f"replace({text}, ',', '.')" if mark == "," else text
        cases = [f"WHEN regexp_full_match({text}, '{plain}') THEN {digits}::DOUBLE"]
        if mark:
            group = "." if mark == "," else ","
            bare = f"replace(replace({text}, ' ', ''), '{group}', '')"
            is_grouped = (
                f"regexp_full_match({text}, {literal(f' *-?(?:{number_pattern(mark)}) *')})"
            )
            is_short = f"length({text}) < 30 AND NOT contains(lower({text}), 'e')"
            cases.append(f"WHEN {is_grouped} AND {is_short} THEN replace({bare}, ',', '.')::DOUBLE")
        return (
            f"CASE {' '.join(cases)} WHEN coalesce({text}, '') = '' THEN {empty} ELSE {other} END"
        )
