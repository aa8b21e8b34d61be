"""Charts as plain values: against a scale, against labels, or as a waterfall."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

NAVY, RED = "#1F3864", "#C00000"
ORANGE, GREEN, PLUM, BLUE, SLATE = "#E07B00", "#2E8B57", "#A23B72", "#5B9BD5", "#7F7F7F"
COLOURS = (NAVY, ORANGE, GREEN, PLUM, BLUE, SLATE, "#BF9000")
LIGHT, MEDIUM = "#D6E2F3", "#A9C2E6"
"""For an outer band and an inner one."""

Numbers = Sequence[float | None]


@dataclass(frozen=True)
class Series:
    """One line, set of points or set of columns."""

    name: str
    x: Numbers
    """Empty in a chart against labels."""
    y: Numbers
    style: str = "line"
    """line, thin, dashed, points, or filled for a line that is shaded down to the axis."""
    colour: str | None = None
    named_at_end: bool = False
    """Whether its name stands by its last point, and not in the legend."""


@dataclass(frozen=True)
class Plot:
    """Series against a scale or, with `bars`, against the values of x."""

    title: str
    x_title: str
    y_title: str
    """Without one, the axis is not shown."""
    series: Sequence[Series]
    bars: bool = False
    shares: bool = False
    """Whether y is a share."""
    top: float | None = None
    """The end of both axes."""
    zoomed: bool = False
    """Whether y starts near its least value, and not at zero."""
    years: bool = False
    """Whether x is a calendar year."""

    @property
    def empty(self) -> bool:
        return all(y is None for series in self.series for y in series.y)


@dataclass(frozen=True)
class Labelled:
    """Series against labels, over nested bands or over stacked columns."""

    title: str
    x_title: str
    y_title: str
    labels: Sequence[str]
    lines: Sequence[Series] = ()
    columns: Sequence[Series] = ()
    bands: Sequence[tuple[str, Sequence[float], Sequence[float]]] = ()
    """Name, low and high. The outer one comes first."""
    shares: bool = False
    zoomed: bool = False

    @property
    def empty(self) -> bool:
        return not self.labels


class Bar(NamedTuple):
    """One step of a waterfall."""

    label: str
    start: float | None
    """None for a level, which stands on zero."""
    end: float
    figure: str


@dataclass(frozen=True)
class Waterfall:
    """Steps from one level to another."""

    title: str
    bars: Sequence[Bar]

    @property
    def empty(self) -> bool:
        return not self.bars


Chart = Plot | Labelled | Waterfall
