"""Amounts written as text, with one decimal mark for the whole table."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from rjres.arrays import Floats, Mask
from rjres.cautions import Remark
from rjres.errors import InputError
from rjres.files.formats.grid import Cell, quoted
from rjres.files.source import setting

_BLANKS = frozenset(
    {"", ".", "..", "...", "…", "na", "n/a", "n.a.", "n.a", "nan", "null", "none", "nd", "n/d"}
    | {"n.d.", "k.a.", "<na>", "\\n", "#n/a", "#na", "#nv", "#n/d", "#n/b", "#n/v", "xxx"}
)
_CODES = (
    "EUR|USD|GBP|CHF|JPY|CNY|RMB|CAD|AUD|NZD|SEK|NOK|DKK|ISK|PLN|CZK|HUF|RON|BGN|TRY|ZAR|BRL|MXN|"
    "ARS|CLP|COP|INR|SGD|HKD|KRW|GHS|KES|NGN|MAD|DZD|TND|XOF|XAF|AED|SAR|ILS|IDR|MYR|THB|PHP"
)
CURRENCY = re.compile(
    rf"[A-Z]{{0,2}}[$¢£¥₠-₿]|{_CODES}|S?Fr\.?|[Kk]r\.?|Rs\.?|zł|Kč|Ft|^R(?= ?\d)(?!0\d{{3}}$)"
)
"""R is the rand, but R0160 is the code of a template's row."""
_SPACES = re.compile(r"[\s'’`´]+")
_MINUSES = str.maketrans("−–—‐‑", "-----")
_PLAIN = {mark: re.compile(rf"-?[0-9]+(?:[{mark}][0-9]+)?") for mark in ".,"}
_DIGITS_AND_MARKS = re.compile(r"[0-9.,]*")
LARGEST = 1e30
"""Far above any sum of money, and far enough below overflow that squares can be added up."""
_ENOUGH_TO_TELL = 10
"""Ten true amounts would hardly all have exactly three decimals while a smaller one has none."""


def _number_pattern(decimal: str, group: str) -> re.Pattern[str]:
    # Groups of two before the last three digits are the Indian style, 12,34,567.
    grouped = rf"[1-9]\d{{0,2}}(?:[{group} ]\d{{3}})+|[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}"
    digits = rf"(?:{grouped}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return re.compile(rf"(?:{digits})(?:[eE][-+]?\d+)?", re.ASCII)


_NUMBERS = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}


@dataclass(frozen=True)
class Amounts:
    """Cells read as numbers, in the order given."""

    values: Floats
    """NaN for a blank or unreadable cell, and 0 for a dash."""
    dashes: Mask
    unreadable: Mask
    notes: tuple[Remark, ...] = ()
    decimal: str = "."
    """The mark with which they were read."""


def number_pattern(decimal: str) -> str:
    """The regular expression of an unsigned number, which may have thousands marks."""
    return _NUMBERS[decimal].pattern


def proven_mark(cells: Sequence[Cell]) -> str | None:
    """The decimal mark with which more of the cells can be read, if either has more."""
    point, comma = (np.isnan(_numbers(cells, mark)).sum() for mark in ".,")
    return None if point == comma else "." if point < comma else ","


def is_blank(cell: Cell) -> bool:
    """Whether a cell is empty or says NA."""
    return isinstance(cell, str) and cell.lower() in _BLANKS


def is_amount(cell: Cell) -> bool:
    """Whether a cell is a number in some style, or a dash."""
    if not isinstance(cell, str):
        return isinstance(cell, float)
    if cell == "" or _PLAIN["."].fullmatch(cell):
        return cell != ""
    return _is_styled_amount(cell)


@lru_cache(maxsize=1 << 12)
def _is_styled_amount(text: str) -> bool:
    """A search asks this of the same headings again and again."""
    return _is_dash(text) or any(not math.isnan(_number(text, mark)) for mark in ".,")


def is_percent(cell: Cell) -> bool:
    """Whether a cell is text such as 16.2%."""
    return isinstance(cell, str) and "%" in cell[-2:] and is_amount(_without_percent(cell))


def are_percents(cells: Sequence[Cell]) -> bool:
    """Whether most of these cells' numbers are text such as 16.2%."""
    count = sum(map(is_percent, cells))
    return count > 0 and count > sum(map(is_amount, cells))


def parse_amounts(
    cells: Sequence[Cell], decimal: str | None, separator: str | None, *, percents: bool = False
) -> Amounts:
    """Read a table's distinct cells. `separator` is the file's, which can rule out a comma.

    With `percents`, 16.2% is read as 0.162. Without, it is unreadable, as it is among money.
    """
    if percents:
        marked = np.array([is_percent(cell) for cell in cells], dtype=bool)
        bare = [_without_percent(str(c)) if m else c for c, m in zip(cells, marked, strict=True)]
        parsed = parse_amounts(bare, decimal, separator)
        return replace(parsed, values=np.where(marked, parsed.values / 100, parsed.values))
    values = _numbers(cells, decimal or ".")
    notes: tuple[Remark, ...] = ()
    if decimal is None and _may_be_decimal_commas(cells):
        by_point = values
        values, notes = _settle_mark(cells, by_point, _numbers(cells, ","), separator)
        decimal = "." if values is by_point else ","
    failed = np.flatnonzero(np.isnan(values)).tolist()
    blanks, dashes = np.zeros((2, len(cells)), dtype=bool)
    blanks[failed] = [is_blank(cells[n]) for n in failed]
    dashes[failed] = [_is_dash(cells[n]) for n in failed]
    values[dashes] = 0.0
    return Amounts(values, dashes, np.isnan(values) & ~blanks, notes, decimal or ".")


def _without_percent(text: str) -> str:
    return re.sub(r"\s*%(?=\)?$)", "", text)


def _may_be_decimal_commas(cells: Sequence[Cell]) -> bool:
    texts = "\n".join(cell for cell in cells if isinstance(cell, str))
    if "," in texts:
        return True
    return "." in texts and not re.search(r"\d\.(?:\d{1,2}|\d{4,})$", texts, re.MULTILINE)


def _settle_mark(
    cells: Sequence[Cell], by_point: Floats, by_comma: Floats, separator: str | None
) -> tuple[Floats, tuple[str, ...]]:
    point_faults, comma_faults = np.isnan(by_point).sum(), np.isnan(by_comma).sum()
    if point_faults != comma_faults:
        return (by_point if point_faults < comma_faults else by_comma), ()
    doubtful = np.flatnonzero(np.abs(by_point - by_comma) > 0)
    if not len(doubtful):
        return by_point, ()
    first = doubtful[0]
    example = quoted(cells[first])
    # Three decimals on every large amount and none on any small one can only be thousands.
    small = (by_point == by_comma) & (by_point != 0) & (np.abs(by_point) < 1000)
    are_thousands = small.any() and len(doubtful) >= _ENOUGH_TO_TELL
    if separator == ",":
        values = by_point
        if "." in example and not are_thousands:
            return values, ()
    elif are_thousands:
        values = by_point if abs(by_point[first]) > abs(by_comma[first]) else by_comma
    else:
        raise InputError(
            f"The amount {example} is {by_point[first]:g} with a decimal point and "
            f"{by_comma[first]:g} with a decimal comma, and no cell shows which is meant. "
            f"Set {setting('decimal')} to '.' or ','."
        )
    note = f"Amounts such as {example} are read as {values[first]:g}."
    return values, (f"{note} If that is wrong, set {setting('decimal')}.",)


def _numbers(cells: Sequence[Cell], decimal: str) -> Floats:
    numbers = (
        _number(cell, decimal) if isinstance(cell, str) else cell if type(cell) is float else np.nan
        for cell in cells
    )
    values = np.fromiter(numbers, dtype=np.float64, count=len(cells))
    return np.where(np.abs(values) < LARGEST, values + 0.0, np.nan)


def _number(text: str, decimal: str) -> float:
    if _PLAIN[decimal].fullmatch(text):
        return float(text.replace(",", "."))
    sign = 1.0
    if not _NUMBERS[decimal].fullmatch(text):
        if _DIGITS_AND_MARKS.fullmatch(text):
            return math.nan
        sign, text = _unsigned(_bare(text))
        if not _NUMBERS[decimal].fullmatch(text):
            return math.nan
    digits = text.replace(" ", "").replace("," if decimal == "." else ".", "")
    return sign * float(digits.replace(",", "."))


def _bare(text: str) -> str:
    """Without its currency, and with one kind of space and of minus."""
    return _SPACES.sub(" ", CURRENCY.sub("", text.translate(_MINUSES), count=1)).strip()


def _unsigned(text: str) -> tuple[float, str]:
    if text.endswith((".-", ",-")):
        text = text[:-2]
    if text.startswith("(") and text.endswith(")"):
        return -1.0, text[1:-1].strip()
    if text.startswith("-"):
        return -1.0, text[1:].strip()
    if text.endswith("-"):
        return -1.0, text[:-1].strip()
    return 1.0, text.removeprefix("+").strip()


def _is_dash(cell: Cell) -> bool:
    return isinstance(cell, str) and len(cell) < 12 and _bare(cell) in ("-", "--", "---")
