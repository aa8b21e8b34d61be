"""The spec's `triangle` block: where a triangle is, and what its file leaves unsaid."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from rjres.files.databases.address import has_typed_password
from rjres.files.locators import InMemory, Locator, Query
from rjres.schema import NUMERIC, Label, SpecBlock
from rjres.triangle.segment_data import Measure, OriginBasis

Basis = Literal["cumulative", "incremental"]
Layout = Literal["wide", "transposed", "long", "claims"]
Gaps = Literal["zero", "missing", "lumped"]
Unit = Literal["amount", "fraction", "percent"]
Grain = Literal["year", "half_year", "quarter", "month"]

GRAIN_MONTHS: dict[Grain, int] = {"year": 12, "half_year": 6, "quarter": 3, "month": 1}
_GRAIN_SYNONYMS = {
    "annual": "year",
    "yearly": "year",
    "half-year": "half_year",
    "half-yearly": "half_year",
    "half_yearly": "half_year",
    "semiannual": "half_year",
    "quarterly": "quarter",
    "monthly": "month",
}


def _plain_grain(value: object) -> object:
    return _GRAIN_SYNONYMS.get(value, value) if isinstance(value, str) else value


def _as_list(value: object) -> object:
    # A `Label` would turn a tuple into its text.
    return list(value) if isinstance(value, tuple) else value


_AnyGrain = Annotated[Grain, BeforeValidator(_plain_grain)]
_OneOrMore = Annotated[
    Label | Annotated[tuple[Label, ...], Field(min_length=1)], BeforeValidator(_as_list)
]


class TriangleSource(SpecBlock):
    """Where a triangle is, and how to read it."""

    path: Label | None = None
    """The file, relative to the spec: CSV, text, Parquet, xlsx, xlsm, xlsb, xls or ods."""
    database: Label | None = None
    """In place of a file, an SQLAlchemy address such as sqlite:///claims.db. Each ${NAME} is taken
    from the environment, as a password must be."""
    query: Label | None = None
    """The SELECT statement whose rows are the table."""
    basis: Basis | None = None
    """Whether the amounts are cumulative or incremental."""
    sheet: Label | None = None
    """The workbook's sheet, by name."""
    range: Label | None = None
    """The cells, such as B4:L14, with their labels or without."""
    input_layout: Layout | None = None
    """wide (origins down), transposed (origins across), long (a row a cell) or claims (a row a
    payment)."""
    origin: Label | None = None
    """A long table's column of origin periods or loss dates."""
    development: Label | None = None
    """A long table's column of ages, calendar periods or transaction dates."""
    value: Label | None = None
    """A long table's column of amounts."""
    plus: _OneOrMore | None = None
    """Further columns of a long table, or further sheets or ranges, whose amounts are added: the
    paid expenses, say, where the reported claims include them."""
    claim: Label | None = None
    """A claim list's column of claim numbers, for amounts to date. Found if not given."""
    premium: Label | None = None
    """The column of premiums by origin."""
    measure: Measure | None = None
    """What the amounts are: paid claims, reported claims (paid plus case reserves) or a count of
    claims. Found from the headings if not given."""
    origin_basis: OriginBasis | None = None
    """Whether origins are accident or underwriting periods. Found from the headings if not
    given."""
    unit: Unit | None = None
    """Whether the cells are amounts, or loss ratios as fractions (0.65) or percentages (65), to be
    multiplied by the premium. Found if not given."""
    where: dict[Label, _OneOrMore] = Field(default_factory=dict)
    """Keep a long table's rows that have these values. The values of a list are added together."""
    split_by: _OneOrMore | None = None
    """Make one triangle for each value of this column or, with a list of columns, for each
    combination of their values."""
    as_of: Label | None = None
    """Leave out the cells after this period or date, such as 2023, 2023Q2 or 2023-06-30."""
    last_origin: Label | None = None
    """The last origin in which business was written. By default, origins run to the valuation
    date."""
    grain: _AnyGrain | None = None
    """Add origins and development up to this period: year, half_year, quarter or month."""
    development_grain: _AnyGrain | None = None
    """Add development up to this period, where it is to stay finer than `grain`."""
    origin_period: _AnyGrain | None = None
    """The length of the file's origin periods, where the labels do not show it."""
    development_period: _AnyGrain | None = None
    """The length of the file's development periods, where the labels do not show it."""
    year_end: Annotated[int, Field(ge=1, le=12), NUMERIC] | None = None
    """The month in which the financial year ends, 1 to 12."""
    gaps: Gaps | None = None
    """What an empty cell inside the triangle means: zero (no movement), missing (unknown) or
    lumped (the next amount holds it)."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, where amounts such as 1.234 leave it in doubt."""
    date_order: Literal["dmy", "mdy"] | None = None
    """Whether 01/02/2024 is day first (dmy) or month first (mdy), where the dates leave doubt."""
    separator: Annotated[str, Field(min_length=1)] | None = None
    """A text file's field separator: one character, tab or space."""
    encoding: str | None = None
    """A text file's encoding, such as cp1250, where it is not Unicode or Windows-1252."""

    must_be_located: ClassVar[bool] = True

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        if re.match(r"\w[\w+]+://(?!/)[^/]*:.*@", self.path or ""):
            raise ValueError("path is for a file. Give a database's address as database")
        if has_typed_password(self.database or ""):
            raise ValueError(
                "database holds a password, and a spec is copied into the results. Put it in an "
                "environment variable, and write ${NAME} in its place"
            )
        if self.path is not None and (self.database, self.query) != (None, None):
            raise ValueError("database and query stand in place of path, so keep only one")
        if self.must_be_located and self.path is None and not (self.database and self.query):
            missing = "query" if self.database else "database" if self.query else "path"
            raise ValueError(f"{missing} is missing. Give path, or database and query")
        return self

    @property
    def split_columns(self) -> tuple[str, ...]:
        return listed(self.split_by)

    def resolve(self, base: Path) -> Locator:
        """Where the table is."""
        if self.database and self.query:
            return Query(self.database, self.query.strip(), base)
        if name := re.fullmatch("<(.+)>", str(self.path)):
            return InMemory(name[1])
        return self.file(base)

    def file(self, base: Path) -> Path:
        """The file's path. Backslashes are taken as separators on every system."""
        return base / str(self.path).replace("\\", "/")


if TYPE_CHECKING:
    CompanionSource = TriangleSource
else:

    class CompanionSource(TriangleSource):
        """A second triangle. The segment's `triangle` supplies the keys left out."""

        path: Label | None = None
        """The file, if it is not the triangle's."""
        must_be_located: ClassVar[bool] = False


def listed(value: str | tuple[str, ...] | None) -> tuple[str, ...]:
    """The distinct values of a key that takes one or several."""
    return (value,) if isinstance(value, str) else tuple(dict.fromkeys(value or ()))


def flag(key: str) -> str:
    """The command-line option for a key."""
    return f"--{key.replace('_', '-')}"


def setting(key: str, value: object = None) -> str:
    """A key as a message names it, for readers of a spec and of a command line alike."""
    if value is None:
        return f"{key} ({flag(key)})"
    return f"{key}: {value} ({flag(key)} {value})"
