"""Lays a sheet out on A4 so that nothing prints too small to read."""

import math
from collections.abc import Collection, Sequence
from itertools import pairwise
from typing import Any

from rjres.reports.workbook.text_width import POINTS_PER_PIXEL
from rjres.text import printable

UPRIGHT = (523, 748)
"""The room inside the margins, across and down, in points."""
_SIDEWAYS = (770, 501)
"""The same with the paper turned."""

_EXCEL_POINTS_PER_PIXEL = 0.75
"""At 96 pixels to the inch."""
_SMALLEST = 0.79
"""The scale at which 9 points print as 7."""


def set_up(worksheet: Any, title: str) -> None:
    """Paper, margins and footer."""
    worksheet.hide_gridlines(2)
    worksheet.set_paper(9)
    worksheet.set_margins(0.5, 0.5, 0.5, 0.7)
    short = title if len(title) <= 45 else f"{title[:44]}…"
    footer = printable(short).replace("&", "&&").replace("[", "(").replace("]", ")")
    font = '&"Arial,Regular"&9&K595959'
    worksheet.set_footer(f"&L{font} {footer}&C{font}&A&R{font}Page &P", {"margin": 0.35})


def fits_across(pixels: float) -> bool:
    """Whether that width prints legibly on one page."""
    return pixels * _EXCEL_POINTS_PER_PIXEL * _SMALLEST <= _SIDEWAYS[0]


def paginate(
    worksheet: Any,
    widths: Sequence[float],
    heights: Sequence[float],
    blocks: Collection[int],
    groups: Collection[int],
    labels: int,
) -> int:
    """Choose the orientation, the scale and the page breaks, and count the pages.

    `widths` are in pixels and `heights` in points. `blocks` are the rows where a page may start,
    and `groups` the first rows of blocks that share a page if they can. A sheet too wide for one
    page repeats `labels` columns.
    """
    width = sum(widths) * _EXCEL_POINTS_PER_PIXEL
    across, down = UPRIGHT
    if width * _SMALLEST > across:
        worksheet.set_landscape()
        across, down = _SIDEWAYS
    if width * _SMALLEST <= across:
        worksheet.fit_to_pages(1, 0)
        scale, abreast = min(1, across / (sum(widths) * POINTS_PER_PIXEL)), 1
    else:
        worksheet.set_print_scale(round(100 * _SMALLEST))
        worksheet.repeat_columns(0, labels - 1)
        repeated = sum(widths[:labels]) * _EXCEL_POINTS_PER_PIXEL
        scale = _SMALLEST
        abreast = math.ceil((width - repeated) / max(across / scale - repeated, 1))

    starts = sorted({0, *blocks, *groups, len(heights)})
    group_ends = dict(pairwise(sorted({*groups, len(heights)})))
    breaks, used, count = [], 0.0, 1
    for start, end in pairwise(starts):
        # The title stays with the first block.
        if (
            start > starts[1]
            and used + scale * sum(heights[start : group_ends.get(start, end)]) > down
        ):
            breaks.append(start)
            used, count = 0.0, count + 1
        more, used = divmod(used + scale * sum(heights[start:end]), down)
        count += int(more)
    worksheet.set_h_pagebreaks(breaks)
    return count * abreast


def leave_unprinted(worksheet: Any) -> None:
    """A print area of one empty cell keeps the sheet out of a printed workbook."""
    worksheet.print_area(0, 250, 0, 250)
