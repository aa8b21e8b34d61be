"""A report as plain values: pages of headings, text, tables and charts.

A document says what is shown and what it means. Fonts and colours are left to whatever draws it.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Literal, NamedTuple

from rjres.declarations import Kind
from rjres.reports.document.charts import Chart
from rjres.reports.document.units import DisplayUnit

Value = str | float | date | None

Tone = Literal[
    "plain", "strong", "quiet", "small", "aside", "code", "warning", "alarm",
    "high", "very_high", "low", "very_low", "unused", "excluded", "lumped",
    "closed", "unknown", "void",
]  # fmt: skip
"""The first line is for any text. The second marks a triangle's cells and link ratios. A `closed`
cell of a template is never filled, an `unknown` one could not be, and a `void` one is not drawn."""

Role = Literal[
    "plain", "other", "reconciling", "sum", "total", "continued", "signature", "codes", "hidden"
]  # fmt: skip
"""What a row is. `other` adds up the segments that have no row, and a `continued` one runs on
into the next."""


class Link(NamedTuple):
    page: str
    row: int = 0


class Cell(NamedTuple):
    """A value that departs from its column."""

    value: Value
    tone: Tone = "plain"
    kind: Kind | None = None
    decimals: int | None = None
    link: Link | None = None


@dataclass(frozen=True)
class Column:
    heading: str
    kind: Kind = "amount"
    path: str = ""
    """Where its values lie in a record. By default, under the heading in lower case."""
    decimals: int | None = None
    """In place of its kind's."""
    span: int = 1
    """The least that it takes of a signing page's grid."""
    stretch: bool = False
    """Whether it takes the rest of that grid. Otherwise the first column does."""

    @property
    def is_text(self) -> bool:
        return self.kind in ("text", "prose", "status")


class Row(NamedTuple):
    cells: Sequence[Value | Cell]
    """Those left off the end are empty."""
    role: Role = "plain"
    size: float | None = None
    """Of its amounts, where that and not the page's unit is to set their decimals."""

    def size_among(self, sizes: Mapping[str, float]) -> float | None:
        """Its own, or else that of the segment whose name starts it."""
        return sizes.get(str(self.cells[0])) if self.size is None else self.size


@dataclass(frozen=True)
class Table:
    columns: Sequence[Column]
    rows: Sequence[Row]
    header: bool = True
    main: bool = False
    """Whether it is its page's one long table, whose header stays in view."""


class Tiles(Table):
    """One row of headline figures, shown large under their headings."""


@dataclass(frozen=True)
class Text:
    """A paragraph, or several. An empty string is not drawn."""

    text: str | tuple[str, ...]
    tone: Tone = "plain"
    link: Link | None = None

    @property
    def paragraphs(self) -> tuple[str, ...]:
        return (self.text,) if isinstance(self.text, str) else self.text


def small_print(*sentences: str) -> Text:
    """One paragraph of those that are not empty."""
    return Text(" ".join(filter(None, sentences)), "small")


@dataclass(frozen=True)
class Heading:
    text: str
    aside: str = ""


@dataclass(frozen=True)
class Gap:
    """A little clear space."""


@dataclass(frozen=True)
class Charts:
    """Side by side. An empty one is not drawn."""

    charts: Sequence[Chart]
    height: float = 0
    """In points, on a signing page."""


@dataclass(frozen=True)
class Fitted:
    """Blocks that depend on the room left on a printed page."""

    blocks: Callable[[float], Iterable["Block"]]
    """Takes the room in points, which is infinite where there are no pages."""


@dataclass(frozen=True)
class Section:
    """Blocks that belong together, such as one segment's. In the pack it starts a new page."""

    title: str
    blocks: Sequence["Block"]
    facts: Sequence[str] = ()
    unit: DisplayUnit | None = None
    """In place of its page's."""


Block = Heading | Text | Gap | Table | Charts | Fitted | Section


@dataclass(frozen=True)
class Page:
    """One sheet of a workbook."""

    name: str
    title: str
    blocks: Sequence[Block]
    layout: Literal["listing", "signing", "form"] = "listing"
    """Tables for look-up, upright A4 to be signed, or the cells of a reporting template."""
    about: str = ""
    """For the contents, where the title does not say."""
    facts: Sequence[str] = ()
    """They stand under a signing page's title."""
    unit: DisplayUnit | None = None
    """Without one, amounts are shown in full."""
    widths: Sequence[float] = ()
    """Of the columns: in pixels on a signing page, and otherwise in characters, with 0 to hide
    one. Without them, the columns fit their contents."""
    frozen: int | None = None
    """The columns that stay in view, with the main table's header."""
    turned: bool = False
    """Whether a form's headings stand on end."""
    one_page: bool = False
    printed: bool = True


@dataclass(frozen=True)
class Document:
    title: str
    pages: Sequence[Page]
    sizes: Mapping[str, float] = field(default_factory=dict)
    """Of each segment's amounts, by its name."""
