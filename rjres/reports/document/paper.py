"""The room on A4, and how much of it text takes in Arial."""

import re
from functools import lru_cache

POINTS_PER_PIXEL = 0.714
"""In LibreOffice, as measured on its PDF. Excel's columns are 5% wider, so what fits here fits."""
EXCEL_POINTS_PER_PIXEL = 0.75
"""At 96 pixels to the inch."""
UPRIGHT, SIDEWAYS = (523, 748), (770, 501)
"""The room inside the margins, across and down, in points."""
SMALLEST_SCALE = 0.79
"""The scale at which 9 points print as 7."""
GRID = (125, *[67] * 9)
"""The usual columns of a signing page, in pixels. They fill it."""

_WIDTHS = {
    character: width
    for characters, width in (
        ("ijl'|", 0.222),
        (" ftI.,:;![]/\\", 0.278),
        ("r()-`", 0.333),
        ("cksvxyzJ", 0.5),
        ("abdeghnopquL0123456789_?#$–", 0.556),
        ("FTZ+=<>×−", 0.611),
        ("ABEKPSVXY&", 0.667),
        ("wCDHNRU", 0.722),
        ("GOQ", 0.778),
        ("mM", 0.833),
        ("W%", 0.944),
    )
    for character in characters
}
"""In ems, from the font's metrics, rounded up."""

_BOLD = 1.09
"""Bold over regular, for English text."""
_SPARE = 1.02
"""Printers round each glyph's width."""
_PIECES = re.compile(r"[^ …]*?(?:-(?=[^\d ])|…| +|$) *")
"""What stays on one line. A hyphen before a digit may be a minus sign, and is not broken at."""


@lru_cache(maxsize=4096)
def _ems(word: str) -> float:
    # East Asian glyphs are square.
    return _SPARE * sum(_WIDTHS.get(c, 1.0 if c >= "\u2e80" else 0.7) for c in word)


def width_of(text: str, size: float, bold: bool = False) -> float:
    """In points, on one line."""
    return _ems(text) * size * (_BOLD if bold else 1)


@lru_cache(maxsize=4096)
def lines_of(text: str, pixels: float, size: float, bold: bool = False) -> int:
    """The lines that the text wraps to in a cell of that width."""
    room = max((pixels * POINTS_PER_PIXEL - 2.5) / (size * (_BOLD if bold else 1)), 1)
    lines = 0
    for paragraph in text.split("\n"):
        lines, used = lines + 1, 0.0
        for piece in filter(None, _PIECES.findall(paragraph)):
            width = _ems(piece.rstrip())
            if used and used + width > room:
                lines, used = lines + 1, 0.0
            more, used = divmod(used + width, room)
            lines, used = lines + int(more), used + _ems(piece) - width
    return lines


def row_height(text: str, pixels: float, size: float, bold: bool = False) -> float:
    """In points, of a signing page's row that holds the text in a cell of that width."""
    # Excel sets each line, and each row, on whole pixels.
    return min(0.75 * (lines_of(text, pixels, size, bold) * round(1.2 * size / 0.75) + 2), 409)


def pixels_of(characters: float) -> int:
    """The width of a column."""
    return round(7 * characters + 5) if characters else 0


def fits_across(pixels: float, paper: tuple[int, int] = SIDEWAYS) -> bool:
    """Whether that width prints legibly on one page."""
    return pixels * EXCEL_POINTS_PER_PIXEL * SMALLEST_SCALE <= paper[0]
