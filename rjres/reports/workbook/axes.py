"""Round ends and short labels for a chart's axis."""

import math
from collections.abc import Sequence
from typing import Any

from rjres.reports.terminal import decimals_for
from rjres.reports.workbook.kit import amount_format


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


def amount_labels(values: Sequence[float]) -> str:
    """A number format that marks thousands, millions and billions as k, m and bn."""
    size, spread = max(map(abs, values)), max(values) - min(values)
    for unit, mark in ((1e12, ',,,,"tn"'), (1e9, ',,,"bn"'), (1e6, ',,"m"'), (1e3, ',"k"')):
        if size >= 10 * unit or (unit > 1e3 and size >= unit):
            decimals = decimals_for(scale(values, 8).get("major_unit", spread) / unit) - 3
            shown = amount_format(max(decimals, 0)) + mark
            return f"{shown};-{shown};0"
    return "#,##0" if spread >= 100 else "General"


def share_labels(values: Sequence[float]) -> str:
    """A percentage format with enough decimals to tell the marks apart."""
    return "0%" if max(values) - min(values) > 0.06 else "0.0%"
