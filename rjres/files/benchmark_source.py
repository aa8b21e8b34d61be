"""The spec's `tail.benchmark` block: a longer triangle, or a table of factors."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from rjres.files.source import Basis, TriangleSource
from rjres.schema import NUMERIC, Label

LEAST_FACTOR, MOST_FACTOR = 0.5, 1000.0
"""An age-to-age factor outside these is some other figure, such as a share paid or an amount."""

_Factor = Annotated[float, Field(ge=LEAST_FACTOR, le=MOST_FACTOR), NUMERIC]
_Months = Annotated[int, Field(ge=1, le=2400), NUMERIC]
_TABLE_KEYS = {
    "path",
    "database",
    "query",
    "basis",
    "sheet",
    "range",
    "decimal",
    "separator",
    "encoding",
}


class BenchmarkSource(TriangleSource):
    """Paid development from outside the segment, which runs past its last column."""

    path: Label | None = None
    """The file of a longer triangle, or of a table of factors, relative to the spec."""
    basis: Literal[Basis, "factors"] | None = None  # type: ignore[assignment]
    """cumulative or incremental for a triangle; factors for a table of ages in months and the
    age-to-age factors that start at them."""
    factors: (
        Annotated[list[_Factor], Field(min_length=1)]
        | Annotated[dict[_Months, _Factor], Field(min_length=1)]
        | None
    ) = None
    """In place of a file, age-to-age factors: a list that starts at the segment's first column,
    or by the age in months at which each starts."""
    credibility: Annotated[float, Field(gt=0, le=1), NUMERIC] | None = None
    """How far the benchmark is trusted, from just over 0 to 1. By default the model decides."""
    reason: Label | None = None
    """Why it was chosen."""

    must_be_located: ClassVar[bool] = False

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        given = set(self.model_dump(exclude_defaults=True)) - {"credibility", "reason"}
        if self.factors is not None:
            if stray := sorted(given - {"factors"}):
                raise ValueError(f"factors stands in place of a file, so remove {stray[0]}")
        elif self.path is None and not (self.database and self.query):
            raise ValueError("give the path of a longer triangle, or factors, or a query")
        elif self.basis is None:
            raise ValueError("add basis: cumulative, incremental or factors")
        elif self.basis == "factors" and (stray := sorted(given - _TABLE_KEYS)):
            raise ValueError(f"{stray[0]} is for a triangle, not a table of factors. Remove it")
        return self

    def file_source(self) -> TriangleSource:
        """The keys that find and read the file."""
        dropped = {
            "factors",
            "credibility",
            "reason",
            *(["basis"] if self.basis == "factors" else []),
        }
        return TriangleSource(**self.model_dump(exclude=dropped, exclude_defaults=True))
