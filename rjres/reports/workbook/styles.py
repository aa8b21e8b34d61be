"""What tones, roles and kinds of figure look like in a workbook, as XlsxWriter's properties."""

from typing import Any

from rjres.declarations import Kind
from rjres.reports.document import Role, Tone
from rjres.reports.document.charts import NAVY, RED
from rjres.reports.document.units import DisplayUnit

Look = dict[str, Any]

PALE, GREY = "#DDE5F2", "#D9D9D9"
SMALL_PRINT = 7.5
"""In points. It stays above 7 where Excel prints the page at 95%."""

TITLE: Look = {"bold": True, "font_color": NAVY}
HEADER: Look = {"font_color": "white", "bg_color": NAVY, "text_wrap": True}
RULED: Look = {"valign": "top", "bottom": 1, "bottom_color": GREY}
LINK: Look = {"font_color": "#1155CC", "underline": 1}

TONES: dict[Tone, Look] = {
    "plain": {},
    "strong": {"bold": True},
    "quiet": {"font_color": "#595959"},
    "small": {"font_color": "#595959", "font_size": SMALL_PRINT},
    "aside": {"italic": True},
    "code": {"font_name": "Courier New"},
    "warning": {"font_color": RED},
    "alarm": {"font_color": RED, "bold": True},
    "high": {"bg_color": "#FCE9DA"},
    "very_high": {"bg_color": "#F4B183"},
    "low": {"bg_color": "#E1ECF7"},
    "very_low": {"bg_color": "#9DC3E6"},
    "unused": {"font_strikeout": True, "font_color": "#7F7F7F"},
    "excluded": {"font_strikeout": True, "bg_color": "#FFE699"},
    "lumped": {"bg_color": PALE},
    "closed": {"bg_color": GREY},
    "unknown": {"bg_color": "#FFF9E5"},
}
ROLES: dict[Role, Look] = {
    "other": {"italic": True},
    "reconciling": {"italic": True},
    "sum": {"top": 1, "top_color": "#7F7F7F"},
    "total": {"bold": True, "bg_color": PALE},
    "continued": {"bottom": 0},
    "signature": {"valign": "bottom"},
}


def number_format(unit: DisplayUnit, kind: Kind = "amount", decimals: int | None = None) -> str:
    """Excel's format for a value of that kind."""
    if kind in ("text", "prose", "status", "date"):
        return "yyyy-mm-dd" if kind == "date" else "General"
    grouped, places, percent = unit.style(kind, decimals)
    digits = f"{'#,##0' if grouped else '0'}.{'0' * places}".rstrip(".")
    if kind in ("amount", "change"):
        digits += "," * unit.thousands
    return (
        f"+{digits};-{digits};{digits}" if kind == "change" else digits + ("%" if percent else "")
    )
