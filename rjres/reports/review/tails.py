"""A segment's tail curves, side by side."""

from collections.abc import Iterator
from dataclasses import replace

from rjres.reports.document import Block, Charts, Heading, Table, Text, small_print
from rjres.reports.document.charts import Plot
from rjres.reports.document.views import LogPlot
from rjres.reports.pack.pack import Pack
from rjres.reports.review.scope import of_one_segment
from rjres.reports.validator import curves
from rjres.reports.validator.charts import curve_plots

_LEAST_SHARE = 1e-6
"""A curve is not drawn below this, where it would squeeze the others."""


def tail_blocks(pack: Pack) -> Iterator[Block]:
    """Each model's curves as charts, and then the validator's tables. `pack` has one segment."""
    (segment,) = pack.close.segments
    models = [m for m in (segment, *segment.challengers) if m.curves or m.horizon]
    if not (models and segment.triangle):
        return
    for model in models:
        own = replace(segment, model=model.model, curves=model.curves, horizon=model.horizon)
        role = "The main model" if model is segment else "A challenger"
        yield Heading(f"Model: {model.model}", f"{role}, with {model.extra_periods} extra periods")
        yield Text(model.recommendation or "")
        yield Charts([_on_its_scale(plot) for plot in curve_plots(own, segment.triangle)][::-1])
    if all(len(model.curves) < 2 for model in models):
        yield small_print("No curves were compared in this run. rjres compare-tails does that.")
    for page in curves.pages(pack.close.run):
        if any(isinstance(block, Table) and block.rows for block in page.blocks):
            yield Heading(page.title)
            yield from (b for b in of_one_segment(page) if not _repeats(b, segment.recommendation))


def _on_its_scale(plot: Plot) -> Plot:
    """The curves' late shares differ by factors, which only a logarithmic scale shows."""
    if plot.bars or not plot.shares:
        return plot
    series = [
        replace(each, y=[y if y and y >= _LEAST_SHARE else None for y in each.y])
        for each in plot.series
    ]
    return LogPlot(plot.title, plot.x_title, f"{plot.y_title}, log scale", series, shares=True)


def _repeats(block: Block, sentence: str | None) -> bool:
    return isinstance(block, Text) and bool(sentence) and str(block.text).endswith(str(sentence))
