"""What only a screen can show: views that open one at a time, with tabs and heat maps."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from rjres.arrays import Floats, Mask
from rjres.reports.document import Block, Column, Row
from rjres.reports.document.charts import Plot
from rjres.reports.document.units import DisplayUnit


class LogPlot(Plot):
    """A plot whose y is on a logarithmic scale, and so must be positive."""


class Layer(NamedTuple):
    """One figure of each cell of a heat map, or NaN."""

    column: Column
    """Its heading and its kind."""
    values: Floats


@dataclass(frozen=True)
class HeatMap:
    """Origins against ages. Each array has a row for an origin and a column for a heading."""

    title: str
    origins: Sequence[str]
    headings: Sequence[str]
    layers: Sequence[Layer]
    """The first stands in the cell, and all are shown for the cell that is pointed at."""
    shading: int
    """The layer that colours the cells: a number of standard deviations."""
    shown: Mask
    excluded: Mask
    lumped: Mask
    origin_keys: Sequence[str]
    development_keys: Sequence[str]
    """Each row's and each column's label as YAML, for the spec's `exclude`."""
    excludable: Mask
    """Where those two labels name the cell, and no other."""
    has_exclusions: bool
    """Whether the segment has some already, in this map or outside it."""
    footer: Sequence[Row] = ()
    """A label, and then a figure of the first layer's kind for each column."""


class Tab(NamedTuple):
    title: str
    blocks: Sequence[Block | HeatMap]
    """It is left out if there are none."""
    flags: int = 0
    """How many things in it need attention."""


@dataclass(frozen=True)
class View:
    """The whole run, or one segment. A `Link` names a view by its title."""

    title: str
    facts: Sequence[str]
    unit: DisplayUnit
    blocks: Sequence[Block]
    """They stand above the tabs."""
    tabs: Sequence[Tab]
