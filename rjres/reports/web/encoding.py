"""A view as the JSON that the page's scripts draw. Figures are rounded here, as in the workbook."""

import math
from collections.abc import Iterable, Iterator, Mapping
from itertools import zip_longest
from typing import Any

import numpy as np

from rjres.reports import document as doc
from rjres.reports.document import Block, Cell, Column, Row, Table, Value
from rjres.reports.document.charts import (
    COLOURS,
    LIGHT,
    MEDIUM,
    Chart,
    Labelled,
    Numbers,
    Plot,
    Series,
    Waterfall,
)
from rjres.reports.document.units import DisplayUnit, decimals_for
from rjres.reports.document.views import HeatMap, Layer, LogPlot, View
from rjres.text import printable

Json = dict[str, Any]


class Encoder:
    """Amounts are in `unit`, which must not scale them. `numbers` gives each link's view."""

    def __init__(self, unit: DisplayUnit, numbers: Mapping[str, int]) -> None:
        assert not unit.thousands
        self._unit, self._numbers = unit, numbers

    def view(self, view: View) -> Json:
        tabs = [
            {"title": tab.title, "flags": tab.flags, "blocks": list(self._blocks(tab.blocks))}
            for tab in view.tabs
        ]
        return {
            "title": printable(view.title),
            "facts": list(map(printable, view.facts)),
            "blocks": list(self._blocks(view.blocks)),
            "tabs": [tab for tab in tabs if tab["blocks"]],
        }

    def _blocks(self, blocks: Iterable[Block | HeatMap]) -> Iterator[Json]:
        for block in blocks:
            match block:
                case doc.Heading():
                    yield {"type": "heading", "text": printable(block.text), "aside": block.aside}
                case doc.Text():
                    for text in filter(None, block.paragraphs):
                        yield {"type": "text", "text": printable(text), "tone": block.tone}
                case Table():
                    yield self._table(block)
                case doc.Charts():
                    if charts := [self._chart(chart) for chart in block.charts if not chart.empty]:
                        yield {"type": "charts", "charts": charts}
                case HeatMap():
                    yield self._heat_map(block)
                case doc.Fitted():
                    yield from self._blocks(block.blocks(math.inf))
                case doc.Section():
                    yield from self._blocks([doc.Heading(block.title), *block.blocks])

    def _table(self, table: Table) -> Json:
        """A page's main table is the list that can be sorted and filtered."""
        return {
            "type": "tiles" if isinstance(table, doc.Tiles) else "list" if table.main else "table",
            "columns": [{"heading": printable(c.heading), "kind": c.kind} for c in table.columns],
            "rows": [self._row(table.columns, row, table.main) for row in table.rows],
        }

    def _row(self, columns: Iterable[Column], row: Row, sortable: bool = False) -> Json:
        cells = [self._cell(c, cell, sortable) for c, cell in zip_longest(columns, row.cells) if c]
        return {"role": row.role, "cells": cells}

    def _cell(self, column: Column, cell: Value | Cell, sortable: bool) -> str | Json:
        """Its text alone, unless it has a tone, a link or a value to be sorted by."""
        value, tone, kind, decimals, link = cell if isinstance(cell, Cell) else Cell(cell)
        more: Json = {} if tone == "plain" else {"tone": tone}
        if isinstance(value, int | float):
            places = column.decimals if decimals is None and not kind else decimals
            text = self._unit(value, kind or column.kind, places) if math.isfinite(value) else ""
            more |= {"value": value} if sortable else {}
        else:
            text = "" if value is None else printable(str(value))
        if link and link.page in self._numbers:
            more["view"] = self._numbers[link.page]
        return {"text": text, **more} if more else text

    def _heat_map(self, found: HeatMap) -> Json:
        """Each row ends at its last cell. A cell's state is a letter, which heat_maps.js reads."""
        states = np.select([~found.shown, found.excluded, found.lumped], [" ", "x", "l"], "u")
        states = np.where(found.excludable, states, np.char.upper(states))
        rows = ["".join(row).rstrip() for row in states.tolist()]

        def layer(each: Layer) -> Json:
            _, decimals, _ = self._unit.style(each.column.kind, each.column.decimals)
            values = np.where(found.shown, each.values, np.nan).tolist()
            return {
                "heading": each.column.heading,
                "decimals": decimals,
                # Python's own rounding, unlike NumPy's, is that of the tables' text.
                "values": [
                    [round(x, decimals) for x in own[: len(row)]]
                    for own, row in zip(values, rows, strict=True)
                ],
            }

        columns = [Column("", "text"), *[found.layers[0].column] * len(found.headings)]
        return {
            "type": "heatMap",
            "title": found.title,
            "origins": list(map(printable, found.origins)),
            "headings": found.headings,
            "states": rows,
            "layers": list(map(layer, found.layers)),
            "shading": found.shading,
            "originKeys": found.origin_keys,
            "developmentKeys": found.development_keys,
            "hasExclusions": found.has_exclusions,
            "footer": [self._row(columns, row) for row in found.footer],
        }

    def _chart(self, chart: Chart) -> Json:
        title = printable(chart.title)
        if isinstance(chart, Waterfall):
            bars = [bar._asdict() | {"label": printable(bar.label)} for bar in chart.bars]
            return {"type": "waterfall", "title": title, "bars": bars}
        every = [*chart.series] if isinstance(chart, Plot) else [*chart.columns, *chart.lines]
        heights = (abs(y) for series in every for y in series.y if y and math.isfinite(y))
        size = max(heights, default=0.0)
        # A pattern's late shares are millionths.
        decimals = 9 if chart.shares else decimals_for(size)
        if isinstance(chart, Plot) and not chart.y_title and size:
            decimals = 3 - math.floor(math.log10(size))

        def rounded(values: Numbers) -> list[float | None]:
            return [None if y is None else round(y, decimals) for y in values]

        def encoded(number: int, series: Series) -> Json:
            return {
                "name": printable(series.name),
                "x": [None if x is None else round(x, 6) for x in series.x],
                "y": rounded(series.y),
                "style": series.style,
                "colour": series.colour or COLOURS[number % len(COLOURS)],
                "namedAtEnd": series.named_at_end,
            }

        series = [encoded(*each) for each in enumerate(every)]
        found = {"title": title, "xTitle": chart.x_title, "yTitle": chart.y_title}
        common = found | {"shares": chart.shares, "zoomed": chart.zoomed, "decimals": decimals}
        if isinstance(chart, Labelled):
            bands = [
                {"name": name, "low": rounded(low), "high": rounded(high), "colour": colour}
                for (name, low, high), colour in zip(chart.bands, (LIGHT, MEDIUM), strict=False)
            ]
            return common | {
                "type": "labelled",
                "labels": list(map(printable, chart.labels)),
                "columns": series[: len(chart.columns)],
                "lines": series[len(chart.columns) :],
                "bands": bands,
            }
        scales = {"bars": chart.bars, "years": chart.years, "log": isinstance(chart, LogPlot)}
        return common | scales | {"type": "plot", "series": series}
