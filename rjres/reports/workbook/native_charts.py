"""Turns each kind of plot into a native chart that Excel and LibreOffice draw alike."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

from rjres.reports.document import charts
from rjres.reports.document.charts import Chart, Labelled, Plot, Series, Waterfall
from rjres.reports.document.units import DisplayUnit
from rjres.reports.workbook.axes import amount_labels, marks_across, scale, share_labels
from rjres.text import printable

DATA = "Chart data"
"""The hidden sheet that holds the charts' numbers."""

Values = Sequence[float | str | None]
Store = Callable[[str, Values], list[str | int]]
"""Keeps a named column of values, and gives its range."""

_NONE = {"none": True}
_MARKERS = ("circle", "diamond", "square", "triangle", "circle", "diamond")
_LONGEST_FIGURE = 9
"""LibreOffice breaks a longer label of a bar in two, so such figures go on the axis."""
_AXIS_LENGTH = 375
"""The characters that fit under a chart, times their size in points."""


def native_chart(
    workbook: Any,
    plot: Chart,
    data: list[tuple[str, Values]],
    size: float,
    unit: DisplayUnit | None,
) -> Any:
    """XlsxWriter's chart, with labels of `size` points. Its columns are added to `data`.

    One for a page with a `unit` has no frame. If that unit is scaled, a k or an m on an axis
    would be ambiguous, so the axes are in the unit.
    """

    def store(name: str, values: Values) -> list[str | int]:
        data.append((f"{plot.title}: {name}", values))
        return [DATA, 3, len(data) - 1, 2 + max(len(values), 1), len(data) - 1]

    thousands = unit.thousands if unit and unit.thousands + unit.given else None
    font = {"name": "Arial", "size": size, "bold": False, "color": "#404040"}
    if isinstance(plot, Plot):
        chart = _against_a_scale(workbook, plot, store, font, thousands)
    elif isinstance(plot, Labelled):
        chart = _against_labels(workbook, plot, store, font, thousands)
    else:
        chart = _waterfall(workbook, plot, store, font)
    title = font | {"size": size + 1, "bold": True, "color": charts.NAVY}
    chart.set_title({"name": _text(plot.title), "name_font": title})
    chart.set_chartarea({"border": _NONE if unit else {"color": "#D9D9D9"}})
    return chart


def _text(text: str) -> str:
    """XlsxWriter would take `Sheet!A1` for a reference, and a leading = for a formula."""
    return (" " if text.startswith("=") else "") + printable(text).replace("!", "!\u200b")


def _axis(title: str, font: dict[str, Any]) -> dict[str, Any]:
    return {
        "name": title or None,
        "name_font": font,
        "num_font": font,
        "label_position": "low",
        "line": {"color": "#A6A6A6"},
    }


def _hidden_axis(least: float, most: float) -> dict[str, Any]:
    return {"visible": False, "min": least, "max": most, "major_gridlines": {"visible": False}}


def _y_axis(
    plot: Plot | Labelled, values: Sequence[float], font: dict[str, Any], thousands: int | None
) -> dict[str, Any]:
    # A value below zero that is too small to see does not extend the axis.
    reach = values if plot.zoomed else [0, *(y for y in values if y > 0 or -y > max(values) / 200)]
    return {
        **_axis(plot.y_title, font),
        **scale(reach, 5),
        "num_format": share_labels(reach) if plot.shares else amount_labels(reach, thousands),
        "major_gridlines": {"visible": True, "line": {"color": "#E7E7E7"}},
        "line": _NONE,
    }


def _legend(chart: Any, entries: int, unnamed: Sequence[int], font: dict[str, Any]) -> None:
    shown = {"position": "bottom", "font": font, "delete_series": list(unnamed)}
    chart.set_legend(shown if entries - len(unnamed) > 1 else _NONE)


def _look(series: Series, index: int, marker: str = "circle") -> dict[str, Any]:
    colour = series.colour or charts.COLOURS[index % len(charts.COLOURS)]
    if series.style == "points":
        paint = {"color": colour}
        shape = {"type": marker, "size": 4, "fill": paint, "border": paint}
        return {"line": _NONE, "marker": shape}
    line = {"color": colour, "width": {"thin": 0.75, "dashed": 1}.get(series.style, 1.75)}
    return {"line": line | {"dash_type": "dash"} if series.style == "dashed" else line}


def _shading(series: Series) -> tuple[list[float | None], list[float | None]]:
    """A scatter chart has no areas, so a thick line runs up and down under the curve.

    It is see-through, since LibreOffice draws the first series last and Excel draws it first.
    """
    ends = ((0.0, y) if n % 2 else (y, 0.0) for n, y in enumerate(series.y))
    return [x for x in series.x for _ in range(2)], [y for pair in ends for y in pair]


def _name_at_end(series: Series, font: dict[str, Any]) -> dict[str, Any]:
    font = font | {"color": series.colour}
    earlier = [{"delete": True}] * (len(series.x) - 1)
    custom = [*earlier, {"value": _text(series.name), "font": font}]
    return {"data_labels": {"value": True, "position": "above", "font": font, "custom": custom}}


def _against_a_scale(
    workbook: Any, plot: Plot, store: Store, font: dict[str, Any], thousands: int | None
) -> Any:
    kind = {"type": "column"} if plot.bars else {"type": "scatter", "subtype": "straight"}
    chart = workbook.add_chart(kind)
    xs = [x for series in plot.series for x in series.x if x is not None]
    shadings = [_shading(series) for series in plot.series if series.style == "filled"]
    for x, y in shadings:
        shade = {"name": "Shading", "line": {"color": charts.BLUE, "width": 2, "transparency": 75}}
        chart.add_series(shade | {"categories": store("x", x), "values": store("Shading", y)})
    for index, series in enumerate(plot.series):
        fill = {
            "fill": {"color": series.colour or charts.COLOURS[index % len(charts.COLOURS)]},
            "gap": 40,
        }
        chart.add_series(
            {
                "name": _text(series.name),
                "categories": store(plot.x_title, series.x),
                "values": store(series.name, series.y),
                **(fill if plot.bars else _look(series, index)),
                **(_name_at_end(series, font) if series.named_at_end else {}),
            }
        )
    ys = [y for series in plot.series for y in series.y if y is not None]
    labels = "0" if plot.years else "General" if plot.bars else amount_labels(xs, thousands)
    across = _axis(plot.x_title, font) | {"num_format": labels}
    down = _y_axis(plot, ys, font, thousands)
    if plot.top is not None:
        across, down = across | {"max": plot.top}, down | scale([0, plot.top])
    elif not plot.bars:
        across |= scale(xs, marks_across(xs, thousands), whole=plot.years)
    if not plot.y_title:
        down = _hidden_axis(0, 1.15 * max(ys))
    chart.set_x_axis(across)
    chart.set_y_axis(down)
    unnamed = [True] * len(shadings) + [series.named_at_end for series in plot.series]
    _legend(chart, len(unnamed), [place for place, hide in enumerate(unnamed) if hide], font)
    return chart


def _against_labels(
    workbook: Any, plot: Labelled, store: Store, font: dict[str, Any], thousands: int | None
) -> Any:
    most = max(2, int(_AXIS_LENGTH / font["size"]) // (max(map(len, plot.labels)) + 1))
    every = math.ceil(len(plot.labels) / most)
    # LibreOffice ignores the interval between labels, and would slant them all.
    labels = store(plot.x_title, [x if n % every == 0 else None for n, x in enumerate(plot.labels)])
    values = [y for series in plot.lines for y in series.y if y is not None]
    layers: list[tuple[str, Sequence[float | None], dict[str, Any]]] = []
    unnamed = []
    if plot.bands:
        # Stacked areas, of which the lowest is clear and the outer band is in two parts.
        levels = [low for _, low, _ in plot.bands] + [high for *_, high in reversed(plot.bands)]
        tints = [charts.MEDIUM if n else charts.LIGHT for n in range(len(plot.bands))]
        names = [name for name, *_ in plot.bands]
        layers.append(("Below", levels[0], {"fill": _NONE}))
        for name, tint, (low, high) in zip(
            names + names[-2::-1], tints + tints[-2::-1], pairwise(levels), strict=True
        ):
            depth = [b - a for a, b in zip(low, high, strict=True)]
            layers.append((name, depth, {"fill": {"color": tint}}))
        unnamed = [0, *range(len(plot.bands) + 1, len(layers))]
        values += [*levels[0], *levels[-1]]
    for series in plot.columns:
        gap = 45 if len(plot.labels) < 40 else 0
        layers.append((series.name, series.y, {"fill": {"color": series.colour}, "gap": gap}))
    for stack in zip(*(series.y for series in plot.columns), strict=True):
        values += [sum(y for y in stack if y and y > 0), sum(y for y in stack if y and y < 0)]

    chart = workbook.add_chart({"type": "area" if plot.bands else "column", "subtype": "stacked"})
    for name, ys, look in layers:
        chart.add_series(
            {"name": _text(name), "categories": labels, "values": store(name, ys), "border": _NONE}
            | look
        )
    if plot.lines:
        over = workbook.add_chart({"type": "line"})
        for index, series in enumerate(plot.lines):
            over.add_series(
                {
                    "name": _text(series.name),
                    "categories": labels,
                    "values": store(series.name, series.y),
                    **_look(series, index, _MARKERS[index % len(_MARKERS)]),
                }
            )
        chart.combine(over)
    chart.set_x_axis(
        _axis(plot.x_title, font)
        | {"interval_unit": every, "major_tick_mark": "none", "text_axis": True}
        | {"position_axis": "between"}
    )
    chart.set_y_axis(_y_axis(plot, values, font, thousands))
    _legend(chart, len(layers) + len(plot.lines), unnamed, font)
    return chart


def _waterfall(workbook: Any, plot: Waterfall, store: Store, font: dict[str, Any]) -> Any:
    """Stacked bars: a clear one out to each bar, its parts either side of zero, and its figure."""
    spans = [sorted((bar.start or 0.0, bar.end)) for bar in plot.bars]
    least, most = min(0.0, *(low for low, _ in spans)), max(0.0, *(high for _, high in spans))
    beside = all(len(bar.figure) <= _LONGEST_FIGURE for bar in plot.bars)
    room = (0.36 if beside else 0.02) * (most - least) or 1.0
    paints = [
        {
            "fill": {
                "color": charts.NAVY
                if start is None
                else charts.ORANGE
                if end > start
                else charts.BLUE
            }
        }
        for _, start, end, _ in plot.bars
    ]
    figures = {
        "value": True,
        "position": "inside_base",
        "font": font,
        "custom": [{"value": bar.figure, "font": font} for bar in plot.bars],
    }
    parts: dict[str, tuple[list[float], dict[str, Any]]] = {
        "Clear": ([max(low, 0) + min(high, 0) for low, high in spans], {"fill": _NONE}),
        "Above zero": ([max(high, 0) - max(low, 0) for low, high in spans], {"points": paints}),
        "Below zero": ([min(low, 0) - min(high, 0) for low, high in spans], {"points": paints}),
        "Room": ([room] * len(spans), {"fill": _NONE, "data_labels": figures if beside else None}),
    }
    chart = workbook.add_chart({"type": "bar", "subtype": "stacked"})
    labels = store("Step", [b.label if beside else f"{b.label}   {b.figure}" for b in plot.bars])
    for name, (values, look) in parts.items():
        chart.add_series(
            {"name": name, "categories": labels, "values": store(name, values)}
            | {"gap": 35, "border": _NONE, **look}
        )
    chart.set_y_axis(
        _axis("", font) | {"reverse": True, "major_tick_mark": "none", "interval_unit": 1}
    )
    chart.set_x_axis(_hidden_axis(least, most + room))
    chart.set_legend(_NONE)
    return chart
