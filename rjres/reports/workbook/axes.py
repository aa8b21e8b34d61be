"""Round ends and short labels for a chart's axis."""

import math
from collections.abc import Sequence
from typing import Any

from rjres.reports.document.units import DisplayUnit, decimals_for
from rjres.reports.workbook.styles import number_format

_MARKS = ("k", "m", "bn", "tn")


def scale(values: Sequence[float], ticks: int = 6, whole: bool = False) -> dict[str, Any]:
    """Round ends just outside the values, and the step between marks. Empty if all are equal."""
    low, high = min(values), max(values)
    if high - low <= 1e-9 * abs(high):
        return {}
    rough = (high - low) / ticks
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(n * power for n in (1, 2, 5, 10) if n * power >= rough)
    step = max(step, 1) if whole else step
    return {
        "min": math.floor(low / step) * step,
        "max": math.ceil(high / step) * step,
        "major_unit": step,
    }


def amount_labels(values: Sequence[float], thousands: int | None = None) -> str:
    """A number format in the page's `thousands`, or else one that marks them as k, m and so on."""
    size, mark = max(map(abs, values)), ""
    if thousands is None:
        thousands = min(int(math.log10(size)) // 3, len(_MARKS)) if size >= 1e4 else 0
        mark = f'"{_MARKS[thousands - 1]}"' if thousands else ""
    step = scale(values, 8).get("major_unit", size) / 1000**thousands
    shown = number_format(DisplayUnit(max(decimals_for(step) - 3, 0), thousands)) + mark
    return f"{shown};-{shown};0"


def marks_across(values: Sequence[float], thousands: int | None) -> int:
    """How many marks to aim for on a horizontal axis, so that their labels do not touch."""
    size, spread = max(map(abs, values)), max(values) - min(values)
    if thousands is None:
        return 8 if size < 4 * spread else 6
    return 8 if size < 1e3 * 1000**thousands else 6 if size < 1e6 * 1000**thousands else 3


def share_labels(values: Sequence[float]) -> str:
    """A percentage format with enough decimals to tell the marks apart."""
    return "0%" if max(values) - min(values) > 0.06 else "0.0%"
